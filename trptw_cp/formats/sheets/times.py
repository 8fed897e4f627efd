"""Times of day and durations as minutes. The bare numbers of a column are all read in one way."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.fields import FieldError, Window, shown
from trptw_cp.basics.spellings import DAY
from trptw_cp.formats.sheets.dates import FIRST_SERIAL, Stamp, date_alone, stamp, time_of_day
from trptw_cp.formats.sheets.numbers import Numbers, tidy
from trptw_cp.formats.sheets.options import UNITS
from trptw_cp.formats.sheets.shapes import is_number
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.words import header_words, pattern, value_words

_RECENT_SERIALS = range(43_831, 51_136)  # Excel's numbers for 2020 to 2039
_USUAL_HOURS = (4 * 60, DAY)
_MARGIN = 60
_NO_MINUTES = 10**7  # 19 years: it is a timestamp, or a date like 20270301


def _as_clock(number: float) -> float | None:
    """8.30 and 830."""
    digits = round(number * 100, 6) if number <= 24 else number
    is_valid = digits == int(digits) and digits % 100 < 60 and digits <= 4800
    return digits // 100 * 60 + digits % 100 if is_valid else None


_WAYS: dict[str, Callable[[float], float | None]] = {
    "clock": _as_clock,
    "hours": lambda number: 60 * number if number <= 48 else None,
    "minutes": lambda number: number,
    "seconds": lambda number: number / 60,
    "share": lambda number: round(number * DAY * 20) / 20,  # a share of the day is often cut to a few decimals
}
_NAMES = {
    "clock": "a clock time",
    "hours": "decimal hours",
    "minutes": "minutes from midnight",
    "seconds": "seconds from midnight",
}


def stated_unit(table: Table, position: int) -> str:
    """The unit of a column's numbers, if the user or its header gives one. "h:mm" gives none."""
    words, use = set(header_words(table.header(position))), table.uses[position]
    if use.column and use.column.kind != "duration" and not re.search(r"min\W*$", table.header(position).lower()):
        words.discard("min")  # as in "Min gap (h)"
    named = [unit for unit in UNITS if words & value_words(unit)]
    named += ["seconds"] * bool(re.search(r"[(\[] ?s ?[)\]]", table.header(position).casefold()))
    return use.unit or (named[0] if len(named) == 1 else "")


