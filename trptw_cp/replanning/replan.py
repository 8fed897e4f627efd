"""Keep what has happened, and plan the rest."""

import threading
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from trptw_cp.checking.checker import check, costs
from trptw_cp.checking.planning import InvalidPlanError, fit_routes, most_jobs_served
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Interrupted, Plan
from trptw_cp.model.units import clock, from_thousandths, to_thousandths
from trptw_cp.registry import find_method
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.record import changes
from trptw_cp.replanning.remainder import Remainder
from trptw_cp.replanning.request import read_request
from trptw_cp.runtime.budget import stop_on_ctrl_c
from trptw_cp.runtime.incumbent import Incumbent, Progress
from trptw_cp.runtime.session import Session, Settings

DEFAULT_TIME_LIMIT = 3


def replan(
    instance: Instance,
    plan: Plan,
    now: float | str,
    *,
    absent: Iterable[str] = (),
    cancelled: Iterable[str] = (),
    move_cost: float = 0,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    gap: float = 0,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """A plan for the whole day that keeps the work started before `now`, and the drives under way.

    Its bound and status hold among the plans that keep the same work and, with a `move_cost`, move no more jobs.
    `stats["replan"]["changes"]` lists what differs from `plan`.

    Args:
        instance: The day as it now stands, with its new jobs.
        now: A time like "11:30", or a number in the day's time unit.
        absent: Technicians who finish the job in hand and take no other.
        cancelled: Jobs to take off the day. Like `absent`, they carry over to later replannings.
        move_cost: The price of giving a job to another technician than in `plan`. It is not part of the cost.
        time_limit: Seconds, 3 by default. The remaining arguments are as in `solve`.
    """
    request, move_cost = read_request(instance, plan, now, absent, cancelled, move_cost)
    whole_day = _WholeDayCost(progress)
    time_limit = DEFAULT_TIME_LIMIT if time_limit is None and work_limit is None else time_limit
    session = Session(Settings(time_limit, work_limit, workers, seed, gap, whole_day, stop))
    method = find_method("auto")
    with stop_on_ctrl_c(session.budget) as pressed:
        midday = Midday(instance, plan, request)
        usual = {stop.job: route.technician for route in plan.routes for stop in route.stops}
        rest = Remainder(midday.day, midday.working, midday.kept, usual, move_cost)
        idle_cost = costs(midday.day, midday.routes({})[0])["cost"]
        whole_day.offset = idle_cost - rest.problem.user_cost(rest.problem.penalty.sum())
        run = session.start(rest.problem)
        run.incumbent.offer(fit_routes(rest.instance, rest.problem, plan)[0])
        session.execute(run, method.run)
        stats = session.stats(run, method.spec)
        stats["history"] = [[seconds, *map(whole_day.of, figures)] for seconds, *figures in stats["history"]]
        result = _whole_plan(midday, rest, run.incumbent, stats, request.now)
        noted = {"move_cost": move_cost, "changes": list(changes(plan, result, midday.done_by_others))}
        result.stats["replan"].update(noted)
    if pressed.is_set():
        raise Interrupted(result)
    return result


class _WholeDayCost:
    """Reports progress with the cost of the kept work added."""

    def __init__(self, progress: Callable[[Progress], None] | None) -> None:
        self._progress = progress
        self.offset: float = 0

    def of(self, cost: Any) -> Any:
        return None if cost is None else from_thousandths(max(0, to_thousandths(cost + self.offset)))

    def __call__(self, state: Progress) -> None:
        if self._progress:
            self._progress(replace(state, cost=self.of(state.cost), lower_bound=self.of(state.lower_bound)))


def _whole_plan(midday: Midday, rest: Remainder, best: Incumbent, stats: dict[str, Any], now: float) -> Plan:
    day, (visits, objective) = midday.day, best.best()
    crew = (standing.technician.id for standing in rest.working)
    further = {name: [rest.instance.jobs[job] for job in own] for name, own in zip(crew, visits, strict=True)}
    routes, record = midday.routes(further)
    reasons = rest.outsourced(visits, record.absent, clock(now, day.time_unit))
    totals: dict[str, Any] = costs(day, routes)
    bound = saved = None
    if best.bound is not None:
        unproven = (objective - best.bound) * rest.problem.cost_unit
        bound = from_thousandths(max(0, to_thousandths(totals["cost"]) - unproven))
        saved = from_thousandths(min(unproven, to_thousandths(totals["travel_cost"] + totals["fixed_cost"])))
    most_further = most_jobs_served(rest.problem, visits, best.bound)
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
