"""Solve a day with a method chosen by name."""

import threading
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from trptw_cp.checking.shares import fair_shares
from trptw_cp.hurrying import hurry, insisting
from trptw_cp.model.balance import as_balanced
from trptw_cp.model.changes import after_cancellations
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Interrupted, Plan, Route, Stop, require_plan
from trptw_cp.model.record import Record
from trptw_cp.registry import Method, find_method
from trptw_cp.rules.actual import has_begun
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.session import DEFAULT_TIME_LIMIT, Session, Settings

_SURVEY_SHARE, _MOST_SURVEY_SECONDS = 0.1, 2


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int | None = None,
    seed: int = 0,
    gap: float = 0,
    start_from: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    balance: bool = False,
    **options: Any,
) -> Plan:
    """Plan the day, and return a plan that the checker has accepted.

    Args:
        method: "NAME" or "NAME:key=value,...". Its options may also be given as keywords.
        time_limit: Seconds, 30 by default. A proof ends the run early.
        work_limit: Counted work, in units of very roughly a second, in place of a time limit. With one worker
            and the same seed, such a run repeats exactly.
        workers: Threads to use. By default the cores available, or one under a work limit.
        gap: Stop once the plan is proven within this share of its cost: 0.01 is 1%.
        start_from: A plan to improve on. If it no longer fits the day it is repaired, with a warning.
            By default, the `steps` of a VROOM problem.
        progress: Called, from any thread, whenever the cost or the bound improves.
        stop: Set it, from any thread, to end the run and have the best plan so far returned.
        balance: Spread the work evenly, by giving each shift its fair share as its `workload`.

    Raises:
        InputError: An argument is wrong, or the method cannot honour a rule of this day.
        Interrupted: On Ctrl-C. It is a `KeyboardInterrupt` that carries the best plan so far.
    """
    require_instance(instance)
    settings = Settings(time_limit, work_limit, workers, seed, gap, progress, stop)
    start_from = _proposed(instance) if start_from is None else start_from
    chosen, (instance, noted) = find_method(method, options), _without_begun(instance)
    if balance:
        return _solve_balanced(instance, settings, chosen, start_from, noted)
    return _plan(instance, Session(settings), chosen, start_from, noted)


def _plan(instance: Instance, session: Session, method: Method, start_from: Plan | None, noted: dict[str, Any]) -> Plan:
    """`noted` goes into the plan's stats."""
    if start_from is not None:
        require_plan(start_from)
    day, routes, deadlines = hurry(instance, session, start_from.routes if start_from else ())
    if deadlines:
        day, start_from, noted = insisting(day, deadlines), _bare(routes), noted | {"asap": deadlines}

    def for_the_day(plan: Plan) -> Plan:
        return replace(plan, instance=instance, stats={**plan.stats, **noted}) if noted else plan

    try:
        return for_the_day(session.plan(day, method.spec, method.run, start_from))
    except Interrupted as stopped:
        raise Interrupted(for_the_day(stopped.plan)) from None


def _without_begun(instance: Instance) -> tuple[Instance, dict[str, Any]]:
    """A fresh plan has no past. It notes the jobs that are left off as begun, and those that were not done before."""
    reported = {job.id: job.actual for job in instance.jobs if job.actual}
    if begun := tuple(job for job, actual in reported.items() if has_begun(actual)):
        listed = ", ".join(begun[:10]) + ", ..." * (len(begun) > 10)
        message = f"these jobs are done or under way, and are left off: {listed}. To go on from there, replan."
        warnings.warn(message, stacklevel=3)
    record = Record(removed=begun, reopened=tuple(job for job, own in reported.items() if own.outcome == "not_done"))
    return after_cancellations(instance, begun, {}), {} if record == Record() else {"replan": record.noted()}


def _bare(routes: Sequence[Route]) -> Plan:
    return Plan("feasible", 0, 0, 0, 0, None, tuple(routes), ())  # only its routes are read


def _proposed(instance: Instance) -> Plan | None:
    routes = tuple(Route(technician, tuple(map(Stop, jobs))) for technician, jobs in instance.notes.starting_routes)
    return _bare(routes) if routes else None


def _solve_balanced(
    instance: Instance, settings: Settings, method: Method, start_from: Plan | None, noted: dict[str, Any]
) -> Plan:
    """A quick plan tells how much work there is to share."""
    key = "time_limit" if settings.work_limit is None else "work_limit"
    limit = DEFAULT_TIME_LIMIT if getattr(settings, key) is None else getattr(settings, key)
    spent = min(_SURVEY_SHARE * limit, _MOST_SURVEY_SECONDS)
    survey: dict[str, Any] = {key: spent, "progress": None}
    quick = find_method("auto:bound=false")
    rough = Session(replace(settings, **survey)).plan(instance, quick.spec, quick.run, start_from)
    noted = noted | {"balance": fair_shares(rough)}
    rest: dict[str, Any] = {key: limit - spent}
    return _plan(as_balanced(instance, noted), Session(replace(settings, **rest)), method, rough, noted)