class Times:
    """The times of one table. `hours` are those of the shifts, if they are read already."""

    def __init__(self, table: Table, numbers: Numbers, hours: Window | None, crew: Table | None) -> None:
        self._table, self._numbers, self._hours = table, numbers, hours
        bare: dict[int, list[float]] = {}
        self._is_military, self._unsettled = False, set[int]()
        for position in (position for position, column in table.known if column.kind == "time"):
            for cell in dict.fromkeys(table.filled(position)):
                self._is_military |= re.fullmatch(r"0\d[0-5]\d", str(cell)) is not None
                if time_of_day(cell) is None and not stamp(cell):
                    with suppress(FieldError):
                        bare.setdefault(position, []).append(numbers.number(cell))
        self._is_on_globe = "lat" in table.names or "x" not in table.names
        self._crew_counts_minutes = crew is not None and "minutes" in crew.ways.values()
        # On a plane, a column under its exact name may be in seconds.
        self._lost_dates = {
            at
            for at, own in bare.items()
            if all(number in _RECENT_SERIALS for number in own) and not table.uses[at].unit
            if "lat" in table.names or table.header(at) != table.choice(at).name
        }
        for position in bare:
            way = stated_unit(table, position)
            if way in ("minutes", "seconds") or table.uses[position].unit in _WAYS:  # "Hours" may head 8.30 too
                table.ways[position] = way
        bare = {at: [n for n in own if n > 0] for at, own in bare.items() if at not in {*table.ways, *self._lost_dates}}
        # Columns speak for each other, but for one of hours that as minutes would fit no shift.
        apart = [at for at, own in bare.items() if own and hours and max(own) <= 24 < hours[0] - _MARGIN]
        for group in (apart, [at for at in bare if at not in apart and bare[at]]):
            if group:
                self._choose(group, [number for at in group for number in bare[at]])

    def time(self, cell: Any, position: int) -> float | Stamp | None:
        """None for a bare number in a column that is refused for them."""
        if dated := stamp(cell, self._table.grid.is_1904):
            return dated
        way = self._table.ways.get(position, "minutes")
        is_stated_number = str(cell).isdigit() and self._table.uses[position].unit in UNITS
        if (minutes := time_of_day(cell)) is not None and not is_stated_number:
            return fields.amount(minutes)
        try:
            number = self._numbers.number(cell)
        except FieldError:
            raise FieldError(f"{shown(str(cell))} is not a time. Write it like 14:30.") from None
        if position in self._unsettled:
            return None
        if position in self._lost_dates and (found := date_alone(f"{number:.0f}", self._table.grid.is_1904)):
            raise FieldError(f"{number:.0f} looks like a date that lost its format. Write {found.dates[0]}.")
        if number >= _NO_MINUTES and self._is_on_globe or (minutes := _WAYS[way](number)) is None:
            raise FieldError(f"{shown(str(cell))} is not a time like the others. Write it like 14:30.")
        return fields.amount(minutes)

    def duration(self, cell: Any, unit: str) -> float:
        text, minutes = tidy(cell), None if isinstance(cell, str) else time_of_day(cell)
        if re.fullmatch(r"\d{1,3}(:[0-5]\d){1,2}", text):
            minutes = time_of_day(text)
        if minutes is not None and minutes >= 15 * 60:
            raise FieldError(f"{shown(text)} would be {minutes / 60:.0f} hours. Write minutes, like 45, or 0:45.")
        return fields.amount(self._worded_duration(cell, unit) if minutes is None else minutes)

    def _worded_duration(self, cell: Any, unit: str) -> float:
        text = tidy(cell)
        hours, minutes, seconds = (rf" ?(?:{pattern(name)})" for name in UNITS)
        worded = (
            rf"(?:pt)?(?:([\d.,]+){hours}\.?)?,? ?(?:([\d.,]+)(?:{minutes}\.?|$))? ?(?:([\d.,]+)(?:{seconds}| ?s))?"
        )
        if re.search(r"\d.*[hms]", text) and (span := re.fullmatch(worded, text)):
            return sum(self._numbers.number(span[n] or 0) * size for n, size in enumerate(UNITS.values(), 1))
        if not re.search(r"\d", text) or re.search(r"[:/a-df-z]", text):
            raise FieldError(f"{shown(str(cell))} is not a duration. Write minutes, like 90, or 1:30.")
        number = self._numbers.number(cell)
        if unit in ("", "minutes") and 0 < number < 1 and abs(round(number, 3) - number) > 1e-9:
            raise FieldError(f"{number:g} looks like a time cell that lost its format. Write {number * DAY:.0f}.")
        if (length := _as_clock(number) if unit == "clock" else number * UNITS.get(unit, 1)) is None:
            raise FieldError(f"{shown(str(cell))} is not hours and minutes. Write it like 1.30.")
        return length

    def _choose(self, positions: list[int], numbers: list[float]) -> None:
        table, (ways, is_fault) = self._table, self._ways(numbers)
        self._unsettled.update(positions * is_fault)
        for position in positions:
            table.ways[position] = ways[0]
            if ways[1:]:
                column = [(row, cells[position]) for row, cells in table.rows if position < len(cells)]
                row, cell = next((own for own in column if is_number(own[1])), column[0])
                text = f"{shown(str(cell))} may be {' or '.join(_NAMES[way] for way in ways)}."
                text += "" if is_fault else " The first is taken."
                choices = (table.choice(position, way=way) for way in ways)
                table.doubt([position], text, *choices, at=table.location(row, position), is_fault=is_fault)

    def _ways(self, numbers: Sequence[float]) -> tuple[list[str], bool]:
        """The ways that remain, the likeliest first, and whether none is likely enough to be taken."""
        if min(numbers) < 1 and max(numbers) < 2:
            return ["share"], False
        read = {way: [convert(number) for number in numbers] for way, convert in _WAYS.items()}
        times = {way: [*filter(None, own)] for way, own in read.items() if None not in own}
        opens, closes = self._hours or _USUAL_HOURS
        fit = {way: sum(opens - _MARGIN <= t <= closes + _MARGIN for t in own) for way, own in times.items()}
        on_quarters = [way for way, own in times.items() if all(round(time, 2) % 15 == 0 for time in own)]
        if self._is_military:
            return (["clock"], False) if "clock" in times or max(numbers) > 24 else (["hours"], False)
        if max(numbers) <= (24 if not self._hours else 36) and "hours" in times:
            ways = sorted(times.keys() & {"clock", "hours"}, key=lambda way: (way not in on_quarters, way))
            is_clock = all(time % 5 == 0 for time in times.get("clock", [1]))
            if ways[0] in on_quarters and (ways[0] == "clock" or not is_clock):
                ways = ways[:1]
            if max(numbers) > 24 and fit["minutes"]:
                return ["minutes"], False
            if fit["minutes"] or not fit[ways[0]]:
                return [*ways, "minutes"], True
            return ways, len(ways) > 1 and not is_clock
        if min(numbers) > 2 * DAY and max(numbers) < FIRST_SERIAL * 5 and self._is_on_globe and fit["seconds"]:
            is_far = not fit["minutes"] and (self._hours or min(numbers) > 7 * DAY)
            return (["seconds", "minutes"] if is_far else ["minutes", "seconds"]), False
        is_real = self._is_on_globe or (self._hours is not None and not self._crew_counts_minutes)
        is_round = "clock" in on_quarters and min(times["clock"]) >= 300
        are_odd_minutes = any(n > DAY or (self._is_on_globe and n % 15) for n in numbers)
        if is_round and are_odd_minutes and fit["clock"] <= fit["minutes"]:
            return ["clock", "minutes"], True
        if "clock" in times and fit["clock"] > fit["minutes"] and not self._crew_counts_minutes:
            if is_round and (is_real or max(numbers) > DAY):
                return (["clock"] if max(numbers) > DAY else ["clock", "minutes"]), False
            if is_real:
                return ["clock", "minutes"], True
        return ["minutes", *["clock"] * (is_round and is_real and not self._crew_counts_minutes)], False
