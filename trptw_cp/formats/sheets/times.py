"""Times of day and durations as offices write them. Both come out as minutes."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from trptw_cp.formats.sheets.numbers import Numbers, tidy
from trptw_cp.formats.sheets.table import Table
from trptw_cp.model import fields
from trptw_cp.model.fields import FieldError, shown

DAY = 1440

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:(?: ?[:h] ?|\.)(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|hrs?|uhr))?"
)
_DATED = re.compile(r"(?P<date>.{6,40}?\d)(?:t|,? |,? at )(?P<clock>\d{1,2}[:h][^z+-]*?) ?(?:z|utc|[+-]\d\d:?\d\d)?")
_SPAN = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_WORDED_SPAN = re.compile(
    r"(?:(?P<hours>[\d.,]+) ?(?:h|hrs?|hours?))? ?(?:(?P<minutes>[\d.,]+) ?(?:m|mins?|minutes?)?)?\.?"
)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_SERIAL_DATES = (20_000, 80_000)  # Excel's numbers for the years 1954 to 2119
_UNIT_IN_HEADER = {r"[(\[] ?(h|hrs?|hours?) ?[)\]]": 60, r"[(\[] ?(s|secs?|seconds?) ?[)\]]": 1 / 60}

Dates = frozenset[dt.date]  # what a date may mean: 03/04 is in March or in April


def working_date(tables: Iterable[Table]) -> Dates:
    """The date on which most shifts open or, if they state none, most windows."""
    for table in tables:
        opening = (cell for column, cell in table.cells("time") if column.name in ("shift_start", "earliest"))
        if dates := Counter(found[0] for cell in opening if (found := _dated(cell))):
            return dates.most_common(1)[0][0]
    return frozenset()


class Times:
    """The times of one table. A bare number is minutes from midnight, unless the table's others say otherwise."""

    def __init__(self, table: Table, numbers: Numbers, date: Dates) -> None:
        self._numbers, self._date = numbers, date
        bare, self._is_military = [], False
        for _, cell in table.cells("time"):
            with suppress(FieldError):
                bare.append(numbers.number(cell))
                self._is_military |= re.fullmatch(r"0\d[0-5]\d", str(cell)) is not None
        bare = [number for number in bare if 0 < number < _SERIAL_DATES[0]]
        self._is_share_of_day = bool(bare) and min(bare) < 1 and max(bare) < 2
        self._may_be_hours = bool(bare) and max(bare) <= 24
        # 800 and 1700 are likelier 08:00 and 17:00 than minutes, if the day is real or runs past midnight.
        is_real = any(column.name == "lat" for column in table.known)
        self._may_be_military = all(500 <= n <= 2400 and n % 100 in (0, 15, 30, 45) for n in bare) and any(
            n > DAY or (is_real and n % 15) for n in bare
        )

    def time(self, cell: Any) -> tuple[float, bool]:
        """The minutes from the working day's midnight, and whether the cell is dated the day after."""
        if dated := _dated(cell):
            dates, minutes = dated
            self._date = self._date or dates
            if dates & self._date:
                return minutes, False
            if {date - dt.timedelta(1) for date in dates} & self._date:
                return minutes + DAY, True
            raise other_day(cell)
        for stated in (_excel_time(cell), clock_time(tidy(cell))):
            if stated is not None:
                return fields.amount(stated), False
        return fields.amount(self._bare_time(cell)), False

    def duration(self, cell: Any, header: str) -> float:
        text, minutes = tidy(cell), _excel_time(cell)
        if minutes is None and (span := _SPAN.fullmatch(text)):
            minutes = 60 * int(span[1]) + int(span[2]) + int(span[3] or 0) / 60
        if minutes is not None and minutes >= 15 * 60:
            raise FieldError(f"{shown(text)} would be {minutes / 60:.0f} hours. Write minutes, like 45, or 0:45.")
        return fields.amount(self._worded_duration(cell, header) if minutes is None else minutes)

    def _worded_duration(self, cell: Any, header: str) -> float:
        text = tidy(cell)
        if re.search("[hm]", text) and (span := _WORDED_SPAN.fullmatch(text)):
            return 60 * self._numbers.number(span["hours"] or 0) + self._numbers.number(span["minutes"] or 0)
        if not re.search(r"\d", text) or re.search(r"[:/a-df-z]", text):
            raise FieldError(f"{shown(str(cell))} is not a duration. Write minutes, like 90, or 1:30.")
        number = self._numbers.number(cell)
        for pattern, minutes in _UNIT_IN_HEADER.items():
            if re.search(pattern, header.casefold()):
                return number * minutes
        if 0 < number < 1 and abs(round(number, 3) - number) > 1e-9:
            raise FieldError(f"{number:g} looks like a time cell that lost its format. Write {number * DAY:.0f}.")
        return number

    def _bare_time(self, cell: Any) -> float:
        try:
            number = self._numbers.number(cell)
        except FieldError:
            raise FieldError(f"{shown(str(cell))} is not a time. Write it like 14:30.") from None
        if self._is_share_of_day:
            return round(number * DAY * 20) / 20  # a share of the day is often cut to a few decimals
        if self._is_military and number % 100 < 60:
            return number // 100 * 60 + number % 100
        if number and (self._may_be_hours or self._may_be_military or self._is_military):
            raise FieldError(f"{shown(str(cell))} may be a clock time or minutes from midnight. Write it like 14:30.")
        return number


