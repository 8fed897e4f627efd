"""Ruin and recreate with annealing, on one thread."""

from itertools import chain

import numpy as np

from trptw_cp.heuristics.cooling import Cooling
from trptw_cp.kernels.search.annealing import load, take_steps
from trptw_cp.kernels.search.packing import workspace_of
from trptw_cp.kernels.search.workspace import COLUMN, NOBODY
from trptw_cp.kernels.warmup import sample_problem
from trptw_cp.model.budget import Budget
from trptw_cp.model.incumbent import Incumbent
from trptw_cp.model.problem import Problem, Routes, Visits

SLICE_STEPS = 1000  # a few milliseconds
_FEWEST_SLICES = 40
_SECONDS_PER_WORK = 2e-8
_SECONDS_BETWEEN_OFFERS = 0.05
_COLUMNS = 4093
_COLUMN_MARGIN = 50  # in final temperatures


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
        self.load(start)
        self.fill(budget)
        incumbent.offer(filled := self.best())
        cooling = Cooling.of(self.problem, filled, heat)
        span, done, next_offer = budget.part(), 0, 0.0
        size = SLICE_STEPS if steps is None else min(SLICE_STEPS, steps // _FEWEST_SLICES + 1)
        while not span.spent() and (steps is None or done < steps):
            self.advance(cooling, span.elapsed / span.seconds if steps is None else done / steps, span, size)
            done += size
            if span.elapsed >= next_offer and self._state["best_cost"] < incumbent.cost:
                incumbent.offer(self.best())
                next_offer = span.elapsed + _SECONDS_BETWEEN_OFFERS
        incumbent.offer(best := self.best())
        return best

    def load(self, routes: Routes) -> None:
        """Make this feasible plan the current one and the best."""
        technicians = np.repeat(np.arange(len(routes)), [len(visits) for visits in routes])
        load(self._space, np.fromiter(chain.from_iterable(routes), np.int64), technicians)

    def fill(self, budget: Budget) -> None:
        """Serve the outsourced jobs that fit and pay."""
        self._space.jobs["price"] = self.problem.penalty
        self._take_steps(budget, steps=1, temperature=0.0, fill=True, margin=1)

    def advance(self, cooling: Cooling, progress: float, budget: Budget, steps: int = SLICE_STEPS) -> None:
        """One slice of work at this point of the cooling."""
        jobs = self._space.jobs
        jobs["price"] = cooling.prices(progress)
        self._take_steps(budget, steps, cooling.temperature(progress), False, int(_COLUMN_MARGIN * cooling.cold))
        cooling.note_left_out(jobs["rank_left_out"] != NOBODY)

    def current(self) -> Routes:
        return self._routes(self._space.gaps["following"].tolist())

    def best(self) -> Routes:
        """The cheapest plan, by the true penalties, since the last `load`."""
        return self._routes(self._space.notes["best_following"].tolist())

    def take_routes(self) -> list[tuple[int, Visits]]:
        """The distinct routes, each with its technician, of the good plans met since the last call."""
        kept = self._columns[self._columns["size"] > 0]
        self._columns["size"] = self._columns["key"] = 0
        rows = zip(kept["technician"].tolist(), kept["size"].tolist(), kept["jobs"], strict=True)
        return [(technician, tuple(jobs[:size].tolist())) for technician, size, jobs in rows]

    def _take_steps(self, budget: Budget, steps: int, temperature: float, fill: bool, margin: int) -> None:
        self._state["work"] = 0
        take_steps(self._space, steps, temperature, fill, self._columns, margin)
        budget.charge(int(self._state["work"]) * _SECONDS_PER_WORK)

    def _routes(self, following: list[int]) -> Routes:
        routes, n_jobs = [], self.problem.n_jobs
        for job in following[n_jobs:]:
            visits = []
            while job < n_jobs:
                visits.append(job)
                job = following[job]
            routes.append(tuple(visits))
        return routes
