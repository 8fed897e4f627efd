"""Make each change earn its disruption. The solver prices moves but not promised times, which are weighed here."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cache

import numpy as np

from trptw_cp.problem.insertion import fill, is_feasible
from trptw_cp.problem.problem import INFEASIBLE, Problem, Routes, TimedRoutes, Visits
from trptw_cp.runtime.budget import Budget

_NEAREST_ROUTES = 30
_SECONDS_PER_PLACE, _SECONDS_PER_TIMED_STOP = 1e-5, 2e-4  # what a work limit is charged


class Steadying:
    """`retiming` is the price, in the problem's unit, of the promises that a feasible route breaks.

    Routes are priced one at a time, so on a linked day the tied jobs stay where one of the two plans has them.
    """

    def __init__(self, problem: Problem, retiming: Callable[[int, Visits], float], budget: Budget) -> None:
        self._problem, self._retiming, self._budget = problem, retiming, budget
        self._cost = cache(problem.route_cost)
        self._price = cache(self._full_price)
        self._tied = set(problem.rich.tied_jobs.tolist() if problem.rich else ())
        self._starts: list[Mapping[int, int]] = []

    def settle(self, earlier: Routes, solved: Routes) -> Routes:
        """The better parts of two plans: the solver's, and the earlier one with the waiting jobs put in."""
        self._starts = [routes.starts for routes in (earlier, solved) if isinstance(routes, TimedRoutes)]
        adopted = self._descend(earlier, self._better_parts(earlier, solved))
        mended = self._descend(earlier, earlier)
        best = self._descend(earlier, self._better_parts(mended, adopted))
        settled = fill(self._problem, self._timed(best) or solved)
        return min(settled, solved, key=self._total) if self._tied else settled

    def _total(self, routes: Routes) -> Fraction:
        return self._problem.cost(routes) + Fraction(sum(self._price(*route) for route in enumerate(routes)))

    def _timed(self, routes: Routes) -> Routes | None:
        """The routes with starts that keep the links, if any are at hand."""
        if not self._tied:
            return routes
        ways = (*(TimedRoutes(routes, starts) for starts in self._starts), routes)
        return next((way for way in ways if self._problem.driving(way) < INFEASIBLE), None)

    def _full_price(self, technician: int, visits: Visits) -> float:
        if not is_feasible(self._problem, technician, visits):
            return np.inf
        self._budget.charge(_SECONDS_PER_TIMED_STOP * len(visits))
        return self._retiming(technician, visits)

    def _saving(self, technician: int, before: Visits, after: Visits) -> float:
        """Costs are subtracted apart from prices, since only integers hold large ones exactly."""
        cheaper = self._cost(technician, before) - self._cost(technician, after)
        return cheaper + (self._price(technician, before) - self._price(technician, after))

    def _better_parts(self, plan: Routes, other: Routes) -> Routes:
        """Take from `other` each group of routes that is better there."""
        merged, penalty = list(plan), self._problem.penalty
        for group in _exchanging_groups(plan, other):
            gained = sum(int(penalty[list(other[t])].sum() - penalty[list(plan[t])].sum()) for t in group)
            if gained + sum(self._saving(t, plan[t], other[t]) for t in group) > 0:
                trial = [other[t] if t in group else visits for t, visits in enumerate(merged)]
                merged = trial if self._timed(trial) else merged
        return merged

    def _descend(self, earlier: Routes, start: Routes) -> Routes:
        """Place the waiting jobs, and then find better places for the jobs of each changed route."""
        routes, improved = list(start), True
        while improved:
            improved = False
            waiting = sorted(self._problem.outsourced(routes).tolist(), key=lambda job: -self._problem.penalty[job])
            jobs = [(job, None) for job in waiting]
            changed = [(job, t) for t, visits in enumerate(routes) if visits != earlier[t] for job in visits]
            for job, holder in (*jobs, *changed):
                if self._budget.spent():
                    return routes
                improved |= job not in self._tied and self._relocate(routes, job, holder)
        return routes

    def _relocate(self, routes: Routes, job: int, holder: int | None) -> bool:
        """A waiting job goes in wherever it pays by itself: promises decide where, but never whether."""
        without, best, limit = list(routes), None, float(self._problem.penalty[job])
        if holder is not None:
            without[holder] = tuple(other for other in routes[holder] if other != job)
            limit = self._saving(holder, routes[holder], without[holder]) - 1e-6
        least = np.inf if holder is None else limit
        for added, technician, visits in sorted(self._places(without, job)):
            if added >= min(limit, least):
                break
            price = -self._saving(technician, without[technician], visits)
            if price < least and self._timed([*without[:technician], visits, *without[technician + 1 :]]):
                least, best = price, (technician, visits)
        if best is not None:
            routes[:] = without
            routes[best[0]] = best[1]
        return best is not None

    def _places(self, routes: Routes, job: int) -> Iterator[tuple[int, int, Visits]]:
        """Each way to put the job into a route nearby, feasible or not, after the cost that it adds."""
        problem = self._problem

        def nearness(technician: int) -> int:
            return int(problem.distance[[problem.start_node[technician], *routes[technician]], job].min())

        able = np.flatnonzero(problem.allowed[:, job]).tolist()
        self._budget.charge(_SECONDS_PER_PLACE * len(able))
        for technician in sorted(able, key=nearness)[:_NEAREST_ROUTES]:
            own = routes[technician]
            self._budget.charge(_SECONDS_PER_PLACE * (len(own) + 1))
            for position in range(len(own) + 1):
                visits = (*own[:position], job, *own[position:])
                yield self._cost(technician, visits) - self._cost(technician, own), technician, visits


def _exchanging_groups(plan: Routes, other: Routes) -> Iterator[list[int]]:
    """The technicians whose routes differ, grouped so that no job passes from one group to another."""
    holders = [{job: t for t, visits in enumerate(routes) for job in visits} for routes in (plan, other)]
    unseen = {technician for technician, visits in enumerate(plan) if visits != other[technician]}
    while unseen:
        unseen.remove(first := min(unseen))
        group = [first]
        for technician in group:
            jobs = (*plan[technician], *other[technician])
            partners = unseen.intersection(holder.get(job) for job in jobs for holder in holders)
            unseen -= partners
            group += sorted(partners)
        yield group
