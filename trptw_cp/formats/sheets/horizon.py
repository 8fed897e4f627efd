"""Whether the tables are for one day or for several, and for which."""

import datetime as dt
from collections.abc import Sequence

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.formats.sheets.dates import DAY_ONE, date_name
from trptw_cp.formats.sheets.options import SheetOptions
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.weekdays import WEEKDAYS, weekdays
from trptw_cp.formats.sheets.working_day import WorkingDay

MOST_DAYS = 100
_SIX_DAYS = dt.timedelta(6)
_LAST_START = dt.date.max - _SIX_DAYS


def horizon(tables: Sequence[Table], day: WorkingDay, options: SheetOptions) -> list[dt.date]:
    """Each date from the first to the last that is planned, or none for a single day."""
    if not tables or (options.day and not options.week):
        return []
    crew = tables[0]
    rostered, booked, due = day.opening_dates("technicians"), day.opening_dates("jobs"), day.deadlines()
    has_pattern = crew.kind == "technicians" and bool(crew.names & {"days", *WEEKDAYS})
    if options.day:
        first, last = options.day, min(options.day, _LAST_START) + _SIX_DAYS
    elif rostered:
        dates = rostered | booked if options.week else rostered
        first, last = min(dates), max(dates)
    elif booked and (options.week or (has_pattern and len(booked) > 1)):
        first = min(booked)
        last = max(*booked, min(max(due, default=first), min(first, _LAST_START) + _SIX_DAYS))
    elif not booked and (options.week or (has_pattern and (due or _has_no_usual_day(crew)))):
        first = min(due) - dt.timedelta(min(due).weekday()) if due else DAY_ONE
        last = min(first, _LAST_START) + _SIX_DAYS
        start = f"Monday {first}" if due else "a Monday"
        crew.warn(f"no date says when the week begins, so it is planned from {start}. Or give --week and --date.")
    else:
        return []
    first = DAY_ONE if first.year == DAY_ONE.year else first
    if (last - first).days >= MOST_DAYS:
        message = f"the dates run from {date_name(first)} to {date_name(last)}, and the limit is {MOST_DAYS} days."
        mend = "Correct them, or plan seven days with --week and --date."
        raise InputError(Fault(f"{message} {mend}", location=(crew if rostered else tables[-1]).grid.location))
    return [first + dt.timedelta(days) for days in range((last - first).days + 1)] if first < last else []


def _has_no_usual_day(crew: Table) -> bool:
    """Whether the hours depend on the weekday, so that the table makes no sense as one day without a date."""
    if not crew.names & {"shift", "shift_start"} or any(cell for _, cell in crew.cells("rota") if ":" in str(cell)):
        return True
    ids = [] if (position := crew.position("id")) is None else crew.filled(position)
    return len(set(ids)) < len(ids) and any(weekdays(cell) for _, cell in crew.cells("weekdays"))
