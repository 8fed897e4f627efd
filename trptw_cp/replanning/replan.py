"""Keep what has happened, and plan the rest."""

import datetime as dt
import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from trptw_cp.basics.units import exact_amount
from trptw_cp.model.balance import as_balanced
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Interrupted, Plan
from trptw_cp.problem.problem import Routes, Visits
from trptw_cp.registry import find_method
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.record import changes
from trptw_cp.replanning.remainder import Remainder
from trptw_cp.replanning.request import read_request
from trptw_cp.replanning.steadying import Steadying
from trptw_cp.replanning.whole_plan import whole_plan
from trptw_cp.runtime.budget import Budget, stop_on_ctrl_c
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.session import Session, Settings

DEFAULT_TIME_LIMIT = 3
_STEADYING_SHARE = 0.25  # of the limit


def replan(
    instance: Instance,
    plan: Plan,
    now: float | str | dt.date,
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
    absent_until: float | str | dt.date | None = None,
) -> Plan:
    """A plan for the whole day that keeps the work started before `now`, and the drives under way.

    By default a change has to save more than it disrupts. The bound and the status hold among the plans that keep the
    same work and locks and, unless `move_cost` is 0, move no more jobs away from technicians who are still at work.
    `Plan.changes` lists what differs from `plan`.

    Args:
        instance: The day as it now stands, with its new jobs.
        now: A time like "11:30", or a number in the day's time unit. In a week, a time like "11:30+2d" or, if the day
            has `extra["date"]`, a `datetime` or a text like "2027-03-03 11:30".
        absent: Technicians who finish the job in hand and take no other. Someone with `shifts` is back on the
            day after their current or next one.
        cancelled: Jobs to take off the day. One that is under way ends now.
        move_cost: The price of giving a job to another technician or shift. It is not part of the cost.
            Given without `retime_cost` it is the only price, so 0 asks for the cheapest plan whatever it changes.
        time_limit: Seconds, 3 by default. The arguments from here to `stop` are as in `solve`.
        retime_cost: The price of starting a job at another time than in `plan`. It is not part of the cost.
        locked_jobs: Jobs that stay with their technician and shift in `plan`.
        locked_routes: Technicians who keep their jobs, in order, and get no others.
        unlocked: Jobs and technicians to unlock. Locks carry over to later replannings, as do absences and
            cancellations.
        absent_until: When the `absent` are back, written like `now`, or "end". They miss each shift that opens earlier.
    """
    locks = {"locked_jobs": locked_jobs, "locked_routes": locked_routes, "unlocked": unlocked}
    news = {"absent": absent, "absent_until": absent_until, "cancelled": cancelled, **locks}
    request, prices, plan = read_request(instance, plan, now, move_cost=move_cost, retime_cost=retime_cost, **news)
    instance = as_balanced(instance, plan.stats)
    time_limit = DEFAULT_TIME_LIMIT if time_limit is None and work_limit is None else time_limit
    settings = Settings(time_limit, work_limit, workers, seed, gap, progress, stop)
    whole_day = _WholeDayCost(progress)
    session, method = Session(replace(settings, progress=whole_day)), find_method("auto")
    spare = session.budget.seconds * _STEADYING_SHARE if prices.retime else 0
    session.budget.seconds *= 1 - _STEADYING_SHARE if prices.retime else 1
    with stop_on_ctrl_c(session.budget) as pressed:
        midday = Midday(instance, plan, request, prices.retime)
        rest = Remainder(midday, prices)
        run = session.start(rest.problem)
        whole_day.offset = lambda: rest.offset(run.incumbent.routes)
        run.incumbent.offer(earlier := rest.fitted({shift: route.stops for shift, route in midday.earlier.items()}))
        session.execute(run, method.run)
        routes = rest.anchored(run.incumbent.routes)
        if prices.retime:
            # A proof stops the session's budget, and the promises still have to be weighed.
            repeatable = session.budget.repeatable
            budget = Budget(spare, repeatable=repeatable, parent=Budget(repeatable=repeatable, stop=stop), stop=pressed)
            run.incumbent.offer(routes := _steadied(midday, rest, earlier, routes, budget))
        stats = session.stats(run, method.spec) | {key: plan.stats[key] for key in plan.stats.keys() & {"balance"}}
        result = whole_plan(midday, rest, routes, run.incumbent.bound, stats)
        stats = {**result.stats, "history": whole_day.history(stats["history"], stats["seconds"], result)}
        stats["replan"] |= {"move_cost": prices.move, "retime_cost": prices.retime}
        stats["replan"]["changes"] = list(changes(plan, result, midday.done_by_others, midday.cut_short))
        result = replace(result, stats=stats)
    if pressed.is_set():
        raise Interrupted(result)
    return result


def _steadied(midday: Midday, rest: Remainder, earlier: Routes, solved: Routes, budget: Budget) -> Routes:
    def retiming(technician: int, visits: Visits) -> float:
        if not rest.is_anchored(technician, visits):
            return math.inf
        return midday.disruption(*rest.further(technician, visits)) / rest.problem.cost_unit

    return rest.anchored(Steadying(rest.problem, retiming, budget).settle(earlier, solved))


class _WholeDayCost:
    """Reports progress in the whole day's cost. `offset` gives the thousandths to add for the best routes so far."""

    def __init__(self, progress: Callable[[Progress], None] | None) -> None:
        self._progress = progress
        self._offsets: dict[float, Fraction] = {}
        self.offset: Callable[[], Fraction] = Fraction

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
            return exact_amount(max(Fraction(), 1000 * Fraction(str(figure)) + self._offsets[cost]))

        return shifted(cost), None if bound is None else shifted(bound)
