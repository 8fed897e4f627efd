"""Lay the times that jobs and technicians were given in words, or as `datetime`, on the day that they belong to."""

import copy
import datetime as dt
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import is_dataclass, replace
from functools import cache
from typing import Any, TypeVar, cast

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault, InputError, owner_name, raise_faults
from trptw_cp.basics.fields import FieldError, Stated, Window, stated_in
from trptw_cp.basics.spellings import Written, written
from trptw_cp.basics.terms import Actual, Link, Span
from trptw_cp.basics.zones import zone_named, zones_shown
from trptw_cp.model.entities import Job, Technician

Record = TypeVar("Record", bound=Job | Technician | Link)

_FIRST_TIMESTAMP = 10**9  # September 2001. No day counts so many seconds from its own midnight.
_CLOSING_FIELDS = ("finish_by",)


class _Echo(str):
    """An `extra["date"]` that repeats the day's `date`."""

    is_source = False


def agreed_date(date: dt.date | None, extra: Mapping[str, str]) -> dict[str, Any]:
    """A day's `date` and `extra`, which say the same. After `replace`, the one that was replaced holds."""
    noted = None
    with suppress(FieldError):  # `extra` is the user's own, and its "date" may be any text
        noted = fields.date(extra.get("date"))
    if date and noted and date != noted and not isinstance(extra["date"], _Echo):
        if date is not _kept(date):
            raise InputError(Fault(f'it is {date}, and "extra" says {noted}. Keep one of the two.', field="date"))
        date = noted
    if not (agreed := date or noted):
        return {}
    if "date" not in extra or (noted and not (noted == agreed and isinstance(extra["date"], _Echo))):
        echo = _Echo(agreed)
        echo.is_source = date is None
        extra = {**extra, "date": echo}
    return {"date": _kept(agreed), "extra": extra}


def is_date_only_noted(extra: Mapping[str, str]) -> bool:
    """Whether the day was given its date in `extra` alone, and so is written that way again."""
    return getattr(extra.get("date"), "is_source", False)


@cache
def _kept(date: dt.date) -> dt.date:
    """One object for each date, by which one that comes from a day is told from one that the user has just given."""
    return dt.date.fromordinal(date.toordinal())


def calendar_for(technicians: Sequence[Technician], date: dt.date | None, zone: str | None, unit: str) -> Calendar:
    """Shifts that are not yet numbers have no say."""
    shifts = [(shift, own) for technician in technicians for shift, own in _shifts(technician)]
    shifts = [(shift, own) for shift, own in shifts if not any(isinstance(end, Stated) for end in shift)]
    first = min((shift[0] for shift, _ in shifts), default=0)
    calendar = Calendar(date, zone, unit)
    if unit == "second" and first >= _FIRST_TIMESTAMP:
        with suppress(OverflowError, ValueError, OSError):
            zone = zone or "+00:00"
            date = dt.datetime.fromtimestamp(first, zone_named(zone)).date()
            origin = dt.datetime.combine(date, dt.time(), zone_named(zone)).timestamp()
            calendar = Calendar(date, zone, unit, origin=int(origin))
    days = [calendar.day_of(shift[0], own) for shift, own in shifts]
    last = max((shift[1] for (shift, _), day in zip(shifts, days, strict=True) if day <= 0), default=first)
    has_days = date is not None or any(technician.shifts for technician in technicians)
    return replace(calendar, is_week=has_days and len(set(days)) > 1, hours=(first, last))


