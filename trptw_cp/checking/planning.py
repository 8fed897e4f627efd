"""Between a solver's routes and a user's plan. Every plan passes the checker here before anyone sees it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from trptw_cp.checking.checker import check, costs
from trptw_cp.checking.reasons import explain
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.problem.problem import Problem, Routes, Visits


class InvalidPlanError(RuntimeError):
    """A method produced a plan or a bound that the checker rejects: a defect in trptw, not in the input."""


def build_plan(
    instance: Instance,
    problem: Problem,
    routes: Routes,
    bound: int | None = None,
    stats: Mapping[str, Any] | None = None,
) -> Plan:
    """The checked plan for these routes. `bound` is in the problem's units."""
    timed = tuple(_timed(instance, technician, visits) for technician, visits in enumerate(routes) if visits)
    totals, cost = costs(instance, timed), problem.cost(routes)
    plan = Plan(
        status="optimal" if bound == cost else "feasible",
        cost=totals["cost"],
        travel_cost=totals["travel_cost"],
        fixed_cost=totals["fixed_cost"],
        penalty_cost=totals["penalty_cost"],
        lower_bound=None if bound is None else problem.user_cost(bound),
        routes=timed,
        outsourced=explain(instance, problem, routes),
        most_jobs_served=most_jobs_served(problem, routes, bound),
        most_travel_saved=None if bound is None else problem.user_cost(min(cost - bound, _driving(problem, routes))),
        stats=dict(stats or {}),
        instance=instance,
    )
    if violations := check(instance, plan):
        raise InvalidPlanError("; ".join(map(str, violations)))
    return plan


def fit_routes(instance: Instance, problem: Problem, plan: Plan) -> tuple[Routes, list[str]]:
    """The part of an earlier plan that is feasible on this day, and the ids of the jobs that had to be taken off it."""
    jobs = {job.id: number for number, job in enumerate(instance.jobs)}
    crew = {technician.id: number for number, technician in enumerate(instance.technicians)}
    routes = problem.no_routes()
    for route in plan.routes:
        if (technician := crew.pop(route.technician, None)) is not None:
            wanted = tuple(jobs.pop(stop.job) for stop in route.stops if stop.job in jobs)
            routes[technician] = _feasible_part(problem, technician, wanted)
    kept = {instance.jobs[job].id for visits in routes for job in visits}
    return routes, [stop.job for route in plan.routes for stop in route.stops if stop.job not in kept]


def _feasible_part(problem: Problem, technician: int, wanted: Visits) -> Visits:
    if is_feasible(problem, technician, wanted):
        return wanted
    kept: Visits = ()
    for job in wanted:
        if is_feasible(problem, technician, (*kept, job)):
            kept = (*kept, job)
    return kept


def _timed(instance: Instance, technician: int, visits: Visits) -> Route:
    trip = Trip(instance.travel, instance.technicians[technician], [instance.jobs[job] for job in visits])
    if (route := trip.timetable()) is None:
        raise InvalidPlanError(f'technician "{trip.technician.id}" cannot keep to the route')
    return route


def _driving(problem: Problem, routes: Routes) -> int:
    return sum(problem.route_cost(technician, visits) for technician, visits in enumerate(routes))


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
