"""The one-time compilation: announced, off the clock, on all cores, and open to Ctrl-C."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from trptw_cp.basics.place import Place
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill
from trptw_cp.problem.kernels.jit import cache_folder, room_of
from trptw_cp.problem.kernels.storage import is_whole
from trptw_cp.problem.problem import Problem
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.run import Run

Exercise = Callable[[], object]

_NOTE = "Compiling the solver for this machine. This happens once, and does not count against the time limit."
_done_here: set[Exercise] = set()


def ensure_compiled(run: Run, *exercises: Exercise) -> None:
    """Compile, unless they are cached, the kernels that these module-level functions call.

    Ctrl-C leaves the budget spent and the kernels uncompiled, so the caller checks the budget before using them.
    """
    missing = [exercise for exercise in exercises if not _is_compiled(exercise)]
    if not missing:
        return
    with run.off_the_clock(_NOTE):
        children = [child for exercise in missing if (child := _compile_in_child(exercise))]
        try:
            while any(child.poll() is None for child in children) and not run.budget.stopped:
                time.sleep(0.05)
        finally:
            for child in children:
                child.kill()
                child.wait()
        for exercise in missing:
            if run.budget.stopped:
                return
            exercise()  # loads what the child compiled, or compiles here where there was no child
            _done_here.add(exercise)
            _mark(exercise)


def compile_now(*exercises: Exercise, announce: Callable[[str], object] = lambda note: None) -> None:
    """The same outside any solve, where Ctrl-C is a `KeyboardInterrupt`."""
    ensure_compiled(Run(Incumbent(sample_problem()), Budget(), announce=announce), *exercises)


def compile_evaluation() -> None:
    problem = sample_problem(rich=True)
    problem.route_cost(0, fill(problem, problem.no_routes())[0])


def sample_problem(rich: bool = False) -> Problem:
    """A tiny day on which to exercise kernels."""
    jobs = [Job(f"J{number}", Place(number, 1), 10, penalty=100) for number in range(4)]
    return compile_problem(
        Instance([Technician(name, Place(0, 0), (0, 40), cost_per_hour=int(rich)) for name in "AB"], jobs)
    )


def _marker(exercise: Exercise) -> Path | None:
    folder = cache_folder(room_of(exercise))
    return folder and folder / f"{exercise.__module__}.{exercise.__name__}.{sys.implementation.cache_tag}.compiled"


def _is_compiled(exercise: Exercise) -> bool:
    if exercise not in _done_here and (marker := _marker(exercise)):
        with suppress(OSError, ValueError):
            names = marker.read_text().splitlines()
            if names and all(is_whole(marker.parent / name) for name in names):
                _done_here.add(exercise)
    return exercise in _done_here


def _mark(exercise: Exercise) -> None:
    """The marker lists the cached files, so that a lost or damaged one is rebuilt off the clock."""
    if marker := _marker(exercise):
        files = filter(is_whole, marker.parent.rglob("*.nb[ic]"))
        with suppress(OSError):
            marker.write_text("\n".join(str(file.relative_to(marker.parent)) for file in files))


def _compile_in_child(exercise: Exercise) -> subprocess.Popen[bytes] | None:
    """Another process fills the cache. That uses another core, and keeps the compiler's memory out of this one."""
    if cache_folder(room_of(exercise)) is None or not sys.executable or getattr(sys, "frozen", False):
        return None
    script = f"from {exercise.__module__} import {exercise.__name__} as exercise; exercise()"
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join([*filter(None, sys.path), str(Path(__file__).parents[2])]),
    }
    quiet = subprocess.DEVNULL
    try:
        return subprocess.Popen([sys.executable, "-P", "-c", script], env=environment, stdout=quiet, stderr=quiet)
    except OSError:
        return None
