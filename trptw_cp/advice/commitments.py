"""What a change to a plan must leave alone: the locks, the absences and, once the day is under way, its past."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from trptw_cp.basics.units import clock, from_thousandths, to_thousandths
from trptw_cp.checking.checker import Violation, trip_of
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.plan import Plan, Route, Stop, breaks_taken, day_of
from trptw_cp.model.roster import roster_of
from trptw_cp.replanning.record import Record


class Commitments:
    """`routes` has the plan's route for each shift of the roster, and an empty one where there is none.

    A locked job stays with its technician. A locked route keeps its jobs, in order, and gets no others.
    """

    def __init__(
        self,
        plan: Plan,
        locked_jobs: Collection[str] = (),
        locked_routes: Collection[str] = (),
        now: float | None = None,
    ) -> None:
        self.day, self.record = day_of(plan), Record.of(plan)
        if now is not None:
            self.record = replace(self.record, now=now)
        self.roster = roster_of(self.day)
        self.locked_jobs, self.locked_routes = set(locked_jobs), set(locked_routes)
        self.routes = self.by_shift(plan.routes)
        self._now = to_thousandths(self.record.now)

    def by_shift(self, routes: Sequence[Route]) -> list[Route]:
        roster = self.roster
        given = {roster.shift_number(route.technician, route.shift): route for route in routes}
        empty = (Route(own.id, (), shift=at) for own, at in zip(roster.shifts, roster.position, strict=True))
        return [given.get(number, route) for number, route in enumerate(empty)]

    def has_opened(self, shift: int) -> bool:
        return to_thousandths(self.roster.shifts[shift].shift[0]) < self._now

    def is_absent(self, shift: int) -> bool:
        return self.record.is_absent(self.roster.shifts[shift])

    def begun(self, shift: int) -> tuple[Stop, ...]:
        """The stops that have started, or to which the technician has set out."""
        route = self.routes[shift]
        if not self.has_opened(shift) or not (trip := trip_of(self.day, route)):
            return ()
        arrivals = (to_thousandths(stop.start or 0 if stop.arrival is None else stop.arrival) for stop in route.stops)
        return route.stops[: sum(time - drive < self._now for time, drive in zip(arrivals, trip.drives, strict=False))]

    def broken_by(self, shift: int, route: Route) -> Iterator[Violation]:
        """What forbids this route in place of the shift's. Its times count only where it states them."""
        who, at = f'technician "{route.technician}"', clock(self.record.now, self.day.time_unit)
        old, new = ([stop.job for stop in own.stops] for own in (self.routes[shift], route))
        if self.is_absent(shift) and set(new) - set(old):
            yield Violation("absent", f"{who} is absent")
        if route.technician in self.locked_routes and new != old:
            yield Violation("lock", f"the route of {who} is locked")
        begun = self.begun(shift)
        for position, stop in enumerate(begun):
            if new[position : position + 1] != [stop.job] or route.stops[position].start not in (None, stop.start):
                yield Violation("past", f'by {at}, {who} has already set out for job "{stop.job}"')
                return
        if new != old and new[len(begun) :] and route.stops[len(begun)].start is not None and self.has_opened(shift):
            first, trip = route.stops[len(begun)], trip_of(self.day, route)
            if trip and to_thousandths(first.start or 0) < self._free(shift) + trip.drives[len(begun)]:
                yield Violation("past", f'it is {at}, too late for {who} to be at job "{first.job}" by then')

    def locks_broken_by(self, routes: dict[int, Route]) -> Iterator[Violation]:
        """The locked jobs that these routes, by shift, take away from their technicians."""
        held = {(route.technician, stop.job) for route in routes.values() for stop in route.stops}
        for route in (self.routes[shift] for shift in routes):
            for job in (stop.job for stop in route.stops if stop.job in self.locked_jobs):
                if (route.technician, job) not in held:
                    yield Violation("lock", f'job "{job}" is locked to technician "{route.technician}"')

    def continued(self, shift: int, whole: Trip, pins: Mapping[str, int]) -> Route | None:
        """The shift's trip with the past as it was, and the cheapest times from now on. None if there are none."""
        old, begun = self.routes[shift], self.begun(shift)
        over, travel = max(len(begun) - 1, 0), self.day.travel
        onward = Trip(travel, whole.technician, whole.jobs[over:], whole.time_unit, whole.shift)
        onward.windows = whole.windows[over:]
        rested = self._rested(shift, whole)
        onward.rests, onward.opens = onward.rests[len(rested) :], self._free(shift)
        if begun:  # the last of them stands for all that is over, and lasts until the technician is free
            start = to_thousandths(begun[-1].start or 0)
            onward.durations[0], onward.windows[0] = onward.opens - start, [(start, start)]
            onward.opens, onward.drives[0], onward.missing_roads = start, 0, whole.missing_roads
            if self._has_gone_home(shift) and (home := onward.technician.end_place) and len(onward.jobs) > 1:
                from_home = Trip(travel, replace(onward.technician, start=home), onward.jobs[1:2])
                onward.drives[1] = max(onward.drives[1], from_home.drives[0])
        if (timed := onward.timetable(pins, within_limits=False)) is None:
            return None
        pauses = (*rested, *breaks_taken(timed))
        return replace(
            timed,
            stops=begun + timed.stops[bool(begun) :],
            departure=old.departure if begun else timed.departure,
            distance=from_thousandths(whole.distance),
            break_start=pauses[0][0] if len(pauses) == 1 else None,
            break_end=pauses[0][1] if len(pauses) == 1 else None,
            breaks=pauses if len(pauses) > 1 else (),
        )

    def _free(self, shift: int) -> int:
        """When the technician can set out for a further job."""
        route, begun = self.routes[shift], self.begun(shift)
        ends = [self.record.now, *(stop.end or 0 for stop in begun), *(end for _, end in self._past_breaks(shift))]
        return to_thousandths(max(*ends, (route.finish or 0) if self._has_gone_home(shift) else 0))

    def _has_gone_home(self, shift: int) -> bool:
        stops = self.routes[shift].stops
        return bool(stops) and (stops[-1].end or 0) < self.record.now

    def _past_breaks(self, shift: int) -> list[tuple[float, float]]:
        settled = max([self.record.now, *(stop.start or 0 for stop in self.begun(shift))])
        return [pause for pause in breaks_taken(self.routes[shift]) if pause[0] < settled]

    def _rested(self, shift: int, trip: Trip) -> list[tuple[float, float]]:
        """The breaks that are over. Someone with no route has had, at home, those that can no longer wait."""
        if self.routes[shift].stops:
            return self._past_breaks(shift)
        rested, free = [], trip.opens
        for windows, duration in trip.rests:
            if windows[-1][1] >= self._now:
                break
            start = next((max(free, opens) for opens, closes in windows if free <= closes), free)
            rested.append((from_thousandths(start), from_thousandths(free := start + duration)))
        return rested
