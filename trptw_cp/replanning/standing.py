"""Where a technician stands at the moment of replanning, and how their day can go on from there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from trptw_cp.checking.checker import Violation, route_violations
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.plan import Route
from trptw_cp.model.travel import Travel
from trptw_cp.model.units import from_thousandths, to_thousandths


@dataclass(frozen=True)
class Standing:
    """`past` has the departure, the stops and the break that are kept, and `jobs` are those of its stops.

    The technician can set out at `free`: from the last of them or, if they got there at `home`, from their end.
    """

    travel: Travel
    technician: Technician
    past: Route
    jobs: tuple[Job, ...]
    free: int
    home: int | None = None

    @property
    def last_done(self) -> int:
        """When the technician could have left the last kept stop, had they driven straight on."""
        done = to_thousandths((self.past.stops[-1].end or 0) if self.jobs else self.technician.shift[0])
        rested_since = self.past.break_start is not None and to_thousandths(self.past.break_start) >= done
        return done + (self._trip().rests[0].duration if rested_since else 0)

    @property
    def break_is_due(self) -> bool:
        owed = self.technician.break_ is not None and self.past.break_start is None
        return owed and self.free <= latest_break_start(self.technician)

    def rest_of_day(self) -> Technician:
        """The technician as one whose day begins here, with what is left of the shift, the break and the limits."""
        technician = self.technician
        load = sum(to_thousandths(job.load) for job in self.jobs)
        room = None if technician.capacity is None else max(0, to_thousandths(technician.capacity) - load)
        return replace(
            technician,
            start=self.jobs[-1].place if self.jobs else technician.start,
            end=technician.end or technician.start,
            shift=(from_thousandths(self.free), technician.shift[1]),
            break_=technician.break_ if self.break_is_due else None,
            max_jobs=None if technician.max_jobs is None else max(0, technician.max_jobs - len(self.jobs)),
            capacity=None if room is None else from_thousandths(room),
            fixed_cost=0 if self.jobs else technician.fixed_cost,
        )

    def violations(self, route: Route, further: Sequence[Job] = ()) -> list[Violation]:
        """The rules that a whole-day route breaks, if it does the kept jobs and then `further`."""
        return route_violations(route, self._trip(further)) if route.stops else []

    def closed(self) -> Route:
        """The whole day, if no more jobs come."""
        if not self.jobs:
            return Route(self.technician.id, ())
        trip, route = self._trip(), self.past
        driving = self.home is None and self.technician.end_place is not None
        finish = self.free + trip.drives[-1] if driving else self.home or to_thousandths(route.stops[-1].end or 0)
        if self.break_is_due:
            (opens, closes), duration = trip.rests[0].windows[0], trip.rests[0].duration
            start = max(self.free, opens, 0 if finish > closes else finish)
            finish, end = finish + (duration if finish > closes else 0), start + duration
            route = replace(route, break_start=from_thousandths(start), break_end=from_thousandths(end))
        return replace(route, finish=from_thousandths(finish), distance=from_thousandths(trip.distance))

    def onward(self, jobs: Sequence[Job]) -> Route | None:
        """The times of these further jobs by themselves. None if they cannot be done."""
        route = (trip := self._onward_trip(jobs)).timetable()
        return _without_dawdling(trip, route) if route and self.jobs and self.home is None else route

    def _onward_trip(self, jobs: Sequence[Job]) -> Trip:
        trip = Trip(self.travel, self.rest_of_day(), jobs)
        if self.home is not None and (home := self.technician.end_place):
            from_home = Trip(self.travel, replace(self.technician, start=home), jobs[:1])
            trip.drives[0] = max(from_home.drives[0], trip.drives[0] - (self.free - self.last_done))
        return trip

    def can_go_on_with(self, jobs: Sequence[Job]) -> bool:
        """Whether these further jobs break no rule, beyond those that the kept work does."""
        if not jobs:
            return True
        onward = self.onward(jobs)
        return onward is not None and not route_violations(onward, self._onward_trip(jobs))

    def continued(self, onward: Route, jobs: Sequence[Job]) -> Route:
        """The whole day, with the further jobs."""
        rested = self.past if self.past.break_start is not None else onward
        return replace(
            onward,
            stops=self.past.stops + onward.stops,
            departure=self.past.departure if self.jobs else onward.departure,
            break_start=rested.break_start,
            break_end=rested.break_end,
            distance=self.distance(jobs),
        )

    def distance(self, further: Sequence[Job]) -> float:
        return from_thousandths(self._trip(further).distance)

    def _trip(self, further: Sequence[Job] = ()) -> Trip:
        return Trip(self.travel, self.technician, [*self.jobs, *further])


def may_do(technician: Technician, job: Job) -> bool:
    return set(job.skills) <= set(technician.skills) and (not job.technicians or technician.id in job.technicians)


def latest_break_start(technician: Technician) -> int:
    assert technician.break_
    closes, duration = map(to_thousandths, (technician.break_.window[1], technician.break_.duration))
    return min(closes, to_thousandths(technician.shift[1]) - duration)


def _without_dawdling(trip: Trip, latest: Route) -> Route:
    """A timetable leaves as late as it can, which suits someone at home. In the field, the next job comes first."""
    ready = trip.opens + trip.drives[0]
    readies = [ready, *(max(ready, rest.windows[0][0]) + rest.duration for rest in trip.rests)]
    starts = [trip.earliest_start(0, ready) for ready in readies]
    for start in (start for start in starts if start is not None):
        trip.windows[0] = [(start, start)]
        if (route := trip.timetable()) and route.finish == latest.finish:
            return route
    return latest
