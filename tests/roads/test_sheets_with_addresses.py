"""A sheet of addresses, from the command line to the geocoder."""

import pytest
from click.testing import CliRunner

from tests.formats.office import JOBS, office, without
from tests.roads.nominatim import found, nominatim
from trptw_cp.cli import main

ADDRESSES = [f"{number} Mill Lane" for number in (1, 2, 3)]
KNOWN = {f"{number} Mill Lane": [found(45.7, 4.8, house_number=str(number), road="Mill Lane")] for number in (1, 2, 3)}


@pytest.fixture
def convert(tmp_path):
    (day := tmp_path / "day").mkdir()
    office(day, jobs=without(JOBS, "lat", "lon") | {"Address": ADDRESSES})
    files = ["convert", str(day), "-o", str(tmp_path / "day.json"), "--places", str(tmp_path / "places.csv")]
    return lambda url, *flags: CliRunner().invoke(main, [*files, "--geocoder", url, *flags])


def test_an_address_that_the_server_fails_at_is_named_and_the_others_are_saved(convert, tmp_path):
    with nominatim(KNOWN, failing := ["2 Mill Lane"]) as (url, queries):
        result = convert(url)
        assert result.exit_code == 2 and 'for "2 Mill Lane", no answer in 4 tries (HTTP 503' in result.stderr
        lines = (tmp_path / "places.csv").read_text(encoding="utf-8").splitlines()
        assert [line.split(",")[0] for line in lines[1:]] == ["1 Mill Lane", "3 Mill Lane"]
        failing.clear()
        queries.clear()
        assert (convert(url).exit_code, queries) == (0, ["2 Mill Lane"])


def test_an_address_that_was_not_found_can_be_asked_for_again_at_once(convert):
    with nominatim(known := without(KNOWN, "2 Mill Lane")) as (url, _):
        assert "--refresh-roads asks the server again" in convert(url).stderr
        known |= KNOWN
        assert (convert(url).exit_code, convert(url, "--refresh-roads").exit_code) == (2, 0)