def laid_day(
    technicians: Sequence[Technician],
    jobs: Sequence[Job],
    links: Sequence[Link],
    date: dt.date | None,
    zone: str | None,
    unit: str,
) -> dict[str, Any]:
    """These fields of a day with every time a number, and with the date and the zones that its times imply."""
    if not zone and (zone := _first_zone(technicians)):
        timed = [job.zone for job in jobs if stated_in(job.windows)]
        if len(own := {technician.zone for technician in technicians}) > 1 and None in (*own, *timed):
            warnings.warn(f'the day has no "zone", so whoever states none is taken to be in {zone}.', stacklevel=2)
    if not any(map(stated_in, (*technicians, *jobs, *links))):
        return {"zone": _checked_zone(technicians, jobs, date, zone or _first_zone(jobs), unit)}
    numeric = calendar_for(technicians, date, zone, unit)
    if not numeric.origin:
        date = date or _first_date(technicians, jobs, numeric)
    if date and not zone:
        zone, technicians, jobs = _with_zones_shown(technicians, jobs, numeric.date or date)
    zone = _checked_zone(technicians, jobs, date, zone or _first_zone(jobs), unit)
    faults: list[Fault] = []
    calendar = replace(calendar_for(technicians, date, zone, unit), hours=(0, 0))
    technicians = tuple(_laid(technician, calendar, faults) for technician in technicians)
    calendar = calendar_for(technicians, date, zone, unit)
    jobs = tuple(_laid(job, calendar, faults) for job in jobs)
    links = tuple(_laid(link, calendar, faults) for link in links)
    raise_faults(faults)
    return {"technicians": technicians, "jobs": jobs, "links": links, "date": date, "zone": zone}


def laid(record: Record, calendar: Calendar) -> Record:
    """The job, technician or link as it would be in a day with this calendar."""
    faults: list[Fault] = []
    record = _laid(record, calendar, faults)
    raise_faults(faults)
    return record


def _laid(record: Record, calendar: Calendar, faults: list[Fault]) -> Record:
    if not stated_in(record):
        return record
    owner = "" if isinstance(record, Link) else owner_name(type(record).__name__.lower(), record.id)
    layer, changes, known = _Layer(calendar, getattr(record, "zone", None)), {}, len(faults)
    for name, value in vars(record).items():
        try:
            if name in ("shift", "windows") or ((value or isinstance(value, Stated)) and stated_in(value)):
                changes[name] = layer.lay(name, value)
        except FieldError as error:
            faults += [Fault(message, owner, name.rstrip("_")) for message in error.args]
    if len(faults) > known:
        return record
    if isinstance(record, Job) and not record.actual:  # it has been validated, and there may be thousands
        return cast(Record, _with(record, **changes))
    try:
        return replace(record, **changes)
    except InputError as error:
        faults += error.faults
        return record


class _Layer:
    """Lays the fields of one record in their order.

    A break's bare clock times fall in the shift laid before it, and a job's on the one day of its windows.
    """

    def __init__(self, calendar: Calendar, zone: str | None) -> None:
        self._calendar, self._zone = calendar, zone
        self._shift: Window | None = None
        self._days: set[int] = set()

    def lay(self, name: str, value: Any) -> Any:
        if isinstance(value, Span):
            return None  # it is worked out again
        if isinstance(value, Stated):
            if isinstance(value.given, dt.timedelta):
                return self._calendar.length(value)
            day = min(self._days) if len(self._days) == 1 else None
            return self._calendar.read(value, self._zone, day=day, closes=name in _CLOSING_FIELDS)
        if isinstance(value, Actual):
            return self._actual(value)
        if isinstance(value, Mapping):
            parts = {key: self.lay(key, value[key]) for key in sorted(value, key=lambda key: key != "shift")}
            return {key: parts[key] for key in value}
        if name in ("shift", "window") and value is not None:
            return self._window(value, is_shift=name == "shift")
        if isinstance(value, tuple):
            return tuple(self.lay("window" if name == "windows" else "", part) for part in value)
        if is_dataclass(value) and stated_in(value):
            parts = {key: self.lay(key, part) for key, part in vars(value).items()}
            return replace(value, **parts)  # type: ignore[type-var]
        return value

    def _actual(self, actual: Actual) -> Actual:
        """A bare clock time follows the time before it, if need be past midnight."""
        times: dict[str, Any] = {}
        for key in ("left", "start", "end"):
            if (time := getattr(actual, key)) is None:
                continue
            if times and (said := _written(time)) and said.is_bare:
                day, minutes = self._calendar.wall(max(times.values()), self._zone)
                is_later_day = time < minutes and fields.is_overnight(minutes, time)
                time = self._calendar.read(time, self._zone, day=day + is_later_day)
            times[key] = self.lay(key, time)
        return replace(actual, **times)

    def _window(self, given: Window, is_shift: bool) -> Window:
        calendar, zone = self._calendar, self._zone
        if is_shift:
            self._shift = calendar.window(given, zone, day=0)
            return self._shift
        if self._shift is None or not all((said := _written(end)) and said.is_bare for end in given):
            window = calendar.window(given, zone)
            self._days.update(calendar.day_of(end, zone) for end in window if calendar.is_week)
            return window
        day = calendar.day_of(self._shift[0], zone)
        is_over = calendar.at(day, given[1], zone) < self._shift[0] and calendar.day_of(self._shift[1], zone) > day
        return calendar.window(given, zone, day=day + is_over)


