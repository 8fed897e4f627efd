"""The board's rows, one for each shift of the roster, and the days under which they and the left-out jobs stand."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import InputError
from trptw_cp.basics.units import counted, from_thousandths
from trptw_cp.model.entities import Job
from trptw_cp.model.roster import roster_of
from trptw_cp.report import headline, layout
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.dispatch.facts import shift_facts
from trptw_cp.rules.overtime import latest_end
from trptw_cp.underway.forecast import Forecast
from trptw_cp.underway.situation import Situation

Row = dict[str, Any]

_OF_A_STOP = "job", "start", "end", "late", "state", "reported", "promised"
_OFFICE_HOURS = 8, 17


def rows_of(agenda: Agenda, situation: Situation, forecast: Forecast, drawings: Sequence[Row]) -> Iterator[Row]:
    """`drawings` are the charts' routes. A row's `stops` are what a move counts, and `failed` the visits not done."""
    worked = {own.shift: (own, drawing) for own, drawing in zip(agenda.workdays, drawings, strict=True)}
    expected, roster = defaultdict[Any, list[Row]](list), roster_of(agenda.instance)
    for stop in forecast.stops:
        expected[stop.technician, stop.shift].append({key: getattr(stop, key) for key in _OF_A_STOP})
    over = {(end.technician, end.shift): end.late for end in forecast.finishes}
    for standing in situation.standings:
        own, route = standing.technician, standing.forecast
        workday, drawing = worked.get(standing.number, (None, {"path": [], "bases": [], "spans": [], "detours": []}))
        visits = expected[own.id, route.shift]
        made = {visit["job"]: visit for visit in visits if visit["state"] != "not_done"}
        cancelled = {"late": 0, "state": "cancelled", "reported": True, "promised": None}
        summary = counted(len(made), "job") if made else "no jobs"
        yield {
            **drawing,
            "technician": own.id,
            "colour": layout.route_colour(roster.person[standing.number]),
            "day": agenda.days.calendar.day_of(own.shift[0], own.zone),
            "zone": own.zone,
            "shift": [own.shift[0], from_thousandths(latest_end(own))],
            "summary": summary + (f" · {headline.distance(agenda, workday.distance)}" if workday else ""),
            "absent": standing.is_absent,
            "is_past": standing.is_over,
            "finish": route.finish,
            "over": over.get((own.id, route.shift), 0),
            "stops": [
                made.get(s.job) or {"job": s.job, "start": s.start, "end": s.end} | cancelled for s in route.stops
            ],
            "failed": [visit for visit in visits if visit["state"] == "not_done"],
            "facts": shift_facts(agenda, own, workday),
        }


def days_of(agenda: Agenda, rows: Sequence[Row]) -> list[Row]:
    """Each day on which a shift opens or for which a job waits in vain, with its hours and the jobs left out on it.

    A shift with no real end is shown as far as its work goes.
    """
    days, hour, times = agenda.days, 60 * agenda.minute, defaultdict[int, list[float]](list)
    for row in rows:
        opens, closes = row["shift"]
        work = [time for span in row["spans"] for time in (span["start"], span["end"])]
        times[row["day"]] += [opens, closes, *work] if closes - opens <= 24 * hour else work or [opens]
    reach = {day: (min(days.midnight(day), *own), max(days.midnight(day + 1), *own)) for day, own in times.items()}
    waiting = defaultdict[int, list[str]](list)
    for job, _ in agenda.outsourced:
        for day in _days_wanted(job, reach) or [
            days.calendar.day_of(job.windows[0][0], job.zone) if job.windows else 0
        ]:
            waiting[day].append(job.id)
    found = []
    for day in sorted({*times, *waiting}):
        midnight = days.midnight(day)
        hours = [(time - midnight) / hour for time in times.get(day, ())] or _OFFICE_HOURS
        first, last = math.floor(min(hours)), math.ceil(max(hours))
        shown = [midnight + first * hour, midnight + max(last, first + 1) * hour]
        date = (own := days.date(day)) and own.isoformat()
        entry = {"number": day, "title": days.name(day), "date": date, "midnight": midnight, "range": shown}
        found.append(entry | {"tray": waiting[day]})
    return found


def day_of_shift(situation: Situation, technician: str, shift: int | None) -> tuple[float | None, str]:
    """In a week, when the day of that row begins for the technician, and that day in words."""
    standings, calendar = situation.standings, calendar_of(situation.day)
    if shift is None or not calendar.is_week:
        return None, ""
    if not 0 <= shift < len(standings) or (own := standings[shift].technician).id != technician:
        raise InputError(f'shift {shift} is not one that "{technician}" works. Leave out the shift.')
    name = calendar.day_name(day := calendar.day_of(own.shift[0], own.zone))
    if standings[shift].is_over:
        raise InputError(f'the shift of "{technician}" on {name} is over. Choose a later day.')
    return calendar.midnight(day, own.zone), f" on {name}"


def _days_wanted(job: Job, reach: dict[int, tuple[float, float]]) -> list[int]:
    windows = job.windows or [(0, math.inf if job.finish_by is None else job.finish_by)]
    return [day for day, (begins, ends) in reach.items() if any(a < ends and b >= begins for a, b in windows)]
