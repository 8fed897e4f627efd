import warnings
from dataclasses import replace

import pytest

import trptw_cp as trptw
from trptw_cp.formats import instance_json
from trptw_cp.model.notes import Notes, reading_notes


@pytest.fixture
def slip(tmp_path):
    crew = [trptw.Technician("T", (0, 0), (0, 600), skills=["gas"])]
    trptw.write(trptw.Instance(crew, [trptw.Job("A", (1, 1), 5, skills=["Gas"])]), tmp_path / "day.json")
    return tmp_path / "day.json"


def test_a_warning_is_raised_and_stays_with_the_day_but_out_of_its_equality_and_its_json(slip):
    with pytest.warns(UserWarning, match="nobody has the skill") as warned:
        day = trptw.read(slip)
    assert reading_notes(replace(day, name="other")) == (str(warned[0].message),)
    assert day == replace(day, notes=Notes())
    assert instance_json.dumps(day) == slip.read_text()


def test_a_warning_that_the_caller_silences_is_still_noted(slip):
    with warnings.catch_warnings(action="ignore"):
        assert len(reading_notes(trptw.read(slip))) == 1
