"""What a replanning changed, and what its bound means, in words."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from trptw_cp.model.changes import DAMAGED_RECORD
from trptw_cp.model.errors import InputError
from trptw_cp.model.plan import Plan
from trptw_cp.model.units import clock

_UNSERVED = {"new": "outsourced", "outsourced": "outsourced", "cancelled": "off the day", "done": "off the day"}


class Change(NamedTuple):
    job: str
    change: str
    before: str
    after: str


class Replanned(NamedTuple):
    now: str
    absent: str
    changes: list[Change]


def replanned(plan: Plan, time_unit: str) -> Replanned | None:
    """What the replanning that made this plan changed, with mere changes of time last. None for any other plan."""
    if not (record := plan.stats.get("replan")):
        return None
    try:
        changes = sorted((_change(c, time_unit) for c in record["changes"]), key=lambda c: c.change == "retimed")
        return Replanned(clock(record["now"], time_unit), ", ".join(record["absent"]), changes)
    except (KeyError, TypeError, AttributeError):
        raise InputError(DAMAGED_RECORD) from None


def change_lines(plan: Plan, time_unit: str) -> Iterator[str]:
    if not (news := replanned(plan, time_unit)):
        return
    yield f"Changes at {news.now}: {len(news.changes) or 'none'}"
    width = max((len(change.job) for change in news.changes), default=0)
    for job, change, *sides in news.changes:
        yield f"  {job:{width}}  {change:10}  {' -> '.join(filter(None, sides))}"
    if news.absent:
        yield f"Absent: {news.absent}"


def bound_scope(plan: Plan) -> str:
    """The plans among which the bound of a replanned day holds. Empty for any other plan."""
    record = plan.stats.get("replan")
    if not isinstance(record, dict) or plan.lower_bound is None:
        return ""
    moves = ", and move no more jobs between technicians" if record.get("move_cost") else ""
    return f"This holds among the plans that keep the work already done or under way{moves}."


def _change(noted: Mapping[str, Any], time_unit: str) -> Change:
    before = _slot(noted["from"], time_unit) if "from" in noted else ""
    after = _slot(noted["to"], time_unit) if "to" in noted else _UNSERVED[noted["change"]]
    return Change(noted["job"], noted["change"], before, after)


def _slot(slot: Mapping[str, Any], time_unit: str) -> str:
    return slot["technician"] + ("" if slot["start"] is None else f" {clock(slot['start'], time_unit)}")
