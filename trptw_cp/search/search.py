"""Ruin and recreate with annealing, on one thread."""

from contextlib import nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trptw_cp.problem.evaluation import Evaluator, flattened
from trptw_cp.problem.problem import Problem, Routes, Visits
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.warmup import sample_problem
from trptw_cp.search.alarm import alarm
from trptw_cp.search.cooling import Cooling
from trptw_cp.search.guide import guide_of
from trptw_cp.search.kernels.annealing import load, take_steps
from trptw_cp.search.kernels.packing import workspace_of
from trptw_cp.search.kernels.workspace import COLUMN, NOBODY
from trptw_cp.search.squeezing import Squeeze, is_overbooked

_SLICE_STEPS = 1000  # a few milliseconds
_FEWEST_SLICES = 40
_SECONDS_PER_SLICE, _SECONDS_PER_STEP, _SECONDS_PER_WORK = 5e-5, 2e-7, 2e-8  # what a work limit is charged
_RICH_WORK = 5  # times as much, for the same moves
_SECONDS_BETWEEN_OFFERS = 0.05
_GENEROSITY = 3  # times the penalty
_SQUEEZE_CHANCE, _LEAST_SQUEEZE_HEAT, _SQUEEZE_SLICE_STEPS = 0.5, 0.3, 300
_MOST_MARKUP = 6  # of prices, on an overbooked day
_DEEP_CHAIN = 5  # links in a row
_TIME_FOR_THE_WAY = 0.1  # of the day, at each end
_COLUMNS = 4096
_HARVEST_BELOW = 0.5  # the temperature, in typical legs


class Harvest(NamedTuple):
    """Routes that the search has met."""

    technicians: np.ndarray
    visits: np.ndarray  # [route, position], padded with -1


def compile_search() -> None:
    problem = sample_problem()
    Search(problem, 0).anneal(problem.no_routes(), Budget(), Incumbent(problem), steps=1)


