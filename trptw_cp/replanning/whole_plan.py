"""From routes for the rest of the day to the checked plan for all of it."""

import warnings
from dataclasses import replace
from fractions import Fraction
from typing import Any

from trptw_cp.basics.units import clock, exact_amount, to_thousandths
from trptw_cp.checking.checker import Audit, check
from trptw_cp.checking.planning import InvalidPlanError, most_jobs_served
from trptw_cp.model.plan import Plan
from trptw_cp.problem.problem import Routes
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.remainder import Remainder
from trptw_cp.replanning.tied_starts import tied_starts


def whole_plan(midday: Midday, rest: Remainder, visits: Routes, proven: int | None, stats: dict[str, Any]) -> Plan:
    """`proven` is a bound on the remainder's problem."""
    day, further = midday.day, dict(rest.further(*route) for route in enumerate(visits))
    routes, record = midday.routes(further, tied_starts(rest, visits, midday.promised, midday.retime))
    reasons = rest.outsourced(visits, clock(record.now, day.time_unit))
    for job, shifts in midday.locks.jobs.items():
        if job in reasons:
            name = midday.earlier[shifts[0]].technician
            warnings.warn(f'job "{job}" is locked to "{name}", but no longer fits their day.', stacklevel=3)
    audit = Audit(day, routes)
    parts, claims = audit.exact_costs(), dict[str, Any](status="feasible", lower_bound=None)
    cost = sum(parts.values())
    if rest.exact and proven is not None:
        unpriced = (job for job in day.jobs if job.id in reasons and job.penalty is None)
        least = rest.bound(visits, proven, sum(to_thousandths(day.penalty(job)) for job in unpriced))
        if least <= cost:  # kept times that the day as it now stands would not give can be cheaper than any it does
            saved = exact_amount(min(cost - least, cost - parts["penalty_cost"]))
            claims = {"lower_bound": exact_amount(max(least, Fraction())), "most_travel_saved": saved}
            claims["status"] = "optimal" if max(least, Fraction()) == cost else "feasible"
    plan = Plan(
        **audit.costs(),
        **claims,
        routes=routes,
        outsourced=tuple(reasons[job.id] for job in day.jobs if job.id in reasons),
        most_jobs_served=len(day.jobs) - len(reasons) if _serves_most(rest, visits, proven) else None,
        stats=stats | {"replan": record.noted()},
        instance=day,
    )
    return _checked(plan, midday)


def _serves_most(rest: Remainder, visits: Routes, proven: int | None) -> bool:
    """The problem counts visits, which tell the number of jobs only where each job is one and no anchor is left out."""
    left_out = rest.problem.outsourced(visits)
    if rest.problem.n_jobs > len(rest.instance.jobs) or rest.anchors:
        return rest.exact and set(left_out.tolist()) <= set(rest.anchors.values())
    return rest.exact and most_jobs_served(rest.problem, visits, proven) is not None


def _checked(plan: Plan, midday: Midday) -> Plan:
    """What has happened cannot be undone. If it breaks a rule of the day, the user is told and nothing is claimed."""
    if not (violations := check(midday.day, plan)):
        return plan
    if not midday.breaks_a_rule:
        raise InvalidPlanError("; ".join(map(str, violations)))
    for violation in violations:
        warnings.warn(f"the work that is kept breaks a rule of this day: {violation.message}.", stacklevel=4)
    return replace(plan, status="feasible", lower_bound=None, most_jobs_served=None, most_travel_saved=None)
