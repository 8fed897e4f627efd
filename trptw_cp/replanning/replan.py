"""Keep what has happened, and plan the rest."""

import threading
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from trptw_cp.checking.checker import check, costs
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.checking.planning import InvalidPlanError, most_jobs_served
from trptw_cp.model.errors import InputError
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Interrupted, Plan
from trptw_cp.model.units import clock, from_thousandths, to_thousandths
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import Routes, Visits
from trptw_cp.problem.support import PLAIN, Support
from trptw_cp.registry import find_method
from trptw_cp.replanning.disruption import Prices
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.record import changes
from trptw_cp.replanning.remainder import Remainder
from trptw_cp.replanning.request import read_request
from trptw_cp.replanning.steadying import Steadying
from trptw_cp.runtime.budget import Budget, stop_on_ctrl_c
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.session import Session, Settings

RULES = Support(PLAIN)
DEFAULT_TIME_LIMIT = 3
_STEADYING_SHARE = 0.25  # of the limit


def replan(
    instance: Instance,
    plan: Plan,
    now: float | str,
    *,
    absent: Iterable[str] = (),
    cancelled: Iterable[str] = (),
    move_cost: float | None = None,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    gap: float = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    retime_cost: float | None = None,
    locked_jobs: Iterable[str] = (),
    locked_routes: Iterable[str] = (),
    unlocked: Iterable[str] = (),
) -> Plan:
    """A plan for the whole day that keeps the work started before `now`, and the drives under way.

    By default a change has to save more than it disrupts. The bound and the status hold among the plans that keep the
    same work and locks and, unless `move_cost` is 0, move no more jobs away from technicians who are still at work.
    `Plan.changes` lists what differs from `plan`.

    Args:
        instance: The day as it now stands, with its new jobs.
        now: A time like "11:30", or a number in the day's time unit.
        absent: Technicians who finish the job in hand and take no other.
        cancelled: Jobs to take off the day. One that is under way ends now.
        move_cost: The price of giving a job to another technician than in `plan`. It is not part of the cost.
            Given without `retime_cost` it is the only price, so 0 asks for the cheapest plan whatever it changes.
        time_limit: Seconds, 3 by default. The arguments from here to `stop` are as in `solve`.
        retime_cost: The price of starting a job at another time than in `plan`. It is not part of the cost.
        locked_jobs: Jobs that stay with their technician in `plan`.
        locked_routes: Technicians who keep their jobs, in order, and get no others.
        unlocked: Jobs and technicians to unlock. Locks carry over to later replannings, as do absences and
            cancellations.
    """
    locks = {"locked_jobs": locked_jobs, "locked_routes": locked_routes, "unlocked": unlocked}
    request, prices = read_request(
        instance, plan, now, absent=absent, cancelled=cancelled, move_cost=move_cost, retime_cost=retime_cost, **locks
    )
    _refuse_unknown_rules(instance)
    time_limit = DEFAULT_TIME_LIMIT if time_limit is None and work_limit is None else time_limit
    settings = Settings(time_limit, work_limit, workers, seed, gap, progress, stop)
    whole_day = _WholeDayCost(progress)
    session, method = Session(replace(settings, progress=whole_day)), find_method("auto")
    spare = session.budget.seconds * _STEADYING_SHARE if prices.retime else 0
    session.budget.seconds *= 1 - _STEADYING_SHARE if prices.retime else 1
    with stop_on_ctrl_c(session.budget) as pressed:
        midday = Midday(instance, plan, request, keep_promises=prices.retime > 0)
        rest = Remainder(midday, prices)
        run = session.start(rest.problem)
        whole_day.offset = lambda: rest.offset(run.incumbent.routes)
        run.incumbent.offer(earlier := fit_routes(rest.instance, rest.problem, plan)[0])
        session.execute(run, method.run)
        routes = run.incumbent.routes
        if prices.retime:
            # A proof stops the session's budget, and the promises still have to be weighed.
            repeatable = session.budget.repeatable
            budget = Budget(spare, repeatable=repeatable, parent=Budget(repeatable=repeatable, stop=stop), stop=pressed)
            run.incumbent.offer(routes := _steadied(midday, rest, prices, earlier, routes, budget))
        stats = session.stats(run, method.spec)
        result = _whole_plan(midday, rest, routes, run.incumbent.bound, stats, request.now)
        stats = {**result.stats, "history": whole_day.history(stats["history"], stats["seconds"], result)}
        stats["replan"] |= {"move_cost": prices.move, "retime_cost": prices.retime}
        stats["replan"]["changes"] = list(changes(plan, result, midday.done_by_others, midday.cut_short))
        result = replace(result, stats=stats)
    if pressed.is_set():
        raise Interrupted(result)
    return result