class Search:
    """The search on one day, which has a job and a technician. Each thread needs its own."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self._guide, self._rng = problem, guide_of(problem), np.random.default_rng(seed)
        self._space = workspace_of(self._guide, self._rng)
        self._state = self._space.state[0]
        self._evaluator = Evaluator(problem.rich, problem.no_routes()) if problem.rich else None
        self._columns = np.zeros(_COLUMNS, COLUMN)

    def anneal(
        self, start: Routes, budget: Budget, incumbent: Incumbent, *, steps: int | None = None, heat: float = 1.0
    ) -> Routes:
        """Cool once, over `steps` or else over the budget, from a feasible plan. Return the best plan met."""
        self.load(start)
        self.fill(budget)
        incumbent.offer(self.best())
        span, done, next_offer, offered = budget.part(), 0, 0.0, self._state["best_cost"]
        if heat >= 1 and (budget.repeatable or not budget.spent()):
            self.fill(budget, generously=True)
        cooling = self._cooling(start, heat, incumbent.bound)
        size = _SQUEEZE_SLICE_STEPS if isinstance(cooling, Squeeze) else _SLICE_STEPS
        size = size if steps is None else min(size, steps // _FEWEST_SLICES + 1)
        while not span.spent() and (steps is None or done < steps):
            self.advance(cooling, span.elapsed / span.seconds if steps is None else done / steps, span, size)
            done += size
            if span.elapsed >= next_offer and self._state["best_cost"] < offered:
                incumbent.offer(self.best())
                next_offer, offered = span.elapsed + _SECONDS_BETWEEN_OFFERS, self._state["best_cost"]
        incumbent.offer(best := min(self.best(), start, key=self.problem.cost))
        return best

    def load(self, routes: Routes) -> None:
        """Make this feasible plan the current one and the best."""
        state, evaluator = self._state, self._evaluator
        if evaluator:
            routes = evaluator.load_loosely(routes)
        state["answer"] = 0
        load(self._space, *flattened(routes))
        if evaluator:
            state["answer"], state["rich"], state["ledger"] = evaluator.addresses()
            state["driving"], state["best_cost"] = evaluator.cost, evaluator.cost + state["penalties"]

    def fill(self, budget: Budget, generously: bool = False) -> None:
        """Serve the outsourced jobs that fit and pay, or `generously` also those that might pay among others."""
        self._space.jobs["price"] = self._guide.penalty * (_GENEROSITY if generously else 1)
        if self._state["n_left_out"] == self.problem.n_jobs and self._space.jobs["depth"].max() >= _DEEP_CHAIN:
            self._fill_at_an_even_pace(budget)
        self._take_steps(budget, steps=1, temperature=0.0, fill=True, keep_routes=False)

    def descend(self, budget: Budget, steps: int) -> None:
        """Fill, and then take only steps that cost nothing. That makes room for most of the jobs that did not fit."""
        self.fill(budget)
        if budget.repeatable or not budget.spent():
            self._take_steps(budget, steps, temperature=0.0, fill=False, keep_routes=False)

    def advance(self, cooling: Cooling | Squeeze, progress: float, budget: Budget, steps: int = _SLICE_STEPS) -> None:
        """One slice of work at this point of the cooling."""
        jobs, temperature = self._space.jobs, cooling.temperature(progress)
        jobs["price"] = cooling.prices(progress)
        self._take_steps(budget, steps, temperature, fill=False, keep_routes=temperature < _HARVEST_BELOW * cooling.leg)
        cooling.note_left_out(jobs["rank_left_out"] != NOBODY, progress)

    def current(self) -> Routes:
        routes = self._routes(self._space.gaps["following"].tolist())
        return self._evaluator.timed(routes) if self._evaluator else routes

    def best(self) -> Routes:
        """The cheapest plan, by the true penalties, since the last `load`."""
        routes = self._routes(self._space.notes["best_following"].tolist())
        return self._evaluator.timed(routes, best=True) if self._evaluator else routes

    def take_routes(self) -> list[tuple[int, Visits]]:
        """The distinct routes, each with its technician, met while cool since the last call. Commonest first."""
        technicians, visits = self.take_harvest()
        rows = zip(technicians.tolist(), visits.tolist(), (visits >= 0).sum(axis=1).tolist(), strict=True)
        return [(technician, tuple(jobs[:size])) for technician, jobs, size in rows]

    def take_harvest(self) -> Harvest:
        """The same as `take_routes`, in arrays."""
        hits = self._columns["hits"]
        rows = np.flatnonzero(hits)
        kept = self._columns[rows[np.argsort(-hits[rows], kind="stable")]]
        hits[rows] = 0
        width = kept["size"].max(initial=1)
        visits = np.where(np.arange(width) < kept["size"][:, None], kept["jobs"][:, :width], -1)
        return Harvest(kept["technician"].astype(np.int64), visits.astype(np.int32))

    def _fill_at_an_even_pace(self, budget: Budget) -> None:
        """Give each job of a deep chain its share of the day. The cheapest places would use it up on the first few."""
        jobs, opens, closes = self._space.jobs, self.problem.shift_open.min(), self.problem.shift_close.max()
        levels = np.zeros(jobs["chain"].max() + 2)
        np.maximum.at(levels, jobs["chain"], jobs["depth"] + 1)
        share = (1 - 2 * _TIME_FOR_THE_WAY) * (closes - opens) / levels[jobs["chain"]]
        begins = opens + _TIME_FOR_THE_WAY * (closes - opens) + share * jobs["depth"]
        earliest = np.maximum(jobs["earliest"], begins)
        latest = np.minimum(jobs["latest"], begins + np.maximum(share - jobs["duration"], 0))
        paced = (levels[jobs["chain"]] > _DEEP_CHAIN) & (earliest <= latest) & ~jobs["several_windows"]
        jobs["earliest"][paced], jobs["latest"][paced] = earliest[paced], latest[paced]
        self._take_steps(budget, steps=1, temperature=0.0, fill=True, keep_routes=False)
        jobs["earliest"], jobs["latest"] = self.problem.earliest, self.problem.latest
        self.load(self.current())

    def _cooling(self, start: Routes, heat: float, bound: int | None) -> Cooling | Squeeze:
        cooling, problem = Cooling.of(self._guide, self.current(), heat), self.problem
        if not is_overbooked(problem, start):
            return cooling
        might_serve_more = problem.cost(start) - (bound or 0) > problem.penalty.max() / 2
        if might_serve_more and heat >= _LEAST_SQUEEZE_HEAT and self._rng.random() < _SQUEEZE_CHANCE:
            return Squeeze(self._guide, cooling, self._rng)
        # At the usual prices the search drifts to plans that serve fewer, and seldom finds its way back.
        return replace(cooling, first_price=cooling.first_price * _MOST_MARKUP ** self._rng.random())

    def _take_steps(self, budget: Budget, steps: int, temperature: float, fill: bool, keep_routes: bool) -> None:
        self._state["work"] = 0
        with alarm(self._state, budget) if self.problem.rich and not budget.repeatable else nullcontext():
            take_steps(self._space, steps, temperature, fill, self._columns if keep_routes else self._columns[:0])
        work = int(self._state["work"]) * (_RICH_WORK if self.problem.rich else 1)
        budget.charge(_SECONDS_PER_SLICE + steps * _SECONDS_PER_STEP + work * _SECONDS_PER_WORK)

    def _routes(self, following: list[int]) -> Routes:
        routes, n_jobs = [], self.problem.n_jobs
        for job in following[n_jobs:]:
            visits = []
            while job < n_jobs:
                visits.append(job)
                job = following[job]
            routes.append(tuple(visits))
        return routes
