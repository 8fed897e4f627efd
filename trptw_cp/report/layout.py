"""What the page and the picture share: colours, where places fall on the map, and the axes of the charts."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.place import Place
from trptw_cp.model.instance import Instance
from trptw_cp.model.money import money_of
from trptw_cp.model.plan import Plan
from trptw_cp.model.roster import roster_of
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.workdays import Workday
from trptw_cp.rules.profile import travel_of

Point = tuple[float, float]

# All are dark enough to carry white text. Red is kept for outsourced jobs.
ROUTE_COLOURS = (
    *("#2563b8", "#b85c00", "#178052", "#8250c4", "#0b7d8f", "#bd3f89"),
    *("#6b7710", "#8c5a3c", "#27406e", "#8f6f00", "#5165d6", "#4d6b63"),
)
COLOURS = {
    "drive": "#9aa7b8",
    "wait": "#dfe5ec",
    "break": "#f5cf65",
    "visit": "#6b7687",
    "window": "#56657a",
    "outsourced": "#c92a2a",
    "late": "#c92a2a",
    "overtime": "#e8890c",
    "setup": "#1b2533",
    "link": "#7a1fa2",
    "ink": "#1b2533",
    "grid": "#e9edf2",
}
_PIVOTS = 40
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)


def route_colour(number: int) -> str:
    return ROUTE_COLOURS[number % len(ROUTE_COLOURS)]


def colour_of(agenda: Agenda, workday: Workday) -> str:
    """A person keeps their colour from day to day."""
    return route_colour(agenda.people[workday.technician.id])


def marks(workday: Workday) -> Iterator[tuple[str, float, float]]:
    """Overtime, lateness and setup, each with its start and end. The timeline draws them over the bars."""
    if workday.overtime:
        yield "overtime", workday.technician.shift[1], workday.ends
    for visit in workday.visits:
        if visit.late:
            yield "late", visit.start - visit.late, visit.start
        if visit.setup:
            yield "setup", visit.start, visit.start + visit.setup


def detour_places(agenda: Agenda) -> list[tuple[Workday, Place]]:
    """Those that the map rings. Home has its own mark."""
    return [(own, detour.place) for own in agenda.workdays for detour in own.detours if detour.kind != "home"]


def has_bare_visits(agenda: Agenda) -> bool:
    return any(span.serves_no_job for workday in agenda.workdays for span in workday.spans)


def marks_in_use(agenda: Agenda) -> list[str]:
    return sorted({kind for workday in agenda.workdays for kind, _, _ in marks(workday)})


class Atlas:
    """Flat positions for the places of a day. `note` says what a reader should know about them.

    Latitude and longitude become Web Mercator degrees, as street tiles are. A day with no coordinates at all is
    sketched from its distances. The `workdays` may have detours to places that the day no longer has.
    """

    def __init__(self, instance: Instance, workdays: Sequence[Workday] = ()) -> None:
        shifts = roster_of(instance).shifts
        homes = [place for t in shifts for place in (t.start, t.end_place) if place]
        detours = (detour.place for workday in workdays for detour in workday.detours)
        places = list(dict.fromkeys([*homes, *(job.place for job in instance.jobs), *detours]))
        located = [place for place in places if (place.x, place.lat) != (None, None)]
        self.on_globe = any(place.lat is not None for place in located)
        self.note = "Lines join the stops in order; they are not the roads."
        if places and not located:
            travel = travel_of(shifts[0], instance.travel) if shifts else instance.travel
            self._points = dict(zip(places, _sketch(travel.distances, places), strict=True))
            self.note = "The day has no coordinates, so this is a sketch made from its distances."
        elif self.on_globe:
            self._points = {place: _mercator(place, near=located[0]) for place in located}
        else:
            self._points = {place: (place.x or 0, place.y or 0) for place in located}
        if missing := len(places) - len(self._points):
            self.note += f" Places left off for want of coordinates: {missing:,}."

    def point(self, place: Place) -> Point | None:
        return self._points.get(place)

    def points(self, places: Sequence[Place | None]) -> list[Point]:
        return [self._points[place] for place in places if place in self._points]


def _mercator(place: Place, near: Place) -> Point:
    """Longitudes count on past 180°, so that a day which straddles that line stays in one piece."""
    lon, lat = place.lon or 0, math.radians(min(max(place.lat or 0, -85), 85))
    return lon - 360 * round((lon - (near.lon or 0)) / 360), math.degrees(math.asinh(math.tan(lat)))


def _sketch(distances: np.ndarray, places: list[Place]) -> list[Point]:
    """Pivot MDS (Brandes and Pich, 2006): classical scaling on the distances to a few of the places."""
    rows = np.array([place.index for place in places])
    pivots = rows[:: len(rows) // _PIVOTS + 1]
    apart = np.minimum(distances[np.ix_(rows, pivots)], distances[np.ix_(pivots, rows)].T)
    squares = np.minimum(apart, np.max(apart, initial=1, where=np.isfinite(apart))) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, weights, _ = np.linalg.svd(centred, full_matrices=False)
    flat = np.pad(axes * np.sqrt(weights), ((0, 0), (0, 1)))
    return [(round(float(x), 6), round(float(y), 6)) for x, y in flat[:, :2]]


def time_axis(agenda: Agenda) -> tuple[tuple[float, float], dict[float, str]]:
    """The range of the timeline, which covers all that anyone does, and its round clock times.

    Several days share one axis, on which each route counts from its own midnight.
    """
    spans = [(span, agenda.days.midnight(workday.day)) for workday in agenda.workdays for span in workday.spans]
    first = min((span.start - midnight for span, midnight in spans), default=0) / agenda.minute
    last = max(max((span.end - midnight for span, midnight in spans), default=0) / agenda.minute, first + 5)
    days = 1440 * math.ceil((last - first) / 1440 / 8)
    step = next((step for step in _TICK_MINUTES if last - first <= 11 * step), days)
    margin = (last - first) / 40
    minutes = range(math.ceil(max(first - margin, 0) / step) * step, math.floor(last + margin) + 1, step)
    # Where days share the axis, any one of them tells its hours.
    calendar = Calendar(unit=agenda.instance.time_unit) if agenda.days.several else agenda.days.calendar
    midnight = 0 if agenda.days.several else agenda.days.midnight(0)
    ticks = {float(m * agenda.minute): calendar.clock(midnight + m * agenda.minute).partition(" ")[0] for m in minutes}
    return ((first - margin) * agenda.minute, (last + margin) * agenda.minute), ticks


def progress_chart(plan: Plan) -> dict[str, Any] | None:
    """Cost and bound over time, and a range of costs in which the last improvements can be seen.

    The first plans of a run pay penalties that dwarf all else, so they are left to run off the top of the chart.
    The stand-in penalties that the last plan pays are taken off every value.
    """
    history = plan.stats.get("history")
    rows = [row for row in history if _is_history_row(row)] if isinstance(history, list | tuple) else []
    if not rows:
        return None
    if isinstance(seconds := plan.stats.get("seconds"), int | float) and seconds > rows[-1][0]:
        rows.append([seconds, *rows[-1][1:]])
    if plan.instance and (stand_ins := money_of(plan.instance, plan).stand_ins):
        rows = [
            [time, cost - stand_ins, None if bound is None or bound < stand_ins else bound - stand_ins]
            for time, cost, bound in rows
        ]
    times, costs, bounds = map(list, zip(*rows, strict=True))
    reach = (plan.travel_cost + plan.fixed_cost + sum(plan.other_costs.values())) / 2 or 1
    last = [value for value in (costs[-1], bounds[-1]) if value is not None]
    values = [value for value in costs + bounds if value is not None]
    near = [value for value in values if min(last) - reach <= value <= max(last) + reach]
    margin = (max(near) - min(near)) / 10 or reach / 10
    shown = [min(near) - margin, max(near) + margin]
    return {"seconds": times, "cost": costs, "bound": bounds, "range": shown, "clipped": len(near) < len(values)}


def _is_history_row(row: Any) -> bool:
    """A saved plan's `stats` are free-form, and may have been edited."""
    if not isinstance(row, list | tuple) or len(row) != 3:
        return False
    return all(isinstance(value, int | float) and math.isfinite(value) for value in row[: 2 if row[2] is None else 3])
