import json
import shlex
import subprocess

import pytest

import trptw_cp as trptw
from tests.cli.running import ROOT, run, start
from tests.formats.files import PINNED
from trptw_cp.basics.extras import import_extra
from trptw_cp.cli.app import COMMANDS
from trptw_cp.formats.sheets.writing import sample_day
from trptw_cp.registry import METHOD_NAMES

DAY = PINNED / "day.json"


@pytest.fixture(autouse=True)
def in_an_empty_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


def test_help_lists_every_command_without_loading_numpy():
    script = """if True:
        import sys
        from trptw_cp.cli import main
        for arguments in ["--help"], ["solve", "--help"]:
            main(arguments, standalone_mode=False)
        sys.exit("numpy" in sys.modules)"""
    process = start("-c", script, stdout=subprocess.PIPE)
    listing = process.communicate()[0]
    assert process.returncode == 0
    assert all(f"  {name} " in listing for name in COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name):
    assert run(name, "--help").stdout.startswith(f"Usage: trptw {name}")


def test_check_lists_every_broken_rule_with_the_true_cost(tmp_path):
    """T2 drives 7 + 8 to do A, which needs a skill, is promised to T1 and is over before the night shift."""
    (tmp_path / "plan.json").write_text('{"cost": 9, "routes": [{"technician": "T2", "stops": ["A"]}]}')
    result = run("check", DAY, "plan.json")
    assert result.exit_code == 1
    assert [line.split(":")[0] for line in result.stdout.splitlines()[:4]] == ["skills", "skills", "window", "cost"]
    assert result.stdout.endswith("Broken rules: 4\nCost 1015 = travel 15 + penalties 1000\n")
    verdict = json.loads(run("check", DAY, "plan.json", "--json").stdout)
    assert (verdict["valid"], verdict["cost"], len(verdict["violations"])) == (False, 1015, 4)


@pytest.mark.parametrize("path", ["tuesday.xlsx", "tuesday", "tuesday.json"])
def test_the_sample_is_the_same_day_in_every_form_and_is_never_replaced(path):
    assert run("template", "--sample", path).exit_code == 0
    again = run("template", path)
    assert (again.exit_code, "it exists already" in again.stderr) == (2, True)
    assert trptw.read(path) == sample_day()


def test_the_template_is_a_day_as_it_stands():
    run("template")
    result = run("convert", "day.xlsx", "--speed", 25)
    assert (json.loads(result.stdout)["travel"], result.stderr) == ({"speed": 25}, "")


def test_two_tables_stand_in_for_the_input_before_a_plan(tmp_path):
    run("template", ".")
    (tmp_path / "plan.json").write_text('{"routes": []}')
    result = run("check", "--technicians", "technicians.csv", "--jobs", "jobs.csv", "plan.json")
    assert result.stdout.endswith("Cost 650 = travel 0 + penalties 650\n")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("slove day.json", 'The nearest is "solve"'),
        ("day.json", "run: trptw solve day.json"),
        ("check day.json", "and then PLAN"),
        ("check day.json plan.xlsx", "plan.xlsx: this is no plan that trptw can read back"),
        ("replan day.json plan.csv --now 11:30", "plan.csv: this is no plan that trptw can read back"),
        ("solve plan.xlsx", "plan.xlsx: this is a plan, not a day"),
        ("solve photo.png", "it is not plain text"),
    ],
)
def test_a_mix_up_of_commands_or_files_is_named(tmp_path, line, words):
    trptw.write(day := trptw.read(DAY), "day.json")
    for name in ("plan.xlsx", "plan.csv"):
        trptw.write(trptw.read_plan(PINNED / "plan.json", day), name)
    (tmp_path / "photo.png").write_bytes(b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x81")
    result = run(*line.split())
    assert (result.exit_code, words in result.stderr) == (2, True)


@pytest.mark.parametrize("now", ["9:30", "9h30", "9:30 AM", "0930", "570"])
def test_the_time_of_a_replanning_is_written_as_in_a_spreadsheet(now):
    assert "Changes at 09:30" in run("replan", DAY, PINNED / "plan.json", "--now", now).stdout


def test_a_travel_option_that_changes_nothing_gets_a_warning():
    crew, legs = [trptw.Technician("T1", trptw.Place(index=0), (0, 600))], [[0]]
    trptw.write(trptw.Instance(crew, [], trptw.Travel(distances=legs, durations=legs)), "matrix.json")
    assert "the speed has no effect" in run("convert", "matrix.json", "--speed", 25).stderr
    run("generate", "--jobs", 1, "-o", "plane.json")
    assert "the detour has no effect" in run("convert", "plane.json", "--detour", 2).stderr


def test_convert_loses_nothing():
    run("convert", DAY, "-o", "copy.json")
    assert trptw.read("copy.json") == trptw.read(DAY)


def test_the_stated_commands_make_the_bundled_instances(tmp_path):
    for line in (ROOT / "instances" / "README.md").read_text().splitlines():
        if line.startswith("trptw "):
            run(*shlex.split(line)[1:])
    made, bundled = ({p.name: p.read_text() for p in (top / "instances").glob("*.json")} for top in (tmp_path, ROOT))
    assert made == bundled != {}


def test_methods_lists_each_with_its_options():
    listing = run("methods").stdout
    assert all(f"{name}:\n" in listing for name in METHOD_NAMES)
    assert "formulation=three-index|four-index" in listing


@pytest.mark.parametrize("formulation", ["extended", "three-index", "four-index"])
def test_the_bound_on_a_day_of_one_job_is_its_round_trip(formulation):
    crew, jobs = [trptw.Technician("T1", (0, 0), (0, 600))], [trptw.Job("A", (3, 4), 30, penalty=100)]
    trptw.write(trptw.Instance(crew, jobs), "day.json")
    result = run("bound", "day.json", "--formulation", formulation, "--json")
    assert json.loads(result.stdout)["lower_bound"] == pytest.approx(10, abs=0.01)


def test_a_missing_extra_is_named():
    with pytest.raises(trptw.InputError, match=r'--scheduler needs the extra "dask".*pip install "\.\[dask\]"'):
        import_extra("trptw_cp.absent", "dask", "--scheduler")
