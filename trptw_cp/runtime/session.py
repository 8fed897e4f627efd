"""The frame around any method: limits, progress, Ctrl-C, and the checked plan at the end."""

import math
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trptw_cp.basics import fields
from trptw_cp.basics.errors import raise_faults
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.checking.planning import build_plan
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Interrupted, Plan, require_plan
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import Problem
from trptw_cp.runtime.budget import Budget, Grace, stop_on_ctrl_c
from trptw_cp.runtime.incumbent import Incumbent, Progress
from trptw_cp.runtime.run import Run, available_cores

DEFAULT_TIME_LIMIT = 30
_MOST_WORKERS = 256
_MOST_HISTORY_ROWS = 400
# Kept back for timetables, reasons and the check: seconds for each job, and at most this share of the limit.
_WRAP_UP, _RICH_WRAP_UP = (6e-5, 0.1), (2.5e-4, 0.25)
_REASONS_GRACE = 0.7  # seconds


def _workers(value: Any) -> int:
    if not 1 <= fields.count(value) <= _MOST_WORKERS:
        raise fields.FieldError(f"{value} is out of range. Use 1 to {_MOST_WORKERS}.")
    return int(value)


@dataclass(frozen=True)
class Settings:
    """What every method takes; `trptw_cp.solve` describes each."""

    time_limit: float | None = None
    work_limit: float | None = None
    workers: int | None = None
    seed: int = 0
    gap: float = 0
    progress: Callable[[Progress], None] | None = None
    stop: threading.Event | None = None

    def __post_init__(self) -> None:
        cleaners: dict[str, fields.Cleaner] = {
            "time_limit": fields.optional(lambda limit: limit if limit == math.inf else _not_negative(limit)),
            "work_limit": fields.optional(fields.positive),
            "workers": fields.optional(_workers),
            "seed": fields.count,
            "gap": _share,
            "progress": fields.optional(_function),
            "stop": fields.optional(_event),
        }
        if self.time_limit is not None and self.work_limit is not None:
            cleaners["work_limit"] = _refuse_both_limits
        raise_faults(fields.clean_fields(self, "", cleaners))


def _not_negative(value: Any) -> float:
    fields.amount(value)
    return float(value)


def _share(value: Any) -> float:
    if _not_negative(value) >= 1:
        raise fields.FieldError(f"{value} is not a share below 1: one per cent is 0.01.")
    return float(value)


def _function(value: Any) -> Any:
    if not callable(value):
        raise fields.FieldError(f"{fields.shown(value)} is not a function. Give one that takes a Progress.")
    return value


def _event(value: Any) -> Any:
    if isinstance(value, type) or not callable(getattr(value, "is_set", None)):
        raise fields.FieldError(f"{fields.shown(value)} is not an event. Give a threading.Event(), and set it to stop.")
    return value


def _refuse_both_limits(_: Any) -> None:
    raise fields.FieldError("a work limit stands in place of a time limit. Give only one.")


class Session:
    """The clock starts when this is made."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._wall = Budget()
        self._stand_ins: np.ndarray | None = None
        self._history: list[list[float | None]] = []
        if settings.work_limit is not None:
            self.budget = Budget(settings.work_limit, repeatable=True, stop=settings.stop)
        else:
            seconds = DEFAULT_TIME_LIMIT if settings.time_limit is None else settings.time_limit
            self.budget = Budget(seconds, stop=settings.stop)
            self._wall = self.budget

    def plan(
        self,
        instance: Instance,
        name: str,
        method: Callable[[Run], None],
        start_from: Plan | None = None,
        problem: Problem | None = None,
    ) -> Plan:
        """Run the method on the day, and return its checked plan."""
        with stop_on_ctrl_c(self.budget) as pressed:
            self.tell_stand_ins(instance)
            run = self.start(problem or compile_problem(instance))
            if start_from is not None:
                warm_start(run, instance, start_from)
            self.execute(run, method)
            best = run.incumbent
            stats, grace = self.stats(run, name), Grace(self.budget, _REASONS_GRACE)
            plan = build_plan(instance, run.problem, best.routes, best.bound, stats, best.driving_bound, grace)
        if pressed.is_set():
            raise Interrupted(plan)
        return plan

    def tell_stand_ins(self, day: Instance) -> None:
        """Progress is to say how much of its cost is stand-in penalties. The run's problem has this day's visits."""
        if self._settings.progress:
            visits = roster_of(day).visits
            self._stand_ins = np.array([day.penalty(job) / job.people * (job.penalty is None) for job in visits])

    def start(self, problem: Problem) -> Run:
        if not self.budget.repeatable:
            per_job, share = _RICH_WRAP_UP if problem.rich else _WRAP_UP
            self.budget.seconds -= min(per_job * problem.n_jobs, share * self.budget.seconds)
        incumbent = Incumbent(problem, self._record)
        return self._run(incumbent, lambda note: self._report(incumbent, note))

    def aside(self, problem: Problem) -> Run:
        """A run on the same budget, whose plans are not reported."""
        incumbent, tell = Incumbent(problem), self._settings.progress
        return self._run(incumbent, lambda note: tell and tell(Progress(self._wall.elapsed, 0, None, note)))

    def _run(self, incumbent: Incumbent, announce: Callable[[str], object]) -> Run:
        workers = self._settings.workers or (1 if self.budget.repeatable else available_cores())
        run = Run(incumbent, self.budget, workers, self._settings.seed, {}, announce)
        if run.problem.rich:
            from trptw_cp.runtime.warmup import compile_evaluation, ensure_compiled

            ensure_compiled(run, compile_evaluation)
        return run

    def execute(self, run: Run, method: Callable[[Run], None]) -> None:
        if run.problem.n_jobs and run.problem.n_technicians:
            method(run)
        else:
            run.incumbent.raise_bound(run.incumbent.cost)

    def stats(self, run: Run, name: str) -> dict[str, Any]:
        history, stride = self._history, len(self._history) // _MOST_HISTORY_ROWS + 1
        thinned = history[:-1:stride] + history[-1:]
        if run.incumbent.refuted:
            thinned = [[seconds, cost, None] for seconds, cost, _ in thinned]
        return {"method": name, "seconds": round(self._wall.elapsed, 3), **run.stats, "history": thinned}

    def _record(self, incumbent: Incumbent) -> None:
        state = self._report(incumbent)
        self._history.append([round(state.seconds, 3), state.cost, state.lower_bound])
        if incumbent.bound is not None and incumbent.cost - incumbent.bound <= self._settings.gap * abs(incumbent.cost):
            self.budget.stop()

    def _report(self, incumbent: Incumbent, note: str = "") -> Progress:
        user_cost = incumbent.problem.user_cost
        bound = None if incumbent.bound is None else user_cost(incumbent.bound)
        state = Progress(self._wall.elapsed, user_cost(incumbent.cost), bound, note)
        if self._stand_ins is not None:
            left_out = incumbent.problem.outsourced(incumbent.routes)
            state = replace(state, stand_ins=round(float(self._stand_ins[left_out].sum()), 3))
        if self._settings.progress:
            self._settings.progress(state)
        return state


def warm_start(run: Run, instance: Instance, plan: Plan) -> None:
    require_plan(plan)
    routes, removed = fit_routes(instance, run.problem, plan)
    run.incumbent.offer(routes)
    if removed:
        run.stats["removed_from_start"] = removed
        listed = ", ".join(removed[:10]) + (", ..." if len(removed) > 10 else "")
        message = f"the starting plan no longer fits this day. It was repaired by taking off these jobs: {listed}"
        warnings.warn(message, stacklevel=4)
