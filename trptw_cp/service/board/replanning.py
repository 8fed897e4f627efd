"""In a worker: the news that the board reports, as the task of a new version."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from trptw_cp.model.record import Record
from trptw_cp.service.board.snapshot import Snapshot
from trptw_cp.service.store import Task


@dataclass(frozen=True)
class News:
    """The `absent` miss the day of the roster's `shift` or, without one, that of their current or next shift."""

    now: float | None = None
    absent: Sequence[str] = ()
    shift: int | None = None
    cancelled: Sequence[str] = ()
    new_jobs: Sequence[str] = ()


@dataclass(frozen=True)
class Replanning:
    """`day` is None if it stays as it was."""

    task: Task
    day: str | None
    board: dict[str, Any]
    label: str


def replanning(snapshot: Snapshot, news: News, effort: dict[str, Any]) -> Replanning:
    """News disturbs the plan little; with none, the cheapest is sought."""
    record, since, when = snapshot.situation.record, None, ""
    for name in news.absent:
        since, when = snapshot.day_of_absence(name, news.shift)
    told: dict[str, Any] = {"now": record.now if news.now is None else news.now, "by_reports": record.by_reports}
    told |= {"absent": list(news.absent), "absent_from": since, "cancelled": list(news.cancelled)}
    told |= {"restored": [job for job in news.new_jobs if job in record.removed or job in record.cut_short]}
    after = snapshot.situation.on(snapshot.day, **told)
    is_news = bool(news.absent or news.cancelled or news.new_jobs)
    if is_news or after.has_opened or after.record != Record(after.now, record.by_reports):
        # The stored plan may lack locks that version 1.1.0 kept beside it.
        locks = {key: getattr(after.record, key) for key in ("locked_jobs", "locked_routes")}
        stored = Record.of(snapshot.stored_plan.stats)
        locks["unlocked"] = (*stored.locked_jobs, *stored.locked_routes)
        task = Task("replan", effort | told | locks | ({} if is_news else {"move_cost": 0}))
    else:
        task = Task("solve", effort)
    parts = [*(f"{name} is absent{when}" for name in news.absent), *(f"{job} is cancelled" for job in news.cancelled)]
    return Replanning(task, None, snapshot.without_locks, ", ".join(parts) or "Optimised")
