"""What a proof asks about a day, in the same terms however the day is written.

Where the dearest penalty outweighs all else, "how few of those jobs can be left out" and "how cheap is the rest, with
no more left out" are asked apart. Neither then has a large number in it. What a job costs whoever serves it,
such as the pay for its work, is set aside, and costs are divided by their common factor.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from trptw_cp.basics.units import NO_ROAD
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.quick_bound import least_surcharges, quick_bound
from trptw_cp.proof.colgen.rows import Count
from trptw_cp.runtime.incumbent import Incumbent

_ROWS_AT_ONCE = 64


class Question(Incumbent):
    """The best answer so far to a problem with the day's routes but other costs, among plans that keep to the `limit`.

    Every plan that it is offered goes on to the day's incumbent.
    """

    def __init__(
        self, problem: Problem, day: Incumbent, routes: Routes, report: Callable[[], None], limit: Count | None = None
    ) -> None:
        """`routes`, the first answer, keep to the limit."""
        problem, self.unit = _in_lowest_terms(problem)
        super().__init__(problem)
        self.limit, self._day = limit, day
        self.routes, self.cost = routes, problem.cost(routes)
        self.raise_bound(quick_bound(problem))
        self.on_change = lambda _: day.withdraw_bound() if self.refuted else report()

    @cached_property
    def formulation(self) -> Formulation:
        return Formulation(Fleet(self.problem, is_relaxed=True), counts=[self.limit] if self.limit else [])

    @property
    def proven_cost(self) -> int:
        """The bound, in the units of the problem that was given."""
        return self.unit * (self.bound or 0)

    def offer(self, routes: Routes) -> bool:
        self._day.offer(routes)
        limit = self.limit
        return (not limit or _left_out(self.problem, routes, limit.jobs) <= limit.limit) and super().offer(routes)


class Agenda:
    """Keeps the questions in step with the day's incumbent, and its bound with their answers."""

    def __init__(self, day: Incumbent) -> None:
        self._day, problem = day, day.problem
        self._dearest, aside = problem.penalty == problem.penalty.max(), least_surcharges(problem)
        self._problem, self._aside = _without(problem, aside), int(aside.sum())
        self._penalty = int(self._problem.penalty[self._dearest].min())
        self._most_aside = int(aside[self._dearest].max())
        self._has_other_penalties = bool(problem.penalty[~self._dearest].any())
        self._least_rest = int(np.minimum(problem.fixed_cost, 0).sum())
        self.count: Question | None = None
        self.cost: Question | None = None
        self._seen: Routes | None = None

    def open_questions(self) -> list[Question]:
        """The count comes first. Not for two threads at once."""
        routes, cost = self._day.best()
        if routes is not self._seen or (self.count and self.cost and self._is_outdone(self.count, self.cost)):
            self._seen = routes
            self._pose(routes, cost - self._aside)
            self._report()
        questions = [] if self._day.refuted else [self.count, self.cost]
        return [question for question in questions if question and not question.proven]

    @staticmethod
    def _is_outdone(count: Question, cost: Question) -> bool:
        return cost.limit is not None and count.cost < cost.limit.limit

    def _pose(self, routes: Routes, cost: int) -> None:
        day, problem = self._day, self._problem
        left_out = _left_out(problem, routes, self._dearest)
        outweighs = cost - left_out * self._penalty - self._least_rest < self._penalty
        if self.cost is None or self.cost.limit is not None:
            if not outweighs or (self.count and self.count.cost < left_out and routes is day.routes):
                self.count, self.cost = None, Question(problem, day, routes, self._report)
            elif not self.cost or not self.cost.limit or self.cost.limit.limit > left_out:
                self._pose_apart(routes, left_out)
        for question in (self.count, self.cost):
            if question:
                question.offer(routes)

    def _pose_apart(self, routes: Routes, left_out: int) -> None:
        day, problem, earlier = self._day, self._problem, self.cost
        if left_out and not self.count:
            free = np.zeros(problem.distance.shape, dtype=np.int32), np.zeros_like(problem.fixed_cost)
            counting = replace(
                problem, distance=free[0], fixed_cost=free[1], surcharge=None, penalty=self._dearest.astype(np.int64)
            )
            counting = replace(counting, rich=problem.rich and problem.rich.repriced(0))
            self.count = Question(counting, day, routes, self._report)
        rest = replace(
            problem,
            penalty=np.where(self._dearest, (problem.penalty - self._penalty) * bool(left_out), problem.penalty),
        )
        question = Question(rest, day, routes, self._report, Count(self._dearest, 1, left_out))
        if earlier and earlier.bound is not None:
            question.raise_bound(earlier.bound)
        self.cost = question

    def _report(self) -> None:
        count, cost = self.count, self.cost
        if cost and cost.limit:
            # A plan either keeps to the limit, or pays for one more job.
            within = self._penalty * (count.proven_cost if count else 0) + cost.proven_cost
            self._day.raise_bound(self._aside + min(within, self._penalty * (cost.limit.limit + 1) + self._least_rest))
            if count and not self._has_other_penalties:
                self._day.raise_driving_bound(cost.proven_cost + self._aside - self._most_aside * cost.limit.limit)
        elif cost:
            self._day.raise_bound(self._aside + cost.proven_cost)


def _without(problem: Problem, aside: np.ndarray) -> Problem:
    """The problem in which each job costs so much less, served or not."""
    if problem.surcharge is None or not aside.any():
        return problem
    rich = problem.rich and problem.rich._replace(surcharge=problem.rich.surcharge - aside)
    surcharge = np.maximum(problem.surcharge - aside, 0) * problem.allowed
    return replace(
        problem, penalty=problem.penalty - aside, surcharge=surcharge if surcharge.any() else None, rich=rich
    )


def _left_out(problem: Problem, routes: Routes, jobs: np.ndarray | None) -> int:
    assert jobs is not None
    return int(jobs[problem.outsourced(routes)].sum())


def _in_lowest_terms(problem: Problem) -> tuple[Problem, int]:
    """Bounds are rounded up to a whole unit, so the unit should be as large as it can."""
    if problem.rich:
        return problem, 1
    unit = math.gcd(
        0 if problem.surcharge is None else int(np.gcd.reduce(problem.surcharge.ravel())),
        *problem.penalty.tolist(),
        *problem.fixed_cost.tolist(),
    )
    for first in range(0, len(problem.distance), _ROWS_AT_ONCE):
        if unit == 1:
            break
        rows = problem.distance[first : first + _ROWS_AT_ONCE]
        unit = math.gcd(unit, int(np.gcd.reduce(rows[rows != NO_ROAD])))
    if unit <= 1:
        return problem, 1
    distance = np.where(problem.distance == NO_ROAD, problem.distance, problem.distance // min(unit, NO_ROAD))
    costs = {"penalty": problem.penalty // unit, "fixed_cost": problem.fixed_cost // unit}
    return replace(
        problem, distance=distance, surcharge=None if problem.surcharge is None else problem.surcharge // unit, **costs
    ), unit
