"""In a worker: the board's edits. Each is a call of the library, with its answer as plain data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.advice.edits import Move, Verdict
from trptw_cp.basics.errors import InputError
from trptw_cp.model.plan import Plan
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.board.wording import to_the_minute, with_days_named

_LEAST_WORK = 1e-3  # with every route locked, there is nothing to search


@dataclass(frozen=True)
class Edit:
    """A new version. What is None stays as it was."""

    label: str
    plan: str | None = None
    day: str | None = None
    board: dict[str, Any] | None = None


def verdicts(snapshot: Snapshot, moves: Sequence[Move]) -> list[dict[str, Any]]:
    return [_plain(snapshot, snapshot.editor.judge(move)) for move in moves]


def _plain(snapshot: Snapshot, verdict: Verdict) -> dict[str, Any]:
    days, shift = snapshot.days, verdict.move.shift
    today = None if shift is None else days.of(snapshot.editor.kept.roster.shifts[shift].shift[0])
    return {
        "shift": verdict.move.shift,
        "position": verdict.move.position,
        "added_cost": verdict.added_cost,
        "start": verdict.start,
        "violations": [
            {"rule": broken.rule, "message": with_days_named(to_the_minute(broken.message), days, today)}
            for broken in verdict.violations
        ],
    }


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
    day, crew = snapshot.editor.day, snapshot.at_work
    plan = trptw.replan(day, snapshot.plan, now, locked_routes=crew, work_limit=_LEAST_WORK, workers=1)
    return Edit(f"Set the time to {snapshot.days.clock(now)}", _noting(plan, **snapshot.locks()))


def returned(snapshot: Snapshot, technician: str) -> Edit:
    if technician not in (absent := snapshot.editor.kept.record.absent):
        raise InputError(f'"{technician}" is not marked absent.')
    return Edit(f"{technician} is back", _noting(snapshot.plan, absent=[n for n in absent if n != technician]))


def _noting(plan: Plan, **record: Any) -> str:
    """The plan with another record of its replanning, under which what was proven no longer holds."""
    stats = {"method": "edit", "replan": {**plan.stats["replan"], **record}}
    unproven: Any = dict.fromkeys(("lower_bound", "most_jobs_served", "most_travel_saved"))
    return replace(plan, status="feasible", stats=stats, **unproven).to_json()
