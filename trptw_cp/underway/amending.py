"""News that changes no route: the time, a lock, or someone back at work. Nothing is solved."""

from dataclasses import replace
from typing import Any

from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.model.record import Record
from trptw_cp.underway.earlier import laid_on
from trptw_cp.underway.news import with_news
from trptw_cp.underway.reasons import why_left_out
from trptw_cp.underway.situation import Situation

_OF_THE_REPLANNING = "move_cost", "retime_cost", "changes"
_UNPROVEN: Any = dict.fromkeys(("lower_bound", "most_jobs_served", "most_travel_saved"))


def amended(day: Instance, plan: Plan, **news: Any) -> Plan:
    """The plan with this news in its record. What rested on a lock or an absence that has ended is worked out again."""
    plan = laid_on(day, plan)
    record, noted = with_news(day, plan, **news), plan.stats.get("replan", {})
    before, kept = Record.of(plan.stats), {key: noted[key] for key in _OF_THE_REPLANNING if key in noted}
    stats = {key: value for key, value in plan.stats.items() if key != "replan"}
    plan = replace(plan, stats=stats | ({"replan": record.noted() | kept} if kept or record != Record() else {}))
    was_unlocked = any(
        set(getattr(before, key)) - set(getattr(record, key)) for key in ("locked_jobs", "locked_routes")
    )
    if not was_unlocked and not news.get("present"):
        return plan
    if "move_cost" in noted:
        plan = replace(plan, status="feasible", **_UNPROVEN)
    situation = Situation(day, plan)
    reasons = why_left_out(situation, situation.onward) if plan.outsourced else {}
    return replace(plan, outsourced=tuple(reasons.get(entry.job, entry) for entry in plan.outsourced))
