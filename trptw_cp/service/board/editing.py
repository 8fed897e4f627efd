"""In a worker: the board's edits. Each is a call of the library, with its answer as plain data."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from trptw_cp.advice.edits import Move
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import InputError
from trptw_cp.model.notes import overheard
from trptw_cp.report.dispatch.timetable import day_of_shift
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.underway.amending import amended


@dataclass(frozen=True)
class Edit:
    """A new version. What is None stays as it was."""

    label: str
    plan: str | None = None
    day: str | None = None


def verdicts(snapshot: Snapshot, moves: Sequence[Move]) -> list[dict[str, Any]]:
    keys = "added_cost", "added_money", "start"
    return [
        {key: getattr(own, key) for key in keys} | asdict(own.move) | {"violations": list(map(asdict, own.violations))}
        for own in map(snapshot.editor.judge, moves)
    ]


def moved(snapshot: Snapshot, move: Move) -> Edit:
    plan = snapshot.editor.moved(move).to_json()
    if move.shift is None:
        return Edit(f"Left out {move.job}", plan)
    return Edit(f"Moved {move.job} to {snapshot.situation.standings[move.shift].technician.id}", plan)


def locked(snapshot: Snapshot, key: str, name: str, locking: bool) -> Edit:
    news = {key if locking else "unlocked": [name]}
    if locking and name not in getattr(snapshot.situation.on(snapshot.day, **news).record, key):
        raise InputError(f'"{name}" cannot be locked. Lock a job that is still to come, or someone who is at work.')
    return _amended(snapshot, f"{'Locked' if locking else 'Unlocked'} {name}", **news)


def clock_set(snapshot: Snapshot, now: float) -> Edit:
    if 0 <= now < snapshot.time:
        already = f"it is already {calendar_of(snapshot.day).clock(snapshot.time)}, by the last change or report"
        raise InputError(f"{already}. Give a later time, or take that back.")
    return _amended(snapshot, f"Set the time to {calendar_of(snapshot.day).clock(now)}", now=now)


def trust_set(snapshot: Snapshot, by_reports: bool) -> Edit:
    return _amended(snapshot, "Going by reports" if by_reports else "Going by the plan", by_reports=by_reports)


def returned(snapshot: Snapshot, technician: str, shift: int | None = None) -> Edit:
    """For the day of that shift, or else for good."""
    if not any(own.is_absent and own.technician.id == technician for own in snapshot.situation.standings):
        raise InputError(f'"{technician}" is not marked absent.')
    since, when = day_of_shift(snapshot.situation, technician, shift)
    return _amended(snapshot, f"{technician} is back{when}", present=[technician], absent_from=since)


def _amended(snapshot: Snapshot, label: str, **news: Any) -> Edit:
    with overheard(repeat=False):  # the day of a time is chosen from a menu, so no warning about it applies
        return Edit(label, amended(snapshot.day, snapshot.plan, **news).to_json())
