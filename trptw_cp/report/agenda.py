"""A plan joined to its day: who does what, where and when. Every table and picture is drawn from this."""

import datetime as dt
from functools import cached_property

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import Window
from trptw_cp.basics.units import from_thousandths
from trptw_cp.checking.checker import check
from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Outsourced, Plan, day_of
from trptw_cp.report.days import Days
from trptw_cp.report.partners import Partners
from trptw_cp.report.slack import slack_of
from trptw_cp.report.workdays import Visit, Workday, cancelled_in, workdays_of
from trptw_cp.roads.matrices import distance_unit

_RULES_THAT_EVENTS_CAN_BREAK: tuple[str, ...] = ("window", "shift", "break", "limits", "skills", "link", "people")


class Agenda:
    """The `workdays`, the `people` who work (numbered), the `idle` technicians and the `outsourced` jobs of a plan.

    A plan that breaks a rule of its day is refused, naming `location`, lest a crew be sent out on it. Only a replanned
    day, whose past cannot be undone, may have `broken_rules`. One that `is_reported` may break any.
    """

    def __init__(
        self, plan: Plan, location: str = "", date: dt.date | str | None = None, is_reported: bool = False
    ) -> None:
        self.plan, self.instance = plan, day_of(plan)
        self.distance_unit = distance_unit(self.instance)
        self.broken_rules = check(self.instance, plan)
        excused = _RULES_THAT_EVENTS_CAN_BREAK if "replan" in plan.stats else ()
        if excused and any(route.detours or any(stop.reported for stop in route.stops) for route in plan.routes):
            excused += ("road", "times")
        if not is_reported and any(violation.rule not in excused for violation in self.broken_rules):
            mend = "Give the day and the travel options that it was solved with, or solve again."
            message = f"the plan does not belong to this day: {self.first_broken_rules()}. {mend}"
            raise InputError(Fault(message, location=location))
        jobs = {job.id: job for job in self.instance.jobs}
        self.days = Days(self.instance, date)
        self.workdays = workdays_of(self.instance, plan, self.days)
        self.partners = Partners(self.workdays, self.instance.links, self.days)
        crew, at_work = self.instance.technicians, {workday.technician.id for workday in self.workdays}
        self.people = {name: number for number, name in enumerate(t.id for t in crew if t.id in at_work)}
        self.idle = [technician for technician in crew if technician.id not in at_work]
        self.outsourced: list[tuple[Job, Outsourced]] = [(jobs[entry.job], entry) for entry in plan.outsourced]

    @property
    def served(self) -> int:
        return len(self.partners.at_job) - self.cancelled

    @property
    def wanted(self) -> int:
        return len(self.instance.jobs) - self.cancelled

    @property
    def cancelled(self) -> int:
        """How many of the day's jobs were cancelled under way."""
        return cancelled_in(self.workdays)

    @cached_property
    def slack(self) -> dict[Visit, float]:
        return slack_of(self.workdays, self.partners)

    @property
    def minute(self) -> int:
        """How many of the day's time units make a minute."""
        return self.days.minute

    def first_broken_rules(self) -> str:
        first = sorted(self.broken_rules, key=lambda violation: violation.rule != "ids")[:3]
        more = len(self.broken_rules) - len(first)
        return "; ".join([v.message for v in first] + [f"and {more} more, which `trptw check` lists"] * bool(more))

    def clock(self, time: float, day: int | None = None) -> str:
        return self.days.clock(time, day)

    def period(self, *windows: Window, day: int | None = None) -> str:
        return self.days.period(*windows, day=day)

    def shift_told(self, workday: Workday) -> str:
        days = self.days.on(workday.technician)
        return days.period(workday.technician.shift, day=workday.day) + f" ({days.zone_told})" * days.has_zones

    def minutes(self, duration: float) -> float:
        return from_thousandths(100 * round(10 * duration / self.minute))

    def length(self, duration: float) -> str:
        return self.days.length(duration)
