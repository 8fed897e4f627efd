import json
import shlex

import pytest

from tests.cli.running import run
from tests.formats.office import JOBS, office, renamed
from tests.public_data import SHARED, needs_public_data, table

SHEETS = SHARED / "sheets"


def test_each_column_is_shown_with_a_cell_as_understood(tmp_path):
    jobs = renamed(JOBS, skills="Kind") | {"duration": ["1h30", 45, 30], "Notes": ["Dog", "", ""]}
    result = run("inspect", office(tmp_path, jobs=jobs))
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert "duration duration 1h30 90 min its own name" in lines
    assert "Kind carried (skills?) roof it holds the skill words of the technicians" in lines
    assert (result.exit_code, lines[-1]) == (0, "2 technicians, 3 jobs.")
    assert '--column "Kind=skills"' in result.stderr


def test_the_columns_are_shown_even_if_the_day_is_refused(tmp_path):
    result = run("inspect", office(tmp_path, jobs=renamed(JOBS, duration="Takes")), "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, len(found["columns"]), len(found["faults"])) == (2, 14, 1)
    assert [column["suggestion"] for column in found["columns"] if not column["taken_for"]] == ["duration"]


def test_a_written_map_reads_the_day_as_its_flags_did_and_is_never_overwritten(tmp_path):
    office(tmp_path, jobs=renamed(JOBS, skills="a=b") | {"duration": [1.5, 0.75, 0.5]})
    flags, saved = ["--column", "a=b=skills", "--column", "duration=duration:hours"], tmp_path / "map.txt"
    assert run("inspect", tmp_path, *flags, "-o", saved).exit_code == 0
    again = run("convert", tmp_path, "--columns", saved)
    assert (again.stdout, again.stderr) == (run("convert", tmp_path, *flags).stdout, "")
    assert "exists already" in run("inspect", tmp_path, "-o", saved).stderr
    saved.write_text("\nduration\n")
    assert "map.txt, line 2" in run("convert", tmp_path, "--columns", saved).stderr


def test_the_summary_says_which_columns_were_rules_and_no_table_is_overwritten(tmp_path):
    jobs = renamed(JOBS, skills="Trade") | {"Notes": ["Dog", "", ""]}
    office(tmp_path, jobs=jobs, names=("crew.csv", "work.csv"))
    for _ in range(2):  # the plan beside the day is not then taken for a table
        result = run("solve", tmp_path, "--method", "greedy", "-o", tmp_path / "out.csv")
    last = result.stdout.splitlines()[-1]
    assert "Warning" not in result.stderr
    assert last.endswith("latest, Trade (as skills), technicians. Only carried: Notes.")
    assert "it is the input" in run("solve", tmp_path, "-o", tmp_path / "work.csv").stderr


@needs_public_data
@pytest.mark.parametrize("case", table(SHEETS / "expected.csv"), ids=lambda case: case["case"])
def test_each_public_form_of_one_day(case):
    def rules(result):
        day = json.loads(result.stdout)
        return [entry | {"extra": None} for entry in day["technicians"] + day["jobs"]]

    result = run("convert", SHEETS / case["case"], *shlex.split(case["options"]))
    assert (result.exit_code, case["word"] in result.stderr) == (2 if case["want"] == "refuses" else 0, True)
    assert case["want"] != "same" or rules(result) == rules(run("convert", SHEETS / "clean"))
