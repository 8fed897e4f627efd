"""A stored version as it travels to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from trptw_cp.advice.edits import Editor
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.model.record import Record
from trptw_cp.report.dispatch.outcomes import taken_over
from trptw_cp.service.documents import Reports, load_day, load_plan
from trptw_cp.service.live.actuals import on_day, state_of
from trptw_cp.underway.situation import Situation

_LOCKS = "locked_jobs", "locked_routes"


@dataclass(frozen=True)
class Snapshot:
    """It stands at the time `now`, unless its last change or its last report was later."""

    day_text: str
    plan_text: str
    board: Mapping[str, Any]
    reports: Reports = ()
    now: float | None = None

    @property
    def day(self) -> Instance:
        return load_day(self.day_text, self.reports)

    @property
    def stored_plan(self) -> Plan:
        return load_plan(self.day_text, self.plan_text, self.reports)

    @cached_property
    def plan(self) -> Plan:
        """Version 1.1.0 kept the board's locks beside the plan, and not in its record."""
        plan = self.stored_plan
        locks: dict[str, Any] = {key: tuple(self.board[key]) for key in _LOCKS if isinstance(self.board.get(key), list)}
        if (record := replace(before := Record.of(plan.stats), **locks)) == before:
            return plan
        others = {key: value for key, value in plan.stats.get("replan", {}).items() if key not in _LOCKS}
        return replace(plan, stats={**plan.stats, "replan": others | record.noted()})

    @property
    def without_locks(self) -> dict[str, Any]:
        return {key: value for key, value in self.board.items() if key not in _LOCKS}

    @cached_property
    def reports_on_day(self) -> Reports:
        return on_day(calendar_of(self.day), self.reports)

    @cached_property
    def time(self) -> float:
        return max(Record.of(self.plan.stats).now, self.now or 0, *(report.at for report in self.reports_on_day))

    @cached_property
    def situation(self) -> Situation:
        return Situation(self.day, self.plan, replace(Record.of(self.plan.stats), now=self.time))

    @cached_property
    def editor(self) -> Editor:
        return Editor(self.situation)


def overruling_report(preview: Snapshot, earlier_plan: str) -> str | None:
    reported = {report.job for report in preview.reports}
    actuals = {job.id: job.actual for job in preview.day.jobs if job.actual and job.id in reported}
    begun = {(job, own.technician) for job, own in actuals.items() if state_of(own) in ("under_way", "done")}
    return taken_over(Plan.from_json(earlier_plan), preview.plan, begun)
