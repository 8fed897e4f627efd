"""Sub-problems as small days whose penalties are the duals, solved by the routing model or CP-SAT."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from trptw_cp.backends.compact.cpsat import solve_cpsat
from trptw_cp.backends.compact.fixing import Fixing, assignment
from trptw_cp.backends.compact.network import HOME
from trptw_cp.backends.routing.search import solve_routing
from trptw_cp.paper.heuristics.greedy import Insert, by_bucket
from trptw_cp.paper.schemes.subproblems import Answer, Subproblem, appeal
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.problem.problem import Problem, Routes, Visits
from trptw_cp.runtime.budget import Budget

_JOBS_TO_ROUTE = 50
_JOBS_FOR_CPSAT = 150  # past this, a model takes too long to build, and so gives no bound
_STARTS = 3
_EFFORT = 2.0  # of CP-SAT, on a sub-problem that gives no bound
_WORK_PER_DAY = 3e-4


class PricedDay:
    """A sub-problem as a `Problem` on at most so many jobs, which are the most promising where there are more.

    Its costs are in the units of the prices, so nothing is rounded.
    """

    def __init__(self, subproblem: Subproblem, most_jobs: int, starts: int) -> None:
        self._subproblem, round_, group = subproblem, subproblem.round, subproblem.group
        problem, technicians = round_.fleet.problem, round_.fleet.leader[list(group)]
        usable = problem.allowed[technicians].any(axis=0) & (True if subproblem.jobs is None else subproblem.jobs)
        if subproblem.arcs is not None:
            usable &= subproblem.arcs[:-1].any(axis=1)
        tabu = subproblem.tabu
        known = [[tabu.seen[-1]] if tabu else round_.promising(crew, starts) or [()] for crew in group]
        self.is_complete = usable.sum() <= most_jobs
        self.jobs = np.flatnonzero(usable)
        if not self.is_complete:
            worth = np.max([appeal(round_.prices, crew, own[0]) for crew, own in zip(group, known, strict=True)], 0)
            worth[[job for own in known for job in own[0]]] = np.inf
            self.jobs = np.sort(self.jobs[np.argsort(-worth[self.jobs], kind="stable")[:most_jobs]])
        tariff = round_.prices.tariff
        self.problem = problem.restrict(technicians, self.jobs).repriced(tariff.prize[self.jobs], tariff.scale)
        self._number = {job: number for number, job in enumerate(self.jobs.tolist())}
        self.starts = [self._feasible(routes) for routes in zip(*known, strict=False)]
        round_.budget.charge(_WORK_PER_DAY)

    def local(self, visits: Visits) -> Visits:
        return tuple(self._number[job] for job in visits if job in self._number)

    def among_own(self, arcs: np.ndarray) -> np.ndarray:
        nodes = np.append(self.jobs, HOME)
        return arcs[np.ix_(nodes, nodes)]

    def _feasible(self, routes: Sequence[Visits]) -> Routes:
        """What is left of the routes on this day's jobs, with no job done twice."""
        plan: Routes = []
        for member, visits in enumerate(routes):
            left = tuple(job for job in self.local(visits) if not any(job in other for other in plan))
            plan.append(left if is_feasible(self.problem, member, left) else ())
        return plan

    def answer(self, plans: Iterable[Routes], floor: int | None = None) -> Answer:
        round_, tabu = self._subproblem.round, self._subproblem.tabu
        gains: dict[tuple[Visits, ...], int] = {}
        for plan in plans:
            routes = [tuple(self.jobs[list(visits)].tolist()) for visits in plan]
            each = list(map(round_.gain, self._subproblem.group, routes))
            if any(each) and (tabu is None or tabu.admits(routes[0])):
                gains[tuple(visits if gain else () for visits, gain in zip(routes, each, strict=True))] = sum(each)
        ranked = sorted(gains, key=gains.__getitem__, reverse=True)
        return Answer(list(map(list, ranked)), -max(gains.values(), default=0), floor)


def by_routing(subproblem: Subproblem, budget: Budget) -> Answer:
    """The routing model's descent from the best routes known, or from a walk along the arcs that are left."""
    day = PricedDay(subproblem, _JOBS_TO_ROUTE, _STARTS if subproblem.is_whole else 1)
    if subproblem.arcs is None:
        starts = [_filled(subproblem, day, start, budget) for start in day.starts] if len(day.jobs) else []
    else:
        starts = [[_walk(day.problem, day.among_own(subproblem.arcs))]] if len(day.jobs) else []
    descents = (solve_routing(day.problem, budget, start=start, guided=False) for start in starts)
    return day.answer(plan for plans in descents for plan in plans)


def by_cpsat(subproblem: Subproblem, budget: Budget) -> Answer:
    """A member who works pays the crew's dual, so that a plan costs its reduced cost plus all the prizes."""
    day = PricedDay(subproblem, _JOBS_FOR_CPSAT, 1)
    fees = -subproblem.round.prices.threshold[list(subproblem.group)]
    problem = _with_fees(day.problem, fees)
    fixing, start = Fixing.free(problem), day.starts[0]
    if subproblem.arcs is not None:
        fixing, start = fixing.on_arcs(day.among_own(subproblem.arcs)[None]), problem.no_routes()
    if tabu := subproblem.tabu:
        seen = [assignment(problem, [day.local(visits)]) for visits in tabu.seen]
        fixing = fixing.near(seen[-1], tabu.changes)
        for values in seen:
            fixing = fixing.other_than(values)
    proves = subproblem.is_whole and day.is_complete
    effort = math.inf if proves else _EFFORT
    plans, bound = solve_cpsat(problem, budget, fixing, start=None if tabu else start, effort=effort, cuts=True)
    return day.answer(plans, bound - sum(problem.penalty.tolist()) if proves and bound is not None else None)


def _with_fees(problem: Problem, fees: np.ndarray) -> Problem:
    if rich := problem.rich:
        rich = rich._replace(shifts=rich.shifts.copy())
        rich.shifts["fixed_cost"] += fees
    return replace(problem, fixed_cost=problem.fixed_cost + fees, rich=rich)


def _walk(problem: Problem, arcs: np.ndarray) -> Visits:
    """From home, always on to the job that is due soonest of those that keep the one member's route feasible."""
    visits: Visits = ()
    while True:
        heads = np.flatnonzero(arcs[visits[-1] if visits else HOME, :-1])
        longer = ((*visits, job) for job in heads[np.argsort(problem.latest[heads], kind="stable")].tolist())
        if (route := next((route for route in longer if is_feasible(problem, 0, route)), None)) is None:
            return visits
        visits = route


def _filled(subproblem: Subproblem, day: PricedDay, start: Routes, budget: Budget) -> Routes:
    """An idle member first takes the best job that they can, since jobs may pay only together."""
    plan, appeals = list(start), []
    for member, crew in enumerate(subproblem.group):
        if not plan[member]:
            ranked = np.argsort(-appeal(subproblem.round.prices, crew, ())[day.jobs], kind="stable").tolist()
            seeds = ((job,) for job in ranked if not any(job in visits for visits in plan))
            plan[member] = next((seed for seed in seeds if is_feasible(day.problem, member, seed)), ())
        visits = tuple(day.jobs[list(plan[member])].tolist())
        appeals.append(appeal(subproblem.round.prices, crew, visits)[day.jobs])
    worth = np.max(appeals, axis=0)
    order = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth > 0)]
    return by_bucket(day.problem, plan, budget, order, Insert())
