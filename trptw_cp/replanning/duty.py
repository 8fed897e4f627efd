"""One shift of one person, which holds at most one route, and how an earlier plan's routes map to these."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from trptw_cp.basics.units import to_thousandths
from trptw_cp.checking.rests import Rest
from trptw_cp.checking.timeline import Timeline
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route
from trptw_cp.model.roster import Roster, roster_of
from trptw_cp.rules import every_rule
from trptw_cp.rules.breaks import break_windows, breaks_of
from trptw_cp.rules.overtime import latest_end
from trptw_cp.rules.rule import Hours

GONE = -1  # the position of a shift that the day no longer has


@dataclass(frozen=True)
class Duty:
    """The shift with this `number` in the day's roster."""

    day: Instance
    number: int

    @property
    def technician(self) -> Technician:
        return roster_of(self.day).shifts[self.number]

    @property
    def no_route(self) -> Route:
        return Route(self.technician.id, (), shift=roster_of(self.day).position[self.number])

    @cached_property
    def rests(self) -> list[Rest]:
        """The breaks, each with the starts that leave time for it and for those after it."""
        rests, over = list[Rest](), latest_end(self.technician)
        for pause in reversed(breaks_of(self.technician)):
            latest = over - (duration := to_thousandths(pause.duration))
            windows = [(opens, min(closes, latest)) for opens, closes in break_windows(pause) if opens <= latest]
            rests.insert(0, rest := Rest(windows, duration))
            over = last_start(rest)
        return rests

    def trip(self, jobs: Sequence[Job], technician: Technician | None = None, **changes: Any) -> Trip:
        """Of this shift, or of the `technician` who stands for a part of it, with these fields changed."""
        own = technician or self.technician
        own = replace(own, **changes) if changes else own
        return Trip(self.day.travel, own, jobs, self.day.time_unit, self.no_route.shift)


def first_start(rest: Rest, time: int) -> int | None:
    return min((max(time, opens) for opens, closes in rest.windows if time <= closes), default=None)


def last_start(rest: Rest) -> int:
    return max(closes for _, closes in rest.windows)


def trip_cost(trip: Trip, hours: Hours) -> Fraction:
    return sum((amount for rule in every_rule() for _, amount in rule.charges(trip)), trip.timed_cost(hours))


def route_cost(route: Route, trip: Trip) -> Fraction:
    """At its stated times, in thousandths."""
    return trip_cost(trip, Timeline(route, trip).hours) if route.stops else Fraction()


def latest_opened(roster: Roster, time: float) -> set[int]:
    """Each person's last shift to have opened by then, or else their first."""

    def order(number: int) -> tuple[bool, float]:
        opens = roster.shifts[number].shift[0]
        return opens > time, abs(time - opens)

    return {min(numbers, key=order) for numbers in roster.shifts_by_id.values()}


def renumbered(instance: Instance, plan: Plan) -> Plan:
    """A week that rolls forward drops and adds shifts, so a route belongs to the shift in which its times fall."""
    roster = roster_of(instance)

    def position(route: Route) -> int | None:
        own = roster.shifts_by_id.get(route.technician, [])
        start = next((to_thousandths(stop.start) for stop in route.stops if stop.start is not None), None)
        if route.shift is None and len(own) < 2:
            return roster.position[own[0]] if own else None
        stated = roster.shift_number(route.technician, route.shift)
        if start is None:
            return route.shift if stated is None else roster.position[stated]

        def missed_by(number: int) -> int:
            shift = roster.shifts[number]
            return max(to_thousandths(shift.shift[0]) - start, start - latest_end(shift), 0)

        within = [number for number in own if not missed_by(number)]
        if stated is not None and (stated in within or (not within and missed_by(stated) < 6000 * roster.hour)):
            return roster.position[stated]
        return roster.position[within[0]] if within else GONE

    return replace(plan, routes=tuple(replace(route, shift=position(route)) for route in plan.routes))
