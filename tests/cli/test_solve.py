import json
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.cli.running import run, start
from tests.formats.files import PINNED
from trptw_cp.auto import method as auto
from trptw_cp.cli.progress import progress_line
from trptw_cp.problem.insertion import fill

DAY = PINNED / "day.json"


@pytest.fixture(autouse=True)
def runs(monkeypatch, tmp_path):
    """The runs given to a stand-in for the method auto, since these tests are about the command around it."""
    seen = []

    def insert(run, options):
        seen.append((run, options))
        run.incumbent.offer(fill(run.problem, run.incumbent.routes))

    monkeypatch.setattr(auto, "run", insert)
    monkeypatch.chdir(tmp_path)
    return seen


def test_the_printed_plan_is_the_written_one_and_passes_the_check():
    result = run("solve", DAY, "--json", "-o", "plan.json")
    with open("plan.json") as file:
        assert json.loads(result.stdout) == json.load(file)
    assert (result.exit_code, result.stderr) == (0, "Wrote plan.json\n")
    assert (
        run("check", DAY, "plan.json").stdout
        == "The plan is valid.\nCost 1055 = travel 5 + fixed 50 + penalties 1000\n"
    )


def test_the_options_reach_the_method_and_reading_counts_against_the_limit(runs, monkeypatch):
    day = trptw.read(DAY)
    monkeypatch.setattr(trptw, "read", lambda *_, **__: time.sleep(0.1) or day, raising=False)
    run("solve", DAY, "--time-limit", 9, "--workers", 3, "--seed", 7)
    run("solve", DAY, "--work-limit", 2)
    (timed, _), (counted, _) = runs
    assert (timed.workers, timed.seed, counted.budget.repeatable, counted.budget.seconds) == (3, 7, True, 2)
    assert timed.budget.seconds < 8.9


@pytest.mark.parametrize(("gap", "stops"), [("0.06", True), ("6%", True), ("0.06%", False)])
def test_the_gap_is_a_share_or_a_percentage(monkeypatch, gap, stops):
    def bound_within_5_per_cent(run, options):
        run.incumbent.raise_bound(run.incumbent.cost * 0.95)
        assert run.budget.stopped == stops

    monkeypatch.setattr(auto, "run", bound_within_5_per_cent)
    assert "Gap          5.00%" in run("solve", DAY, "--gap", gap).stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.json"], "absent.json: cannot read it"),
        ([], "Give either INPUT"),
        ([DAY, "--jobs", DAY], "Give either INPUT"),
        ([DAY, "plan.json"], "A file to write goes after -o"),
        ([DAY, "-o", "nowhere/plan.json"], "its folder does not exist"),
        ([DAY, "-o", "plan.jsn"], 'unknown extension ".jsn". The nearest is ".json"'),
        (["day.json", "-o", "./day.json"], "it is the input"),
        (["tables", "-o", "tables/jobs.csv"], "it is the input"),
        ([DAY, "--method", "best"], "Valid: auto, routing"),
        ([DAY, "--time-limit", "nan"], "time_limit"),
        ([DAY, "--time-limit", 1, "--work-limit", 1], "Give only one"),
        ([DAY, "--gap", 5], "For one per cent, write 0.01 or 1%"),
        ([DAY, "--speed", 0], "0 is not positive"),
        ([DAY, "--method", "routing", "--no-bound"], "an option of the method auto"),
        ([DAY, "-o", "plan.vroom.json"], "only be written for a VROOM problem"),
        ([DAY, "--start-from", DAY], "this is a day, not a plan"),
    ],
)
def test_bad_usage_is_refused_before_solving(runs, arguments, words):
    shutil.copy(DAY, "day.json")
    run("template", "tables")
    result = run("solve", *arguments)
    assert (result.exit_code, result.stdout, runs) == (2, "", [])
    assert words in result.stderr


def test_ctrl_c_writes_the_best_plan(monkeypatch):
    def interrupted(run, options):
        run.incumbent.offer(fill(run.problem, run.incumbent.routes))
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(auto, "run", interrupted)
    result = run("solve", DAY, "-o", "plan.json")
    assert (result.exit_code, trptw.read_plan("plan.json").cost) == (130, 1055)
    assert "Cost         1055" in result.stdout


def test_a_starting_plan_that_no_longer_fits_is_repaired_with_a_warning(tmp_path):
    (tmp_path / "old.json").write_text('{"routes": [{"technician": "T1", "stops": ["B", "A", "gone"]}]}')
    result = run("solve", DAY, "--start-from", "old.json")
    assert result.exit_code == 0
    assert result.stderr.startswith("Warning: the starting plan no longer fits")


def test_a_note_is_shown_without_a_terminal(monkeypatch):
    monkeypatch.setattr(auto, "run", lambda run, options: run.announce("Compiling."))
    assert run("solve", DAY).stderr == "Compiling.\n"


def test_on_a_terminal_the_line_keeps_ticking_between_improvements(capsys, monkeypatch):
    drawn = threading.Semaphore(0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "write", lambda text: "cost 200, bound 150, gap 25.00%" in text and drawn.release())
    with progress_line(30) as progress:
        progress(trptw.Progress(1, 200, 150))
        assert all(drawn.acquire(timeout=60) for _ in range(2))


@pytest.mark.parametrize("arguments", [[], ["--json"], ["--start-from", "\x1b[2J"]])
def test_control_characters_never_reach_the_terminal(arguments):
    day = trptw.read(DAY)
    trptw.write(replace(day, jobs=[replace(job, id=f"\x1b]0;x\x07\x9b\u202e{job.id}") for job in day.jobs]), "day.json")
    output = run("solve", "day.json", *arguments).output
    assert "1b" in output
    assert output.replace("\n", "").isprintable()


def test_a_closed_pipe_is_quiet_and_keeps_the_verdict(tmp_path):
    (tmp_path / "wrong.json").write_text('{"routes": [{"technician": "T1", "stops": ["B"]}]}')
    reader, writer = os.pipe()
    os.close(reader)
    process = start("-m", "trptw_cp", "check", DAY, "wrong.json", stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == ("", 1)
