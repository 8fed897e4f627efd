"""A plan joined to its day: who does what, where and when. Every table and picture is drawn from this."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from trptw_cp.checking.checker import check
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.errors import Fault, InputError
from trptw_cp.model.fields import Window
from trptw_cp.model.instance import Instance
from trptw_cp.model.place import Place
from trptw_cp.model.plan import Outsourced, Plan, Route, day_of
from trptw_cp.model.units import clock, from_thousandths
from trptw_cp.roads.matrices import distance_unit

Activity = Literal["drive", "wait", "work", "break"]
_RULES_THAT_EVENTS_CAN_BREAK = ("window", "shift", "break", "limits", "skills")
_INSTANT = 5e-4  # times have three decimals, so anything shorter is rounding


@dataclass(frozen=True)
class Visit:
    """A job on a route. `number` counts from 1, and `drive` is the time on the road from the place before."""

    number: int
    job: Job
    drive: float
    arrival: float
    start: float
    end: float

    @property
    def window(self) -> Window | None:
        """The window in which the work starts."""
        return next((window for window in self.job.windows if window[0] <= self.start <= window[1]), None)


@dataclass(frozen=True)
class Span:
    """A stretch of a technician's day, with the visit that it is, or leads to."""

    activity: Activity
    start: float
    end: float
    visit: Visit | None = None


@dataclass(frozen=True)
class Workday:
    """The route of one technician, with every time known."""

    technician: Technician
    visits: tuple[Visit, ...]
    departure: float
    finish: float
    last_drive: float
    pause: Window | None
    distance: float

    @property
    def places(self) -> list[Place]:
        end = self.technician.end_place
        return [self.technician.start, *(visit.job.place for visit in self.visits), *([end] if end else [])]

    @cached_property
    def spans(self) -> list[Span]:
        """The day in order, without overlaps. A drive or a wait is cut in two where the break interrupts it."""
        spans, free = [Span("break", *self.pause)] if self.pause else [], self.departure
        for visit in self.visits:
            spans += self._leg(free, visit.arrival, visit.drive, visit)
            spans += [Span("wait", *part, visit) for part in self._around_break(visit.arrival, visit.start)]
            spans.append(Span("work", visit.start, visit.end, visit))
            free = visit.end
        spans += self._leg(free, self.finish, self.last_drive, None)
        return sorted(spans, key=lambda span: (span.start, span.end))

    def time_spent(self, activity: Activity) -> float:
        return round(sum(span.end - span.start for span in self.spans if span.activity == activity), 3)

    def _leg(self, free: float, arrival: float, drive: float, visit: Visit | None) -> Iterator[Span]:
        """Time to spare, which a replanned day can have, is spent before setting off."""
        for start, end in reversed(self._around_break(free, arrival)):
            sets_off = max(start, round(end - drive, 3))
            drive -= end - sets_off
            if end - sets_off > _INSTANT:
                yield Span("drive", sets_off, end, visit)
            if sets_off - start > _INSTANT:
                yield Span("wait", start, sets_off, visit)

    def _around_break(self, start: float, end: float) -> list[Window]:
        parts = [(start, min(end, self.pause[0])), (max(start, self.pause[1]), end)] if self.pause else [(start, end)]
        return [part for part in parts if part[1] - part[0] > _INSTANT]


class Agenda:
    """The `workdays` of those who work, the `idle` technicians and the `outsourced` jobs of a plan.

    A plan that breaks a rule of its day is refused, naming `location`, lest a crew be sent out on it. Only a replanned
    day, whose past cannot be undone, may have `broken_rules`.
    """

    def __init__(self, plan: Plan, location: str = "") -> None:
        self.plan, self.instance = plan, day_of(plan)
        self.distance_unit = distance_unit(self.instance)
        self.broken_rules = check(self.instance, plan)
        excused = _RULES_THAT_EVENTS_CAN_BREAK if "replan" in plan.stats else ()
        if any(violation.rule not in excused for violation in self.broken_rules):
            mend = "Give the day and the travel options that it was solved with, or solve again."
            message = f"the plan does not belong to this day: {self.first_broken_rules()}. {mend}"
            raise InputError(Fault(message, location=location))
        jobs = {job.id: job for job in self.instance.jobs}
        routes = {route.technician: route for route in plan.routes if route.stops}
        crew = self.instance.technicians
        self.workdays = [_workday(self.instance, t, routes[t.id], jobs) for t in crew if t.id in routes]
        self.idle = [technician for technician in crew if technician.id not in routes]
        self.outsourced: list[tuple[Job, Outsourced]] = [(jobs[entry.job], entry) for entry in plan.outsourced]

    @property
    def served(self) -> int:
        return sum(len(workday.visits) for workday in self.workdays)

    @property
    def minute(self) -> int:
        """How many of the day's time units make a minute."""
        return 60 if self.instance.time_unit == "second" else 1

    def first_broken_rules(self) -> str:
        first = sorted(self.broken_rules, key=lambda violation: violation.rule != "ids")[:3]
        more = len(self.broken_rules) - len(first)
        return "; ".join([v.message for v in first] + [f"and {more} more, which `trptw check` lists"] * bool(more))

    def clock(self, time: float) -> str:
        return clock(time, self.instance.time_unit)

    def period(self, *windows: Window) -> str:
        return " or ".join(f"{self.clock(start)}–{self.clock(end)}" for start, end in windows)

    def minutes(self, duration: float) -> float:
        return from_thousandths(100 * round(10 * duration / self.minute))

    def length(self, duration: float) -> str:
        """A duration as "45 min" or "2 h 05"."""
        hours, minutes = divmod(round(duration / self.minute), 60)
        return f"{hours:,} h {minutes:02d}" if hours else f"{minutes} min"


def _workday(instance: Instance, technician: Technician, route: Route, jobs: dict[str, Job]) -> Workday:
    trip = Trip(instance.travel, technician, [jobs[stop.job] for stop in route.stops])
    route = _timed(instance, route, trip)
    drives = [from_thousandths(drive) for drive in trip.drives]
    visits = tuple(
        Visit(number, job, drive, stop.arrival or 0, stop.start or 0, stop.end or 0)
        for number, (job, drive, stop) in enumerate(zip(trip.jobs, drives, route.stops, strict=False), 1)
    )
    pause = (
        (route.break_start or 0, route.break_end or 0) if technician.break_ and route.break_end is not None else None
    )
    distance = from_thousandths(trip.distance)
    return Workday(technician, visits, route.departure or 0, route.finish or 0, drives[-1], pause, distance)


def _timed(instance: Instance, route: Route, trip: Trip) -> Route:
    """The route itself if it states every time. A route written by hand gets its shortest day, at its own starts."""
    times = [route.departure, route.finish, *(time for s in route.stops for time in (s.arrival, s.start, s.end))]
    if None not in times + ([route.break_start, route.break_end] if trip.technician.break_ else []):
        return route
    pinned = [
        job if stop.start is None else replace(job, windows=[(stop.start, stop.start)])
        for job, stop in zip(trip.jobs, route.stops, strict=True)
    ]
    return Trip(instance.travel, trip.technician, pinned).timetable() or route
