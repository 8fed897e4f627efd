"""A day as the rows of its two tables. A technician has a row for each shift, and a link is in its later job's row."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.fields import Window
from trptw_cp.basics.place import Place
from trptw_cp.basics.spellings import DAY
from trptw_cp.basics.terms import Link
from trptw_cp.formats.sheets import columns
from trptw_cp.formats.sheets.cells import Grid
from trptw_cp.formats.sheets.dates import DAY_ONE, date_name
from trptw_cp.formats.sheets.matching import match
from trptw_cp.formats.sheets.plausibility import MOST_HOURS
from trptw_cp.formats.sheets.records import NO_LIMIT
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import split_list
from trptw_cp.formats.sheets.words import header_key
from trptw_cp.model.entities import LAST_JOB, Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.rules.breaks import break_windows, breaks_of, stated_windows
from trptw_cp.rules.skills import team_in_words

Rows = list[list[Any]]
Cells = dict[str, Any]


class _Calendar:
    """Shifts have dates if the day has one. In a week the windows have too, or else both have the days' numbers."""

    def __init__(self, instance: Instance) -> None:
        roster, date = roster_of(instance), instance.date
        has_lists = any(technician.shifts for technician in instance.technicians)
        days = {shift.shift[0] // DAY for shift in roster.shifts}
        self.is_week = len(days) > 1 and (has_lists or date is not None)
        self.is_dated = self.is_week or (date is not None and days == {0})
        self.is_numbered = has_lists or self.is_week
        self._first, self._calendar, self._zone = date or DAY_ONE, calendar_of(instance), instance.zone
        # The first technician's zone is the day's, so a day in which that differs does not come back the same.
        self.is_dated |= date is not None and self._zone is not None

    def zone(self, record: Job | Technician) -> str | None:
        return record.zone or (self._zone if isinstance(record, Technician) else None)

    def wall(self, time: float, zone: str | None) -> float:
        day, minutes = self._calendar.wall(time, zone)
        return day * DAY + minutes if self._zone else time

    def moment(self, time: float, zone: str | None, is_dated: bool) -> str:
        """A time that comes twice has its offset."""
        time, offset = self.wall(time, zone), "".join(self._calendar.clock(time, zone).partition(" (")[1:])
        if is_dated or offset:
            with suppress(OverflowError):
                return f"{date_name(self._first + dt.timedelta(time // DAY))} {_clock(time % DAY)}{offset}"
        return _clock(time)


def tables(instance: Instance) -> dict[str, Rows]:
    """Each with its header first. The basic columns are always there, and any other only if it is used."""
    roster, calendar = roster_of(instance), _Calendar(instance)
    on_globe = all(technician.start.lat is not None for technician in instance.technicians)
    unused = {prefix + axis for prefix in ("", "end_") for axis in (("x", "y") if on_globe else ("lat", "lon"))}
    unused |= {name for pair in columns.WINDOWS[2:] for name in pair}
    links = defaultdict(list)
    for link in instance.links:
        links[link.then].append(link)
    has_choice = any(len(break_windows(pause)) > 1 for shift in roster.shifts for pause in breaks_of(shift))
    unused |= {"break_earliest", "break_latest"} if has_choice else set()
    crew = [
        _technician_cells(shift, calendar, in_one_cell=has_choice)
        | {"shift_number": None if position is None else position + 1}
        | {"profile": shift.profile, "speed": instance.travel.profiles[shift.profile].speed if shift.profile else None}
        for shift, position in zip(roster.shifts, roster.position, strict=True)
    ]
    in_one_cell = any(len(job.windows) > columns.MOST_WINDOW_COLUMNS for job in instance.jobs)
    jobs = [_job_cells(job, calendar, in_one_cell) | _link_cells(links[job.id]) for job in instance.jobs]
    blank = {"shift_number"} if calendar.is_numbered else set()
    windows = {name for pair in columns.WINDOWS for name in pair} if in_one_cell else set()
    return {
        "technicians": _rows("technicians", roster.shifts, crew, unused, blank, calendar),
        "jobs": _rows("jobs", instance.jobs, jobs, unused | windows, set(), calendar),
    }


def _rows(
    kind: str, records: Sequence[Any], filled: list[Cells], unused: set[str], blank: set[str], calendar: _Calendar
) -> Rows:
    known = columns.TABLES[kind]
    simple = [column for column in known if column.fills]
    for record, cells in zip(records, filled, strict=True):
        for column in simple:
            value = _field(record, column.fills)
            if column.kind == "duration" and 0 < (value or 0) <= MOST_HOURS.get(column.name, 0):
                value = _clock(value)  # as a bare number it would look like hours
            cells |= _keyed(column.name, value) if isinstance(value, Mapping) else {column.name: _cell(value)}
    used = dict.fromkeys(name for cells in filled for name, cell in cells.items() if cell is not None)
    own = [c.name for c in known if c.name in used or c.name in blank or (c.basic and c.name not in unused)]
    own += [name for name in used if ": " in name]
    extras = list(dict.fromkeys(name for record in records for name in record.extra))
    rows = [
        [*map(cells.get, own), *map(record.extra.get, extras)] for record, cells in zip(records, filled, strict=True)
    ]
    return [_headers(kind, own, extras, rows, calendar), *rows]


def _headers(kind: str, own: list[str], extras: list[str], rows: Rows, calendar: _Calendar) -> list[str]:
    """A note whose name would make it a rule on being read back is renamed."""
    headers = own + [f"extra {name}" if header_key(name) in map(header_key, own) else name for name in extras]
    body = [(0, ["" if cell is None else cell for cell in row]) for row in rows]
    dating = ("date", "weekdays") if calendar.is_week else ()
    while extras:
        table = Table(kind, Grid(""), 1, headers, body)
        match(table, ())
        rules = {at for at, column in table.known if not column.kept or column.kind in dating}
        if not (rules := rules - set(range(len(own)))):
            break
        headers = [f"extra {header}" if at in rules else header for at, header in enumerate(headers)]
    return headers


def _technician_cells(technician: Technician, calendar: _Calendar, in_one_cell: bool) -> Cells:
    cells = {"id": technician.id, "skills": _cell(technician.skills)}
    cells |= _place_cells(technician.start) | _place_cells(technician.end, "end_")
    cells["ends_at_last_job"] = "yes" if technician.end == LAST_JOB else None
    cells["shift_start"], cells["shift_end"] = (
        calendar.moment(t, technician.zone, calendar.is_dated) for t in technician.shift
    )
    midnight = calendar.wall(technician.shift[0], technician.zone) // DAY * DAY if calendar.is_dated else 0
    cells["zone"] = calendar.zone(technician)
    for pause, (earliest, latest, duration, window, *_) in zip(breaks_of(technician), columns.BREAK_SETS, strict=False):
        times = [
            [_clock(max(calendar.wall(time, technician.zone) - midnight, 0)) for time in own]
            for own in stated_windows(pause)
        ]
        cells[duration] = pause.duration
        if in_one_cell:
            cells[window] = "; ".join(map("-".join, times))
        else:
            cells[earliest], cells[latest] = times[0]
    return cells


def _job_cells(job: Job, calendar: _Calendar, in_one_cell: bool) -> Cells:
    def ends(window: Window) -> Iterator[str]:
        return map(moment, window)

    def moment(time: float) -> str:
        return calendar.moment(time, job.zone, calendar.is_week)

    cells = {"id": job.id, "duration": job.duration, "skills": _cell(job.skills), "technicians": _cell(job.technicians)}
    cells |= _place_cells(job.place) | _keyed("duration", job.durations) | _keyed("setup", job.setups)
    cells |= {"zone": job.zone, "excluded": _cell(job.excluded), "asap": "yes" if job.asap else None}
    cells["team"] = team_in_words(job) + ";" * (len(job.team) == 1) or None
    cells["finish_by"] = None if job.finish_by is None else moment(job.finish_by)
    for part, value in vars(job.actual).items() if job.actual else ():
        cells[f"actual_{part}"] = value if isinstance(value, str | None) else moment(value)
    if in_one_cell:
        return cells | {"window": "; ".join(" to ".join(ends(window)) for window in job.windows) or None}
    for names, window in zip(columns.WINDOWS, job.windows, strict=False):
        cells.update(zip(names, ends(window), strict=True))
    return cells


def _link_cells(links: Sequence[Link]) -> Cells:
    """The jobs that it follows on the same terms share a set of columns."""
    named: dict[str, list[str]] = defaultdict(list)
    on_terms: dict[tuple[Any, ...], list[str]] = defaultdict(list)
    for link in links:
        least, most = link.lag or (None, None)
        if (least, most, link.from_, link.served) == (0, 0, "start", "together"):
            named["with"].append(link.first)
        elif (least, most, link.served) != (None, None, "independently"):
            from_ = None if link.from_ == "end" else link.from_
            served = None if link.served == "in_order" else link.served
            on_terms[NO_LIMIT if least is None else _lag(least) or None, _lag(most), from_, served].append(link.first)
        for column in (column for column, wish in columns.PERSON_LINKS.items() if wish == link.technician):
            named[column].append(link.first)
    cells = {column: _cell(tuple(firsts)) for column, firsts in named.items()}
    for names, (terms, firsts) in zip(columns.LINK_SETS, on_terms.items(), strict=False):
        cells.update(zip(names, (_cell(tuple(firsts)), *terms), strict=True))
    return cells


def _lag(minutes: float | None) -> float | str | None:
    return f"{minutes:g} min" if minutes and abs(minutes) <= MOST_HOURS["least_lag"] else minutes


def _keyed(name: str, values: Mapping[str, float]) -> Cells:
    return {f"{name}: {key}": value for key, value in values.items()}


def _place_cells(place: Any, prefix: str = "") -> Cells:
    return {prefix + axis: value for axis, value in vars(place).items()} if isinstance(place, Place) else {}


def _field(record: Any, path: str) -> Any:
    """The value of a field, or of a part of one. None if it is the default."""
    name, _, part = path.partition(".")
    value = getattr(record, name)
    if value == getattr(type(record), name, None) or not (value or value == 0):
        return None
    return getattr(value, part) if part else value


def _cell(value: Any) -> Any:
    """Names that hold commas themselves go in brackets."""
    if not isinstance(value, tuple):
        return value
    joined = ", ".join(value)
    return joined or None if len(value) < 2 or split_list(joined) == list(value) else repr(list(value))


def _clock(time: float) -> str:
    minutes, seconds = divmod(round(time * 60, 2), 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}" + (f":{seconds:05.2f}" if seconds else "")