def other_day(cell: Any) -> FieldError:
    return FieldError(f"{shown(str(cell))} is on another day than the rest. Plan one day at a time.")


def clock_time(text: str) -> float | None:
    """The minutes from midnight, if this tidied text is written like 9:30, 9h30 or 9:30 am."""
    if text in ("noon", "midnight"):
        return 720 if text == "noon" else 0
    match = _CLOCK.fullmatch(text)
    if not match or not (match["half"] or match["word"] or re.search("[:h]", text)):
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return 60 * hour + int(match["minute"] or 0) + float(match["second"] or 0) / 60 if hour <= 48 else None


def _excel_time(cell: Any) -> float | None:
    """A time cell. Excel holds one past 24:00 as a span, or as a date early in 1900."""
    if isinstance(cell, dt.time):
        return _minutes_into_day(cell)
    if isinstance(cell, dt.timedelta):
        return round(cell.total_seconds()) / 60
    if isinstance(cell, dt.datetime) and cell.year <= 1900:
        return max(0, (cell.date() - dt.date(1899, 12, 31)).days) * DAY + _minutes_into_day(cell.time())
    return None


def _minutes_into_day(time: dt.time) -> float:
    return 60 * time.hour + time.minute + round(time.second + time.microsecond / 1e6) / 60


def _dated(cell: Any) -> tuple[Dates, float] | None:
    """The date and the minutes into it, if the cell has both."""
    if re.fullmatch(r"\d{5}[.,]\d+", text := tidy(cell)):
        serial = float(text.replace(",", "."))
        cell = _EXCEL_EPOCH + dt.timedelta(minutes=round(serial * DAY)) if serial >= _SERIAL_DATES[0] else cell
    if isinstance(cell, dt.datetime):
        return (frozenset([cell.date()]), _minutes_into_day(cell.time())) if cell.year > 1900 else None
    match = _DATED.fullmatch(text)
    if match and (minutes := clock_time(match["clock"])) is not None and (dates := _dates(match["date"])):
        return dates, minutes
    return None


@lru_cache(maxsize=64)
def _dates(text: str) -> Dates:
    from dateutil.parser import parse

    dates = set()
    for day_first in (False,) if re.match(r"\d{4}", text) else (False, True):
        with suppress(ValueError, OverflowError):
            dates.add(parse(text, dayfirst=day_first, ignoretz=True).date())
    return frozenset(dates)
