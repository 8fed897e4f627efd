"""In a worker: a solve that reports as it goes, and stops when told."""

import json
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import copy_context
from dataclasses import asdict, dataclass, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.checking.planning import build_plan
from trptw_cp.model.money import money_of
from trptw_cp.model.notes import overheard
from trptw_cp.model.plan import day_of
from trptw_cp.problem.problem import Problem
from trptw_cp.registry import find_method
from trptw_cp.report.dispatch import outcomes
from trptw_cp.runtime.run import Run, available_cores
from trptw_cp.runtime.session import Session, Settings
from trptw_cp.service.documents import Reports, Upload, load_day, load_plan
from trptw_cp.service.listing import Listing
from trptw_cp.service.mailbox import Mailbox
from trptw_cp.service.versions import Task

_POLL_SECONDS = 0.1
_SECONDS_BETWEEN_PLANS = 1
_REPORTING_SHARE = 0.05  # of the time, at most, goes to writing out plans so far


@dataclass(frozen=True)
class Solved:
    plan: str
    progress: dict[str, Any]
    warnings: list[str]
    listing: Listing
    label: str | None = None

    @staticmethod
    def of(plan: "trptw.Plan", warnings: Iterable[str]) -> "Solved":
        stand_ins = money_of(day_of(plan), plan).stand_ins
        last = trptw.Progress(plan.stats["seconds"], plan.cost, plan.lower_bound, stand_ins=stand_ins)
        return Solved(plan.to_json(), asdict(last), list(warnings), Listing.of(day_of(plan)))


class Line:
    """A solve's end of its mailbox. `threads` is its share of the cores."""

    def __init__(self, mailbox: Mailbox, threads: int) -> None:
        self._mailbox, self._threads = mailbox, threads
        self._progress: trptw.Progress | None = None

    @contextmanager
    def attended(
        self, keywords: Mapping[str, Any], best: "Callable[[], trptw.Plan | None] | None" = None
    ) -> Iterator[dict[str, Any]]:
        """The keywords for `solve` or `replan`, with this solve's threads, `progress` and `stop`."""
        stop, finished = threading.Event(), threading.Event()
        share = 1 if keywords.get("work_limit") else self._threads
        workers = min(keywords.get("workers") or share, available_cores())
        threading.Thread(target=copy_context().run, args=(self._attend, stop, finished, best), daemon=True).start()
        try:
            yield {**keywords, "workers": workers, "progress": self._note, "stop": stop}
        finally:
            finished.set()

    def _note(self, progress: "trptw.Progress") -> None:
        self._progress = progress

    def _attend(
        self, stop: threading.Event, finished: threading.Event, best: "Callable[[], trptw.Plan | None] | None"
    ) -> None:
        told, planned, due = None, None, time.monotonic() + _SECONDS_BETWEEN_PLANS / 2
        while not finished.wait(_POLL_SECONDS):
            if not self._mailbox.is_open():
                stop.set()
                return
            if (progress := self._progress) and progress is not told:
                self._mailbox.post("progress", json.dumps(asdict(told := progress)))
            if best and progress is not planned and (began := time.monotonic()) >= due and (plan := best()):
                self._mailbox.post("plan", plan.to_json())
                planned = progress
                due = began + max(_SECONDS_BETWEEN_PLANS, (time.monotonic() - began) / _REPORTING_SHARE)


class _OpenSession(Session):
    """A session whose run can be looked at from another thread."""

    run: Run | None = None

    def start(self, problem: Problem) -> Run:
        self.run = super().start(problem)
        return self.run


def solve_upload(line: Line, upload: Upload, keywords: Mapping[str, Any]) -> Solved:
    with hearing() as heard, line.attended(keywords) as attended:
        plan = trptw.solve(day := upload.read(), **attended)
    return Solved.of(plan, map(upload.plainly, dict.fromkeys([*day.notes.warnings, *heard])))


def perform(line: Line, task: Task, day: str, earlier: str | None, reports: Reports) -> Solved:
    """The task of a stored version, which starts from the `earlier` plan."""
    instance = load_day(day, reports)
    with hearing() as heard:
        start = None if earlier is None else load_plan(day, earlier, reports)
        if task.kind == "solve":
            plan = _solve(line, instance, start, dict(task.keywords))
        else:
            assert start
            with line.attended(task.keywords) as attended:
                plan = trptw.replan(instance, start, **attended)
    solved = Solved.of(plan, [*task.aim.get("warnings", ()), *heard])
    return replace(solved, label=outcomes.label(task.aim, start, plan)) if task.aim and start else solved


def hearing() -> AbstractContextManager[list[str]]:
    """Only one thread can listen at a time, so on Dask, where solves share a process, none does."""
    return overheard(repeat=False) if threading.current_thread() is threading.main_thread() else nullcontext([])


def _solve(line: Line, day: "trptw.Instance", start: "trptw.Plan | None", keywords: dict[str, Any]) -> "trptw.Plan":
    method = find_method(keywords.pop("method", "auto"))

    def best() -> "trptw.Plan | None":
        if (run := session.run) is None:
            return None
        routes, cost = run.incumbent.best()
        bound = run.incumbent.bound
        if not any(routes):
            return None
        return build_plan(day, run.problem, routes, bound if bound and bound <= cost else None, {"method": method.spec})

    with line.attended(keywords, best) as attended:
        session = _OpenSession(Settings(**attended))
        return session.plan(day, method.spec, method.run, start)
