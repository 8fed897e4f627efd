"""In a worker: the news that the board reports, as the task of a new version."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.units import to_thousandths
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.report.days import Days
from trptw_cp.rules.overtime import latest_end
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.store import Task


@dataclass(frozen=True)
class News:
    """The `absent` miss the day of the roster's `shift` or, without one, that of their current or next shift."""

    now: float | None = None
    absent: Sequence[str] = ()
    shift: int | None = None
    cancelled: Sequence[str] = ()
    has_new_job: bool = False


@dataclass(frozen=True)
class Replanning:
    """`day` is None if it stays as it was."""

    task: Task
    day: str | None
    board: dict[str, Any]
    label: str


def replanning(snapshot: Snapshot, news: News, effort: dict[str, Any]) -> Replanning:
    """News disturbs the plan little; with none, the cheapest is sought."""
    kept, days = snapshot.editor.kept, snapshot.days
    record, shifts = kept.record, kept.roster.shifts
    _require_known(snapshot, news)
    opens = min((shift.shift[0] for shift in shifts), default=0)
    now = max(record.now, opens) if news.now is None else news.now
    if now < record.now:
        raise InputError(f"it is already {days.clock(record.now)}. Give a later time, or undo.")
    # The library's absences begin now, so a day off further ahead is taken out of the roster.
    absent, missed, off = [], set(), set()
    for name in news.absent:
        own = {number: days.of(shifts[number].shift[0]) for number in kept.roster.shifts_by_id[name]}
        next_day = min((own[n] for n in own if latest_end(shifts[n]) > to_thousandths(now)), default=None)
        day = next_day if news.shift is None or not days.several else own[news.shift]
        if day is not None and days.several and (next_day is None or day < next_day):
            raise InputError(f'the shift of "{name}" on {days.name(day)} is over. Choose a later day.')
        if day == next_day:
            absent.append(name)
            missed |= {number for number in own if day is None or own[number] <= day}
        else:
            off |= {number for number in own if own[number] == day}
    lapsed = {*news.cancelled, *(stop.job for shift in missed | off for stop in kept.routes[shift].stops)}
    locks = snapshot.locks()
    locks["locked_jobs"] = [job for job in locks["locked_jobs"] if job not in lapsed]
    locks["locked_routes"] = [name for name in locks["locked_routes"] if name not in news.absent]
    is_news = bool(news.absent or news.cancelled or news.has_new_job)
    if now <= opens and not any((is_news, record.absent, record.removed, *locks.values())):
        task = Task("solve", effort)
    else:
        unlocked = [*record.locked_jobs, *record.locked_routes]
        told = {"now": now, "absent": absent, "cancelled": list(news.cancelled), "unlocked": unlocked}
        task = Task("replan", effort | told | locks | ({} if is_news else {"move_cost": 0}))
    changed = _without_shifts(kept.day, off).to_json() if off else None
    return Replanning(task, changed, {**snapshot.board, **locks}, _label(news, kept.day, days))


def _require_known(snapshot: Snapshot, news: News) -> None:
    roster = snapshot.editor.kept.roster
    for kind, names, known in (
        ("technician", news.absent, roster.shifts_by_id),
        ("job", news.cancelled, roster.job_numbers),
    ):
        for name in (name for name in names if name not in known):
            raise InputError(unknown(kind, name, known))
    for name in news.absent:
        if news.shift is not None and news.shift not in roster.shifts_by_id[name]:
            raise InputError(f'shift {news.shift} is not one that "{name}" works. Leave out the shift.')


def _without_shifts(day: Instance, numbers: Collection[int]) -> Instance:
    roster = roster_of(day)
    gone = {(roster.person[number], roster.position[number]) for number in numbers}
    crew = [
        replace(own, shifts=[shift for at, shift in enumerate(own.shifts) if (person, at) not in gone])
        for person, own in enumerate(day.technicians)
    ]
    return replace(day, technicians=crew)


def _label(news: News, day: Instance, days: Days) -> str:
    when = ""
    if days.several and news.absent and news.shift is not None:
        when = f" on {days.name(days.of(roster_of(day).shifts[news.shift].shift[0]))}"
    parts = [*(f"{name} is absent{when}" for name in news.absent), *(f"{job} is cancelled" for job in news.cancelled)]
    return ", ".join(parts) or "Optimised"
