"""Run one solver on one day, on all the cores, and check its plan.

Every clock starts with the day in memory and the solver loaded, so building its model counts.
"""

import re
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import trptw_cp as trptw
from trptw_cp.batch.indicators import Score
from trptw_cp.batch.processes import LocalProcesses
from trptw_cp.batch.trials import warm_up
from trptw_cp.checking.planning import build_plan
from trptw_cp.problem.compilation import compile_problem

TRPTW = "trptw"
PEERS = ("pyvrp", "vroom", "ortools")

_METHODS = {TRPTW: "auto", "ortools": "routing"}
_MODELS = {"pyvrp": "bench.peers.pyvrp_model", "vroom": "bench.peers.vroom_model"}
_SINGLE_THREADED = ("pyvrp", "ortools")
_STATUS = Path("/proc/self/status")


class Solvers:
    """Each solver lives in processes of its own, which stay up between runs.

    A solver is "trptw", a peer, or the spec of one of trptw's methods.
    """

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self._processes: dict[str, list[LocalProcesses]] = {}

    def solve(self, solver: str, instance: trptw.Instance, seconds: float, seed: int) -> Score:
        """A single-threaded solver runs once on each core, with different seeds, and the best plan counts."""
        copies = range(self.cores if solver in _SINGLE_THREADED else 1)
        calls = [(_solve, solver, instance, seconds, seed * len(copies) + core, core, self.cores) for core in copies]
        scores = self._race(solver, calls, patience=2 * seconds + 10)
        best = min(scores, key=lambda score: (bool(score.error), score.cost))
        return replace(best, seconds=max(score.seconds for score in scores))

    def solve_on_one_worker(self, instance: trptw.Instance, seconds: float, patience: float) -> Score:
        """In a new process, so that no memory is left over from an earlier day."""
        self.close(TRPTW)
        return self.call(_solve, TRPTW, instance, seconds, 0, 0, 1, patience=patience)

    def call(self, function: Callable[..., Score], *arguments: Any, patience: float) -> Score:
        """Measure something else in trptw's process."""
        return self._race(TRPTW, [(function, *arguments)], patience)[0]

    def close(self, solver: str | None = None) -> None:
        for name in [solver] if solver else list(self._processes):
            for process in self._processes.pop(name, []):
                process.close()

    def _race(self, solver: str, calls: Sequence[tuple[Any, ...]], patience: float) -> list[Score]:
        if solver not in self._processes:
            self._processes[solver] = [LocalProcesses(1) for _ in calls]
            for loaded in [process.submit(_load, solver) for process in self._processes[solver]]:
                loaded.result()
        futures = [process.submit(*call) for process, call in zip(self._processes[solver], calls, strict=True)]
        done, late = wait(futures, timeout=patience)
        scores = [Score("", solver, repr(error)) if (error := one.exception()) else one.result() for one in done]
        if late or any(score.error for score in scores):
            self.close(solver)
        return scores + [Score("", solver, f"killed after {patience:g} s", seconds=patience) for _ in late]


def _load(solver: str) -> None:
    if solver in _MODELS:
        import_module(_MODELS[solver])
    else:
        warm_up(_METHODS.get(solver, solver))


def _solve(solver: str, instance: trptw.Instance, seconds: float, seed: int, core: int, cores: int) -> Score:
    """Either way, the plan has passed the checker: an invalid one raises."""
    with suppress(OSError):
        _STATUS.with_name("clear_refs").write_text("5")  # Linux starts the peak memory afresh
    began = time.perf_counter()
    if solver in _MODELS:
        problem = compile_problem(instance)
        routes = import_module(_MODELS[solver]).solve(problem, began + seconds, seed, core, cores)
        took = time.perf_counter() - began
        plan = build_plan(instance, problem, routes, stats={"seconds": took})
    else:
        workers = 1 if solver in _SINGLE_THREADED else cores
        plan = trptw.solve(instance, _METHODS.get(solver, solver), time_limit=seconds, workers=workers, seed=seed)
        took = time.perf_counter() - began
    score = Score.of("", solver, plan)
    proven = {"most_jobs_served": plan.most_jobs_served, "most_travel_saved": plan.most_travel_saved}
    return replace(score, seconds=took, stats={**score.stats, **proven, "megabytes": _peak_megabytes()})


def _peak_megabytes() -> float | None:
    peak = re.search(r"VmHWM:\s*(\d+)", _STATUS.read_text()) if _STATUS.exists() else None
    return int(peak[1]) / 1024 if peak else None
