"""In a worker: the board's edits. Each is a call of the library, with its answer as plain data."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import trptw_cp as trptw
from trptw_cp.advice.edits import Move, Verdict
from trptw_cp.formats import instance_json
from trptw_cp.model.errors import InputError, unknown
from trptw_cp.model.plan import Plan, day_of
from trptw_cp.model.units import clock
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.errors import Refusal
from trptw_cp.service.store import Task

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
        "violations": [{"rule": broken.rule, "message": broken.message} for broken in verdict.violations],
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
    snapshot: Snapshot, now: float | None, absent: list[str], cancelled: list[str], effort: dict[str, Any]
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
    if now <= opens and not any((absent, cancelled, record.absent, record.removed, *locks.values())):
        return Task("solve", effort), board
    news = {
        "now": now,
        "absent": absent,
        "cancelled": cancelled,
        "unlocked": [*record.locked_jobs, *record.locked_routes],
    }
    return Task("replan", effort | news | locks | ({} if absent or cancelled else {"move_cost": 0})), board


def remedies(snapshot: Snapshot, job: str) -> list[dict[str, Any]]:
    return [{"kind": remedy.kind, "detail": remedy.detail} for remedy in _remedies(snapshot, job)]


def remedied(snapshot: Snapshot, job: str, detail: str) -> Edit:
    for remedy in (remedy for remedy in _remedies(snapshot, job) if remedy.detail == detail):
        return _adopting(snapshot, remedy.plan, f"Served {job}: {detail}")
    raise Refusal(409, "that remedy is no longer on offer. Ask for the remedies again.")


def _remedies(snapshot: Snapshot, job: str) -> list[trptw.Remedy]:
    found = trptw.remedies(snapshot.editor.day, _with_locked_routes_closed(snapshot), job)
    return [remedy for remedy in found if not snapshot.editor.objections(remedy.plan)]


def slots(snapshot: Snapshot, job: dict[str, Any], beside: str | None, windows: list[Any]) -> list[dict[str, Any]]:
    keys = ("window", "technician", "start", "added_cost")
    return [{key: getattr(slot, key) for key in keys} for slot in _slots(snapshot, job, beside, windows)]


def booked(snapshot: Snapshot, job: dict[str, Any], beside: str | None, windows: list[Any]) -> Edit:
    for slot in _slots(snapshot, job, beside, windows):
        return _adopting(snapshot, slot.plan, f"Booked {job['id']} with {slot.technician}")
    raise Refusal(409, "that slot is no longer free. Ask for the slots again.")


def _slots(snapshot: Snapshot, entry: dict[str, Any], beside: str | None, windows: list[Any]) -> list[trptw.Slot]:
    """Slots for a job given as in a day's JSON, or without a place and `beside` another job."""
    editor = snapshot.editor
    jobs = {job.id: job for job in editor.day.jobs}
    if beside is not None and beside not in jobs:
        raise InputError(unknown("job", beside, jobs))
    job = instance_json.read_job(entry if beside is None else {**entry, "place": asdict(jobs[beside].place)})
    if job.id in jobs:
        raise InputError(f'the day has a job "{job.id}" already. Give the new one another name.')
    found = trptw.slots(editor.day, _with_locked_routes_closed(snapshot), job, windows)
    return [slot for slot in found if not editor.objections(slot.plan)]


def _with_locked_routes_closed(snapshot: Snapshot) -> Plan:
    """To slots and remedies, a locked route is as an absent technician's: it takes no job."""
    record, kept = snapshot.plan.stats.get("replan", {}), snapshot.editor.kept
    return replace(snapshot.plan, stats={"replan": {**record, "absent": [*kept.record.absent, *kept.locked_routes]}})


def _adopting(snapshot: Snapshot, offer: Plan, label: str) -> Edit:
    plan = snapshot.editor.adopted(offer)
    return Edit(label, plan.to_json(), instance_json.dumps(day_of(plan)))
