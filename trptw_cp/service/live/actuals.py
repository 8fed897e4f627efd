"""From the reports on a job, whatever their order and however they disagree, to what happened there."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, get_args

from trptw_cp.basics.calendar import Calendar, calendar_of
from trptw_cp.basics.terms import Actual
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance

Event = Literal["left", "started", "not_done", "done"]
State = Literal["ahead", "on_the_way", "under_way", "not_done", "done"]

_EVENTS: tuple[Event, ...] = get_args(Event)


@dataclass(frozen=True)
class Report:
    """`at` counts from the midnight of `date`, the day's when it came. With no `technician`, it is the plan's."""

    id: str
    job: str
    event: Event
    at: float
    technician: str | None = None
    note: str = ""
    date: str | None = None
    received: float = 0  # Unix time


def with_reports(day: Instance, reports: Iterable[Report]) -> Instance:
    """The day with an `actual` on each job that has reports. Those on jobs that it lacks are passed over."""
    found = actuals(day.jobs, {technician.id for technician in day.technicians}, on_day(calendar_of(day), reports))
    if not found:
        return day
    return replace(day, jobs=[replace(job, actual=found[job.id]) if job.id in found else job for job in day.jobs])


def on_day(calendar: Calendar, reports: Iterable[Report]) -> tuple[Report, ...]:
    """The reports in that day's times. What happened before its first date is no part of it."""
    moved = (r if (at := carried(calendar, r.at, r.date)) == r.at else replace(r, at=at, date=None) for r in reports)
    return tuple(report for report in moved if report.at >= 0)


def carried(calendar: Calendar, time: float, date: str | None) -> float:
    """A time that was counted from the midnight of another date, as this day counts it."""
    if date is None or calendar.date is None or calendar.origin:
        return time
    days = (dt.date.fromisoformat(date) - calendar.date).days
    return time + calendar.midnight(days) if days else time


def actuals(jobs: Iterable[Job], crew: Collection[str], reports: Iterable[Report]) -> dict[str, Actual]:
    """The latest visit to each job that has reports, which carry on from any `actual` that the job has itself."""
    by_job: dict[str, list[Report]] = defaultdict(list)
    latest: dict[str | None, Report] = {}
    for report in in_order(reports):
        by_job[report.job].append(report)
        if report.event in ("left", "started"):
            latest[report.technician] = report

    def was_turned_back(report: Report) -> bool:
        """Nobody is on the way to two places."""
        is_last_word = report.event == "left" and report is by_job[report.job][-1]
        return is_last_word and report.technician is not None and latest[report.technician].job != report.job

    found = {}
    for job in jobs:
        if standing := [report for report in by_job.get(job.id, ()) if not was_turned_back(report)]:
            taps = tuple((report.event, report.at, report.technician) for report in standing)
            actual = _latest_visit(job.actual, job.people > 1, taps)
            found[job.id] = actual if actual.technician in crew else replace(actual, technician=None)
    return found


def in_order(reports: Iterable[Report]) -> list[Report]:
    return sorted(reports, key=lambda report: (report.at, _EVENTS.index(report.event), report.id))


def state_of(actual: Actual | None) -> State:
    if actual is None:
        return "ahead"
    if actual.end is None and actual.start is not None:
        return "under_way"
    return "on_the_way" if actual.end is None and actual.left is not None else actual.outcome


@lru_cache(maxsize=8192)  # each new report leaves all jobs but one as they were
def _latest_visit(own: Actual | None, is_shared: bool, taps: tuple[tuple[Event, float, str | None], ...]) -> Actual:
    """People who work together share one visit. Otherwise each has their own, and one that did the job outranks all."""
    visits: dict[str | None, Actual] = {}
    named = next(filter(None, [own.technician if own else None, *(name for _, _, name in taps)]), None)
    if own:
        visits[None if is_shared else named] = own
    for event, at, name in taps:
        who = None if is_shared else name or named
        visits[who] = replace(_after(visits.pop(who, None), event, at), technician=who)
    done = [visit for visit in visits.values() if state_of(visit) == "done"]
    begun = [visit for visit in visits.values() if state_of(visit) == "under_way"]
    if done:
        return done[0]
    last = list(visits.values())[-1]
    return begun[-1] if begun and state_of(last) == "on_the_way" else last


def _after(visit: Actual | None, event: Event, at: float) -> Actual:
    """A tap that is repeated changes nothing, and "not done" after "done" corrects it."""
    state = state_of(visit)
    if visit is None or state == "not_done":
        visit = Actual()
    elif state == "done":
        return replace(visit, outcome="not_done") if event == "not_done" else visit
    if event == "left":
        return visit if state == "under_way" else Actual(left=at)
    left, start = (None if time is None or float(time) > at else time for time in (visit.left, visit.start))
    if event == "started":
        return visit if state == "under_way" else Actual(left=left, start=at)
    return Actual(left=left, start=start, end=at, outcome=event)
