"""Variable neighbourhood descent (Algorithm 4), and its parallel multi-start."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

import numpy as np

from trptw_cp.backends.compact.cpsat import solve_cpsat
from trptw_cp.backends.compact.fixing import Fixing, assignment
from trptw_cp.paper.heuristics.greedy import grasp
from trptw_cp.paper.heuristics.neighbourhoods import (
    Neighbourhood,
    nearest_jobs,
    of_jobs,
    of_pair,
    of_technician,
    remoteness,
)
from trptw_cp.problem.problem import Routes
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.run import Run

Kind = Literal["technician", "pair", "jobs"]
ALL_KINDS: tuple[Kind, ...] = ("jobs", "pair", "technician")  # by gain for each second; a short descent omits the last

_GROWTH = (1, 1.5, 1, 1.5, 2, 1.5, 2, 2.5)  # of the buckets, in a deep descent
_SHARE_FOR_STARTS = 0.5
_PLANS_MERGED = 4
_EFFORT_TO_MERGE = 1.0
_EFFORT = 0.07
_EFFORT_PER_FREE_JOB = 0.015
_JOBS_ON_OFFER = 10
_OUTSOURCED_ON_OFFER = 4
_PARTNERS = 2
_SHARE_BY_ROUTE = 0.7  # of the buckets


class Descent:
    """One descent. Each plan that it reaches is offered to the incumbent."""

    def __init__(self, incumbent: Incumbent, budget: Budget, rng: np.random.Generator, kinds: Sequence[Kind]) -> None:
        self._incumbent, self._problem, self._budget = incumbent, incumbent.problem, budget
        self._rng, self._kinds = rng, kinds
        self._routes = self._problem.no_routes()
        self._tried: set[int] = set()

    def run(self, routes: Routes, buckets: Sequence[int]) -> Routes:
        """Descend to a local optimum of all the kinds of neighbourhood, with each size of bucket in turn."""
        self._routes = routes
        self._incumbent.offer(routes)
        for size in buckets:
            while any(self._improves(kind, size) for kind in self._kinds):
                pass
        return self._routes

    def _improves(self, kind: Kind, size: int) -> bool:
        before = self._routes
        sweeps = {"technician": self._technicians(), "pair": self._pairs(), "jobs": self._buckets(size)}
        for neighbourhood in sweeps[kind]:
            if self._budget.spent():
                return False
            self._search(neighbourhood, _EFFORT_PER_FREE_JOB * size if kind == "jobs" else _EFFORT)
        return self._routes != before

    def _search(self, neighbourhood: Neighbourhood, effort: float) -> None:
        part, fixing = neighbourhood
        key = hash((*part.technicians, *part.jobs, *part.routes, *fixing.orders, *fixing.may.ravel().tolist()))
        if key not in self._tried:
            self._tried.add(key)
            self._routes = neighbourhood.best(self._budget, effort)
            self._incumbent.offer(self._routes)

    def _technicians(self) -> Iterator[Neighbourhood]:
        problem = self._problem
        for technician in range(problem.n_technicians):
            others = np.setdiff1d(np.arange(problem.n_jobs), self._routes[technician])
            jobs = nearest_jobs(problem, self._routes, [technician], others, _JOBS_ON_OFFER)
            yield of_technician(problem, self._routes, technician, jobs)

    def _pairs(self) -> Iterator[Neighbourhood]:
        problem = self._problem
        for technician in self._rng.permutation(problem.n_technicians).tolist():
            for partner in self._partners(technician):
                pair = technician, partner
                jobs = nearest_jobs(problem, self._routes, pair, problem.outsourced(self._routes), _OUTSOURCED_ON_OFFER)
                yield of_pair(problem, self._routes, pair, jobs)

    def _partners(self, technician: int) -> list[int]:
        """A few of those who are well placed to take this technician's jobs."""
        if not self._routes[technician]:
            return []
        reach = remoteness(self._problem, self._routes, np.array(self._routes[technician]))
        closeness = (1 / (1 + reach + np.median(reach[np.isfinite(reach)]) / 4)).sum(axis=1)
        closeness[technician] = 0
        ranked = np.argsort(-closeness * self._rng.uniform(0.6, 1, len(closeness)))
        return ranked[: min(_PARTNERS, np.count_nonzero(closeness))].tolist()

    def _buckets(self, size: int) -> Iterator[Neighbourhood]:
        """A new partition each time: into jobs that are near in place and time, or into routes that pass near."""
        problem, left = self._problem, self._rng.permutation(self._problem.n_jobs)
        middle = (problem.earliest + problem.latest) // 2
        while len(left):
            apart = problem.travel_time[left[0], left] + 0.3 * abs(middle[left] - middle[left[0]])
            if self._rng.random() < _SHARE_BY_ROUTE:
                apart = self._by_route(left, apart)
            chosen = np.argsort(apart, kind="stable")[:size]
            yield of_jobs(problem, self._routes, left[chosen])
            left = np.delete(left, chosen)

    def _by_route(self, jobs: np.ndarray, apart: np.ndarray) -> np.ndarray:
        """Make each job about as near as the nearest of its route."""
        route = np.arange(self._problem.n_jobs)
        for visits in filter(None, self._routes):
            route[list(visits)] = visits[0]
        nearest = np.full(len(route), np.inf)
        np.minimum.at(nearest, route[jobs], apart)
        return nearest[route[jobs]] + apart / 1000