def _with(record: Record, **changes: Any) -> Record:
    changed = copy.copy(record)
    vars(changed).update(changes)
    return changed


def _shifts(technician: Technician) -> Iterator[tuple[Window, str | None]]:
    for shift in [own["shift"] for own in technician.shifts] or [technician.shift]:
        yield shift, technician.zone


def _written(time: float) -> Written | None:
    return written(time.given) if isinstance(time, Stated) else None


def _first_zone(records: Sequence[Job] | Sequence[Technician]) -> str | None:
    return next((record.zone for record in records if record.zone), None)


def _checked_zone(
    technicians: Sequence[Technician], jobs: Sequence[Job], date: dt.date | None, zone: str | None, unit: str
) -> str | None:
    owners: list[Job | Technician] = [*technicians, *jobs]
    other = next((record for record in owners if record.zone not in (None, zone)), None)
    if other and not date and not calendar_for(technicians, date, zone, unit).date:
        message = f'how far it is from {zone} depends on the date. Give the day one, like "date": "2027-03-01".'
        raise InputError(Fault(message, owner_name(type(other).__name__.lower(), other.id), "zone"))
    return zone


def _first_date(technicians: Sequence[Technician], jobs: Sequence[Job], numeric: Calendar) -> dt.date | None:
    """That of the first shift or, where no shift tells and they are all on one day, the one date that the jobs have."""
    openings = [_written(shift[0]) for technician in technicians for shift, _ in _shifts(technician)]
    if dates := _sure_dates(openings):
        return min(dates)
    is_one_day = numeric.hours[0] < numeric.midnight(1) and not any(technician.shifts for technician in technicians)
    dates = _sure_dates([_written(end) for job in jobs for window in job.windows for end in window])
    return dates.pop() if is_one_day and len(dates) == 1 else None


def _sure_dates(times: Sequence[Written | None]) -> set[dt.date]:
    dated = [(said.dates, said.day_first) for said in times if said and said.dates and said.has_year]
    if any(order is None and dates[0] != dates[1] for dates, order in dated):
        return set()
    return {dates[bool(order)] for dates, order in dated}


def _with_zones_shown(
    technicians: Sequence[Technician], jobs: Sequence[Job], date: dt.date
) -> tuple[str | None, Sequence[Technician], Sequence[Job]]:
    def aware(record: Job | Technician) -> Iterator[dt.datetime]:
        for time in () if record.zone else stated_in(record):
            if isinstance(time.given, dt.datetime) and time.given.tzinfo:
                yield time.given
            elif (said := _written(time)) and said.offset is not None:
                on = said.dates[bool(said.day_first)] if said.dates and said.has_year else date
                midnight = dt.datetime.combine(on, dt.time(), dt.timezone(dt.timedelta(minutes=said.offset)))
                with suppress(OverflowError):
                    yield midnight + dt.timedelta(minutes=said.minutes or 0)

    crew, work = ({id(record): [*aware(record)] for record in table} for table in (technicians, jobs))
    zone, own = zones_shown(crew, work)
    if zone == "+00:00" and not any(crew.values()):
        warnings.warn(
            "the jobs' times are in UTC and the shifts state no offset, so all are taken as they are written. "
            'If the office is not on UTC, give the day a "zone".',
            stacklevel=2,
        )
    return (
        zone,
        [_with(record, zone=own[id(record)]) if id(record) in own else record for record in technicians],
        [_with(record, zone=own[id(record)]) if id(record) in own else record for record in jobs],
    )
