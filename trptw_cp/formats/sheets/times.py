"""Times of day and durations as offices write them. Both come out as minutes."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.fields import FieldError, shown
from trptw_cp.formats.sheets.clocks import DAY, clock_time, excel_time
from trptw_cp.formats.sheets.dates import FIRST_SERIAL, Stamp, date_alone, stamp
from trptw_cp.formats.sheets.numbers import Numbers, tidy
from trptw_cp.formats.sheets.options import UNITS
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.words import header_words, pattern, value_words

_SPAN = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_RECENT_SERIALS = range(43_831, 51_136)  # Excel's numbers for 2020 to 2039


def stated_unit(table: Table, position: int) -> str:
    """The unit of a column of durations, if the user or its header gives one. "h:mm" gives none."""
    words, column = set(header_words(table.header(position))), table.uses[position].column
    if column and column.kind == "lag":
        words.discard("min")  # as in "Min gap (h)"
    named = [unit for unit in UNITS if words & value_words(unit)]
    named += ["seconds"] * bool(re.search(r"[(\[] ?s ?[)\]]", table.header(position).casefold()))
    return table.uses[position].unit or (named[0] if len(named) == 1 else "")


def _is_serial(number: float) -> bool:
    return number == int(number) and int(number) in _RECENT_SERIALS


def _lost_dates(table: Table, numbers_by_column: dict[str, list[float]]) -> set[float]:
    """The columns that hold only Excel's numbers for dates. On a plane, one under its exact name may be in seconds."""
    headers = set() if "lat" in table.names else {table.header(position) for position, _ in table.known}
    suspects = (own for name, own in numbers_by_column.items() if name not in headers)
    return {number for own in suspects if all(_is_serial(one) for one in own) for number in own}


class Times:
    """The times of one table. A bare number is minutes from midnight, unless the table's others say otherwise."""

    def __init__(self, table: Table, numbers: Numbers) -> None:
        self._numbers, self._is_1904 = numbers, table.grid.is_1904
        by_column: dict[str, list[float]] = defaultdict(list)
        self._is_military = False
        for column, cell in table.cells("time"):
            with suppress(FieldError):
                by_column[column.name].append(numbers.number(cell))
                self._is_military |= re.fullmatch(r"0\d[0-5]\d", str(cell)) is not None
        self._lost_dates = _lost_dates(table, by_column)
        bare = [number for own in by_column.values() for number in own if 0 < number < FIRST_SERIAL]
        self._is_share_of_day = bool(bare) and min(bare) < 1 and max(bare) < 2
        self._may_be_hours = bool(bare) and max(bare) <= 24
        # 800 and 1700 are likelier 08:00 and 17:00 than minutes, if the day is real or runs past midnight.
        is_real = "lat" in table.names or "x" not in table.names
        self._may_be_military = all(500 <= n <= 2400 and n % 100 in (0, 15, 30, 45) for n in bare) and any(
            n > DAY or (is_real and n % 15) for n in bare
        )

    def time(self, cell: Any) -> float | Stamp:
        if dated := stamp(cell, self._is_1904):
            return dated
        for stated in (excel_time(cell), clock_time(tidy(cell))):
            if stated is not None:
                return fields.amount(stated)
        return fields.amount(self._bare_time(cell))

    def duration(self, cell: Any, unit: str) -> float:
        text, minutes = tidy(cell), excel_time(cell)
        if minutes is None and (span := _SPAN.fullmatch(text)):
            minutes = 60 * int(span[1]) + int(span[2]) + int(span[3] or 0) / 60
        if minutes is not None and minutes >= 15 * 60:
            raise FieldError(f"{shown(text)} would be {minutes / 60:.0f} hours. Write minutes, like 45, or 0:45.")
        return fields.amount(self._worded_duration(cell, unit) if minutes is None else minutes)

    def _worded_duration(self, cell: Any, unit: str) -> float:
        text = tidy(cell)
        worded = rf"(?:pt)?(?:([\d.,]+) ?(?:{pattern('hours')})\.?)? ?(?:([\d.,]+) ?(?:{pattern('minutes')})?)?\.?"
        if re.search(r"\d.*[hms]", text) and (span := re.fullmatch(worded, text)):
            return 60 * self._numbers.number(span[1] or 0) + self._numbers.number(span[2] or 0)
        if not re.search(r"\d", text) or re.search(r"[:/a-df-z]", text):
            raise FieldError(f"{shown(str(cell))} is not a duration. Write minutes, like 90, or 1:30.")
        number = self._numbers.number(cell)
        if UNITS.get(unit, 1) == 1 and 0 < number < 1 and abs(round(number, 3) - number) > 1e-9:
            raise FieldError(f"{number:g} looks like a time cell that lost its format. Write {number * DAY:.0f}.")
        return number * UNITS.get(unit, 1)

    def _bare_time(self, cell: Any) -> float:
        try:
            number = self._numbers.number(cell)
        except FieldError:
            raise FieldError(f"{shown(str(cell))} is not a time. Write it like 14:30.") from None
        if number in self._lost_dates and (found := date_alone(f"{number:.0f}", self._is_1904)):
            raise FieldError(f"{number:.0f} looks like a date that lost its format. Write {found.dates[0]}.")
        if self._is_share_of_day:
            return round(number * DAY * 20) / 20  # a share of the day is often cut to a few decimals
        if self._is_military and number % 100 < 60:
            return number // 100 * 60 + number % 100
        if number and (self._may_be_hours or self._may_be_military or self._is_military):
            raise FieldError(f"{shown(str(cell))} may be a clock time or minutes from midnight. Write it like 14:30.")
        return number
