"""The date that is planned, and the clock that its times are on."""

import copy
import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.formats.sheets.clocks import DAY
from trptw_cp.formats.sheets.dates import DAY_ONE, Stamp, date_alone, stamp
from trptw_cp.formats.sheets.spans import spans
from trptw_cp.formats.sheets.table import Table


class _Seen(NamedTuple):
    table: Table
    role: str  # "opens", "closes" or "date"
    stamp: Stamp


class WorkingDay:
    """`date` is the one asked for, or that on which most shifts open or, if they state none, most windows.

    It `is_sure` unless only deadlines have dates, since today may then be any day before them.
    """

    def __init__(self, tables: Sequence[Table], wanted: dt.date | None) -> None:
        self._seen = seen = [entry for table in tables for entry in _stamps(table)]
        self._day_first, self._is_order_known = _is_day_first(seen, wanted)
        self._has_order = any(e.stamp.day_first is not None or len(set(e.stamp.dates)) > 1 for e in seen)
        self._is_asked = wanted is not None
        stated = wanted or self._likeliest(seen, tables)
        closings = [self.date_of(entry.stamp) for entry in seen if entry.stamp.minutes is not None]
        self.is_sure, self.date = stated is not None, stated or min(closings, default=None)
        self._offset = self._local_offset([entry for entry in seen if entry.stamp.offset is not None])

    @property
    def calendar_date(self) -> dt.date | None:
        """The date, unless it is a guess or only a day's number."""
        is_stated = self.is_sure and (self._is_asked or self._is_order_known)
        return self.date if self.date and is_stated and self.date.year > DAY_ONE.year else None

    def starting(self, date: dt.date) -> "WorkingDay":
        """The same clock, counted from another midnight."""
        other = copy.copy(self)
        other.date, other.is_sure = date, True
        return other

    def later(self, days: int) -> "WorkingDay":
        return self.starting(self.date_at(days * DAY))

    def opening_dates(self, kind: str) -> set[dt.date]:
        """The dates of the table's rows, or else those on which its shifts or windows open."""
        own = {(entry.role, entry.stamp) for entry in self._seen if entry.table.kind == kind}
        timed = (found for role, found in own if role == "opens" and found.minutes is not None)
        dated = {self.date_of(found) for role, found in own if role == "date"}
        return dated or {self.date_at(self.minutes(found)) for found in timed}

    def deadlines(self) -> set[dt.date]:
        return {self.date_of(e.stamp) for e in self._seen if e.table.kind == "jobs" and e.role == "closes"}

    def date_of(self, found: Stamp) -> dt.date:
        return found.dates[self._day_first if found.day_first is None else found.day_first]

    def readings(self, first: Stamp, last: Stamp) -> set[tuple[dt.date, dt.date]]:
        """What a range may mean that had no say in the order of day and month: two things, if nothing else had."""
        orders = {first.day_first, last.day_first} - {None} or ({self._day_first} if self._has_order else {False, True})
        return {(first.dates[bool(order)], last.dates[bool(order)]) for order in orders}

    def days_on(self, found: Stamp) -> int:
        return (self.date_of(found) - self.date).days if self.date else 0

    def minutes(self, found: Stamp) -> float:
        """From the working day's midnight, on its clock."""
        shift = 0 if found.offset is None else self._offset - found.offset
        return self.days_on(found) * DAY + (found.minutes or 0) + shift

    def date_at(self, minutes: float) -> dt.date:
        assert self.date is not None
        return dt.date.fromordinal(min(max(self.date.toordinal() + int(minutes // DAY), 1), dt.date.max.toordinal()))

    def _likeliest(self, seen: list[_Seen], tables: Sequence[Table]) -> dt.date | None:
        for table in tables:
            for role in ("opens", "date"):
                stamps = [entry.stamp for entry in seen if entry[:2] == (table, role)]
                if dates := Counter(self.date_of(s) for s in stamps if role == "date" or s.minutes is not None):
                    return dates.most_common(1)[0][0]
        return None

    def _local_offset(self, seen: list[_Seen]) -> float:
        """That of the shifts, or else of the jobs. UTC is how programs store times, so any other offset is likelier."""
        if local := [entry for entry in seen if entry.stamp.offset]:
            today = [entry for entry in local if self.days_on(entry.stamp) == 0] or local
            return Counter(e.stamp.offset or 0 for e in today if e.table is today[0].table).most_common(1)[0][0]
        if len({entry.table for entry in seen}) == 1:
            seen[0].table.warn(
                "its times are in UTC and the other table's state no offset, so all are taken as they are written. "
                "If the office is not on UTC, write the other table's times like 2027-03-01T08:00+01:00."
            )
        return 0


def _stamps(table: Table) -> Iterator[_Seen]:
    for position, column in table.known:
        cells = Counter(table.filled(position)) if column.kind in ("time", "span", "date") else Counter()
        for cell, count in cells.items():
            if column.kind == "span":
                ends = [end for span in spans(cell) or () for end in (("opens", span.opens), ("closes", span.closes))]
            elif column.kind == "date":
                ends = [("date", date_alone(cell, table.grid.is_1904))]
            else:
                role = "opens" if column.name in ("shift_start", "earliest") else "closes"
                ends = [(role, stamp(cell, table.grid.is_1904))]
            yield from [_Seen(table, role, end) for role, end in ends if isinstance(end, Stamp)] * count


def _is_day_first(seen: list[_Seen], wanted: dt.date | None) -> tuple[bool, bool]:
    """Whether 03/04 is in April, and whether anything says so: other dates, the one asked for, or their closeness."""
    stamps = {entry.stamp for entry in seen}
    if len(shown := {found.day_first for found in stamps} - {None}) == 1:
        return bool(shown.pop()), True
    unclear = {found.dates for found in stamps if found.dates[0] != found.dates[1]}
    orders = [order for order in (False, True) if any(dates[order] == wanted for dates in unclear)]
    if wanted and len(orders) == 2:
        table = next(entry.table for entry in seen if entry.stamp.dates in unclear)
        message = f"both {wanted:%d/%m} and {wanted:%m/%d} may be {wanted}. Write the dates like {wanted}."
        raise InputError(Fault(message, location=table.grid.location))

    def spread(order: bool) -> dt.timedelta:
        dates = [found.dates[order] for found in stamps] + ([wanted] if wanted else [])
        return max(dates) - min(dates) if dates else dt.timedelta()

    is_known = bool(orders) or not unclear or spread(True) != spread(False)
    return orders[0] if orders else min((True, False), key=spread), is_known
