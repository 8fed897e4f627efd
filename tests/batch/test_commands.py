import csv
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import trptw_cp as trptw
from tests.cli.running import start

PRIVATE_WORKER = "--host 127.0.0.1 --dashboard-address 127.0.0.1:0 --no-dashboard --no-nanny --nthreads 1"
QUICK = "--method routing --time-limit 0.05 --workers 1"


def rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def trptw_process(*arguments):
    return start("-m", "trptw_cp", *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def wait_for_a_plan(process, folder):
    while not list(folder.glob("*.plan.json")):
        assert process.poll() is None, process.communicate()
        time.sleep(0.01)


def assert_valid_plans(days, folder):
    for day in days.glob("*.json"):
        assert trptw.check(trptw.read(day), trptw.read_plan(folder / f"{day.stem}.plan.json")) == []


def test_a_batch_outlasts_a_bad_day_and_then_redoes_only_what_changed(days, command):
    (days / "=1+1.txt").write_text("no day")
    first = command(f"batch days -o days/out {QUICK}")
    summary = rows("days/out/summary.csv")
    assert first.exit_code == 1
    assert [(row["day"], row["status"]) for row in summary[:2]] == [("'=1+1", "error"), ("mon", "feasible")]
    assert "=1+1.txt, line 1" in first.stderr

    (days / "=1+1.txt").unlink()
    tuesday = trptw.read(days / "tue.json")
    trptw.write(replace(tuesday, jobs=tuesday.jobs[:2]), days / "tue.json")
    second = command(f"batch days -o days/out {QUICK}")
    assert (second.exit_code, "Skipped 2 of 3" in second.stderr) == (0, True)
    assert_valid_plans(days, days / "out")

    (days / "out" / "mon.plan.json").unlink()
    assert "Skipped 3 of 3" in command(f"batch days -o days/out {QUICK}").stderr
    assert (days / "out" / "mon.plan.json").exists()

    next((days / "out" / ".trptw-runs").iterdir()).write_text("{")
    assert "Skipped" not in command(f"batch days -o days/out {QUICK} --seed 1").stderr


def test_a_comparison_prints_indicators_and_writes_rows_and_plots(days, command):
    Path("best.csv").write_text("day,best\nmon,1\n")
    result = command(f"compare days {QUICK} --method auto -o all.csv --plots plots --reference best.csv")
    assert result.exit_code == 0
    assert [line.split()[:3] for line in result.stdout.splitlines()[1:3]] == [["routing", "3", "0"], ["auto", "3", "0"]]
    written = rows("all.csv")
    assert [row["method"] for row in written] == ["routing", "auto"] * 3
    assert float(written[0]["best_known"]) == 1
    assert float(written[2]["best_known"]) == min(float(row["cost"]) for row in written[2:4])
    assert sorted(plot.name for plot in Path("plots").iterdir()) == ["mon.png", "tue.png", "wed.png"]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("compare days --method auto --method rooting", 'The nearest is "routing"'),
        ("compare days --method auto --method routing:depth=2", 'unknown option "depth"'),
        ("compare days --method auto -o absent/all.csv", "folder does not exist"),
        ("compare days --method auto -o days/mon.json", "End the name in .csv"),
        ("compare days --method auto -o best.csv --reference best.csv", "it is an input"),
        ("compare absent --method auto", "no such file"),
        ("batch days -o best.csv", "cannot make this folder"),
        ("batch days --format doc", "unknown extension"),
        ("batch days --time-limit -1", "negative"),
    ],
)
def test_bad_usage_is_refused_before_anything_runs(days, command, line, complaint):
    Path("best.csv").write_text("day,best\n")
    result = command(line)
    assert (result.exit_code, complaint in result.stderr) == (2, True)
    assert not list(Path().rglob(".trptw-runs"))


def test_ctrl_c_keeps_what_has_finished_and_leaves_no_children(days):
    trptw.write(trptw.generate(0, 1), days / "empty.json")  # done at once, while the others would take an hour
    process = trptw_process("batch", days, "-o", days.parent, *QUICK.split(), "--time-limit", 3600)
    wait_for_a_plan(process, days.parent)
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    complaints = process.communicate()[1]
    assert (process.returncode, "Traceback" in complaints) == (130, False)
    assert children and not any(child.is_running() for child in children)
    assert len(list((days.parent / ".trptw-runs").iterdir())) == 1


@pytest.fixture
def distributed():
    return pytest.importorskip("distributed", reason='the extra "dask" is not installed')


def test_what_is_no_schedulers_address_is_refused(days, command, distributed):
    result = command("batch days --scheduler nonsense://127.0.0.1:1")
    assert (result.exit_code, "no Dask scheduler answers" in result.stderr) == (2, True)


def test_a_scheduler_without_dask_names_the_extra(days, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "trptw_cp.batch.cluster", raising=False)
    result = command("batch days --scheduler nonsense://127.0.0.1:1")
    assert (result.exit_code, 'pip install ".[dask]"' in result.stderr) == (2, True)


def test_nothing_is_lost_when_a_dask_worker_is_killed(days, distributed):
    """The killed worker is not restarted, so the other one must redo the day that it was solving."""
    for seed in range(3, 8):
        trptw.write(trptw.generate(5, 2, seed), days / f"day{seed}.json")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with distributed.LocalCluster(n_workers=0, **private) as cluster, ExitStack() as stack:
        address, workers = cluster.scheduler_address, {}
        for name in ("first", "second"):
            workers[name] = start("-m", "distributed.cli.dask_worker", address, "--name", name, *PRIVATE_WORKER.split())
            stack.callback(workers[name].wait)
            stack.callback(workers[name].kill)
        cluster.wait_for_workers(2, timeout=60)
        options = "--method", "routing", "--time-limit", 0.3, "--scheduler", address
        process = trptw_process("batch", days, "-o", days.parent, *options)
        wait_for_a_plan(process, days.parent)
        while not (busy := [state.name for state in cluster.scheduler.workers.values() if state.processing]):
            assert process.poll() is None
        workers[busy[0]].kill()
        complaints = process.communicate()[1]
        assert len(cluster.scheduler.workers) == 1
    assert process.returncode == 0, complaints
    assert_valid_plans(days, days.parent)
    assert len(rows(days.parent / "summary.csv")) == 8
