"""Where one shift stands: what is behind it, where and when it can go on, and how much of each limit is left."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from trptw_cp.basics import terms
from trptw_cp.basics.place import Place
from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.checking.checker import Violation, route_cost, route_violations, trip_cost
from trptw_cp.checking.following import Call, Course, catch_up, route_along, way_home
from trptw_cp.checking.legs import Leg, legs_along
from trptw_cp.checking.rests import Rest, Span
from trptw_cp.checking.timetable import Trip, rests_of
from trptw_cp.model.entities import LAST_JOB, Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Route, Stop, breaks_taken
from trptw_cp.model.roster import roster_of
from trptw_cp.model.variants import altered
from trptw_cp.rules import every_rule
from trptw_cp.rules.overtime import latest_end
from trptw_cp.rules.rule import Hours
from trptw_cp.rules.under_way import Resumption


class Standing:
    """The shift with this `number` in the roster. Its `calls` are past changing, and it is `free` to go on from the
    last of them. A drive under way is among them, but not the job at its end. The calls `ahead` are still open.

    An *onward* route is one of the `resumed` shift, and has only further jobs. `whole` joins it to the past.
    """

    def __init__(self, day: Instance, number: int, course: Course, now: int, is_absent: bool) -> None:
        roster = roster_of(day)
        self.number, self.technician, self.is_absent = number, roster.shifts[number], is_absent
        self._day, self._course, self._position = day, course, roster.position[number]
        self._trips: dict[object, Trip] = {}
        *calls, home = course.calls
        count = max((position + 1 for position, call in enumerate(calls) if call.is_past), default=0)
        self.calls, self.ahead = calls[:count], calls[count:]
        heading = (*self.ahead, home)[0]
        self._is_waiting_in_place = heading.is_set_out_for and heading.place == self._here and heading.arrival <= now
        if heading.is_set_out_for and not self._is_waiting_in_place:
            kind = "home" if heading is home else "called_off"
            self.calls.append(replace(heading, kind=kind, start=heading.arrival, end=heading.arrival))  # type: ignore[arg-type]
        settled = max([now, *(call.start for call in self.calls)])
        pauses = [span for span in course.pauses if span[0] < settled and (calls or self.calls)]
        idle_since = max([self._opens, *(call.end for call in self.calls), *(end for _, end in pauses)])
        self._pauses = pauses + catch_up(rests_of(self.technician)[len(pauses) :], idle_since, now)
        self.free = max([now, idle_since, *(end for _, end in self._pauses)])

    @property
    def has_opened(self) -> bool:
        return self.free > self._opens or bool(self.calls)

    @property
    def is_over(self) -> bool:
        limit = self.technician.max_working_time
        is_worn_out = limit is not None and self._hours_so_far.working > to_thousandths(limit)
        return self.free > latest_end(self.technician) or is_worn_out

    @property
    def can_work(self) -> bool:
        return not self.is_absent and not self.is_over

    @property
    def is_as_planned(self) -> bool:
        return not self._course.is_disturbed

    @property
    def begun(self) -> list[str]:
        return [call.name for call in self.calls if call.kind == "job"]

    @property
    def order(self) -> list[str]:
        """The jobs ahead."""
        return [call.name for call in self.ahead]

    @cached_property
    def resumed(self) -> Technician:
        """The shift as one that begins here, with what is left of its breaks and its limits."""
        own, is_closed = self.technician, not self.can_work
        if not self.has_opened:
            return altered(own, resumption=Resumption(self.free, is_closed=is_closed))
        state, left = Resumption(min(self.free, latest_end(own)), is_closed=is_closed), {}
        if self.calls:
            trip, hours, last = self._so_far, self._hours_so_far, self.calls[-1]
            left = {key: value for rule in every_rule() for key, value in rule.left_over(trip, hours)}
            state = state._replace(is_out=last.kind != "home", on_clock=any(c.is_visit for c in self.calls))
            state = state._replace(on_site=last.is_visit, going_on=trip_cost(trip, hours) - self.closed_cost)
        breaks = tuple(_as_break(rest, self.free) for rest in self._owed if self.free <= latest_end(own))
        ends = own.end or own.start
        return altered(own, start=self._here, end=ends, break_=None, breaks=breaks, resumption=state, **left)

    @cached_property
    def onward(self) -> Route:
        """The jobs ahead, as they are forecast."""
        course, pauses = self._course, self._course.pauses[len(self._pauses) :]
        if not self.ahead:
            return self.no_route
        first = replace(self.ahead[0], arrival=max(self.ahead[0].arrival, self.free))
        leaves = max(first.leaves if self.calls else course.departure, self.free)
        return self._route([first, *self.ahead[1:]], leaves, pauses, course.calls[-1].arrival)

    @cached_property
    def forecast(self) -> Route:
        """The whole route, if nothing is changed."""
        return self.whole(self.onward)

    @cached_property
    def closed(self) -> Route:
        """The whole route, if no more jobs come."""
        if not self.calls:
            return self.no_route
        course, last, end = self._course, self.calls[-1], self.technician.end_place
        is_home = not last.is_visit and last.place == end and (len(self.calls) > 1 or last.kind == "home")
        leg = Leg() if is_home or end is None else legs_along(self._day.travel, self.technician, [self._here, end])[0]
        finish, pauses = way_home(self._owed, leg, self.free, last.end)
        calls = self.calls[: -1 if is_home else None]
        endings = [] if self.ahead else [(course.pauses[len(self._pauses) :], course.calls[-1].end)]
        endings += [(pauses, finish)] * ((pauses, finish) not in endings)
        routes = [self._measured(self._route(calls, course.departure, self._pauses + own, at)) for own, at in endings]
        if not calls or len(routes) == 1:
            return routes[0] if calls else self.no_route
        return min(routes, key=lambda route: (len(self.violations(route)), self.cost(route)))

    @property
    def cannot_stop(self) -> bool:
        """Whether the jobs ahead are the only way home within the rules, as on one-way roads."""
        broken = {violation.rule for violation in self.violations(self.closed)}
        return bool(broken and broken - {violation.rule for violation in self.violations(self.forecast)})

    @cached_property
    def closed_cost(self) -> Fraction:
        return self.cost(self.closed)

    @property
    def no_route(self) -> Route:
        return Route(self.technician.id, (), shift=self._position)

    def trip(self, jobs: Sequence[Job]) -> Trip:
        """Of an onward route."""
        return Trip(self._day, self.resumed, jobs, self._position)

    def whole(self, onward: Route) -> Route:
        if not onward.stops:
            return self.closed
        calls, stops = self.calls, list(onward.stops)
        if self._is_at_the_door(self._job(stops[0])):
            calls, stops[0] = calls[:-1], replace(stops[0], arrival=from_thousandths(calls[-1].arrival))
        elif calls and self.order[:1] == [stops[0].job] and self._is_waiting_in_place:
            stops[0] = replace(stops[0], arrival=from_thousandths(self.ahead[0].arrival))
        pauses = [*self._pauses, *((to_thousandths(a), to_thousandths(b)) for a, b in breaks_taken(onward))]
        past = self._route(calls, self._course.departure, pauses, 0)
        departure = past.departure if self.calls else onward.departure
        return self._measured(replace(past, stops=(*past.stops, *stops), departure=departure, finish=onward.finish))

    def whole_trip(self, route: Route) -> Trip:
        if (key := (route.stops, route.detours)) not in self._trips:
            self._trips[key] = Trip(
                self._day, self.technician, list(map(self._job, route.stops)), self._position, route
            )
        return self._trips[key]

    def cost(self, whole: Route) -> Fraction:
        return route_cost(whole, self.whole_trip(whole)) if whole.stops or whole.detours else Fraction()

    def violations(self, whole: Route) -> list[Violation]:
        return route_violations(whole, self.whole_trip(whole)) if whole.stops or whole.detours else []

    def _job(self, stop: Stop) -> Job:
        return self._day.jobs[roster_of(self._day).job_numbers[stop.job]]

    def _is_at_the_door(self, job: Job) -> bool:
        """Whether the last drive has led to this job, and so was no detour."""
        *_, before, here = self.technician.start, self.technician.start, *(call.place for call in self.calls)
        if not self.calls or self.calls[-1].is_visit or not before != here == job.place:
            return False
        travel = self._day.travel
        return not travel.has_matrices or legs_along(travel, self.technician, [job.place] * 2) == [Leg()]

    def _route(self, calls: Sequence[Call], departure: int, pauses: Sequence[Span], finish: int) -> Route:
        return route_along(self.no_route, calls, departure, pauses, finish)

    def _measured(self, route: Route) -> Route:
        return replace(route, distance=from_thousandths(self.whole_trip(route).distance))

    @property
    def _opens(self) -> int:
        return to_thousandths(self.technician.shift[0])

    @property
    def _here(self) -> Place:
        return (self.calls[-1].place if self.calls else None) or self.technician.start

    @property
    def _owed(self) -> list[Rest]:
        return rests_of(self.technician)[len(self._pauses) :]

    @cached_property
    def _so_far(self) -> Trip:
        past = self._route(self.calls, 0, (), 0)
        return Trip(self._day, altered(self.technician, end=LAST_JOB), list(map(self._job, past.stops)), route=past)

    @cached_property
    def _hours_so_far(self) -> Hours:
        """As they stand if another job follows. Overtime is left to the onward route."""
        starts = [call.start for call in self.calls if call.kind == "job"]
        first = next((position for position, call in enumerate(self.calls) if call.is_visit), len(self.calls))
        working = sum(leg.drive for leg in self._so_far.legs[: first + 1])
        if visit := self.calls[first : first + 1]:
            resting = sum(end - start for start, end in self._pauses if start >= visit[0].end)
            working += self.free - visit[0].start - resting
        return Hours(starts, working, self._opens)


def _as_break(rest: Rest, free: int) -> terms.Break:
    windows = [(from_thousandths(max(a, free)), from_thousandths(b)) for a, b in rest.windows if free <= b]
    return terms.Break(terms.Span.over(windows), from_thousandths(rest.duration), windows if len(windows) > 1 else ())
