"""Taking in one report."""

import datetime as dt
import re
import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Annotated, Any

from pydantic import AfterValidator, ConfigDict, Field

from trptw_cp.basics.errors import Fault, InputError, shown, unknown
from trptw_cp.basics.fields import FieldError
from trptw_cp.basics.spellings import written
from trptw_cp.service.live import records, wall_clock
from trptw_cp.service.live.actuals import Event, Report, in_order, on_day
from trptw_cp.service.live.outline import Outline
from trptw_cp.service.options import Strict

_DAYS_LATE = 31

# SQLite cannot hold half of a surrogate pair, which is what a phone leaves of an emoji that it cuts in two.
_Text = Annotated[str, AfterValidator(lambda text: text.encode(errors="replace").decode())]


class Told(Strict):
    """What happened at a job."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    id: str = Field(min_length=1, max_length=200, description="Chosen by the sender. One seen before counts once.")
    job: str
    event: Event
    at: Any = Field(None, description="A time in any spelling. By default, now.", examples=["10:15"])
    technician: str | None = Field(None, description="By default, whoever has the job.")
    note: _Text = Field("", max_length=2000)


def receive(database: sqlite3.Connection, id: str, outline: Outline, told: Told, holder: str | None = None) -> bool:
    """Whether the report is new. `holder` is the technician whose link it came by."""
    records.mark(database, id)
    had_it = records.ever_assigned(database, id, told.job)
    if holder is not None and (holder not in had_it or told.technician not in (None, holder)):
        raise _fault("job", f"{shown(told.job)} is not one of your jobs.")
    if records.has_report(database, id, told.id):
        return False
    if told.job not in outline.jobs and not had_it:
        raise _fault("job", unknown("job", told.job[:60], outline.jobs))
    if told.technician is not None and told.technician not in {*outline.shifts, *had_it}:
        raise _fault("technician", unknown("technician", told.technician[:60], outline.shifts))
    earlier = on_day(outline.calendar, records.reports(database, id, told.job))
    date, at = _rolled_past(database, id, outline, told) or (outline.date, _time(outline, told, holder is not None))
    technician = holder or told.technician or _presumed(outline, told.job, earlier, had_it)
    report = Report(told.id, told.job, told.event, at, technician, told.note.strip(), date)
    if date == outline.date:
        _require_end_after_start(outline, report, earlier)
    records.add_report(database, id, report)
    return True


def read_time(outline: Outline, given: Any, field: str, job: str = "", reached: float = 0) -> float:
    """A time as the calendar reads it. A moment that the day has no date or zone to place goes by the wall clock."""
    try:
        time = outline.calendar.read(given, outline.zone_of(job), day=_day_meant(outline, given, job, reached))
    except FieldError as error:
        instant, calendar = _instant(given), outline.calendar
        if instant is None or (calendar.date and (calendar.zone or wall_clock.true_time(outline, instant) is None)):
            raise _fault(field, str(error)) from None
        return wall_clock.time_at_job(outline, instant, job)
    if not outline.calendar.origin <= time <= outline.closes + _DAYS_LATE * 1440 * outline.calendar.minute:
        raise _fault(field, f'{shown(given)} is far outside the days of this plan. Write it like "10:15".')
    return time


def read_query_time(outline: Outline, given: str, field: str, reached: float = 0) -> float:
    """A plus that was not escaped in a URL arrives as a space."""
    return read_time(outline, re.sub(r"(:\d\d) (\d+d|\d\d:\d\d)$", r"\1+\2", given), field, reached=reached)


def _day_meant(outline: Outline, given: Any, job: str, reached: float) -> int | None:
    """In a week, an hour alone is today's. In a plan for other dates, it is on the job's day, or the one `reached`."""
    if not (outline.calendar.is_week and (said := written(given)) and said.is_bare):
        return None
    if (now := wall_clock.true_time(outline, wall_clock.now())) is not None:
        return outline.calendar.day_of(now, outline.zone_of(job))
    calls = outline.calls.get(job)
    time = calls[0].period[0] if calls else reached
    return outline.calendar.day_of(time, outline.zone_of(job)) if time else None


def _rolled_past(database: sqlite3.Connection, id: str, outline: Outline, told: Told) -> tuple[str, float] | None:
    """A report may come after the plan has been rolled beyond its date."""
    instant = wall_clock.now() if told.at is None else _instant(told.at)
    found = wall_clock.on_earlier_date(outline, instant) if instant else None
    return found if found and records.was_planned_on(database, id, found[0]) else None


def _time(outline: Outline, told: Told, is_tap: bool) -> float:
    instant = wall_clock.now() if told.at is None else _instant(told.at) if is_tap else None
    return (
        wall_clock.time_at_job(outline, instant, told.job) if instant else read_time(outline, told.at, "at", told.job)
    )


def _instant(given: Any) -> dt.datetime | None:
    with suppress(TypeError, ValueError, OverflowError, OSError):
        if dt.date(1971, 1, 1) < (moment := dt.datetime.fromisoformat(given)).date() < dt.date(9000, 1, 1):
            return moment.astimezone() if ":" in given else None
    return None


def _presumed(outline: Outline, job: str, earlier: Sequence[Report], had_it: set[str]) -> str | None:
    """It is settled now, so that no later edit, and no Undo, gives the work to somebody else."""
    planned = {call.route.technician for call in outline.calls.get(job, ())} or had_it
    if len(planned) > 1:
        return None
    if earlier and (last := in_order(earlier)[-1]).event == "started":
        return last.technician
    return next(iter(planned), None)


def _end_before_start(report: Report, earlier: Sequence[Report]) -> tuple[float, float] | None:
    """The end and the start of a visit that this report would turn back to front.

    A visit may be "not done" with no start, and be made again. So that is refused only where it can be no such visit:
    it comes for work that is under way, and nobody set off again between the two.
    """
    own = in_order(
        other for other in (*earlier, report) if report.technician in (None, other.technician) or not other.technician
    )
    if report.event == "left" or (end := report if report.event != "started" else _first(own, "done")) is None:
        return None
    before, after = own[: own.index(end)], own[own.index(end) + 1 :]
    if _first(takewhile(lambda other: other.event != "not_done", reversed(before)), "started"):
        return None
    if end.event == "not_done" and any(other.event != "started" for other in after):
        return None
    return (end.at, start.at) if (start := _first(after, "started")) else None


def _first(reports: Iterable[Report], event: Event) -> Report | None:
    return next((report for report in reports if report.event == event), None)


def _require_end_after_start(outline: Outline, report: Report, earlier: Sequence[Report]) -> None:
    if times := _end_before_start(report, earlier):
        zone = outline.zone_of(report.job)
        ends, starts = (outline.calendar.clock(a, zone, beside=b) for a, b in (times, times[::-1]))
        mend = "Correct the time, or take back the other report."
        raise _fault("at", f"{shown(report.job)} would end at {ends}, before its start at {starts}. {mend}")


def _fault(field: str, message: str) -> InputError:
    return InputError(Fault(message, field=field))
