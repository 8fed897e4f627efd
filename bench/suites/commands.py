"""What is measured on the `trptw` command as a whole process."""

import compileall
import csv
import logging
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import trptw_cp as trptw
from bench.days import Day, generated, named, public
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_least, at_most, table, targets
from trptw_cp.basics.extras import import_extra
from trptw_cp.batch.indicators import Score
from trptw_cp.batch.trials import warm_up
from trptw_cp.formats.sheets.writing import csv_files

_REPEATS = 5
_PATIENCE = 600


def start_up(lab: Lab) -> Iterator[str]:
    """Start-up, as the median of five whole processes"""
    day = named(lab.data / "gotic", "gotic_8_5_20_ex2")

    def cold() -> Score:
        with tempfile.TemporaryDirectory() as empty:
            return _command("solve", day.path, environment={"NUMBA_CACHE_DIR": empty})

    helping = _seconds(lab, day, "--help", 1, lambda: _median("--help"))
    solving = _seconds(lab, day, "whole process", 5, lambda: _median("solve", day.path))
    first = _seconds(lab, day, "first run", 30, cold)
    yield targets(
        at_most("`trptw --help`", helping, 0.2, "{:.2f} s"),
        at_most(f"Solving and proving `{day.name}`", solving, 1, "{:.2f} s"),
        at_most("The one-time compilation", [once - usual for once in first for usual in solving], 30, "{:.1f} s"),
    )


def inspecting(lab: Lab) -> Iterator[str]:
    """`trptw inspect` on a generated day of 10,000 jobs, as the median of five whole processes"""
    day = generated(10_000, 804, "lat_lon", "breaks")

    def inspect(name: str) -> Score:
        with tempfile.TemporaryDirectory() as folder:
            trptw.write(day.instance, Path(folder, "day.xlsx"))
            for file, text in csv_files(day.instance).items():
                Path(folder, file).write_text(text, encoding="utf-8")
            return _median("inspect", Path(folder, name))

    forms = {"Two CSV files": "", "A workbook": "day.xlsx"}
    took = {form: _seconds(lab, day, f"inspect {name}", 20, partial(inspect, name)) for form, name in forms.items()}
    yield targets(*(at_most(form, seconds, 3, "{:.2f} s") for form, seconds in took.items()))


def stopping(lab: Lab) -> Iterator[str]:
    """Stopping on a generated 600-job day, as a whole process that writes a valid plan"""
    day, rows = generated(600, 801), []
    for method in ("auto", "routing"):
        for limit in (0.1, 3 * lab.time_scale):
            took = _seconds(lab, day, f"{method} for {limit:g} s", limit + 2, partial(_stopped, day, method, limit))
            over = [seconds - limit for seconds in took]
            rows.append(at_most(f"`{method}`, past a limit of {limit:g} s:", over, 1, "{:.2f} s"))
        took = _seconds(lab, day, f"{method} until Ctrl-C", 5, partial(_stopped, day, method, 60, ctrl_c_after=3))
        rows.append(at_most(f"`{method}`, past Ctrl-C:", took, 1, "{:.2f} s"))
    yield targets(*rows)


def replanning(lab: Lab) -> Iterator[str]:
    """Replanning a generated 100-job day at 11:30, with ten new jobs and five cancelled, as a whole process"""
    day = generated(110, 802)

    def replan() -> Score:
        jobs = day.instance.jobs
        morning = trptw.solve(replace(day.instance, jobs=jobs[:100]), time_limit=3 * lab.time_scale)
        cancelled = [stop.job for route in morning.routes for stop in route.stops if (stop.start or 0) > 840][:5]
        with _as_file(replace(day.instance, jobs=[job for job in jobs if job.id not in cancelled])) as file:
            trptw.write(morning, file.with_name("plan.json"))
            return _command("replan", file, file.with_name("plan.json"), "--now", "11:30")

    yield targets(at_most("Time", _seconds(lab, day, "replan", 8, replan), 5, "{:.2f} s"))


