"""Between a solver's routes and a user's plan. Every plan passes the checker here before anyone sees it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from trptw_cp.checking.checker import Audit, check, trip_of
from trptw_cp.checking.reasons import explain
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route, Stop
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.insertion import NO_DEADLINE, Deadline
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.rules.breaks import break_windows, breaks_of

_MOST_WAYS = 40_000  # that the checker compares for a whole plan, in under half a second
_LAST_LEG = 20  # counts as so many stops, since its breaks are laid out anew for each way to get there


class InvalidPlanError(RuntimeError):
    """A method produced a plan or a bound that the checker rejects: a defect in trptw, not in the input."""


def build_plan(
    instance: Instance,
    problem: Problem,
    routes: Routes,
    bound: int | None = None,
    stats: Mapping[str, Any] | None = None,
    driving_bound: int | None = None,
    deadline: Deadline = NO_DEADLINE,
) -> Plan:
    """The checked plan for these routes. The bounds are those of an `Incumbent`, in the problem's units.

    The `deadline` is for the reasons why jobs are left out.
    """
    audit = timed_routes(instance, problem, routes)
    # The checker may find a cheaper joint timetable than the solver did, so its cost is the one that counts.
    parts = audit.exact_costs()
    cost = sum(parts.values()) / problem.cost_unit
    driving = cost - parts["penalty_cost"] / problem.cost_unit
    saving = driving - max(driving_bound or 0, 0)
    plan = Plan(
        status="optimal" if bound == cost else "feasible",
        lower_bound=None if bound is None else problem.user_cost(bound),
        routes=tuple(audit.routes),
        outsourced=explain(instance, problem, routes, deadline),
        most_jobs_served=_most_whole_jobs(instance, problem, routes, bound),
        most_travel_saved=None if bound is None else problem.user_cost(int(min(cost - bound, saving))),
        stats=dict(stats or {}),
        instance=instance,
        **audit.costs(),
    )
    if violations := check(instance, plan):
        raise InvalidPlanError("; ".join(map(str, violations)))
    return plan


def timed_routes(instance: Instance, problem: Problem, routes: Routes) -> Audit:
    """The solver's routes, at the checker's times."""
    roster = roster_of(instance)
    orders = [
        Route(
            roster.shifts[shift].id, tuple(Stop(roster.visits[job].id) for job in visits), shift=roster.position[shift]
        )
        for shift, visits in enumerate(routes)
    ]
    laborious = _laborious(instance, orders) if problem.rich else {}
    if not problem.rich or not (problem.is_linked or laborious):
        return Audit(instance, orders)
    from trptw_cp.problem.evaluation import Evaluator

    def by_name(starts: Mapping[int, int]) -> dict[str, int]:
        return {roster.visits[job].id: problem.time_origin + start * problem.time_unit for job, start in starts.items()}

    evaluator = Evaluator(problem.rich, routes)
    known = by_name(evaluator.starts())
    if laborious and known:
        evaluator.load(evaluator.timed(routes))
    for shift, trip in laborious.items():
        pins = by_name(evaluator.timetable(shift, routes[shift]))
        orders[shift] = (trip.timetable(pins) if pins else None) or orders[shift]
    return Audit(instance, orders, known)


def _laborious(instance: Instance, orders: Sequence[Route]) -> dict[int, Trip]:
    """The routes with so many ways to be timed that the checker is given the solver's starts, and only tests them."""
    shifts, trips, spare = roster_of(instance).shifts, {}, _MOST_WAYS
    has_choices = any(len(job.windows) > 1 for job in instance.jobs)
    for shift, order in enumerate(orders):
        rests = breaks_of(shifts[shift])
        if not (has_choices or len(rests) > 1 or any(len(break_windows(own)) > 1 for own in rests)):
            continue
        if (trip := trip_of(instance, order)) and trip.is_intricate and trip.timing_matters:
            windows = max(map(len, trip.windows)) + sum(len(rest.windows) for rest in trip.rests)
            if (ways := (len(trip.jobs) + _LAST_LEG) * windows * (len(rests) + 1)) <= spare:
                spare -= ways
            else:
                trips[shift] = trip
    return trips


def _most_whole_jobs(instance: Instance, problem: Problem, routes: Routes, bound: int | None) -> int | None:
    """The problem counts visits. Where a job takes several, that tells the number of jobs only if none is left out."""
    if problem.n_jobs == len(instance.jobs):
        return most_jobs_served(problem, routes, bound)
    return None if len(problem.outsourced(routes)) else len(instance.jobs)


def most_jobs_served(problem: Problem, routes: Routes, bound: int | None) -> int | None:
    """The number of jobs served, if no plan serves more.

    A plan that leaves out fewer jobs pays at most the largest penalties of that many, and drives at most the
    dearest way into each job and home. If even that is below the bound, there is no such plan.
    """
    left_out = len(problem.outsourced(routes))
    hopeless = ~problem.allowed.any(axis=0)
    avoidable = left_out - int(hopeless.sum())
    if avoidable == 0:
        return problem.n_jobs - left_out
    if bound is None:
        return None
    penalties = int(problem.penalty[hopeless].sum() + np.sort(problem.penalty[~hopeless])[::-1][: avoidable - 1].sum())
    if penalties >= bound:
        return None
    return problem.n_jobs - left_out if penalties + problem.most_driving < bound else None
