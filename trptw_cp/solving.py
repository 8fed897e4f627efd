"""Solve a day with a method chosen by name."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from trptw_cp.checking.shares import fair_shares
from trptw_cp.model.balance import as_balanced
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Plan, Route, Stop
from trptw_cp.registry import Method, find_method
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.run import Run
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
    if balance:
        return _solve_balanced(instance, settings, find_method(method, options), start_from)
    session = Session(settings)
    chosen = find_method(method, options)
    return session.plan(instance, chosen.spec, chosen.run, start_from)


def _proposed(instance: Instance) -> Plan | None:
    routes = tuple(Route(technician, tuple(map(Stop, jobs))) for technician, jobs in instance.notes.starting_routes)
    return Plan("feasible", 0, 0, 0, 0, None, routes, ()) if routes else None  # only its order is read


def _solve_balanced(instance: Instance, settings: Settings, method: Method, start_from: Plan | None) -> Plan:
    """A quick plan tells how much work there is to share."""
    key = "time_limit" if settings.work_limit is None else "work_limit"
    limit = DEFAULT_TIME_LIMIT if getattr(settings, key) is None else getattr(settings, key)
    spent = min(_SURVEY_SHARE * limit, _MOST_SURVEY_SECONDS)
    survey: dict[str, Any] = {key: spent, "progress": None}
    quick = find_method("auto:bound=false")
    rough = Session(replace(settings, **survey)).plan(instance, quick.spec, quick.run, start_from)
    noted = {"balance": fair_shares(rough)}

    def run_noting_shares(run: Run) -> None:
        run.stats.update(noted)
        method.run(run)

    rest: dict[str, Any] = {key: limit - spent}
    return Session(replace(settings, **rest)).plan(as_balanced(instance, noted), method.spec, run_noting_shares, rough)
