"""What a replanning changed, and what its bound means, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from trptw_cp.model.plan import Plan
from trptw_cp.model.units import clock

_UNSERVED = {"new": "outsourced", "outsourced": "outsourced", "cancelled": "off the day", "done": "off the day"}


def change_lines(plan: Plan, time_unit: str) -> Iterator[str]:
    if not (record := plan.stats.get("replan")):
        return
    changes = record["changes"]
    yield f"Changes at {clock(record['now'], time_unit)}: {len(changes) or 'none'}"
    width = max((len(change["job"]) for change in changes), default=0)
    for change in sorted(changes, key=lambda change: change["change"] == "retimed"):
        sides = [_slot(change[side], time_unit) for side in ("from", "to") if side in change]
        sides += [] if "to" in change else [_UNSERVED[change["change"]]]
        yield f"  {change['job']:{width}}  {change['change']:10}  {' -> '.join(sides)}"
    if record["absent"]:
        yield f"Absent: {', '.join(record['absent'])}"


def bound_scope(plan: Plan) -> str:
    """The plans among which the bound of a replanned day holds. Empty for any other plan."""
    record = plan.stats.get("replan")
    if not isinstance(record, dict) or plan.lower_bound is None:
        return ""
    moves = ", and move no more jobs between technicians" if record.get("move_cost") else ""
    return f"This holds among the plans that keep the work that the replanning kept{moves}."


def _slot(slot: Mapping[str, Any], time_unit: str) -> str:
    return slot["technician"] + ("" if slot["start"] is None else f" {clock(slot['start'], time_unit)}")
