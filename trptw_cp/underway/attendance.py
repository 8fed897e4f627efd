"""The day with its absences written into the roster, for a file that has to stand without the plan."""

import math
from dataclasses import replace
from typing import Any

from trptw_cp.basics.calendar import Calendar, calendar_of
from trptw_cp.basics.terms import UNSTATED
from trptw_cp.model.entities import Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route, breaks_taken, day_of
from trptw_cp.model.record import Record
from trptw_cp.model.roster import roster_of


def with_absences(plan: Plan) -> Instance:
    """A shift that is missed ends when its route does, or a minute after it opens, and a note says why.

    No shift is taken out, since jobs may name the person, and the plan's routes count their shifts.
    """
    day, record = day_of(plan), Record.of(plan.stats)
    roster, calendar, crew = roster_of(day), calendar_of(day), list(day.technicians)
    routes = {roster.shift_number(route.technician, route.shift): route for route in plan.routes}
    for number, shift in enumerate(roster.shifts):
        if since := [absence.since for absence in record.absences if absence.covers(shift)]:
            own, keys = crew[roster.person[number]], _cut_short(shift, routes.get(number), calendar)
            if (position := roster.position[number]) is not None:
                shifts = [{**other, **keys} if at == position else other for at, other in enumerate(own.shifts)]
                keys = {"shift": UNSTATED, "shifts": shifts}
            when = calendar.clock(max(min(since), shift.shift[0]), shift.zone)
            note = f"{own.extra.get('note', '')} The shift is cut short by an absence from {when}.".strip()
            crew[roster.person[number]] = replace(own, **keys, extra={**own.extra, "note": note})
    return replace(day, technicians=crew)


def _cut_short(shift: Technician, route: Route | None, calendar: Calendar) -> dict[str, Any]:
    opens, closes = shift.shift
    jobs = {"max_jobs": len(route.stops)} if route and route.stops else {}  # the route may end with a later break
    taken = breaks_taken(route) if route else ()
    last = max([opens + calendar.minute, route and route.finish or 0, *(end for _, end in taken)])
    if (ends := math.ceil(last / calendar.minute) * calendar.minute) >= closes:
        return jobs
    untaken = {"break_": shift.break_ if taken else None, "breaks": shift.breaks[: len(taken)], "overtime": None}
    return {"shift": (opens, ends), **jobs} | {
        key: value for key, value in untaken.items() if value != getattr(shift, key)
    }
