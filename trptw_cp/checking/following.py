"""Time a planned route again, in its order, from what has happened. All in thousandths.

A planned time is kept unless it has become too early, as after a job that overran. Then it slips.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from trptw_cp.basics.place import Place
from trptw_cp.basics.units import UNLIMITED, from_thousandths, to_thousandths
from trptw_cp.checking.legs import Leg, Roads
from trptw_cp.checking.rests import Rest, Span, first_start, last_start, on_last_leg
from trptw_cp.checking.timetable import NOWHERE, rests_of, stated_breaks, time_on_site
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.plan import Detour, Route, Stop, breaks_taken, calls_of
from trptw_cp.model.travel import Travel
from trptw_cp.rules.lateness import start_windows

UNPLANNED = UNLIMITED  # the rank of a call that the route did not have


@dataclass(frozen=True)
class Call:
    """A place on a route: a stop or a detour. `place` is None where the day no longer has the job.

    `rank` is its position in the planned route. One that `is_past` has begun, and one that `is_set_out_for` will be
    reached. The times of a `reported` one follow from what happened, not from the day's durations.
    """

    kind: Literal["job", "done", "not_done", "called_off", "home"]
    name: str
    place: Place | None
    arrival: int
    start: int
    end: int
    job: Job | None = None
    rank: int = UNPLANNED
    leaves: int = 0
    is_past: bool = False
    is_set_out_for: bool = False
    reported: bool = False

    @property
    def is_visit(self) -> bool:
        return self.kind not in ("called_off", "home")


class Report(NamedTuple):
    """What is known of a call. One that is not over and has no `start` has only been set out for."""

    call: Call
    left: int | None
    start: int | None
    end: int | None
    is_over: bool

    @property
    def has_begun(self) -> bool:
        return self.is_over or self.start is not None

    def begins(self, now: int) -> int:
        """When the technician turned to it, at the latest."""
        known = self.start if self.left is None else self.left
        return min(self.call.start, now if self.end is None else self.end) if known is None else known


@dataclass(frozen=True)
class Moment:
    """The plan was made at `planned_at`. No job starts before its time in `releases`."""

    now: int
    planned_at: int = 0
    by_reports: bool = False
    cancelled: Collection[str] = ()
    releases: Mapping[str, int] = field(default_factory=dict)


class Course(NamedTuple):
    """A shift as it went and as it will go. The last call is the end of the route.

    It `is_disturbed` if a job has left the route, or has other times than were planned.
    """

    calls: list[Call]
    pauses: list[Span]
    departure: int
    is_disturbed: bool


def follow(
    travel: Travel, technician: Technician, route: Route, calls: Sequence[Call], reports: Sequence[Report], at: Moment
) -> Course:
    """`calls` are those of the `route` of which nothing is reported."""
    places = (call.place for call in (*calls, *(report.call for report in reports)))
    roads = Roads(travel, technician, filter(None, (technician.start, technician.end_place, *places)))
    in_turn = sorted(reports, key=lambda own: (own.begins(at.now), _or(own.end, UNLIMITED), own.call.rank))
    return _Follower(technician, roads, route, at).along(list(calls), in_turn)


class _Follower:
    def __init__(self, technician: Technician, roads: Roads, route: Route, at: Moment) -> None:
        self._technician, self._roads, self._route, self._at = technician, roads, route, at
        self._calls, self._pauses, self._rests = list[Call](), list[Span](), rests_of(technician)
        stated = [to_thousandths(start) for start, _ in breaks_taken(route)] + [0] * len(self._rests)
        self._planned = [
            _or(first_start(rest, at), last_start(rest)) for rest, at in zip(self._rests, stated, strict=False)
        ]
        self._opens = to_thousandths(technician.shift[0])
        self._rerouted = 0  # nobody sets out for a later call before hearing that the next one is off
        self._out_of_sight: int | None = None  # after a place that is unknown: how much sooner they can be at the next

    def along(self, planned: list[Call], reports: list[Report]) -> Course:
        while planned or reports:
            call, pauses = self._presumed(planned[0]) if planned else (None, [])
            if call and (not reports or self._precedes(call, reports[0])):
                self._take(call, pauses, planned.pop(0))
                continue
            report = reports.pop(0)
            if report.call.rank < UNPLANNED:
                planned = [call for call in planned if call.is_visit or call.rank > report.call.rank]
            if report.has_begun:
                self._take_reported(report, reports[0].begins(self._at.now) if reports else None)
            elif not reports:
                self._set_out(report)
            elif report.call.rank < UNPLANNED:  # they turned to another job, and this one is still to do
                planned = sorted([*planned, report.call], key=lambda call: call.rank)
        return self._to_the_end()

    @property
    def _here(self) -> Place:
        return (self._calls[-1].place if self._calls else None) or self._technician.start

    @property
    def _free(self) -> int:
        return max([self._opens, *(call.end for call in self._calls)])

    def _duration(self, call: Call) -> int:
        if call.job is None:
            return call.end - call.start
        previous = NOWHERE if self._calls and not self._calls[-1].is_visit else self._here
        return time_on_site(self._technician, call.job, previous)

    def _precedes(self, call: Call, report: Report) -> bool:
        begins = report.begins(self._at.now)
        is_sooner = (
            call.is_past and min(call.start + 1, call.end) <= begins if call.is_visit else call.arrival <= begins
        )
        return is_sooner and call.rank < report.call.rank

    def _pending(self) -> list[tuple[Span, int, Rest]]:
        """Each break that is still to take: when it would be, when it was planned to end, and its terms."""
        pending, clock = [], max([self._free, *(end for _, end in self._pauses)])
        for rest, planned in list(zip(self._rests, self._planned, strict=True))[len(self._pauses) :]:
            start = _or(first_start(rest, max(planned, clock)), clock)
            pending.append(((start, clock := start + rest.duration), planned + rest.duration, rest))
        return pending

    def _presumed(self, call: Call, left: int | None = None) -> tuple[Call, list[Span]]:
        """The call if it came next, and the breaks before it."""
        now, pending, leg = self._at.now, self._pending(), self._roads.leg(self._here, call.place)
        earliest = max(self._free, self._rerouted, left or 0)
        expected = call.arrival + (self._out_of_sight or 0) if left is None else 0
        is_unbegun = call.kind == "job" and (self._at.by_reports or left is not None)
        release = max(call.start, self._at.releases.get(call.name, 0), now * is_unbegun) if call.is_visit else 0
        for taken in range(sum(planned_end <= call.start for _, planned_end, _ in pending), len(pending) + 1):
            pauses = [span for span, _, _ in pending[:taken]]
            arrival = max(expected, leg.arrive(earliest, pauses))
            start = max([release, arrival, *(end for _, end in pauses)])
            if call.job and (start != call.start or start >= now):
                start = _or(first_start(Rest(start_windows(call.job), 0), start), start)
            if taken == len(pending) or pending[taken][0][0] >= start:
                break
        if not call.is_visit:
            start, pauses = arrival, [span for span in pauses if span[0] < arrival]
        leaves = leg.leave_by(arrival, pauses) if left is None else earliest
        is_gone = leaves < now or left is not None or self._out_of_sight is not None
        times = {"leaves": leaves, "arrival": arrival, "start": start, "end": start + self._duration(call)}
        is_past = start < now or not call.is_visit
        return replace(call, **times, is_past=is_past, is_set_out_for=is_gone, reported=False), pauses  # type: ignore[arg-type]

    def _take(self, call: Call, pauses: list[Span], planned: Call) -> None:
        at = self._at
        if call.place is None:
            if self._free < at.now and (self._calls or to_thousandths(self._route.departure or 0) < at.now):
                self._out_of_sight = min(max(at.now, planned.arrival) - planned.end, 0) * (not call.is_past)
            else:
                self._rerouted = at.now
            return
        if not call.is_visit and call.leaves >= at.planned_at:  # an overrun shows that they had not left by then
            return
        if call.kind == "job" and call.name in at.cancelled:
            if not call.is_past and not call.is_set_out_for:
                self._rerouted = at.now
                return
            if not call.is_past:
                call, pauses = self._called_off(call, pauses)
            elif call.end > at.now:
                call = replace(call, end=at.now, reported=True)
        self._add(call, pauses)

    def _called_off(self, call: Call, pauses: list[Span]) -> tuple[Call, list[Span]]:
        self._rerouted, there = self._at.now, call.arrival
        call = replace(call, kind="called_off", job=None, start=there, end=there, is_past=True)
        return call, [span for span in pauses if span[0] < there]

    def _add(self, call: Call, pauses: list[Span]) -> None:
        if call.kind == "called_off" and call.place == self._here and call.arrival <= self._at.now:
            return  # they were there already
        self._calls.append(call)
        self._pauses += pauses
        self._out_of_sight = None

    def _interrupt(self, time: int) -> None:
        """A job that is only presumed to go on was over by then."""
        if self._calls and (last := self._calls[-1]).end > time and last.is_visit and not last.reported:
            self._calls[-1] = replace(last, end=max(last.start, time), reported=True)

    def _set_out(self, report: Report) -> None:
        self._interrupt(report.left or 0)
        call, pauses = self._presumed(report.call, report.left)
        is_off = call.is_visit and (call.name in self._at.cancelled or call.rank == UNPLANNED)
        self._add(*(self._called_off(call, pauses) if is_off else (call, pauses)))

    def _take_reported(self, report: Report, next_begins: int | None) -> None:
        call, now = report.call, self._at.now
        self._interrupt(report.begins(now))
        leg = self._roads.leg(self._here, call.place)
        duration = call.end - call.start if call.reported and report.is_over else self._duration(call)
        over_by = _or(report.end, now if next_begins is None else min(now, next_begins))
        ready = leg.arrive(max(self._free, report.left or 0))
        start = _or(report.start, min(max(call.start if call.start < over_by else over_by - duration, ready), over_by))
        if report.end is not None or report.is_over or call.name in self._at.cancelled:
            end = _or(report.end, min(start + duration, over_by) if report.is_over else over_by)
        else:
            end = _or(next_begins, max(start + duration, now))
        pauses = self._pauses_before(start, end)
        arrival = min(start, ready if report.left is not None else call.arrival if start == call.start else start)
        leaves = _or(report.left, max(leg.leave_by(arrival, pauses), min(self._free, arrival)))
        times = {
            "leaves": leaves,
            "arrival": max(arrival, min(self._free, start)),
            "start": start,
            "end": max(start, end),
        }
        self._add(replace(call, **times, is_past=True, is_set_out_for=True, reported=True), pauses)  # type: ignore[arg-type]

    def _pauses_before(self, start: int, end: int) -> list[Span]:
        """The breaks before a reported visit: those planned by then, and those that could not wait until its end."""
        pauses, clock = [], max([self._free, *(over for _, over in self._pauses)])
        for (begins, _), _, rest in self._pending():
            begins = max(begins, clock)
            if begins + rest.duration > start and last_start(rest) < end:
                begins = _or(first_start(rest, clock), begins)
            if begins + rest.duration > start:
                break
            pauses.append((begins, clock := begins + rest.duration))
        return pauses

    def _to_the_end(self) -> Course:
        route, now, end = self._route, self._at.now, self._technician.end_place
        pauses, leg = [span for span, _, _ in self._pending()], self._roads.leg(self._here, end)
        planned_end = max((to_thousandths(call.end or 0) for call in calls_of(route)), default=0)
        is_sooner = self._calls and self._calls[-1].reported and self._free != planned_end
        expected = 0 if is_sooner or self._rerouted else to_thousandths(route.finish or 0) + (self._out_of_sight or 0)
        finish = max(expected, leg.arrive(max(self._free, self._rerouted), pauses)) if end else self._free
        leaves = leg.leave_by(finish, pauses)
        is_gone = bool(end) and (self._out_of_sight is not None or (leaves < now and bool(self._calls)))
        home = Call("home", "", end, finish, finish, finish, leaves=leaves, is_set_out_for=is_gone)
        first, stated = (*self._calls, home)[0], route.stops[0].arrival if route.stops else None
        is_as_planned = first.rank == 0 and stated is not None and to_thousandths(stated) == first.arrival
        departure = min(to_thousandths(route.departure or 0), first.leaves) if is_as_planned else first.leaves
        stops = [(stop.job, stop.start, stop.end) for stop in route.stops]
        jobs = [(call.name, call.start / 1000, call.end / 1000) for call in self._calls if call.kind == "job"]
        departure = departure if departure >= self._opens else first.leaves
        return Course([*self._calls, home], self._pauses + pauses, departure, jobs != stops)


def _or(time: int | None, otherwise: int) -> int:
    return otherwise if time is None else time


def catch_up(owed: Sequence[Rest], idle_since: int, now: int) -> list[Span]:
    """The breaks that cannot wait any longer. Someone who was idle while one was due has had it, and else is late."""
    pauses = []
    for rest in owed:
        if max(now, idle_since) <= last_start(rest):
            break
        start = _or(first_start(rest, idle_since), idle_since)
        pauses.append((start, idle_since := start + rest.duration))
    return pauses


def way_home(owed: Sequence[Rest], leg: Leg, free: int, done: int) -> tuple[int, list[Span]]:
    """The finish and the last breaks of someone who was `done` at their last call, and sets out once `free`."""
    pauses = on_last_leg(owed, free, leg.drive, UNLIMITED)
    return leg.arrive(free, pauses) if leg.drive else done, pauses


def route_along(shift: Route, calls: Sequence[Call], departure: int, pauses: Sequence[Span], finish: int) -> Route:
    """These calls as a route of that shift, without its distance."""
    stops, detours = list[Stop](), list[Detour]()
    for call in calls:
        arrival, start, end = map(from_thousandths, (call.arrival, call.start, call.end))
        if call.kind == "job":
            stops.append(Stop(call.name, arrival, start, end, call.reported))
        elif call.place:
            detours.append(Detour(len(stops), call.kind, call.place, arrival, start, end, call.name or None))
    times: dict[str, Any] = {"departure": from_thousandths(departure), "finish": from_thousandths(finish)}
    return replace(shift, stops=tuple(stops), detours=tuple(detours), **times, **stated_breaks(pauses))
