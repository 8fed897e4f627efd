"""Ruin and recreate with annealing, on one thread."""

from itertools import chain

import numpy as np

from trptw_cp.kernels.search.annealing import load, take_steps
from trptw_cp.kernels.search.packing import workspace_of
from trptw_cp.kernels.search.workspace import COLUMN
from trptw_cp.kernels.warmup import sample_problem
from trptw_cp.model.budget import Budget
from trptw_cp.model.incumbent import Incumbent
from trptw_cp.model.problem import Problem, Routes, Visits

_HOT, _COLD = 1.0, 0.03  # temperatures, in typical legs
_SLICE_STEPS = 2000
_FEWEST_SLICES = 30
_SECONDS_PER_WORK = 5e-9
_SECONDS_BETWEEN_OFFERS = 0.05
_COLUMNS = 4093
_COLUMN_MARGIN = 3.0  # in typical legs


def compile_search() -> None:
    problem = sample_problem()
    Search(problem, 0).anneal(problem.no_routes(), Budget(), Incumbent(problem), steps=1)


class Search:
    """The search on one day, which has a job and a technician. Each thread needs its own."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        self._space = workspace_of(problem, np.random.default_rng(seed))
        self._state = self._space.state[0]
        self._columns = np.zeros(_COLUMNS, COLUMN)

    def anneal(
        self, start: Routes, budget: Budget, incumbent: Incumbent, *, steps: int | None = None, heat: float = 1.0
    ) -> Routes:
        """Cool once, over `steps` or else over the budget, from a feasible plan. Return the best plan met."""
        self._load(start)
        self._space.jobs["price"] = self.problem.penalty
        self._take_steps(1, 0.0, budget, fill=True)
        incumbent.offer(self._best())
        leg = self._typical_leg()
        hot = _HOT * heat * leg
        cold = min(_COLD * leg, hot)
        span, done, next_offer = budget.part(), 0, 0.0
        size = _SLICE_STEPS if steps is None else min(_SLICE_STEPS, steps // _FEWEST_SLICES + 1)
        while not span.spent() and (steps is None or done < steps):
            progress = span.elapsed / span.seconds if steps is None else done / steps
            self._take_steps(size, hot * (cold / hot) ** progress, span, margin=int(_COLUMN_MARGIN * leg))
            done += size
            if span.elapsed >= next_offer and self._state["best_cost"] < incumbent.cost:
                incumbent.offer(self._best())
                next_offer = span.elapsed + _SECONDS_BETWEEN_OFFERS
        best = self._best()
        incumbent.offer(best)
        return best

    def take_routes(self) -> list[tuple[int, Visits]]:
        """The distinct routes, each with its technician, of the good plans met since the last call."""
        kept = self._columns[self._columns["size"] > 0]
        self._columns["size"] = self._columns["key"] = 0
        rows = zip(kept["technician"].tolist(), kept["size"].tolist(), kept["jobs"], strict=True)
        return [(technician, tuple(jobs[:size].tolist())) for technician, size, jobs in rows]

    def _load(self, routes: Routes) -> None:
        technicians = np.repeat(np.arange(len(routes)), [len(visits) for visits in routes])
        load(self._space, np.fromiter(chain.from_iterable(routes), np.int64), technicians)

    def _take_steps(self, steps: int, temperature: float, budget: Budget, fill: bool = False, margin: int = 1) -> None:
        self._state["work"] = 0
        take_steps(self._space, steps, temperature, fill, self._columns, margin)
        budget.charge(int(self._state["work"]) * _SECONDS_PER_WORK)

    def _typical_leg(self) -> float:
        gaps = self._space.gaps
        legs = gaps["saving"][(gaps["technician"] >= 0) & (gaps["origin"] != np.arange(len(gaps)))]
        return max(float(legs.mean()) if len(legs) else float(np.median(self.problem.penalty)), 1.0)

    def _best(self) -> Routes:
        following, n_jobs = self._space.notes["best_following"].tolist(), self.problem.n_jobs
        routes = []
        for job in following[n_jobs:]:
            visits = []
            while job < n_jobs:
                visits.append(job)
                job = following[job]
            routes.append(tuple(visits))
        return routes
