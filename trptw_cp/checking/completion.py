"""Fill in what a plan written by hand leaves out. What it does state is kept, right or wrong, for the checker."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from trptw_cp.checking.checker import Audit, check
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.checking.reasons import explain
from trptw_cp.model.changes import as_replanned
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Outsourced, Plan, Route, Stop
from trptw_cp.problem.compilation import compile_problem

_UNSTATED: Any = None


def complete(instance: Instance, plan: Plan, outsource_the_rest: bool) -> Plan:
    """The plan with its day and its totals and, if it is valid, with times and reasons too."""
    instance = as_replanned(instance, plan.stats)
    if outsource_the_rest:
        served = {stop.job for route in plan.routes for stop in route.stops}
        plan = replace(plan, outsourced=tuple(Outsourced(j.id, _UNSTATED) for j in instance.jobs if j.id not in served))
    audit = Audit(instance, plan.routes)
    unstated = {name: total for name, total in audit.costs().items() if getattr(plan, name) in (None, {})}
    plan = replace(plan, instance=instance, **unstated)
    if not any(map(_is_bare, plan.routes)) and all(entry.reason for entry in plan.outsourced):
        return plan
    if check(instance, plan):
        return plan
    given = (route for route in plan.routes if route.stops or route.detours)
    routes = tuple(timed if _is_bare(route) else route for route, timed in zip(given, audit.routes, strict=True))
    plan = replace(plan, routes=routes)
    return replace(plan, outsourced=_explained(instance, plan))


def plan_from_orders(instance: Instance, orders: Iterable[tuple[str, Sequence[str]]]) -> Plan:
    """The plan in which each technician does these jobs in this order, and the rest are outsourced."""
    return plan_from_routes(instance, (Route(technician, tuple(map(Stop, jobs))) for technician, jobs in orders))


def plan_from_routes(instance: Instance, routes: Iterable[Route]) -> Plan:
    """The same from routes without times, which may name their shifts."""
    worked = tuple(route for route in routes if route.stops)
    bare = Plan("feasible", _UNSTATED, _UNSTATED, _UNSTATED, _UNSTATED, None, worked, ())
    return complete(instance, bare, outsource_the_rest=True)


def _is_bare(route: Route) -> bool:
    return route == Route(route.technician, tuple(Stop(stop.job) for stop in route.stops), shift=route.shift)


def _explained(instance: Instance, plan: Plan) -> tuple[Outsourced, ...]:
    if all(entry.reason for entry in plan.outsourced):
        return plan.outsourced
    problem = compile_problem(instance)
    found = {entry.job: entry for entry in explain(instance, problem, fit_routes(instance, problem, plan)[0])}
    return tuple(entry if entry.reason else found[entry.job] for entry in plan.outsourced)
