"""Versions 1.0.0 and 1.1.0 wrote these files, which have every key that they write. Never write them anew."""

import json
from pathlib import Path

import pytest

import trptw_cp as trptw
from tests.cli.running import run

FILES = Path(__file__).parent / "version_1"
LATER_FILES = Path(__file__).parent / "version_1_1"
each_day = pytest.mark.parametrize(
    "name",
    [
        str(path).removesuffix(".day.json")
        for folder in (FILES, LATER_FILES)
        for path in sorted(folder.glob("*.day.json"))
    ],
    ids=lambda name: Path(name).name,
)


def leaves(value, path=()):
    """Each value in a JSON document, by the keys and positions that lead to it."""
    if not value or not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {at: leaf for key, part in parts for at, leaf in leaves(part, (*path, key)).items()}


@each_day
def test_a_day_is_written_back_byte_for_byte(name, tmp_path):
    trptw.write(trptw.read(Path(f"{name}.day.json")), tmp_path / "day.json")
    assert (tmp_path / "day.json").read_bytes() == Path(f"{name}.day.json").read_bytes()


@each_day
def test_a_plan_opens_whole(name, tmp_path):
    saved = Path(f"{name}.plan.json")
    trptw.write(trptw.read_plan(saved, trptw.read(Path(f"{name}.day.json"))), tmp_path / "plan.json")
    before, after = (leaves(json.loads(path.read_bytes())) for path in (saved, tmp_path / "plan.json"))
    assert {path: after.get(path, "lost") for path in before} == before


@each_day
def test_a_plan_still_checks(name):
    day, plan = Path(f"{name}.day.json"), Path(f"{name}.plan.json")
    assert run("check", day, plan).exit_code == 0
    assert trptw.check(trptw.read(day), trptw.read_plan(plan)) == []


@pytest.mark.parametrize("workbook", [FILES / "office.day.xlsx", LATER_FILES / "week.day.xlsx"])
def test_a_workbook_gives_the_day_that_it_gave(workbook, tmp_path):
    trptw.write(trptw.read(workbook), tmp_path / "day.json")
    assert (tmp_path / "day.json").read_bytes() == workbook.with_name("workbook.read.json").read_bytes()


@pytest.mark.parametrize(("name", "read"), [("office.day.json", trptw.read), ("office.plan.json", trptw.read_plan)])
def test_a_file_may_name_its_schema(name, read, tmp_path):
    (tmp_path / name).write_text(json.dumps({"$schema": "schema.json", **json.loads((FILES / name).read_bytes())}))
    assert read(tmp_path / name) == read(FILES / name)
