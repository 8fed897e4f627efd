"""The date that is planned, and the clock that its times are on."""

import copy
import datetime as dt
import re
from calendar import isleap
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import FieldError
from trptw_cp.basics.spellings import DAY
from trptw_cp.basics.zones import zone_name, zone_named, zones_shown
from trptw_cp.formats.sheets.dates import DAY_ONE, Stamp, date_alone, stamp
from trptw_cp.formats.sheets.spans import spans
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.weekdays import WEEKDAYS

_FORMS = {"dmy": r"\b(dd|jj|tt)\Wmm", "mdy": r"\bmm\Wdd\Wyy"}  # as a header may state them
_ROLES = {
    **dict.fromkeys(("shift_start", "earliest", "booked_start"), "opens"),
    **dict.fromkeys(("actual_left", "actual_start", "actual_end"), "actual"),
    "first_date": "from",
}


class _Seen(NamedTuple):
    table: Table
    position: int
    role: str  # "date", "closes" or one of `_ROLES`
    stamp: Stamp


class WorkingDay:
    """`date` is the one asked for, or that on which most shifts open or, if they state none, most windows.

    It `is_sure` unless only deadlines have dates, since today may then be any day before them.
    """

    def __init__(self, tables: Sequence[Table], wanted: dt.date | None, zone: str | None = None) -> None:
        self._seen = seen = [entry for table in tables for entry in _stamps(table)]
        self._walls: dict[tuple[Stamp, str], Stamp | None] = {}
        self._anchor = wanted or next((entry.stamp.dates[0] for entry in seen if entry.stamp.has_year), None)
        if seen and not self._anchor:
            message = "its dates have no year. Write them like 2027-03-01, or give --date."
            raise InputError(Fault(message, location=seen[0].table.grid.location))
        ways = {use.unit for table in tables for use in table.uses.values()} & {"dmy", "mdy"}
        labels = " ".join(table.header(at) for table in tables for at, _ in table.known).lower()
        ways = ways or {way for way, form in _FORMS.items() if re.search(form, labels)}
        self._day_first, self._is_order_known = ("dmy" in ways, True) if ways else _is_day_first(seen, wanted)
        self._has_order = bool(ways) or any(e.stamp.day_first is not None or len(set(e.stamp.dates)) > 1 for e in seen)
        self._is_asked = wanted is not None
        stated = wanted or self._likeliest(seen, tables)
        closings = [
            self.date_of(entry.stamp) for entry in seen if entry.stamp.minutes is not None and entry.role != "from"
        ]
        self.is_sure, self.date = stated is not None, stated or min(closings, default=None)
        aware = [entry for entry in seen if entry.stamp.offset is not None]
        stated_zone = zone or next((z for t in tables[:1] for _, cell in t.cells("zone") if (z := _zone(cell))), None)
        self.has_offsets, self.is_zone_stated = bool(aware), stated_zone is not None
        self.zone = stated_zone or self._zone_shown(aware, tables)
        if stated and not wanted and self.zone:  # in UTC, the first shift may open on another date
            self.date = self._likeliest([e._replace(stamp=self.on_the_wall(e.stamp)) for e in seen], tables)
        if not self._is_order_known:
            self._doubt_order(tables)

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
        date = found.dates[self._day_first if found.day_first is None else found.day_first]
        if found.has_year or not (anchor := self._anchor):
            return date
        years = (
            year
            for year in range(anchor.year - 4, anchor.year + 5)
            if (date.month, date.day) != (2, 29) or isleap(year)
        )
        return min(
            (date.replace(year=year) for year in years if 0 < year <= dt.MAXYEAR), key=lambda own: abs(own - anchor)
        )

    def moment(self, found: Stamp) -> dt.datetime:
        date = min(max(self.date_of(found), dt.date(2, 1, 1)), dt.date(dt.MAXYEAR - 1, 1, 1))
        midnight = dt.datetime.combine(date, dt.time(), dt.timezone(dt.timedelta(minutes=found.offset or 0)))
        return midnight + dt.timedelta(minutes=min(found.minutes or 0, 99 * DAY))

    def on_the_wall(self, found: Stamp, zone: str | None = None) -> Stamp:
        """What the clock of that zone, or else of the day, shows at a time that has an offset."""
        if found.offset is None or not (zone := zone or self.zone):
            return found
        if (found, zone) not in self._walls:
            self._walls[found, zone] = stamp(self.moment(found).astimezone(zone_named(zone)).replace(tzinfo=None))
        return self._walls[found, zone] or found

    def readings(self, first: Stamp, last: Stamp) -> set[tuple[dt.date, dt.date]]:
        """What a range may mean that had no say in the order of day and month: two things, if nothing else had."""
        if not (first.has_year and last.has_year):
            return {(self.date_of(first), self.date_of(last))}
        orders = {first.day_first, last.day_first} - {None} or ({self._day_first} if self._has_order else {False, True})
        return {(first.dates[bool(order)], last.dates[bool(order)]) for order in orders}

    def days_on(self, found: Stamp) -> int:
        return (self.date_of(found) - self.date).days if self.date else 0

    def minutes(self, found: Stamp) -> float:
        """From the working day's midnight, on its clock."""
        found = self.on_the_wall(found)
        return self.days_on(found) * DAY + (found.minutes or 0)

    def date_at(self, minutes: float) -> dt.date:
        assert self.date is not None
        return dt.date.fromordinal(min(max(self.date.toordinal() + int(minutes // DAY), 1), dt.date.max.toordinal()))

    def _likeliest(self, seen: list[_Seen], tables: Sequence[Table]) -> dt.date | None:
        for table in tables:
            for role in ("opens", "date", "actual"):
                stamps = [entry.stamp for entry in seen if entry.table is table and entry.role == role]
                if dates := Counter(self.date_of(s) for s in stamps if role == "date" or s.minutes is not None):
                    return max(dates) if role == "actual" else dates.most_common(1)[0][0]
        return None

    def _zone_shown(self, aware: list[_Seen], tables: Sequence[Table]) -> str | None:
        """That of the shifts, or else of the jobs. UTC is how programs store times, so any other offset is likelier."""
        local = [entry for entry in aware if entry.stamp.offset]
        if not local and len({entry.table for entry in aware}) == 1:
            aware[0].table.warn(
                "its times are in UTC and the other table's state no offset, so all are taken as they are written. "
                "If the office is not on UTC, give its time zone, as with --zone Europe/Paris."
            )
        moments = [[self.moment(e.stamp) for e in local or aware if e.table is table] for table in tables]
        return zones_shown(*({n: [moment] for n, moment in enumerate(own)} for own in moments))[0]

    def _doubt_order(self, tables: Sequence[Table]) -> None:
        """It matters only where something depends on the day of the week, or on other dates."""
        if self.is_zone_stated or any(table.names & {"days", "days_off", *WEEKDAYS} for table in tables):
            table, at = next(entry[:2] for entry in self._seen if len(set(entry.stamp.dates)) > 1)
            text = f'in "{table.header(at)}" the day or the month may come first. It is read with the day first.'
            table.doubt([at], text, *(table.choice(at, way=way) for way in ("dmy", "mdy")))


def _zone(cell: Any) -> str | None:
    with suppress(FieldError):
        return zone_name(cell)
    return None


def _stamps(table: Table) -> Iterator[_Seen]:
    for position, column in table.known:
        if column.kind not in ("time", "span", "date") or "leave" in column.name:
            continue
        rows = (own for number, own in table.rows if number not in table.ended or "actual" in column.name)
        cells = Counter(own[position] for own in rows if position < len(own))
        for cell, count in cells.items():
            if column.kind == "span":
                ends = [end for span in spans(cell) or () for end in (("opens", span.opens), ("closes", span.closes))]
            elif column.kind == "date":
                ends = [("date", date_alone(cell, table.grid.is_1904))]
            else:
                role = _ROLES.get(column.name, "closes")
                ends = [(role, stamp(cell, table.grid.is_1904))]
            yield from [_Seen(table, position, role, end) for role, end in ends if isinstance(end, Stamp)] * count


def _is_day_first(seen: list[_Seen], wanted: dt.date | None) -> tuple[bool, bool]:
    """Whether 03/04 is in April, and whether anything says so: other dates, the one asked for, or their closeness."""
    stamps = {entry.stamp for entry in seen if entry.stamp.has_year}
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
