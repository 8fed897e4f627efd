"""In a worker: the board's edits. Each is a call of the library, with its answer as plain data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.advice.edits import Move, Verdict
from trptw_cp.model.errors import InputError, unknown
from trptw_cp.model.plan import Plan
from trptw_cp.model.units import clock
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.store import Task

_LATE_TIME = re.compile(r'(?:(?<=" starts at )|(?<= finishes at ))(\d\d):(\d\d):(\d\d(?:\.\d+)?)')
_LEAST_WORK = 1e-3  # with every route locked, there is nothing to search


@dataclass(frozen=True)
class Edit:
    """A new version. What is None stays as it was."""

    label: str
    plan: str | None = None
    day: str | None = None
    board: dict[str, Any] | None = None


def verdicts(snapshot: Snapshot, moves: Sequence[Move]) -> list[dict[str, Any]]:
    return [_plain(snapshot.editor.judge(move)) for move in moves]


def _plain(verdict: Verdict) -> dict[str, Any]:
    return {
        "shift": verdict.move.shift,
        "position": verdict.move.position,
        "added_cost": verdict.added_cost,
        "start": verdict.start,
        "violations": [
            {"rule": broken.rule, "message": _to_the_minute(broken.message)} for broken in verdict.violations
        ],
    }


def _to_the_minute(message: str) -> str:
    """The checker's late times are exact. Rounded up, they are easier to read and still too late."""

    def rounded(time: re.Match[str]) -> str:
        return "{:02d}:{:02d}".format(*divmod(60 * int(time[1]) + int(time[2]) + (float(time[3]) > 0), 60))

    return _LATE_TIME.sub(rounded, message)


def moved(snapshot: Snapshot, move: Move) -> Edit:
    plan = snapshot.editor.moved(move)
    if move.shift is None:
        return Edit(f"Left out {move.job}", plan.to_json())
    return Edit(f"Moved {move.job} to {snapshot.editor.kept.routes[move.shift].technician}", plan.to_json())


def locked(snapshot: Snapshot, key: str, name: str, locking: bool) -> Edit:
    locks = snapshot.locks()
    locks[key] = [other for other in locks[key] if other != name] + [name] * locking
    if locking and name not in replace(snapshot, board=locks).locks()[key]:
        raise InputError(f'"{name}" cannot be locked. Lock a job on a route, or a technician who is at work.')
    return Edit(f"{'Locked' if locking else 'Unlocked'} {name}", board={**snapshot.board, **locks})


def clock_set(snapshot: Snapshot, now: float) -> Edit:
    """The same routes, with all that has begun by `now` past changing."""
    day, absent = snapshot.editor.day, snapshot.editor.kept.record.absent
    crew = [technician.id for technician in day.technicians if technician.id not in absent]
    plan = trptw.replan(day, snapshot.plan, now, locked_routes=crew, work_limit=_LEAST_WORK, workers=1)
    return Edit(f"Set the time to {clock(now, day.time_unit)}", _noting(plan, **snapshot.locks()))


def returned(snapshot: Snapshot, technician: str) -> Edit:
    if technician not in (absent := snapshot.editor.kept.record.absent):
        raise InputError(f'"{technician}" is not marked absent.')
    return Edit(f"{technician} is back", _noting(snapshot.plan, absent=[n for n in absent if n != technician]))


def _noting(plan: Plan, **record: Any) -> str:
    """The plan with another record of its replanning, under which what was proven no longer holds."""
    stats = {"method": "edit", "replan": {**plan.stats["replan"], **record}}
    unproven: Any = dict.fromkeys(("lower_bound", "most_jobs_served", "most_travel_saved"))
    return replace(plan, status="feasible", stats=stats, **unproven).to_json()


def replanning(
    snapshot: Snapshot, now: float | None, absent: list[str], cancelled: list[str], adding: bool, effort: dict[str, Any]
) -> tuple[Task, dict[str, Any]]:
    """The task and the board of the new version. News disturbs the plan little; with none, the cheapest is sought."""
    kept, locks = snapshot.editor.kept, snapshot.locks()
    for kind, names, known in (
        ("technician", absent, kept.roster.shifts_by_id),
        ("job", cancelled, kept.roster.job_numbers),
    ):
        for name in (name for name in names if name not in known):
            raise InputError(unknown(kind, name, known))
    lapsed = {*cancelled, *(stop.job for route in kept.routes if route.technician in absent for stop in route.stops)}
    locks["locked_jobs"] = [job for job in locks["locked_jobs"] if job not in lapsed]
    locks["locked_routes"] = [name for name in locks["locked_routes"] if name not in absent]
    board, record = {**snapshot.board, **locks}, kept.record
    opens = min((shift.shift[0] for shift in kept.roster.shifts), default=0)
    now = max(record.now, opens) if now is None else now
    if now < record.now:
        raise InputError(f"it is already {clock(record.now, kept.day.time_unit)}. Give a later time, or undo.")
    if now <= opens and not any((absent, cancelled, adding, record.absent, record.removed, *locks.values())):
        return Task("solve", effort), board
    news = {
        "now": now,
        "absent": absent,
        "cancelled": cancelled,
        "unlocked": [*record.locked_jobs, *record.locked_routes],
    }
    return Task("replan", effort | news | locks | ({} if absent or cancelled or adding else {"move_cost": 0})), board
