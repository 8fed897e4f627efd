"""A route as one list of activities, in thousandths. Whatever shows a route reads this, and times nothing itself."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from trptw_cp.basics.place import Place
from trptw_cp.basics.units import to_thousandths
from trptw_cp.checking.checker import Audit
from trptw_cp.checking.legs import Leg
from trptw_cp.checking.rests import Span
from trptw_cp.checking.timeline import Timeline
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Detour, Route, Stop, breaks_taken
from trptw_cp.rules.durations import work_time

Kind = Literal["drive", "wait", "work", "break"]


class Activity(NamedTuple):
    """It is, or leads to, the halt with the number `leg`. After the last halt, that is the number of halts."""

    kind: Kind
    start: int
    end: int
    leg: int


class Halt(NamedTuple):
    """A stop at its `job`, or a detour, after the drive of its `leg`. The time on site begins with the `setup`."""

    call: Stop | Detour
    job: Job | None
    place: Place
    leg: Leg
    arrival: int
    start: int
    end: int
    setup: int

    @property
    def is_visit(self) -> bool:
        return isinstance(self.call, Stop) or self.call.is_visit


class Schedule:
    """The `activities` fill the time from `departure` to `finish`, in order. A break may also lie before or after.

    They add up to the trip's driving and its time on site. Only reports can disturb that: a drive gets no more time
    than they leave for it, and visits that are reported to overlap do so.
    """

    def __init__(self, route: Route, trip: Trip, timeline: Timeline) -> None:
        self.route, self.trip, self.hours, gaps = route, trip, timeline.hours, timeline.gaps
        stated = breaks_taken(route) if trip.rests else ()
        self.pauses = [(to_thousandths(start), to_thousandths(end)) for start, end in stated]
        self.halts, jobs = list[Halt](), iter(trip.jobs)
        for call, leg, before, after in zip(trip.calls, trip.legs, gaps, gaps[1:], strict=False):
            times = before.arrives, before.due, after.free
            if isinstance(call, Detour):
                self.halts.append(Halt(call, None, call.place, leg, *times, 0))
            else:
                job = next(jobs)
                setup = 0 if call.reported else after.free - before.due - work_time(trip.technician, job)
                self.halts.append(Halt(call, job, job.place, leg, *times, setup))
        self.departure, soonest = gaps[0].leaves, trip.legs[-1].arrive(gaps[-1].leaves, self.pauses)
        self.finish = soonest if route.finish is None else to_thousandths(route.finish)
        self.activities = self._laid_out(at_once=False)

    def driving_on_at_once(self) -> list[Activity]:
        """The same work and breaks for someone who never waits before a drive, from the day's first activity on."""
        return self._laid_out(at_once=True)

    def _laid_out(self, at_once: bool) -> list[Activity]:
        found = [Activity("break", *pause, sum(halt.end <= pause[0] for halt in self.halts)) for pause in self.pauses]
        free = min([self.departure, *(start for start, _ in self.pauses if at_once)])
        for number, (leg, halt) in enumerate(zip(self.trip.legs, (*self.halts, None), strict=True)):
            if at_once:
                leaves, arrives = free, leg.arrive(free, self.pauses)
            else:  # time to spare is spent before setting off
                arrives = halt.arrival if halt else self.finish
                leaves = max(free, leg.leave_by(arrives, self.pauses))
            found += self._around_breaks("wait", free, min(leaves, arrives), number)
            found += self._around_breaks("drive", leaves, arrives, number)
            if halt:
                found += self._around_breaks("wait", max(arrives, free), halt.start, number)
                if halt.is_visit:
                    found.append(Activity("work", halt.start, halt.end, number))
                else:
                    found += self._around_breaks("wait", max(halt.start, free), halt.end, number)
                free = max(free, halt.end)
        return sorted(found, key=lambda own: (own.start, own.end, own.leg))

    def _around_breaks(self, kind: Kind, start: int, end: int, leg: int) -> Iterator[Activity]:
        parts = list[Span]()
        for begins, ends in self.pauses:
            parts.append((start, min(end, begins)))
            start = max(start, ends)
        return (Activity(kind, *part, leg) for part in (*parts, (start, end)) if part[0] < part[1])


def schedules_of(instance: Instance, routes: Sequence[Route]) -> list[Schedule]:
    """Of those routes that go anywhere, and have the roads for it."""
    audit, schedules = Audit(instance, routes), []
    has_ties = bool(instance.links) or any(job.people > 1 for job in instance.jobs)
    for number, (route, trip) in enumerate(zip(audit.routes, audit.trips, strict=True)):
        if timeline := audit.timeline(number):
            timed = _with_every_time(route, trip, timeline, has_ties)
            schedules.append(Schedule(timed, trip, timeline if timed is route else Timeline(timed, trip)))
    return schedules


def _with_every_time(route: Route, trip: Trip, timeline: Timeline, has_ties: bool) -> Route:
    """A route written by hand gets its shortest day, at its own starts. One with a past is left as it is.

    Where the starts that it omits bear on the cost or on other routes, they are those that the checker took.
    """
    times = [route.departure, route.finish, *(time for s in route.stops for time in (s.arrival, s.start, s.end))]
    has_past = route.detours or any(stop.reported for stop in route.stops)
    if has_past or (None not in times and len(breaks_taken(route)) >= len(trip.rests)):
        return route
    starts = zip(route.stops, timeline.starts, strict=True)
    pins = {stop.job: start for stop, start in starts if stop.start is not None or has_ties or trip.timing_matters}
    return trip.timetable(pins, within_limits=False) or route
