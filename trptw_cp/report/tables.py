"""The plan as tables with clock times. The CSV file, the workbook, the GeoJSON and the data frames share them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from trptw_cp.basics.place import Place
from trptw_cp.basics.units import plain
from trptw_cp.model.entities import Job, Technician
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.hours import CrewHours, Hours, hours_matter
from trptw_cp.report.workdays import Workday, windows_told
from trptw_cp.rules.skills import team_in_words

Cell = str | float | None

_STOP_COLUMNS = (
    *("day", "technician", "stop", "activity", "job", "arrival", "start", "end", "window", "zone"),
    *("drive_minutes", "slack_minutes", "late_minutes", "setup_minutes", "overtime_minutes", "partners"),
)
_OUTSOURCED_COLUMNS = ("job", "reason", "detail", "penalty", "window", "zone")
_ROUTE_COLUMNS = (
    *("day", "technician", "jobs", "shift", "departure", "finish", "break", "zone"),
    *("distance", "drive_minutes", "work_minutes", "wait_minutes", "working_time_minutes", "overtime_minutes"),
)
_LEFT_OUT_IF_EMPTY = (
    *("day", "zone", "partners"),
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
    """Each route in order: leaving, the jobs, the breaks and the finish. The routes come day by day."""
    workdays = sorted(agenda.workdays, key=lambda own: agenda.people[own.technician.id] if by_person else 0)
    return Table(_STOP_COLUMNS, (row for workday in workdays for row in sheet_rows(agenda, workday)))


def whole_plan(agenda: Agenda) -> Table:
    """The route sheets followed by the outsourced jobs, for a file that holds one table."""
    return Table((*_STOP_COLUMNS, "reason", "detail"), route_sheets(agenda).rows + outsourced(agenda).rows)


def stops(agenda: Agenda) -> Table:
    """One row for each person at each job served."""
    rows = (row for workday in agenda.workdays for row in _visit_rows(agenda, workday))
    return Table([name for name in _STOP_COLUMNS if name != "activity"], rows)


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


def sheet_rows(agenda: Agenda, workday: Workday) -> list[Row]:
    technician, end, days = workday.technician, workday.technician.end_place, agenda.days.on(workday.technician)
    at = partial(days.clock, day=workday.day)
    who: dict[str, Cell] = {"day": days.cell(workday.day), "technician": technician.id, "zone": days.zone_told}
    leave = {**who, "activity": "leave", "start": at(workday.departure), **_position(technician.start)}
    finish = {**who, "activity": "finish", "arrival": at(workday.finish)}
    finish["overtime_minutes"] = agenda.minutes(workday.overtime) if workday.overtime else None
    if end:
        finish |= {"drive_minutes": agenda.minutes(workday.last_drive), **_position(end)}
    # Each row comes with the time by which a break must be over to stand before it.
    timed = [
        (workday.departure, Row(leave, technician.extra, technician.start)),
        *zip((visit.start for visit in workday.visits), _visit_rows(agenda, workday), strict=True),
        (workday.finish, Row(finish, place=end)),
    ]
    rows = [row for _, row in timed]
    for start, over in reversed(workday.pauses):
        pause = Row({**who, "activity": "break", "start": at(start), "end": at(over)})
        rows.insert(sum(time < over for time, _ in timed), pause)
    return rows


def _visit_rows(agenda: Agenda, workday: Workday) -> Iterator[Row]:
    days = agenda.days.on(workday.technician)
    at = partial(days.clock, day=workday.day)
    for visit in workday.visits:
        yield _job_row(
            visit.job,
            windows_told(agenda.days, workday, visit),
            day=agenda.days.cell(workday.day),
            technician=workday.technician.id,
            zone=days.zone_told,
            stop=visit.number,
            activity="job",
            arrival=at(visit.arrival),
            start=at(visit.start),
            end=at(visit.end),
            drive_minutes=agenda.minutes(visit.drive),
            slack_minutes=int(agenda.slack[visit] // agenda.minute),  # rounded down, so that it can be relied on
            late_minutes=agenda.minutes(visit.late) if visit.late else None,
            setup_minutes=agenda.minutes(visit.setup) if visit.setup else None,
            partners=". ".join(agenda.partners.told(workday, visit)) or None,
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
        jobs=len(workday.visits),
        departure=days.clock(workday.departure, workday.day),
        finish=days.clock(workday.finish, workday.day),
        distance=workday.distance,
        drive_minutes=agenda.minutes(workday.time_spent("drive")),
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
