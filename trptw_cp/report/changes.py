"""What a replanning changed, and what its bound means, in words."""

from collections.abc import Iterator
from typing import NamedTuple

from trptw_cp.model import changes as model
from trptw_cp.model.plan import Plan
from trptw_cp.model.units import clock
from trptw_cp.replanning.record import Record


class Change(NamedTuple):
    job: str
    change: str
    before: str
    after: str


class Replanned(NamedTuple):
    now: str
    absent: str
    locked: str
    changes: list[Change]


def replanned(plan: Plan, time_unit: str) -> Replanned | None:
    """What the replanning that made this plan changed, with mere changes of time last. None for any other plan."""
    if not plan.stats.get("replan"):
        return None
    record = Record.of(plan)
    now = clock(record.now, time_unit)
    changes = sorted((_change(c, now, time_unit) for c in plan.changes), key=lambda c: c.change == "retimed")
    locked = [*record.locked_jobs, *(f"the route of {name}" for name in record.locked_routes)]
    return Replanned(now, ", ".join(record.absent), ", ".join(locked), changes)


def change_lines(plan: Plan, time_unit: str) -> Iterator[str]:
    if not (news := replanned(plan, time_unit)):
        return
    yield f"Changes at {news.now}: {len(news.changes) or 'none'}"
    width = max((len(change.job) for change in news.changes), default=0)
    for job, change, *sides in news.changes:
        yield f"  {job:{width}}  {change:10}  {' -> '.join(filter(None, sides))}"
    if news.absent:
        yield f"Absent: {news.absent}"
    if news.locked:
        yield f"Locked: {news.locked}"


def bound_scope(plan: Plan) -> str:
    """The plans among which the bound of a replanned day holds. Empty for any other plan."""
    record = plan.stats.get("replan")
    if not isinstance(record, dict) or plan.lower_bound is None:
        return ""
    locks = " and the locks" if record.get("locked_jobs") or record.get("locked_routes") else ""
    moves = ", and move no more jobs away from technicians still at work" if record.get("move_cost") else ""
    return f"This holds among the plans that keep the work already done or under way{locks}{moves}."


def _change(change: model.Change, now: str, time_unit: str) -> Change:
    before = _slot(change.old_technician, change.old_start, time_unit)
    after = _slot(change.new_technician, change.new_start, time_unit)
    if change.kind in ("cancelled", "done"):
        after = f"cut short at {now}" if after else "off the day"
    return Change(change.job, change.kind, before, after or "outsourced")


def _slot(technician: str | None, start: float | None, time_unit: str) -> str:
    return (technician or "") + ("" if start is None else f" {clock(start, time_unit)}")
