"""Routes with every time known, cut into the stretches that timelines draw."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from trptw_cp.basics.fields import Window
from trptw_cp.basics.place import Place
from trptw_cp.basics.units import from_thousandths
from trptw_cp.checking.checker import Audit
from trptw_cp.checking.timeline import Timeline
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Route, breaks_taken
from trptw_cp.report.days import Days
from trptw_cp.rules import tied_jobs
from trptw_cp.rules.durations import work_time
from trptw_cp.rules.lateness import due

Activity = Literal["drive", "wait", "work", "break"]
_INSTANT = 5e-4  # times have three decimals, so anything shorter is rounding


@dataclass(frozen=True, eq=False)
class Visit:
    """One person at a job. `number` counts from 1, and `drive` is the time on the road from the place before.

    The time from `start` to `end` begins with the `setup`.
    """

    number: int
    job: Job
    drive: float
    arrival: float
    start: float
    end: float
    setup: float

    @property
    def late(self) -> float:
        """How long after its last window the work starts, where the job allows that."""
        return max(round(self.start - due(self.job), 3), 0) if self.job.late else 0

    @property
    def window(self) -> Window | None:
        """The window in which the work starts, or for which it is late."""
        start = due(self.job) if self.late else self.start
        return next((window for window in self.job.windows if window[0] <= start <= window[1]), None)


@dataclass(frozen=True)
class Span:
    """A stretch of a technician's day, with the visit that it is, or leads to."""

    activity: Activity
    start: float
    end: float
    visit: Visit | None = None


@dataclass(frozen=True, eq=False)
class Workday:
    """The route of one shift. `technician` has that shift's terms, and `day` is the day on which it opens.

    `working` is the working time, and `ends` is when the technician is at the end with every break over.
    """

    technician: Technician
    day: int
    visits: tuple[Visit, ...]
    departure: float
    finish: float
    last_drive: float
    pauses: tuple[Window, ...]
    distance: float
    working: float
    ends: float

    @property
    def overtime(self) -> float:
        return max(round(self.ends - self.technician.shift[1], 3), 0) if self.technician.overtime else 0

    @property
    def places(self) -> list[Place]:
        end = self.technician.end_place
        return [self.technician.start, *(visit.job.place for visit in self.visits), *([end] if end else [])]

    @cached_property
    def spans(self) -> list[Span]:
        """The day in order, without overlaps. A drive or a wait is cut where a break interrupts it."""
        spans, free = [Span("break", *pause) for pause in self.pauses], self.departure
        for visit in self.visits:
            spans += self._leg(free, visit.arrival, visit.drive, visit)
            spans += [Span("wait", *part, visit) for part in self._around_breaks(visit.arrival, visit.start)]
            spans.append(Span("work", visit.start, visit.end, visit))
            free = visit.end
        spans += self._leg(free, self.finish, self.last_drive, None)
        return sorted(spans, key=lambda span: (span.start, span.end))

    def time_spent(self, activity: Activity) -> float:
        return round(sum(span.end - span.start for span in self.spans if span.activity == activity), 3)

    def _leg(self, free: float, arrival: float, drive: float, visit: Visit | None) -> Iterator[Span]:
        """Time to spare, which a replanned day can have, is spent before setting off."""
        for start, end in reversed(self._around_breaks(free, arrival)):
            sets_off = max(start, round(end - drive, 3))
            drive -= end - sets_off
            if end - sets_off > _INSTANT:
                yield Span("drive", sets_off, end, visit)
            if sets_off - start > _INSTANT:
                yield Span("wait", start, sets_off, visit)

    def _around_breaks(self, start: float, end: float) -> list[Window]:
        parts = []
        for begins, ends in self.pauses:
            parts.append((start, min(end, begins)))
            start = max(start, ends)
        return [part for part in [*parts, (start, end)] if part[1] - part[0] > _INSTANT]


def workdays_of(instance: Instance, routes: Sequence[Route], days: Days) -> list[Workday]:
    """Those of the routes that have jobs, by day and then in the crew's order."""
    audit, order = Audit(instance, routes), {technician.id: n for n, technician in enumerate(instance.technicians)}
    has_ties = bool(tied_jobs(instance))
    workdays = [
        _workday(_timed(route, trip, timeline, has_ties), trip, timeline, days)
        for number, (route, trip) in enumerate(zip(audit.routes, audit.trips, strict=True))
        if (timeline := audit.timeline(number))
    ]
    return sorted(workdays, key=lambda own: (own.day, order[own.technician.id], own.technician.shift))


def windows_told(days: Days, workday: Workday, visit: Visit) -> str:
    """The job's windows. Of a week's, only those that bear on this day."""
    opens, closes = workday.technician.shift
    windows = [
        w for w in visit.job.windows if not days.several or w == visit.window or w[0] <= closes and opens <= w[1]
    ]
    return days.on(workday.technician).period(*windows, day=workday.day)


def _workday(route: Route, trip: Trip, timeline: Timeline, days: Days) -> Workday:
    technician, drives = trip.technician, [from_thousandths(drive) for drive in trip.drives]
    setups = [
        from_thousandths(t - work_time(technician, job)) for job, t in zip(trip.jobs, trip.durations, strict=True)
    ]
    visits = tuple(
        Visit(number, job, drive, stop.arrival or 0, stop.start or 0, stop.end or 0, setup)
        for number, (job, drive, stop, setup) in enumerate(zip(trip.jobs, drives, route.stops, setups, strict=False), 1)
    )
    return Workday(
        technician,
        days.on(technician).of(technician.shift[0]),
        visits,
        departure=route.departure or 0,
        finish=route.finish or 0,
        last_drive=drives[-1],
        pauses=breaks_taken(route) if trip.rests else (),
        distance=from_thousandths(trip.distance),
        working=from_thousandths(timeline.hours.working),
        ends=from_thousandths(timeline.hours.day_ends),
    )


def _timed(route: Route, trip: Trip, timeline: Timeline, has_ties: bool) -> Route:
    """The route itself if it states every time. A route written by hand gets its shortest day, at its own starts.

    Where the starts that it omits bear on the cost or on other routes, they are those that the checker took.
    """
    times = [route.departure, route.finish, *(time for s in route.stops for time in (s.arrival, s.start, s.end))]
    if None not in times and len(breaks_taken(route)) >= len(trip.rests):
        return route
    starts = zip(route.stops, timeline.starts, strict=True)
    pins = {stop.job: start for stop, start in starts if stop.start is not None or has_ties or trip.timing_matters}
    return trip.timetable(pins, within_limits=False) or route
