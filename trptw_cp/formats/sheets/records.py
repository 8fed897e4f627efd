"""A table's rows as values, with a fault for each cell that gives none."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import FieldError, Window, shown
from trptw_cp.basics.spellings import DAY
from trptw_cp.basics.zones import zone_name
from trptw_cp.formats.sheets import shapes, values
from trptw_cp.formats.sheets.cells import UNCALCULATED, as_text, is_error, letters
from trptw_cp.formats.sheets.columns import Column
from trptw_cp.formats.sheets.dates import Stamp, date_alone
from trptw_cp.formats.sheets.days_off import days_off
from trptw_cp.formats.sheets.headers import ideas
from trptw_cp.formats.sheets.numbers import Numbers, tidy
from trptw_cp.formats.sheets.options import UNITS, SheetOptions
from trptw_cp.formats.sheets.spans import Span, is_night, spans
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.times import Times, stated_unit
from trptw_cp.formats.sheets.weekdays import WEEKDAYS, weekdays
from trptw_cp.formats.sheets.words import fold, header_words, is_word, pattern, says, unaccented

_BLANK, _ASAP = object(), object()
NO_LIMIT = "any"
KM_IN_MILE = 1.609344
_CHOICES = {"lag_from": ("end", "start"), "link_served": ("in_order", "together", "independently")}


@dataclass
class Record:
    """One row. `values` has each known column that is not blank, with None for a cell at fault.

    Its faults count only if the row is planned, which one that is for an `other_date` is not. A job that recurs
    in a week has the date of this `occurrence`.
    """

    table: Table
    row: int
    faults: list[Fault] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)
    extra: dict[str, str] = field(default_factory=dict)
    other_date: dt.date | None = None
    is_readable: bool = True
    occurrence: str = ""

    @property
    def name(self) -> str:
        name = self.values.get("id") or f"row {self.row}"
        return f"{name} {self.occurrence}" if self.occurrence else name

    @property
    def location(self) -> str:
        return self.table.location(self.row)

    def fault(self, name: str, message: str) -> None:
        position = self.table.position(name)
        location = f'{self.location}, column "{name}"' if position is None else self.table.location(self.row, position)
        self.faults.append(Fault(message, location=location))

    def all_of(self, *names: str, why: str = "and is required") -> list[Any] | None:
        """The values of columns that must all be filled, or None if one is blank or at fault."""
        for name in names:
            if name not in self.values:
                self.fault(name, f"it is blank, {why}. Fill it in.")
        values = [self.values.get(name) for name in names]
        return None if None in values else values

    def all_or_none(self, *names: str) -> list[Any] | None:
        for name in names:
            if name in self.values:
                return self.all_of(*names, why=f'but "{name}" is filled')
        return None


def records(table: Table, options: SheetOptions, hours: Window | None, crew: Table | None) -> Iterator[Record]:
    """Those of the closed rows come last. `hours` are those of the `crew`, once it is read."""
    numeric = table.cells("latitude", "longitude", "coordinate", "amount", "duration")
    numbers = Numbers(table.grid.delimiter, ((column.kind, cell) for column, cell in numeric))
    parsers = _parsers(table, numbers, Times(table, numbers, hours, crew), options)
    keys = {at: use.key for at, use in table.uses.items() if use.key}
    unit_at = table.position("duration_unit")
    days = [day for day in WEEKDAYS if f"{day}_start" in table.names]
    is_due_in_two = all("due" in ideas(table.header(table.position(name) or 0)) for name in ("last_date", "latest"))
    is_booked = "booked_end" in table.names and "duration" not in table.names
    carried, width = table.carried, len(table.labels)
    for number, cells in (*table.rows, *table.closed_rows):
        record = Record(table, number)
        if len(cells) > width:
            message = f"it has {len(cells)} cells, but the header has {width}."
            mend = f"Put quotes around a cell that holds {table.grid.delimiter!r}, or name the column."
            yield Record(table, number, [Fault(f"{message} {mend}", location=record.location)], is_readable=False)
            continue
        padded = cells + [""] * (width - len(cells))
        record.extra = {name: as_text(padded[at]) for name, at in carried.items() if padded[at] != ""}
        for position, column, parse in parsers:
            if (cell := padded[position]) == "":
                continue
            try:
                value = (
                    parse(cell, padded[unit_at]) if unit_at is not None and column.name == "duration" else parse(cell)
                )
                if value is _ASAP:
                    record.values["asap"] = True
                elif value is not _BLANK:
                    table.samples.setdefault(position, (cell, value))
                    value = [(keys[position], value)] if position in keys else value
                    earlier = record.values.get(column.name)
                    record.values[column.name] = [*earlier, *value] if earlier else value
            except FieldError as error:
                record.values[column.name] = None
                address = f"cell {letters(position)}{number}: " if is_error(cell) else ""
                record.faults.append(Fault(f"{address}{error}", location=table.location(number, position)))
        due, hour = record.values.get("last_date"), record.values.get("latest")
        if is_due_in_two and isinstance(due, Stamp) and due.minutes is None and isinstance(hour, int | float):
            record.values["last_date"] = replace(due, minutes=record.values.pop("latest"))
        for day in days:
            ends = record.all_or_none(f"{day}_start", f"{day}_end")
            record.values[day] = (Span(*ends),) if ends and ends[0] != ends[1] else False
        if "booked_end" in record.values and "duration" not in record.values:
            _take_booked_duration(record)
        elif "duration" not in record.values and is_booked:
            record.values["duration"] = record.all_of("booked_end") and None
        yield record


def _take_booked_duration(record: Record) -> None:
    record.values["duration"] = None
    if ends := record.all_of("booked_start", "booked_end"):
        first, last = ((end.minutes or 0) - (end.offset or 0) if isinstance(end, Stamp) else end for end in ends)
        if all(isinstance(end, Stamp) for end in ends):
            days = (later - earlier for earlier, later in zip(ends[0].dates, ends[1].dates, strict=True))
            last += DAY * min((span.days for span in days), key=abs)
        elif last < first and is_night(first, last):
            last += DAY
        if last < first:
            record.fault("booked_end", "it is before the start. Correct one of the two.")
        record.values["duration"] = max(last - first, 0)


def _parsers(
    table: Table, numbers: Numbers, times: Times, options: SheetOptions
) -> list[tuple[int, Column, Callable[..., Any]]]:
    is_1904 = table.grid.is_1904
    by_kind: dict[str, Callable[[Any], Any]] = {
        **dict.fromkeys(("text", "address", "status"), as_text),
        **dict.fromkeys(("list", "jobs"), lambda cell: values.Names(values.split_list(cell), as_text(cell))),
        "weekdays": _or_fault(weekdays, "names no days of the week. Write them like Mon-Fri, or Tue, Thu."),
        "days_off": _or_fault(
            partial(days_off, is_1904=is_1904), "names no days. Write them like Wed, or 2027-03-01 to 2027-03-05."
        ),
        "rota": partial(_rota, options),
        "flag": _or_fault(lambda cell: values.FLAGS.get(tidy(cell)), "is neither yes nor no. Write one of the two."),
        "latitude": lambda cell: numbers.degrees(cell, 90),
        "longitude": lambda cell: numbers.degrees(cell, 180),
        "coordinate": numbers.number,
        "amount": lambda cell: fields.amount(numbers.number(cell)),
        "count": lambda cell: fields.count(numbers.number(cell)),
        "team": values.team,
        "grade": _or_fault(shapes.grade, "is not a level. Write a whole number."),
        "zone": zone_name,
        "unit": _unit,
        "span": partial(_spans, options),
        "date": _or_fault(partial(date_alone, is_1904=is_1904), "is not a date alone. Write it like 2027-03-01."),
    }

    def parser(position: int, column: Column) -> Callable[..., Any]:
        header, way = table.header(position), table.uses[position].unit
        if column.kind == "duration":
            unit = stated_unit(table, position)
            return lambda cell, own=None: times.duration(cell, unit if own is None else _unit(own or unit, cell))
        if column.kind == "time":
            return lambda cell: (
                _BLANK if is_word(cell, "any_time", *["off"] * ("day_" in column.name)) else times.time(cell, position)
            )
        if column.kind == "priority":
            ranks = [
                numbers.number(cell) for cell in set(table.filled(position)) if way == "rank" and str(cell).isdigit()
            ]
            return partial(_priority, numbers, max(ranks, default=None))
        if "distance" in column.name and {"mile", "miles", "mi"} & set(header_words(header)) and "x" not in table.names:
            size = KM_IN_MILE if column.name == "max_distance" else 1 / KM_IN_MILE
            return lambda cell: round(size * by_kind["amount"](cell), 3)
        if column.kind == "lag":
            is_in_days = any(is_word(word, "days") for word in fold(header).split())
            return partial(_lag, times, stated_unit(table, position), is_in_days)
        if column.kind == "choice":
            return partial(_choice, _CHOICES[column.name.rstrip("_23456789")])
        if column.kind == "place":
            is_stated = bool(re.search(r"(lon|lng).*lat|^(lon|lng)", fold(header)))
            return partial(_place, lon_first=way == "lonlat" if way else is_stated)
        return by_kind[column.kind]

    return [(position, column, _guarded(parser(position, column), column)) for position, column in table.known]


def _guarded(parse: Callable[..., Any], column: Column) -> Callable[..., Any]:
    may_be_asap = column.name in ("window", "earliest", "latest", "booked_start", "last_date")

    @lru_cache(maxsize=2048, typed=True)
    def guarded(cell: Any, *unit: Any) -> Any:
        if cell == UNCALCULATED:
            raise FieldError("its formula was never calculated. Open the file in a spreadsheet, recalculate and save.")
        if is_error(cell):
            raise FieldError(f"its formula gives {cell}. Mend the formula, or type the value.")
        if may_be_asap and is_word(cell, "asap"):
            return _ASAP
        return _BLANK if values.is_blank(cell, column.kind) else parse(cell, *unit)

    return guarded


def _or_fault(parse: Callable[[Any], Any], message: str) -> Callable[[Any], Any]:
    def parsed(cell: Any) -> Any:
        if (found := parse(cell)) is None:
            raise FieldError(f"{shown(as_text(cell))} {message}")
        return found

    return parsed


def _spans(options: SheetOptions, cell: Any) -> Any:
    if (found := spans(cell, options.halves)) is not None:
        return found
    if isinstance(cell, dt.date):
        raise FieldError(f"{cell} is a date, which Excel makes of hours like 8-12. Write them like 08:00-12:00.")
    raise FieldError(f"{shown(as_text(cell))} is not a range of times. Write it like 08:00-12:00, AM or PM.")


def _rota(options: SheetOptions, cell: Any) -> Any:
    """A day's hours, or whether the usual ones are worked."""
    if tidy(cell) in values.FLAGS or says(cell, "off"):
        return values.FLAGS.get(tidy(cell), False)
    return _spans(options, cell) or True


