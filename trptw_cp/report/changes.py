"""What a replanning changed, and what its bound means, in words."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from trptw_cp.model import changes as model
from trptw_cp.model.plan import Plan
from trptw_cp.model.record import Record
from trptw_cp.report.days import Days


class Change(NamedTuple):
    job: str
    change: str
    before: str
    after: str


class Replanned(NamedTuple):
    when: str
    absent: str
    locked: str
    changes: list[Change]


def replanned(plan: Plan, days: Days) -> Replanned | None:
    """What the replanning that made this plan changed, with mere changes of time last. None for any other plan."""
    if "changes" not in plan.stats.get("replan", ()):
        return None
    record = Record.of(plan.stats)
    now, since = days.clock(record.now), plan.stats["replan"].get("since")
    when, cut_short = (f"since {since}", "cut short") if since else (f"at {now}", f"cut short at {now}")
    clocks = {own.id: days.on(own) for own in (plan.instance.technicians if plan.instance else ())}
    changes = sorted((_change(c, cut_short, days, clocks) for c in plan.changes), key=lambda c: c.change == "retimed")
    locked = [*record.locked_jobs, *(f"the route of {name}" for name in record.locked_routes)]
    absent = [
        name
        + (f" from {days.clock(since)}" if since > record.now else "")
        + (f" until {days.clock(until)}" if until < math.inf else "")
        for name, since, until in record.absences
    ]
    return Replanned(when, ", ".join(absent), ", ".join(locked), changes)


def change_lines(plan: Plan, days: Days) -> Iterator[str]:
    if not (news := replanned(plan, days)):
        return
    yield f"Changes {news.when}: {len(news.changes) or 'none'}"
    width = max((len(change.job) for change in news.changes), default=0)
    for job, change, *sides in news.changes:
        yield f"  {job:{width}}  {change:10}  {' -> '.join(filter(None, sides))}"
    if news.absent:
        yield f"Absent: {news.absent}"
    if news.locked:
        yield f"Locked: {news.locked}"


def bound_scope(plan: Plan) -> str:
    """The plans among which the bound holds. Empty if that is all plans."""
    record, urgent = plan.stats.get("replan"), "start the urgent jobs no later" * bool(plan.stats.get("asap"))
    if plan.lower_bound is None:
        return ""
    if not isinstance(record, dict) or "move_cost" not in record:
        return urgent and f"This holds among the plans that {urgent}."
    locks = " and the locks" if record.get("locked_jobs") or record.get("locked_routes") else ""
    moves = ", and move no more jobs away from technicians still at work" if record.get("move_cost") else ""
    kept = f"keep the work already done or under way{locks}{', ' * bool(urgent)}{urgent}{moves}"
    return f"This holds among the plans that {kept}."


def _change(change: model.Change, cut_short: str, days: Days, clocks: dict[str, Days]) -> Change:
    before = _slot(change.old_technician, change.old_start, clocks.get(change.old_technician or "", days))
    after = _slot(change.new_technician, change.new_start, clocks.get(change.new_technician or "", days))
    if change.kind in ("cancelled", "done"):
        after = cut_short if after else "off the day"
    return Change(change.job, change.kind, before, after or "outsourced")


def _slot(technician: str | None, start: float | None, days: Days) -> str:
    return (technician or "") + ("" if start is None else f" {days.clock(start)}")
