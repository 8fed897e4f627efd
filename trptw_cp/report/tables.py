"""The plan as tables with clock times. The CSV file, the workbook, the GeoJSON and the data frames share them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.place import Place
from trptw_cp.report.agenda import Agenda, Workday
from trptw_cp.report.slack import slack

Cell = str | float | None

_STOP_COLUMNS = (
    *("technician", "stop", "activity", "job", "arrival", "start", "end", "window"),
    *("drive_minutes", "slack_minutes"),
)
_OUTSOURCED_COLUMNS = ("job", "reason", "detail", "penalty", "window")
_ROUTE_COLUMNS = (
    *("technician", "jobs", "shift", "departure", "finish", "break"),
    *("distance", "drive_minutes", "work_minutes", "wait_minutes"),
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
        used = [name for name in _COLUMNS_IF_USED if any(row.cells.get(name) is not None for row in self.rows)]
        self._own = [*columns, *used]
        self.extras = list(dict.fromkeys(name for row in self.rows for name in row.extra))
        self.header = list(self._own)
        for name in self.extras:
            title = name
            while title.casefold() in self._own or title in self.header or (title != name and title in self.extras):
                title += " (input)"
            self.header.append(title)

    def cells(self, row: Row) -> list[Cell]:
        return [*map(row.cells.get, self._own), *map(row.extra.get, self.extras)]


def route_sheets(agenda: Agenda) -> Table:
    """Each technician's day in order: leaving, the jobs, the break and the finish."""
    return Table(_STOP_COLUMNS, (row for workday in agenda.workdays for row in sheet_rows(agenda, workday)))


def whole_plan(agenda: Agenda) -> Table:
    """The route sheets followed by the outsourced jobs, for a file that holds one table."""
    return Table((*_STOP_COLUMNS, "reason", "detail"), route_sheets(agenda).rows + outsourced(agenda).rows)


def stops(agenda: Agenda) -> Table:
    """One row for each job served."""
    rows = (row for workday in agenda.workdays for row in _visit_rows(agenda, workday))
    return Table([name for name in _STOP_COLUMNS if name != "activity"], rows)


def outsourced(agenda: Agenda) -> Table:
    """One row for each job left out."""
    rows = (
        _job_row(agenda, job, activity="outsourced", reason=why.reason, detail=why.detail, penalty=job.penalty)
        for job, why in agenda.outsourced
    )
    return Table(_OUTSOURCED_COLUMNS, rows)


def routes(agenda: Agenda) -> Table:
    """One row for each technician: those who work, then those who stay home."""
    working = [_route_row(agenda, workday) for workday in agenda.workdays]
    idle = [_technician_row(agenda, technician, jobs=0) for technician in agenda.idle]
    return Table(_ROUTE_COLUMNS, working + idle)


def sheet_rows(agenda: Agenda, workday: Workday) -> list[Row]:
    technician, end = workday.technician, workday.technician.end_place
    who: dict[str, Cell] = {"technician": technician.id}
    leave = {**who, "activity": "leave", "start": agenda.clock(workday.departure), **_position(technician.start)}
    finish = {**who, "activity": "finish", "arrival": agenda.clock(workday.finish)}
    if end:
        finish |= {"drive_minutes": agenda.minutes(workday.last_drive), **_position(end)}
    # Each row comes with the time by which the break must be over to stand before it.
    timed = [
        (workday.departure, Row(leave, technician.extra, technician.start)),
        *zip((visit.start for visit in workday.visits), _visit_rows(agenda, workday), strict=True),
        (workday.finish, Row(finish, place=end)),
    ]
    rows = [row for _, row in timed]
    if workday.pause:
        start, over = workday.pause
        pause = Row({**who, "activity": "break", "start": agenda.clock(start), "end": agenda.clock(over)})
        rows.insert(sum(time < over for time, _ in timed), pause)
    return rows


def _visit_rows(agenda: Agenda, workday: Workday) -> Iterator[Row]:
    for visit, spare in zip(workday.visits, slack(workday), strict=True):
        yield _job_row(
            agenda,
            visit.job,
            technician=workday.technician.id,
            stop=visit.number,
            activity="job",
            arrival=agenda.clock(visit.arrival),
            start=agenda.clock(visit.start),
            end=agenda.clock(visit.end),
            drive_minutes=agenda.minutes(visit.drive),
            slack_minutes=int(spare // agenda.minute),  # rounded down, so that it can be relied on
        )


def _job_row(agenda: Agenda, job: Job, **cells: Cell) -> Row:
    cells |= {"job": job.id, "window": agenda.period(*job.windows) or None}
    cells |= {"skills": ", ".join(job.skills) or None, "load": job.load or None}
    return Row(cells | _position(job.place), job.extra, job.place)


def _route_row(agenda: Agenda, workday: Workday) -> Row:
    return _technician_row(
        agenda,
        workday.technician,
        jobs=len(workday.visits),
        departure=agenda.clock(workday.departure),
        finish=agenda.clock(workday.finish),
        distance=workday.distance,
        drive_minutes=agenda.minutes(workday.time_spent("drive")),
        work_minutes=agenda.minutes(workday.time_spent("work")),
        wait_minutes=agenda.minutes(workday.time_spent("wait")),
        **{"break": agenda.period(workday.pause) if workday.pause else None},
    )


def _technician_row(agenda: Agenda, technician: Technician, **cells: Cell) -> Row:
    return Row({"technician": technician.id, "shift": agenda.period(technician.shift), **cells}, technician.extra)


def _position(place: Place) -> dict[str, Cell]:
    return {"lat": place.lat, "lon": place.lon, "x": place.x, "y": place.y}
