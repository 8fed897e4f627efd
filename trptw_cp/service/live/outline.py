"""What the server keeps at hand of a plan, so that no report and no phone waits for a worker."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from trptw_cp.basics.calendar import Calendar, calendar_of
from trptw_cp.basics.fields import Window
from trptw_cp.formats.in_memory import JsonText
from trptw_cp.formats.reading import read
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.plan import Plan, Route, Stop
from trptw_cp.model.record import Record
from trptw_cp.model.roster import roster_of


@dataclass(frozen=True)
class Setting:
    """A day without its travel. `shifts` has each technician's, in the order of their list."""

    calendar: Calendar
    jobs: Mapping[str, Job]
    shifts: Mapping[str, list[Technician]]


def setting_of(day_text: str) -> Setting:
    day = read(JsonText(day_text, "the day"))
    roster = roster_of(day)
    shifts = {own.id: [roster.shifts[n] for n in roster.shifts_by_id.get(own.id, ())] for own in day.technicians}
    return Setting(calendar_of(day), {job.id: job for job in day.jobs}, shifts)


class Call(NamedTuple):
    """One person's stop at a job."""

    route: Route
    stop: Stop

    @property
    def period(self) -> Window:
        return self.stop.start or 0, self.stop.end or 0


class Outline:
    """The version that is handed out: the current one or, while that is being planned, the one before it.

    Until the first plan is made, `plan` is None.
    """

    def __init__(self, version: int, setting: Setting, plan_text: str | None) -> None:
        self.version = version
        self.calendar, self.jobs, self.shifts = setting.calendar, setting.jobs, setting.shifts
        self.plan = Plan.from_json(plan_text) if plan_text else None
        self.routes = self.plan.routes if self.plan else ()
        self.calls: dict[str, list[Call]] = {}
        for route in self.routes:
            for stop in route.stops:
                self.calls.setdefault(stop.job, []).append(Call(route, stop))

    @property
    def date(self) -> str | None:
        return self.calendar.date.isoformat() if self.calendar.date else None

    @cached_property
    def cancelled(self) -> set[str]:
        """The jobs that the day still lists, and that are called off."""
        if self.plan is None:
            return set()
        wanted = {*self.calls, *(entry.job for entry in self.plan.outsourced)}
        return (self.jobs.keys() - wanted) | Record.of(self.plan.stats).cut_short.keys()

    @cached_property
    def hours(self) -> Window:
        """From when the first shift opens until the last has opened and all work is over. A shift may have no end."""
        opens = [shift.shift[0] for own in self.shifts.values() for shift in own] or [self.calendar.origin]
        return min(opens), max(*opens, *(route.finish or 0 for route in self.routes), 0)

    @cached_property
    def closes(self) -> float:
        """Noon after the last date, by when a phone that was out of reach has had its chance."""
        return self.calendar.at(self.calendar.day_of(self.hours[1]) + 1, 12 * 60)

    def zone_of(self, job: str) -> str | None:
        return self.jobs[job].zone if job in self.jobs else None

    def day_of(self, route: Route) -> int:
        """The day on which its shift opens. Unless the plan is a week, all is day 0."""
        if not self.calendar.is_week:
            return 0
        shift = self.shifts[route.technician][route.shift or 0]
        return self.calendar.day_of(shift.shift[0], shift.zone)
