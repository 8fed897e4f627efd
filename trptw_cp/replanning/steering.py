"""The problem of the rest of the day, with costs that also steer it away from changing the earlier plan."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.units import LARGEST_TOTAL_COST, to_thousandths
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import Routes
from trptw_cp.replanning.disruption import Prices
from trptw_cp.underway.partners import needs_of
from trptw_cp.underway.situation import Situation


class Steering:
    """`rest` is the situation's, perhaps with deadlines. If it is `exact`, it admits every true way to go on."""

    def __init__(self, situation: Situation, rest: Instance, prices: Prices, firm: dict[str, int]) -> None:
        self._situation, self.rest, self.roster = situation, rest, roster_of(rest)
        self.exact = not situation.way_home and all(terms.exact for terms in situation.terms.values())
        self._moves = to_thousandths(prices.move) * self._is_move()
        problem = compile_problem(rest, self._moves)
        self._real_penalty = problem.penalty
        penalty = problem.penalty + self._added_penalties(prices, firm, problem.cost_unit)
        rich = problem.rich and problem.rich._replace(jobs=problem.rich.jobs.copy())
        if rich:
            rich.jobs["penalty"] = penalty
        self.problem = replace(problem, penalty=penalty, rich=rich)
        self._closed_cost = sum((standing.closed_cost for standing in situation.standings), Fraction())

    def offset(self, routes: Routes) -> Fraction:
        """The thousandths from the problem's cost for these routes to the whole day's, in which nothing steers."""
        problem = self.problem
        moves = sum(int(self._moves[shift, list(visits)].sum()) for shift, visits in enumerate(routes))
        steering = int((problem.penalty - self._real_penalty)[problem.outsourced(routes)].sum()) * problem.cost_unit
        return self._closed_cost - moves - steering

    def bound(self, routes: Routes, proven: int, stand_ins: int) -> Fraction:
        """From the problem's bound, one for the plans that keep the locks and move no more jobs than these routes.

        Such a plan is steered by no more than these routes are, or else pays more than their `stand_ins`.
        """
        least = proven * self.problem.cost_unit + self.offset(routes)
        return min(least, Fraction(stand_ins + self._stand_in_step)) if self._stand_in_step else least

    def _is_move(self) -> np.ndarray:
        """[shift, visit]: whether that takes a job from shifts that can all still work."""
        standings, usual = self._situation.standings, dict[str, list[int]]()
        for standing in standings:
            for name in standing.order:
                usual.setdefault(name, []).append(standing.number)
        table = np.zeros((len(standings), len(self.roster.visits)), dtype=np.int64)
        for visit, job in enumerate(self.roster.visits):
            if len(own := usual.get(job.id, [])) >= job.people and all(standings[shift].can_work for shift in own):
                table[:, visit] = 1
                table[own, visit] = 0
        return table

    def _added_penalties(self, prices: Prices, firm: dict[str, int], unit: int | Fraction) -> np.ndarray:
        """A stand-in must outweigh the prices of change too, and a `firm` job everything of a lower rank."""
        rest, stand_in = self.rest, to_thousandths(self.rest.default_penalty)
        real = [to_thousandths(rest.penalty(job)) for job in rest.jobs]
        stand_ins = [own for job, own in zip(rest.jobs, real, strict=True) if job.penalty is None]
        least = min([stand_in, *filter(None, stand_ins)])
        scale = 1 + -(-len(self.roster.visits) * to_thousandths(prices.move + prices.retime) // least)
        self._stand_in_step = math.gcd(stand_in, *stand_ins) if scale > 1 and stand_ins else 0
        added = [own * (scale - 1) * (job.penalty is None) for job, own in zip(rest.jobs, real, strict=True)]
        for rank in sorted(set(firm.values())):
            everything = scale * stand_in + sum(real) + sum(added)
            added = [own + everything * (firm.get(job.id) == rank) for job, own in zip(rest.jobs, added, strict=True)]
        if sum(real) + sum(added) > to_thousandths(LARGEST_TOTAL_COST) * min(unit, 1):
            raise InputError(
                "with these locks and prices the costs would overflow. Use smaller penalties or move costs."
            )
        # The visits of one job, which are all made or none, share its penalty.
        whole = np.array([own // unit for own in added], dtype=np.int64)
        people = np.array([job.people for job in rest.jobs], dtype=np.int64)
        table = (whole // people)[self.roster.job_of]
        table[: len(whole)] += whole % people
        return table


def firm_jobs(situation: Situation) -> dict[str, int]:
    """The jobs that must be served whatever they cost, by rank: those that a begun one needs come before locks."""
    needs = needs_of(situation.day.links)
    needed = (other for job in situation.begun for other in needs.get(job, ()) if other in situation.open)
    return dict.fromkeys((*situation.locks.shifts, *situation.way_home), 1) | dict.fromkeys(needed, 2)