def _refuse_unknown_rules(instance: Instance) -> None:
    shifts = ["shifts"] * any(technician.shifts for technician in instance.technicians)
    if used := " or ".join(f'"{rule}"' for rule in [*shifts, *RULES.unknown(compile_problem(instance))]):
        raise InputError(f"replanning cannot honour the rule {used} of this day. Solve it again instead.")


def _steadied(
    midday: Midday, rest: Remainder, prices: Prices, earlier: Routes, solved: Routes, budget: Budget
) -> Routes:
    price = to_thousandths(prices.retime) / rest.problem.cost_unit

    def retiming(technician: int, visits: Visits) -> float:
        return price * midday.broken_promises(*rest.further(technician, visits))

    return Steadying(rest.problem, retiming, budget).settle(earlier, solved)


class _WholeDayCost:
    """Reports progress in the whole day's cost. `offset` gives the thousandths to add for the best routes so far."""

    def __init__(self, progress: Callable[[Progress], None] | None) -> None:
        self._progress = progress
        self._offsets: dict[float, int] = {}
        self.offset: Callable[[], int] = lambda: 0

    def __call__(self, state: Progress) -> None:
        if state.cost not in self._offsets:
            self._offsets[state.cost] = self.offset()
        if self._progress:
            cost, bound = self._figures(state.cost, state.lower_bound)
            self._progress(replace(state, cost=cost, lower_bound=bound))

    def history(self, rows: list[list[Any]], seconds: float, plan: Plan) -> list[list[Any]]:
        """The rows, ending with the plan returned, which may cost more than the cheapest one seen."""
        rows = [[time, *self._figures(cost, bound)] for time, cost, bound in rows]
        if not rows or rows[-1][1:] != [plan.cost, plan.lower_bound]:
            rows.append([seconds, plan.cost, plan.lower_bound])
            if self._progress:
                self._progress(Progress(*rows[-1]))
        return rows

    def _figures(self, cost: float, bound: float | None) -> tuple[float, float | None]:
        def shifted(figure: float) -> float:
            return from_thousandths(max(0, to_thousandths(figure) + self._offsets[cost]))

        return shifted(cost), None if bound is None else shifted(bound)


def _whole_plan(
    midday: Midday, rest: Remainder, visits: Routes, proven: int | None, stats: dict[str, Any], now: float
) -> Plan:
    day = midday.day
    routes, record = midday.routes(dict(rest.further(*route) for route in enumerate(visits)))
    reasons = rest.outsourced(visits, record.absent, clock(now, day.time_unit))
    for job in (job for job in midday.locks.jobs if job in reasons):
        warnings.warn(f'job "{job}" is locked to "{midday.usual[job]}", but no longer fits their day.', stacklevel=3)
    totals: dict[str, Any] = costs(day, routes)
    bound = saved = None
    if proven is not None:
        least = proven * rest.problem.cost_unit + rest.offset(visits)
        bound, unproven = from_thousandths(max(0, least)), to_thousandths(totals["cost"]) - least
        saved = from_thousandths(min(unproven, to_thousandths(totals["travel_cost"] + totals["fixed_cost"])))
    most_further = most_jobs_served(rest.problem, visits, proven)
    plan = Plan(
        status="optimal" if bound == totals["cost"] else "feasible",
        **totals,
        lower_bound=bound,
        routes=routes,
        outsourced=tuple(reasons[job.id] for job in day.jobs if job.id in reasons),
        most_jobs_served=None if most_further is None else len(midday.kept) + most_further,
        most_travel_saved=saved,
        stats=stats | {"replan": record.noted()},
        instance=day,
    )
    return _checked(plan, midday)


def _checked(plan: Plan, midday: Midday) -> Plan:
    """What has happened cannot be undone. If it breaks a rule of the day, the user is told and nothing is claimed."""
    if not (violations := check(midday.day, plan)):
        return plan
    if not midday.breaks_a_rule:
        raise InvalidPlanError("; ".join(map(str, violations)))
    for violation in violations:
        warnings.warn(f"the work that is kept breaks a rule of this day: {violation.message}.", stacklevel=4)
    return replace(plan, status="feasible", lower_bound=None, most_jobs_served=None, most_travel_saved=None)
