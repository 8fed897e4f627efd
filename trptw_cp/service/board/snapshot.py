"""A stored version as it travels to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trptw_cp.advice.commitments import Commitments
from trptw_cp.advice.edits import Editor
from trptw_cp.model.plan import Plan, day_of
from trptw_cp.replanning.record import Record
from trptw_cp.report.days import Days
from trptw_cp.service.documents import Reports, load_day, load_plan
from trptw_cp.service.live.actuals import state_of


@dataclass(frozen=True)
class Snapshot:
    day_text: str
    plan_text: str
    board: Mapping[str, Any]
    reports: Reports = ()

    @cached_property
    def plan(self) -> Plan:
        return load_plan(self.day_text, self.plan_text, self.reports)

    @cached_property
    def editor(self) -> Editor:
        return Editor(self.plan, **self.locks())

    @cached_property
    def days(self) -> Days:
        return Days(day_of(self.plan))

    @cached_property
    def at_work(self) -> list[str]:
        """Those who are not absent, or only until a later shift."""
        record = Record.of(self.plan)
        away = {*record.absent} - {*record.back}
        return [technician.id for technician in day_of(self.plan).technicians if technician.id not in away]

    def locks(self) -> dict[str, list[str]]:
        """The board's locks or, where another program made the version, the plan's. Those that have lapsed are out."""
        kept = Commitments(self.plan)
        record, routes = kept.record, [route for shift, route in enumerate(kept.routes) if not kept.is_absent(shift)]
        lockable = {
            "locked_jobs": dict.fromkeys(stop.job for route in routes for stop in route.stops),
            "locked_routes": self.at_work,
        }
        given = {
            key: self.board[key] if isinstance(self.board.get(key), list) else getattr(record, key) for key in lockable
        }
        return {key: [name for name in names if name in given[key]] for key, names in lockable.items()}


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