def _lag(times: Times, unit: str, is_in_days: bool, cell: Any) -> float | str:
    if is_word(cell, "any_time"):
        return NO_LIMIT
    text = tidy(cell)
    sign, size = (-1, text[1:]) if text.startswith("-") else (1, cell)
    if days := re.fullmatch(rf"-?(\d+(?:\.\d+)?) ?(?:{pattern('days')}){'?' * is_in_days}", unaccented(text)):
        return sign * fields.amount(float(days[1]) * DAY)
    return sign * times.duration(size, unit)


def _choice(choices: tuple[str, ...], cell: Any) -> str:
    for choice in choices:
        if is_word(cell, choice):
            return choice
    raise FieldError(f"{shown(as_text(cell))} is none of {', '.join(choices)}. Write one of those.")


def _unit(cell: Any, duration: Any = None) -> str:
    if cell == "" and shapes.is_number(duration):
        raise FieldError("its unit is blank. Fill that in.")
    return cell and _choice(tuple(UNITS), cell)


def _priority(numbers: Numbers, last_rank: float | None, cell: Any) -> float:
    try:
        if word := values.priority_word(cell):
            return word
        return fields.amount(numbers.number(cell) if last_rank is None else last_rank + 1 - numbers.number(cell))
    except FieldError:
        words = ", ".join(values.PRIORITIES)
        raise FieldError(f"{shown(as_text(cell))} is not a priority. Write a number, or one of {words}.") from None


def _place(cell: Any, lon_first: bool) -> tuple[float, float]:
    if (pair := values.coordinate_pair(cell, lon_first)) is None:
        raise FieldError(f"{shown(as_text(cell))} is not a latitude and a longitude. Write them like 47.41, 0.68.")
    if abs(pair[0]) > 90 or abs(pair[1]) > 180:
        raise FieldError(f"{shown(as_text(cell))} is off the globe. Are latitude and longitude swapped?")
    return pair