def descend(
    incumbent: Incumbent,
    routes: Routes,
    budget: Budget,
    rng: np.random.Generator,
    kinds: Sequence[Kind] = ALL_KINDS,
    bucket: int = 10,
) -> Routes:
    """Algorithm 4 from these routes. At each local optimum the buckets change size."""
    return Descent(incumbent, budget, rng, kinds).run(routes, [round(growth * bucket) for growth in _GROWTH])


def multi_start(run: Run, starts: int, kinds: Sequence[Kind] = ALL_KINDS, bucket: int = 10) -> list[int]:
    """Make short descents from several greedy plans, then deep ones from the best. Return the short ones' costs."""
    problem, incumbent, given = run.problem, run.incumbent, run.incumbent.routes
    early = run.budget.part(_SHARE_FOR_STARTS * run.budget.remaining)

    def begin(number: int) -> Routes | None:
        if number and early.spent():
            return None
        rng = np.random.default_rng([run.seed, number])
        routes = grasp(problem, problem.no_routes() if number else given, early if number else run.budget, rng)
        return Descent(incumbent, early, rng, kinds[:2]).run(routes, [bucket])

    def deepen(number: int, routes: Routes) -> Routes:
        return descend(incumbent, routes, run.budget, np.random.default_rng([run.seed, starts + number]), kinds, bucket)

    with ThreadPoolExecutor(run.workers) as pool:
        plans = [routes for routes in pool.map(begin, range(starts)) if routes is not None]
        costs = list(map(problem.cost, plans))
        _merge(incumbent, plans, run.budget)
        best = [incumbent.routes, *sorted(plans, key=problem.cost)[1 : max(2, run.workers)]]
        _merge(incumbent, [*plans, *pool.map(deepen, range(len(best)), best)], run.budget)
    return costs


def _merge(incumbent: Incumbent, plans: list[Routes], budget: Budget) -> None:
    """Let each job go to any technician who has it in one of the best plans [24]."""
    problem = incumbent.problem
    best = [incumbent.routes, *sorted(plans, key=problem.cost)[:_PLANS_MERGED]]
    if len(plans) > 1 and not budget.spent():
        fixing = Fixing.free(problem).at_most(np.any([assignment(problem, routes) for routes in best], axis=0))
        solve_cpsat(problem, budget, fixing, start=best[0], effort=_EFFORT_TO_MERGE, incumbent=incumbent)
