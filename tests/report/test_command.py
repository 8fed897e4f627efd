import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import trptw_cp as trptw
from tests.report.plans import on_the_globe, tuesday
from trptw_cp.cli import main
from trptw_cp.report.tiles import OPENSTREETMAP


@pytest.fixture(autouse=True)
def saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trptw.write(tuesday().instance, "day.json")
    trptw.write(tuesday(), "plan.json")
    trptw.write(on_the_globe().instance, "globe.json")


def run(line):
    return CliRunner().invoke(main, line.split())


def test_saved_plan_is_drawn_as_the_solved_one_was(tmp_path):
    assert run("report day.json plan.json -o a.html -o a.csv").exit_code == 0
    for extension in ("html", "csv"):
        trptw.write(tuesday(), f"b.{extension}")
        assert (tmp_path / f"a.{extension}").read_bytes() == (tmp_path / f"b.{extension}").read_bytes()


def test_plan_written_by_hand_gets_times_and_reasons(tmp_path):
    (tmp_path / "hand.json").write_text(json.dumps({"routes": [{"technician": "T3", "stops": ["C"]}]}))
    assert run("report day.json hand.json -o a.csv").exit_code == 0
    sheet = (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert "T3,1,job,C,09:00,09:00,09:45" in sheet and "no technician has the skill 'gas'" in sheet


@pytest.mark.parametrize(
    ("day", "cause"), [("globe.json", 'the day has no technician "T2"'), ("day.json --speed 10", "cannot be at job")]
)
def test_plan_for_another_day_is_refused(tmp_path, day, cause):
    (tmp_path / "a.html").write_text("kept")
    result = run(f"report {day} plan.json -o a.html")
    assert result.exit_code == 2 and "plan.json: the plan does not belong to this day" in result.stderr
    assert cause in result.stderr and (tmp_path / "a.html").read_text() == "kept"


def test_library_refuses_it_too():
    with pytest.raises(trptw.InputError, match="does not belong to this day"):
        trptw.write(replace(tuesday(), instance=on_the_globe().instance), "a.xlsx")


@pytest.mark.parametrize(
    ("options", "message"),
    [("", "Name a file"), ("-o plan.json", "would be lost"), ("-o a.html --tile-url streets", "not an address")],
)
def test_wrong_options_are_refused(options, message):
    result = run(f"report day.json plan.json {options}")
    assert result.exit_code == 2 and message in result.stderr


def test_solve_names_a_tile_server_only_when_asked(tmp_path):
    for options, named in (("", False), ("--tiles", True)):
        assert run(f"solve globe.json --time-limit 0.2 -o a.html {options}").exit_code == 0
        assert (f'"tiles":"{OPENSTREETMAP}"' in (tmp_path / "a.html").read_text(encoding="utf-8")) == named


def test_tiles_on_a_flat_day_get_a_warning():
    result = run("report day.json plan.json -o a.html --tiles")
    assert result.exit_code == 0 and "no latitudes and longitudes" in result.stderr
