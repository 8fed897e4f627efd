"""The plan as tables with clock times. The CSV file, the workbook, the GeoJSON and the data frames share them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from trptw_cp.basics.place import Place
from trptw_cp.basics.units import plain
from trptw_cp.model.entities import Job, Technician
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.hours import CrewHours, Hours, hours_matter
from trptw_cp.report.workdays import Diversion, Visit, Workday, windows_told
from trptw_cp.rules.skills import team_in_words

Cell = str | float | None

_STOP_COLUMNS = (
    *("day", "technician", "stop", "activity", "job", "arrival", "start", "end", "window", "zone"),
    *("drive_minutes", "slack_minutes", "late_minutes", "setup_minutes", "overtime_minutes", "partners", "remark"),
)
_OUTSOURCED_COLUMNS = ("job", "reason", "detail", "penalty", "window", "zone")
_ROUTE_COLUMNS = (
    *("day", "technician", "jobs", "shift", "departure", "finish", "break", "zone"),
    *("distance", "drive_minutes", "work_minutes", "wait_minutes", "working_time_minutes", "overtime_minutes"),
)
_LEFT_OUT_IF_EMPTY = (
    *("day", "zone", "partners", "remark"),
    *("late_minutes", "setup_minutes", "overtime_minutes", "working_time_minutes"),
)
_COLUMNS_IF_USED = ("skills", "load", "lat", "lon", "x", "y")


@dataclass(frozen=True)
class Row:
    """Our own `cells` by column, the user's `extra` ones, and the place that the row is about."""

    cells: Mapping[str, Cell]
    extra: Mapping[str, str] = field(default_factory=dict)
    place: Place | None = None


class Table:
    """Our columns, then the user's. One of theirs that is named like one of ours gains " (input)"."""

    def __init__(self, columns: Sequence[str], rows: Iterable[Row]) -> None:
        self.columns, self.rows = columns, list(rows)
        used = {name for row in self.rows for name, value in row.cells.items() if value is not None}
        self._own = [name for name in columns if name in used or name not in _LEFT_OUT_IF_EMPTY]
        self._own += [name for name in _COLUMNS_IF_USED if name in used]
        self.extras = list(dict.fromkeys(name for row in self.rows for name in row.extra))
        self.header = list(self._own)
        for name in self.extras:
            title = name
            while title.casefold() in self._own or title in self.header or (title != name and title in self.extras):
                title += " (input)"
            self.header.append(title)

    def cells(self, row: Row) -> list[Cell]:
        return [*map(row.cells.get, self._own), *map(row.extra.get, self.extras)]


def route_sheets(agenda: Agenda, by_person: bool = False) -> Table:
    """Each route in order: leaving, the jobs, any detours, the breaks and the finish. The routes come day by day."""
    workdays = sorted(agenda.workdays, key=lambda own: agenda.people[own.technician.id] if by_person else 0)
    return Table(_STOP_COLUMNS, (row for workday in workdays for row in sheet_rows(agenda, workday)))


def whole_plan(agenda: Agenda) -> Table:
    """The route sheets followed by the outsourced jobs, for a file that holds one table."""
    return Table((*_STOP_COLUMNS, "reason", "detail"), route_sheets(agenda).rows + outsourced(agenda).rows)


def stops(agenda: Agenda) -> Table:
    """One row for each person at each job served."""
    rows = (_visit_row(agenda, workday, visit) for workday in agenda.workdays for visit in workday.visits)
    return Table([name for name in _STOP_COLUMNS if name != "activity"], rows)


def detours(agenda: Agenda) -> Table:
    """One row for each place that somebody went to without serving a job."""
    return Table(_STOP_COLUMNS, (_detour_row(agenda, own, detour) for own in agenda.workdays for detour in own.detours))


def outsourced(agenda: Agenda) -> Table:
    """One row for each job left out."""
    rows = (
        _job_row(
            job,
            agenda.days.on(job).period(*job.windows),
            activity="outsourced",
            zone=agenda.days.on(job).zone_told,
            reason=why.reason,
            detail=why.detail,
            penalty=stated_penalty(agenda, job),
        )
        for job, why in agenda.outsourced
    )
    return Table(_OUTSOURCED_COLUMNS, rows)


def routes(agenda: Agenda) -> Table:
    """One row for each route, and then for each technician who stays home."""
    timed = hours_matter(agenda.instance)
    working = [_route_row(agenda, workday, timed) for workday in agenda.workdays]
    idle = [_technician_row(agenda, technician, None, jobs=0) for technician in agenda.idle]
    return Table(_ROUTE_COLUMNS, working + idle)


def hours(agenda: Agenda) -> Table:
    """One row for each person, and the last for the crew. Several days each have a column of working time."""
    everyone, days = CrewHours(agenda.instance, agenda.workdays), agenda.days

    def row(person: Hours) -> Row:
        is_one = person.workdays and person is not everyone.crew
        cells: dict[str, Cell] = {
            "technician": person.name,
            "shifts": len(person.workdays),
            "jobs": person.jobs,
            "distance": person.distance,
            "drive_minutes": agenda.minutes(person.driving),
            "working_time_minutes": agenda.minutes(person.working),
            "above_mean_minutes": agenda.minutes(person.working - everyone.mean) if is_one else None,
            "overtime_minutes": agenda.minutes(person.overtime) or None,
        }
        each_day = {days.cell(day): person.on(day).working for day in days.numbers}
        return Row(cells | {day: agenda.minutes(working) for day, working in each_day.items() if day})

    rows = [row(person) for person in (*everyone.people, everyone.crew)]
    return Table(list(rows[0].cells), rows)


