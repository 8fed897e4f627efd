"""A stored version as it travels to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from trptw_cp.advice.edits import Editor
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import InputError
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, day_of
from trptw_cp.model.record import Record
from trptw_cp.report.days import Days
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

    @cached_property
    def days(self) -> Days:
        return Days(day_of(self.plan))

    def day_of_absence(self, technician: str, shift: int | None) -> tuple[float | None, str]:
        """In a week, when that shift's day begins for the technician, and that day in words."""
        standings, days = self.situation.standings, self.days
        if shift is None or not days.several:
            return None, ""
        if not 0 <= shift < len(standings) or standings[shift].technician.id != technician:
            raise InputError(f'shift {shift} is not one that "{technician}" works. Leave out the shift.')
        own = standings[shift].technician
        day = days.calendar.day_of(own.shift[0], own.zone)
        if standings[shift].is_over:
            raise InputError(f'the shift of "{technician}" on {days.name(day)} is over. Choose a later day.')
        return days.calendar.midnight(day, own.zone), f" on {days.name(day)}"


def overruling_report(preview: Snapshot, earlier_plan: str) -> str | None:
    """Word of a job that the preview takes from somebody who, as has since been reported, has begun it."""
    before, after = (
        {(stop.job, route.technician) for route in plan.routes for stop in route.stops}
        for plan in (Plan.from_json(earlier_plan), preview.plan)
    )
    reported = {report.job for report in preview.reports}
    begun = {
        (job.id, job.actual.technician)
        for job in load_day(preview.day_text, preview.reports).jobs
        if job.actual and job.id in reported and state_of(job.actual) in ("under_way", "done")
    }
    return next((f"{technician} has begun {job}" for job, technician in sorted((before - after) & begun)), None)
