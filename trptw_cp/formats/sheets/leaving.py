"""The rows that are not planned: totals, closed jobs, technicians who are off, and other dates. Each is announced."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import shown
from trptw_cp.basics.units import counted
from trptw_cp.formats.sheets import shapes
from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.columns import ADDRESS, Column
from trptw_cp.formats.sheets.dates import date_name
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.options import CARRY, Choice
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.table import Table, listed
from trptw_cp.formats.sheets.values import FLAGS, is_blank, status
from trptw_cp.formats.sheets.words import is_word, says

_PLACES = ("lat", "lon", "x", "y", "place", *ADDRESS)
_MAY_CLOSE = ("status", "closed", "cancellation", "available", "shift", "shift_start", "shift_end")


def drop_total(table: Table) -> None:
    """A customer may be called Total too, but then has a place, which is no sum of the others."""
    for number, cells in table.rows[-1:]:
        places = (at for at, column in table.known if column.name in _PLACES)
        label = next(cell for cell in cells if cell != "")
        if is_word(label, "total") and all(cells[at : at + 1] in ([], [""]) or _is_sum(table, at) for at in places):
            table.warn("this row is a total, and is passed over.", [number])
            table.rows.pop()


def drop_closed(table: Table) -> None:
    """Leave out the jobs that are cancelled or done, or the technicians who are off."""
    telling = [(position, column) for position, column in table.known if column.name in _MAY_CLOSE]
    id_at, reasons = table.position("id"), {}
    ids: list[str] = []
    actual = [at for at, column in table.known if column.name in ("actual_start", "actual_end")]
    for number, cells in table.rows:
        for position, column in telling:
            if position < len(cells) and _closes(table.kind, column, cells[position]):
                if any(
                    at < len(cells) and shapes.must_be("time", [cells[at]]) and cells[at] != "00:00" for at in actual
                ):
                    table.ended.add(number)
                    break
                reasons[number] = f"{table.header(position)} is {shown(as_text(cells[position]))}"
                ids += [] if id_at is None else map(as_text, cells[id_at : id_at + 1])
                break
    if reasons:
        is_roster = table.kind == "technicians" and table.names & {"date", "days"}
        count = counted(len(reasons), "shift" if is_roster else table.kind[:-1])
        table.warn(f"{count} left out ({listed(ids)}), since {listed(dict.fromkeys(reasons.values()))}.", reasons)
        table.closed_rows = [row for row in table.rows if row[0] in reasons]
        table.rows = [row for row in table.rows if row[0] not in reasons]
    if (at := table.position("status")) is not None:
        timed = [at for at, column in table.known if column.name in ("actual_left", "actual_start", "actual_end")]
        going = (row for row in table.rows if timed and at < len(row[1]) and status(row[1][at]) == "under_way")
        if untimed := [n for n, cells in going if all(cells[own : own + 1] in ([], [""]) for own in timed)]:
            table.warn("it is under way, but has no actual time, so it counts as any open job. Give one.", untimed)
        known = (
            ("open", "not_done", "done", "cancelled", *["under_way"] * bool(timed))
            if table.kind == "jobs"
            else ("open",)
        )
        if others := [
            as_text(c) for c in dict.fromkeys(table.filled(at)) if not (status(c) in known or is_blank(c, ""))
        ]:
            mend = f'To leave one out, write "{"cancelled" if table.kind == "jobs" else "off"}".'
            table.doubt([at], f'rows whose "{table.header(at)}" is {listed(map(shown, others))} are planned. {mend}')
    if hidden := [number for number, _ in table.rows if number in table.grid.hidden]:
        table.warn("hidden or filtered out, but read like the others. To leave a row out, delete it.", hidden)


def other_dates(rows: Sequence[Record], date: dt.date, is_asked: bool) -> Iterator[Fault]:
    """With --date, the rows of other dates are left out. Without it, the user must choose."""
    others = [record for record in rows if record.other_date]
    if not others:
        return
    table, counts = others[0].table, Counter(record.other_date or date for record in rows)
    is_roster = table.kind == "technicians" and len({record.name for record in rows}) < len(rows)
    noun = "shift" if is_roster else table.kind[:-1]
    dates = listed(f"{date_name(day)} ({counted(count, noun)})" for day, count in sorted(counts.items()))
    if is_asked and len(others) < len(rows):
        table.warn(f"{counted(len(others), noun)} left out, for other dates than {date}.", [r.row for r in others])
    elif is_asked:
        yield Fault(f"no {noun} is for {date}. The dates are {dates}.", location=table.grid.location)
    else:
        mend = "Plan them all with --week" + f", or choose one day, as with --date {date}" * (
            date_name(date) == str(date)
        )
        if (position := table.position("date")) is not None:
            mend += f", or give {Choice(table.header(position), CARRY).flag} if that is not the day of the work"
        message = f"it is on another day than {date_name(date)}. The dates are {dates}. {mend}."
        yield Fault(message, location=others[0].location)


def _is_sum(table: Table, position: int) -> bool:
    try:
        *others, last = (float(str(cell).replace(",", ".")) for cell in table.filled(position))
    except ValueError:
        return False
    return len(others) > 1 and math.isclose(sum(others), last, rel_tol=1e-4)


def _closes(kind: str, column: Column, cell: Any) -> bool:
    if column.name == "cancellation":
        return not is_blank(cell, "")
    if column.kind == "flag":
        return FLAGS.get(tidy(cell)) is (column.name == "closed")
    return status(cell) in ("cancelled", "done") if kind == "jobs" else says(cell, "off")
