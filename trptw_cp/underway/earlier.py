"""Lay an earlier plan on the day as it now stands, which may begin on another date and have other shifts."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import Fault, InputError, raise_faults, shown
from trptw_cp.basics.units import to_thousandths
from trptw_cp.checking.checker import Audit, trip_of
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route, Stop, calls_of
from trptw_cp.model.record import Record
from trptw_cp.model.roster import Roster, roster_of
from trptw_cp.rules.overtime import latest_end

GONE = -1  # the position of a shift that the day no longer has
_MOST_HOURS_OUTSIDE = 6  # of a shift, for work that still belongs to it


def laid_on(day: Instance, plan: Plan) -> Plan:
    """The plan in the day's times and shifts. A route belongs to the shift in which its times fall."""
    roster, calendar = roster_of(day), calendar_of(day)
    if plan.date and day.date and plan.date != day.date and not calendar.origin:
        plan = _shifted(plan, day, calendar.midnight((plan.date - day.date).days))
        routes = (replace(route, shift=_position(roster, route, has_moved=True)) for route in plan.routes)
    else:
        routes = (replace(route, shift=_position(roster, route, has_moved=False)) for route in plan.routes)
    return replace(plan, routes=tuple(routes))


def by_shift(day: Instance, plan: Plan) -> dict[int, Route]:
    """The routes of a plan that is laid on the day, with the checker's times where they state none."""
    raise_faults(_faults(day, plan))
    roster = roster_of(day)
    numbered = ((roster.shift_number(route.technician, route.shift), route) for route in plan.routes)
    routes = {shift: route for shift, route in numbered if shift is not None and (route.stops or route.detours)}
    if untimed := {shift for shift, route in routes.items() if any(stop.start is None for stop in route.stops)}:
        routes = _timed_together(day, routes, untimed)
    for shift, route in routes.items():
        if any(stop.arrival is None for stop in route.stops) and not route.detours and (trip := trip_of(day, route)):
            starts = {stop.job: to_thousandths(stop.start or 0) for stop in route.stops}
            routes[shift] = trip.timetable(starts, within_limits=False) or route
    return routes


def shift_at(roster: Roster, technician: str, time: int) -> int | None:
    """The person's shift in or near which the time falls, in thousandths."""
    nearest = min(roster.shifts_by_id.get(technician, ()), key=lambda own: _outside(roster, own, time), default=None)
    return None if nearest is None or not _is_near(roster, nearest, time) else nearest


def _outside(roster: Roster, shift: int, time: int) -> int:
    own = roster.shifts[shift]
    return max(to_thousandths(own.shift[0]) - time, time - latest_end(own), 0)


def _is_near(roster: Roster, shift: int, time: int) -> bool:
    return _outside(roster, shift, time) < 1000 * _MOST_HOURS_OUTSIDE * roster.hour


def _position(roster: Roster, route: Route, has_moved: bool) -> int | None:
    own = roster.shifts_by_id.get(route.technician, [])
    starts = (call.start for call in calls_of(route))
    start = next((to_thousandths(start) for start in starts if start is not None), None)
    if route.shift is None and len(own) < 2 and not (own and has_moved and start is not None):
        return roster.position[own[0]] if own else None
    stated = roster.shift_number(route.technician, route.shift)
    if start is None:
        return route.shift if stated is None else roster.position[stated]
    within = [shift for shift in own if not _outside(roster, shift, start)]
    if stated is not None and (stated in within or (not within and _is_near(roster, stated, start))):
        return roster.position[stated]
    return roster.position[within[0]] if within else GONE


def _shifted(plan: Plan, day: Instance, by: float) -> Plan:
    def later(time: float) -> float:
        return round(time + by, 3)

    def timed(part: Any, *names: str, **others: Any) -> Any:
        times = {name: later(time) for name in names if (time := getattr(part, name)) is not None}
        return replace(part, **times, **others)

    def moved(route: Route) -> Route:
        stops, detours = ([timed(c, "arrival", "start", "end") for c in own] for own in (route.stops, route.detours))
        parts = {"stops": tuple(stops), "detours": tuple(detours)}
        breaks = tuple((later(start), later(end)) for start, end in route.breaks)
        return timed(route, "departure", "finish", "break_start", "break_end", breaks=breaks, **parts)

    record, stats = Record.of(plan.stats), dict(plan.stats)
    # Someone with a single shift was absent for that day only.
    rostered = {technician.id for technician in day.technicians if technician.shifts}
    absences = tuple(
        own._replace(since=max(later(own.since), 0), until=later(own.until))
        for own in record.absences
        if later(own.until) > 0 and (own.until < math.inf or own.technician in rostered)
    )
    if "replan" in stats:
        stats["replan"] = replace(record, now=max(later(record.now), 0), absences=absences).noted()
    return replace(plan, routes=tuple(map(moved, plan.routes)), stats=stats, date=day.date)


def _timed_together(day: Instance, routes: dict[int, Route], untimed: set[int]) -> dict[int, Route]:
    known, given = roster_of(day).job_numbers, {}
    for shift, route in routes.items():
        if stops := tuple(Stop(s.job) if shift in untimed else s for s in route.stops if s.job in known):
            given[shift] = Route(route.technician, stops, shift=route.shift)
    timed = dict(zip(given, Audit(day, list(given.values())).routes, strict=True))
    for route in (route for shift, route in timed.items() if shift in untimed and route.stops[0].start is None):
        message = f'the plan gives no times for "{route.technician}", and its jobs do not fit. Add each "start".'
        raise InputError(message)
    kept = {shift: route for shift, route in routes.items() if shift not in untimed}
    return kept | {shift: route for shift, route in timed.items() if shift in untimed}


def _faults(day: Instance, plan: Plan) -> Iterator[Fault]:
    jobs = Counter(stop.job for route in plan.routes for stop in route.stops)
    roster, people = roster_of(day), {job.id: job.people for job in day.jobs}
    for name in (name for name, times in jobs.items() if times > people.get(name, times)):
        yield Fault(f"the plan has the job {shown(name)} more than once. Keep one.")
    for (name, shift), times in Counter((route.technician, route.shift) for route in plan.routes).items():
        if shift is None and len(roster.shifts_by_id.get(name, ())) > 1:
            yield Fault(f'a route of {shown(name)} has neither times nor a "shift". Give it one of the two.')
        elif times > 1 and shift != GONE and (shift is None or name in roster.shifts_by_id):
            where = "" if shift is None else f" in shift {shift}"
            yield Fault(f"the plan has the technician {shown(name)} more than once{where}. Keep one.")
    names = {*jobs, *(route.technician for route in plan.routes)}
    if names and names.isdisjoint({*people, *roster.shifts_by_id}):
        yield Fault("the plan shares no job and no technician with this day. Give the plan that was made for it.")