def stated_penalty(agenda: Agenda, job: Job) -> float | None:
    """With its priority. None where a stand-in is charged."""
    return None if job.penalty is None else agenda.instance.penalty(job)


def sheet_rows(agenda: Agenda, workday: Workday) -> Iterator[Row]:
    technician, end = workday.technician, workday.technician.end_place
    at = partial(agenda.days.on(technician).clock, day=workday.day)
    for event in workday.events:
        if isinstance(event, Visit):
            yield _visit_row(agenda, workday, event)
        elif isinstance(event, Diversion):
            yield _detour_row(agenda, workday, event)
        elif event.activity == "leave":
            cells = _who(agenda, workday, "leave") | {"start": at(event.start), **_position(technician.start)}
            yield Row(cells, technician.extra, technician.start)
        elif event.activity == "break":
            yield Row(_who(agenda, workday, "break") | {"start": at(event.start), "end": at(event.end)})
        else:
            cells = _who(agenda, workday, "finish")
            cells["overtime_minutes"] = agenda.minutes(workday.overtime) if workday.overtime else None
            cells |= {"drive_minutes": agenda.minutes(workday.last_drive), **_position(end)} if end else {}
            yield Row(cells | {"arrival": at(event.start)}, place=end)


def _who(agenda: Agenda, workday: Workday, activity: str) -> dict[str, Cell]:
    days = agenda.days.on(workday.technician)
    who = {"day": days.cell(workday.day), "technician": workday.technician.id, "zone": days.zone_told}
    return {**who, "activity": activity}


def _times(agenda: Agenda, workday: Workday, call: Visit | Diversion) -> dict[str, Cell]:
    days = agenda.days.on(workday.technician)
    times = {name: days.clock(getattr(call, name), workday.day) for name in ("arrival", "start", "end")}
    return {**times, "drive_minutes": agenda.minutes(call.drive)}


def _detour_row(agenda: Agenda, workday: Workday, detour: Diversion) -> Row:
    cells = _who(agenda, workday, detour.kind) | _times(agenda, workday, detour) | _position(detour.place)
    return Row(cells | {"job": detour.job, "remark": detour.told}, place=detour.place)


def _visit_row(agenda: Agenda, workday: Workday, visit: Visit) -> Row:
    slack = agenda.slack.get(visit)
    return _job_row(
        visit.job,
        windows_told(agenda.days, workday, visit),
        **_who(agenda, workday, "cancelled" if visit.cancelled else "job"),
        **_times(agenda, workday, visit),
        stop=visit.number,
        slack_minutes=None if slack is None else int(slack // agenda.minute),  # rounded down, so it can be relied on
        late_minutes=agenda.minutes(visit.late) if visit.late else None,
        setup_minutes=agenda.minutes(visit.setup) if visit.setup else None,
        partners=". ".join(agenda.partners.told(workday, visit)) or None,
        remark=visit.remark or None,
    )


def _job_row(job: Job, windows: str, **cells: Cell) -> Row:
    load = (
        ", ".join(f"{kind} {plain(n)}" for kind, n in job.load.items()) if isinstance(job.load, Mapping) else job.load
    )
    skills = ", ".join([*job.skills, *([f"team: {team_in_words(job)}"] if job.team else [])])
    cells |= {"job": job.id, "window": windows or None, "skills": skills or None, "load": load or None}
    return Row(cells | _position(job.place), job.extra, job.place)


def _route_row(agenda: Agenda, workday: Workday, with_hours: bool) -> Row:
    days = agenda.days.on(workday.technician)
    return _technician_row(
        agenda,
        workday.technician,
        workday.day,
        day=agenda.days.cell(workday.day),
        jobs=workday.jobs,
        departure=days.clock(workday.departure, workday.day),
        finish=days.clock(workday.finish, workday.day),
        distance=workday.distance,
        drive_minutes=agenda.minutes(workday.driving),
        work_minutes=agenda.minutes(workday.time_spent("work")),
        wait_minutes=agenda.minutes(workday.time_spent("wait")),
        working_time_minutes=agenda.minutes(workday.working) if with_hours else None,
        overtime_minutes=agenda.minutes(workday.overtime) if workday.overtime else None,
        **{"break": ", ".join(days.period(pause, day=workday.day) for pause in workday.pauses) or None},
    )


def _technician_row(agenda: Agenda, technician: Technician, on_day: int | None, **cells: Cell) -> Row:
    shifts = [own["shift"] for own in technician.shifts] or [technician.shift]
    days = agenda.days.on(technician)
    shift = days.period(*shifts, day=on_day).replace(" or ", " and ")
    return Row({"technician": technician.id, "shift": shift, "zone": days.zone_told, **cells}, technician.extra)


def _position(place: Place) -> dict[str, Cell]:
    return {"lat": place.lat, "lon": place.lon, "x": place.x, "y": place.y}