def batch_throughput(lab: Lab) -> Iterator[str]:
    """`trptw batch` on the public 40-job days, with one thread a day and a limit of 1 s"""
    days, rows, complete = lab.sample([day for day in public(lab.data / "gotic") if day.jobs == 40]), [], []
    for where, workers in (("Local processes", 1), ("Local processes", 2), ("Dask", 1), ("Dask", 2)):
        run = partial(_batch, days, lab.time_scale, workers, where == "Dask")
        label = f"batch of {len(days)} at {lab.time_scale:g} s, {where}, {workers}"
        if score := lab.measure(days[0], TRPTW, label, 4 + 0.4 * len(days) / workers, run):
            complete.append(not score.error)
        if score and not score.error:
            overhead = (workers * score.seconds - score.stats["solving"]) / len(days)
            figures = f"{score.seconds:.1f} s", f"{60 * len(days) / score.seconds:.0f}", f"{1000 * overhead:.0f} ms"
            rows.append([where, workers, len(days), *figures])
    yield table(["Where", "Workers", "Days", "Time", "Days a minute", "Overhead a day, start-up included"], rows)
    yield targets(at_least("Batches with a plan for every day", complete))


def _seconds(lab: Lab, day: Day, label: str, expected: float, run: Callable[[], Score]) -> list[float]:
    """The time of one measurement, which is infinite after an error, or nothing if it has not been made."""
    score = lab.measure(day, TRPTW, label, expected, run)
    return [] if score is None else [float("inf") if score.error else score.seconds]


def _command(*arguments: object, environment: dict[str, str] | None = None, ctrl_c_after: float | None = None) -> Score:
    """Time the command from its start or, if there is one, from Ctrl-C."""
    warm_up("auto")
    command = [sys.executable, "-m", "trptw_cp", *map(str, arguments)]
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it, and so would its child
    began, variables = time.perf_counter(), os.environ | (environment or {})
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, env=variables) as process:
        try:
            if ctrl_c_after is not None:
                time.sleep(ctrl_c_after)
                began = time.perf_counter()
                process.send_signal(signal.SIGINT)
            complaint = process.communicate(timeout=_PATIENCE)[1].decode().strip()[-200:]
        finally:
            process.kill()
    as_expected = process.returncode == (0 if ctrl_c_after is None else 130)
    error = "" if as_expected else f"exit code {process.returncode}: {complaint}"
    return Score("", TRPTW, error, seconds=time.perf_counter() - began)


def _median(*arguments: object) -> Score:
    compileall.compile_dir(Path(trptw.__file__).parent, quiet=2)  # as pip does when it installs the package
    scores = [_command(*arguments) for _ in range(_REPEATS)]
    worst = max(scores, key=lambda score: score.error)
    return replace(worst, seconds=statistics.median(score.seconds for score in scores))


@contextmanager
def _as_file(instance: trptw.Instance) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        trptw.write(instance, file := Path(folder) / "day.json")
        yield file


def _stopped(day: Day, method: str, limit: float, ctrl_c_after: float | None = None) -> Score:
    with _as_file(day.instance) as file:
        plan = file.with_name("plan.json")
        score = _command(
            "solve", file, "--method", method, "--time-limit", limit, "-o", plan, ctrl_c_after=ctrl_c_after
        )
        valid = plan.exists() and not trptw.check(day.instance, trptw.read_plan(plan))
    return score if valid else replace(score, error=score.error or "no valid plan")


def _batch(days: Sequence[Day], limit: float, workers: int, on_dask: bool) -> Score:
    with tempfile.TemporaryDirectory() as folder, _placement(workers, on_dask) as placement:
        score = _command("batch", *(day.path for day in days), "-o", folder, "--time-limit", limit, *placement)
        if score.error:
            return score
        rows = csv.DictReader((Path(folder) / "summary.csv").read_text().splitlines())
        return replace(score, stats={"solving": sum(float(row["seconds"]) for row in rows)})


@contextmanager
def _placement(workers: int, on_dask: bool) -> Iterator[list[object]]:
    """The options that put a batch on this many workers."""
    if not on_dask:
        yield ["--workers", workers]
        return
    distributed = import_extra("distributed", "dask", "the suite batch")
    private = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    quiet = {"silence_logs": logging.CRITICAL}
    with distributed.LocalCluster(n_workers=workers, threads_per_worker=1, **quiet, **private) as cluster:
        yield ["--scheduler", cluster.scheduler_address]
