"""In a worker: the news that the board reports, as the task of a new version."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import InputError
from trptw_cp.basics.units import counted
from trptw_cp.model.notes import overheard
from trptw_cp.model.record import Record
from trptw_cp.report.dispatch.timetable import day_of_shift
from trptw_cp.service.board.booking import Enquiry
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.live.actuals import carried
from trptw_cp.service.versions import Task

Keywords = dict[str, Any]


@dataclass(frozen=True)
class Replanning:
    """`day` is None if it stays as it was. If the task has an aim, the `label` gives way to what was achieved."""

    task: Task
    label: str
    day: str | None = None


def replanning(
    snapshot: Snapshot, effort: Keywords, absent: Sequence[str], shift: int | None, cancelled: Sequence[str]
) -> Replanning:
    """News disturbs the plan little; with none, the cheapest is sought. The `absent` miss the day of that `shift`."""
    situation, since, when = snapshot.situation, None, ""
    if snapshot.now is not None and snapshot.now < (last := Record.of(snapshot.plan.stats).now):
        raise InputError(
            f"it was already {calendar_of(snapshot.day).clock(last)} at the last change. Give a later time."
        )
    for name in absent:
        since, when = day_of_shift(snapshot.situation, name, shift)
    news: dict[str, Any] = {"absent": list(absent), "absent_from": since, "cancelled": list(cancelled)}
    if absent or cancelled:
        record = situation.on(snapshot.day, **news).record
        if over := [job for job in cancelled if job not in record.removed and job not in record.cut_short]:
            raise InputError(f'job "{over[0]}" is over, so it cannot be cancelled.')
        label = ", ".join([*(f"{name} is absent{when}" for name in absent), *(f"{j} is cancelled" for j in cancelled)])
        aim = {"kind": "cancel", "job": cancelled[0]} if len(cancelled) == 1 and not absent else {}
        return Replanning(_task(snapshot, effort | news, **aim), label)
    if situation.has_opened or situation.record != Record(situation.now):
        return Replanning(_task(snapshot, effort | {"move_cost": 0}, kind="optimise"), "Optimising")
    return Replanning(Task("solve", effort, {"kind": "optimise"}), "Optimising")


def mending(snapshot: Snapshot, effort: Keywords) -> Replanning:
    return Replanning(_task(snapshot, effort, kind="mend"), "Looking for a mend")


def making_room(snapshot: Snapshot, effort: Keywords, enquiry: Enquiry) -> Replanning:
    """The new job outranks all others, so that they give way to it."""
    day, record, job = snapshot.day, snapshot.situation.record, enquiry.read(snapshot)
    job = replace(job, windows=enquiry.windows, priority=1 + max((own.priority for own in day.jobs), default=0))
    news = {"restored": [job.id] * (job.id in record.removed or job.id in record.cut_short)}
    day = replace(day, jobs=[*(own for own in day.jobs if own.id != job.id), job])
    task = _task(snapshot, effort | news, kind="book", job=job.id)
    return Replanning(task, f"Looking for room for {job.id}", day.to_json())


def rolling(snapshot: Snapshot, effort: Keywords, to: str) -> Replanning:
    """It stays the same stored plan, so links and promises carry on. Reports from before that date fall away."""
    with overheard(repeat=False) as heard:
        day = trptw.roll(snapshot.day, snapshot.plan, to)
    if ahead := snapshot.situation.open.keys() - {job.id for job in day.jobs}:
        heard.append(
            f"the plan and the phones lose {counted(len(ahead), 'job')} not yet begun, taken to be done by then."
        )
    now = max(carried(calendar_of(day), snapshot.situation.now, str(snapshot.day.date)), 0)
    task = _task(snapshot, effort | {"now": now}, kind="roll", warnings=heard)
    return Replanning(task, f"Rolling to {day.date}", day.to_json())


def _task(snapshot: Snapshot, keywords: Keywords, **aim: Any) -> Task:
    """The stored plan may lack locks that version 1.1.0 kept beside it."""
    stored, record = Record.of(snapshot.stored_plan.stats), Record.of(snapshot.plan.stats)
    locks = {}
    if stored != record:
        after = snapshot.situation.on(
            snapshot.day, **{k: keywords.get(k) for k in ("absent", "absent_from", "cancelled")}
        )
        locks = {key: getattr(after.record, key) for key in ("locked_jobs", "locked_routes")}
        locks["unlocked"] = (*stored.locked_jobs, *stored.locked_routes)
    return Task("replan", {"now": snapshot.situation.now} | keywords | locks, aim)
