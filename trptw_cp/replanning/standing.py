"""Where a technician stands at the moment of replanning, and how their shift can go on from there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from trptw_cp.basics.units import UNLIMITED, from_thousandths, to_thousandths
from trptw_cp.checking.checker import Violation, route_violations
from trptw_cp.checking.rests import Gap, Rest, Span, arrival, fit
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import LAST_JOB, Break, Job, Technician
from trptw_cp.model.plan import Route, breaks_taken
from trptw_cp.replanning.duty import Duty, last_start, route_cost, trip_cost
from trptw_cp.rules import every_rule
from trptw_cp.rules.rule import Hours


@dataclass(frozen=True)
class Standing:
    """`past` has the departure, the stops and the breaks that are kept, and `jobs` are those of its stops.

    The technician can set out at `free`: from the last of them or, if they got there at `home`, from their end.
    """

    duty: Duty
    past: Route
    jobs: tuple[Job, ...]
    free: int
    home: int | None = None

    @property
    def technician(self) -> Technician:
        return self.duty.technician

    @property
    def last_done(self) -> int:
        """When the technician could have left the last kept stop, had they driven straight on."""
        done = to_thousandths((self.past.stops[-1].end or 0) if self.jobs else self.technician.shift[0])
        return done + sum(end - start for start, end in _spans(self.past) if start >= done)

    @property
    def is_anchored(self) -> bool:
        """Waiting counts as working time only after a route's first job. So where that matters, the rest of a shift
        that has begun opens with an anchor: a job of no length, where and when the last kept one ended."""
        return bool(self.jobs) and self._so_far.waiting_matters

    def anchor(self, name: str) -> Job:
        opens = self.rest_of_day.shift[0]
        return Job(name, self.jobs[-1].place, 0, [(opens, opens)], technicians=[self.technician.id], penalty=0)

    @cached_property
    def rest_of_day(self) -> Technician:
        """The technician as one whose shift begins here, with what is left of it, the breaks and the limits."""
        technician, opens = self.technician, from_thousandths(self._hours_so_far.day_ends)
        left = {key: own for rule in every_rule() for key, own in rule.left_over(self._so_far, self._hours_so_far)}
        return replace(
            technician,
            start=self.jobs[-1].place if self.jobs else technician.start,
            end=technician.end or technician.start,
            shift=(opens, max(opens, technician.shift[1])),
            break_=None,
            breaks=tuple(_as_break(rest, self.free) for rest in self._due),
            **left,
        )

    @property
    def cost_so_far(self) -> Fraction:
        """What a whole route that goes on costs, less what its further jobs cost `rest_of_day`."""
        trip, hours = self._so_far, self._hours_so_far
        return trip_cost(trip, hours) if self.jobs else trip.timed_cost(hours)

    def cost(self, route: Route, further: Sequence[Job] = ()) -> Fraction:
        return route_cost(route, self.trip(further))

    def violations(self, route: Route, further: Sequence[Job] = ()) -> list[Violation]:
        """The rules that a whole route breaks, if it does the kept jobs and then `further`."""
        return route_violations(route, self.trip(further)) if route.stops else []

    def closed(self) -> Route:
        """The whole route, if no more jobs come."""
        if not self.jobs:
            return self.duty.no_route
        trip, driving = self.trip(), self.home is None and self.technician.end_place is not None
        drive = trip.drives[-1] if driving else 0
        spans = fit(self._due, Gap(self.free, self.free, UNLIMITED, UNLIMITED, drive)) or []
        over = max([arrival(self.free, drive, spans), *(end for _, end in spans)])
        spans = fit(self._due, Gap(self.free + drive, over, over, over, 0)) or spans  # rather after the drive
        ended = self.home or to_thousandths(self.past.stops[-1].end or 0)
        finish = from_thousandths(arrival(self.free, drive, spans) if driving else ended)
        breaks = break_fields(self.duty, [*_spans(self.past), *spans])
        return replace(self.past, finish=finish, distance=from_thousandths(trip.distance), **breaks)

    def onward_trip(self, jobs: Sequence[Job]) -> Trip:
        """These further jobs by themselves, after the anchor if there is one."""
        anchors = [self.anchor("+" + max((job.id for job in jobs), key=len))] if self.is_anchored else []
        trip, first, idle = (
            self.duty.trip([*anchors, *jobs], self.rest_of_day),
            len(anchors),
            self.free - self.last_done,
        )
        if self.home is not None:
            trip.drives[first] = max(self._drive_to(jobs[0]), trip.drives[first] - idle)
        if anchors:
            trip.driving -= trip.drives[0]
            trip.drives[:2] = 0, idle + trip.drives[1]
        return trip

    def onward(self, jobs: Sequence[Job], pins: Mapping[str, int] | None = None) -> Route | None:
        """The cheapest times of these further jobs, with the starts in `pins`. None if they cannot be done."""
        trip, pins = self.onward_trip(jobs), pins or {}
        if (route := trip.timetable(pins)) is None:
            return None
        if self.is_anchored:
            first = replace(route.stops[1], arrival=route.stops[1].start)
            leaves = set_out(
                to_thousandths(first.start or 0), trip.drives[1] - self.free + self.last_done, _spans(route)
            )
            return replace(route, stops=(first, *route.stops[2:]), departure=from_thousandths(leaves))
        return _without_dawdling(trip, route, pins) if self.jobs and self.home is None else route

    def can_go_on_with(self, jobs: Sequence[Job]) -> bool:
        """Whether these further jobs break no rule, beyond those that the kept work does."""
        if not jobs:
            return True
        if (onward := self.onward(jobs)) is None:
            return False
        if not (broken := self.violations(self.continued(onward, jobs), jobs)):
            return True
        return bool(self.violations(self.closed())) and set(broken) <= set(self.violations(self.closed()))

    def continued(self, onward: Route, jobs: Sequence[Job]) -> Route:
        """The whole route, with the further jobs."""
        return replace(
            onward,
            stops=self.past.stops + onward.stops,
            departure=self.past.departure if self.jobs else onward.departure,
            distance=from_thousandths(self.trip(jobs).distance),
            **break_fields(self.duty, [*_spans(self.past), *_spans(onward)]),
        )

    def trip(self, further: Sequence[Job] = ()) -> Trip:
        return self.duty.trip([*self.jobs, *further])

    def _drive_to(self, job: Job) -> int:
        return self.duty.trip([job], start=self.technician.end_place).drives[0]

    @cached_property
    def _due(self) -> list[Rest]:
        """The breaks still to take. Once one can no longer be taken, the route is at fault whatever follows."""
        owed = self.duty.rests[len(breaks_taken(self.past)) :]
        return owed if owed and self.free <= last_start(owed[0]) else []

    @cached_property
    def _so_far(self) -> Trip:
        return self.duty.trip(self.jobs, end=LAST_JOB)

    @cached_property
    def _hours_so_far(self) -> Hours:
        """They end where `rest_of_day` opens."""
        ends = self.last_done if self.is_anchored else self.free
        if not (starts := [to_thousandths(stop.start or 0) for stop in self.past.stops]):
            return Hours((), 0, ends)
        resting = sum(end - start for start, end in _spans(self.past) if starts[0] <= start and end <= starts[-1])
        return self._so_far.hours(starts, resting, ends)


def may_do(technician: Technician, job: Job) -> bool:
    return set(job.skills) <= set(technician.skills) and (not job.technicians or technician.id in job.technicians)


def break_fields(duty: Duty, spans: Sequence[Span]) -> dict[str, Any]:
    """How a route of this shift states these breaks."""
    times = tuple((from_thousandths(start), from_thousandths(end)) for start, end in spans)
    start, end = times[0] if times and len(duty.rests) == 1 else (None, None)
    return {"break_start": start, "break_end": end, "breaks": times if len(duty.rests) > 1 else ()}


def set_out(arrives: int, drive: int, spans: Sequence[Span]) -> int:
    """The latest start of a drive that stops for these breaks."""
    return -arrival(-arrives, drive, [(-end, -start) for start, end in reversed(spans)])


def _spans(route: Route) -> list[Span]:
    return [(to_thousandths(start), to_thousandths(end)) for start, end in breaks_taken(route)]


def _as_break(rest: Rest, free: int) -> Break:
    windows = [(from_thousandths(max(a, free)), from_thousandths(b)) for a, b in rest.windows if free <= b]
    duration = from_thousandths(rest.duration)
    return Break(windows[0], duration) if len(windows) == 1 else Break(duration=duration, windows=windows)


def _without_dawdling(trip: Trip, latest: Route, pins: Mapping[str, int]) -> Route:
    """A timetable leaves as late as it can, which suits someone at home. In the field, the next job comes first."""
    if trip.jobs[0].id in pins:
        return latest
    readies = [trip.opens + trip.drives[0]]
    for rest in trip.rests:
        readies.append(max(readies[-1], rest.windows[0][0]) + rest.duration)
    for start in (start for ready in readies if (start := trip.earliest_start(0, ready)) is not None):
        route = trip.timetable({**pins, trip.jobs[0].id: start})
        if (
            route
            and route.finish == latest.finish
            and (not trip.timing_matters or route_cost(route, trip) <= route_cost(latest, trip))
        ):
            return route
    return latest
