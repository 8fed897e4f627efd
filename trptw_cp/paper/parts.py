"""POPMUSIC on a plan: a few routes that pass near each other are solved again as a small day."""

import threading
from collections.abc import Callable

import numpy as np

from trptw_cp.paper.heuristics.neighbourhoods import Part, nearest_jobs, remoteness
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.workers import on_workers

Improve = Callable[[Incumbent, Budget, np.random.Generator], None]

_MOST_JOBS = 120
_LARGEST_SHARE = 0.8  # of the day's jobs
_GROWTH = 1.2
_PATIENCE = 1.5  # parts grow once each job has been in this many of them, on average, for nothing
_OUTSOURCED_SHARE = 0.4  # of a part's size, on top of it
_SECONDS_PER_JOB = 0.03


def improve_by_parts(run: Run, improve: Improve, first_size: int, budget: Budget) -> None:
    """Parts grow while they bring nothing, until they are nearly the whole day."""
    problem, incumbent, lock = run.problem, run.incumbent, threading.Lock()
    largest = min(_MOST_JOBS, _LARGEST_SHARE * problem.n_jobs)
    size, in_vain = min(first_size, largest / _GROWTH), 0.0

    def work(worker: int) -> None:
        nonlocal size, in_vain
        rng = np.random.default_rng([run.seed, worker])
        while size <= largest and not budget.spent():
            part = _part(problem, incumbent.routes, size, rng)
            small = Incumbent(part.problem)
            small.offer(part.routes)
            if part.jobs:
                improve(small, budget.part(_SECONDS_PER_JOB * len(part.jobs)), rng)
            with lock:
                gained = incumbent.offer(_merged(part, small.routes, incumbent.routes))
                in_vain = 0 if gained else in_vain + size
                if in_vain > _PATIENCE * problem.n_jobs:
                    size, in_vain = _GROWTH * size, 0

    on_workers(run.workers, work, budget)


def _part(problem: Problem, routes: Routes, size: float, rng: np.random.Generator) -> Part:
    """The technicians best placed for the route of a random job, or for the job alone if it is outsourced."""
    seed = int(rng.integers(problem.n_jobs))
    owner = next((technician for technician, visits in enumerate(routes) if seed in visits), None)
    reach = remoteness(problem, routes, np.array([seed] if owner is None else routes[owner]))
    typical = np.median(reach[np.isfinite(reach)]) if np.isfinite(reach).any() else 0
    closeness = ((1 / (1 + reach + typical / 4)).mean(axis=1) + 0.1 / (1 + typical)) * rng.uniform(0.4, 1, len(routes))
    if owner is not None:
        closeness[owner] = np.inf
    ranked = np.argsort(-closeness, kind="stable")
    sizes = np.cumsum([max(len(routes[technician]), 1) for technician in ranked])
    crew = ranked[: max(2, int(np.searchsorted(sizes, size)) + 1)]
    others = nearest_jobs(problem, routes, crew, problem.outsourced(routes), int(_OUTSOURCED_SHARE * size))
    return Part(problem, routes, crew, [*others, seed])


def _merged(part: Part, routes: Routes, latest: Routes) -> Routes:
    """The latest plan with the part's new routes, unless another worker has moved a job into or out of the part."""
    whole, members = part.merged(routes), set(part.technicians)
    merged = [whole[technician] if technician in members else visits for technician, visits in enumerate(latest)]
    served = [job for visits in merged for job in visits]
    return merged if len(set(served)) == len(served) else whole
