"""A table's rows as values, with a fault for each cell that gives none."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from trptw_cp.formats.sheets.columns import Column
from trptw_cp.formats.sheets.numbers import Numbers, tidy
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.times import Dates, Times, other_day
from trptw_cp.model import fields
from trptw_cp.model.errors import Fault
from trptw_cp.model.fields import FieldError

_BLANKS = ("", "-", "–", "—", "n/a")
_BLANK_NUMBERS = (*_BLANKS, "na", "null", "none")
_FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x", "✓", "oui", "vrai", "ja", "wahr", "si", "sí"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "non", "faux", "nein", "falsch"), False),
}
_CLOSING = ("shift_end", "latest", "break_latest")


@dataclass
class Record:
    """One row. `values` has each known column that is not blank, with None for a cell at fault."""

    table: Table
    row: int
    faults: list[Fault]
    values: dict[str, Any] = field(default_factory=dict)
    extra: dict[str, str] = field(default_factory=dict)

    @property
    def location(self) -> str:
        return self.table.location(self.row)

    def fault(self, name: str, message: str) -> None:
        position = next((position for column, position in self.table.known.items() if column.name == name), None)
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
        filled = [name for name in names if name in self.values]
        return self.all_of(*names, why=f'but "{filled[0]}" is filled') if filled else None


def records(table: Table, faults: list[Fault], date: Dates, day_ends: float = math.inf) -> Iterator[Record]:
    """The rows, whose faults go to `faults`. A window dated the next day must open before `day_ends`."""
    parse = _parser(table, date, day_ends)
    for number, cells in table.rows:
        record = Record(table, number, faults)
        if len(cells) > len(table.headers) and table.grid.delimiter:
            message = f"it has {len(cells)} cells, but the header has {len(table.headers)}."
            mend = f"Put quotes around a cell that holds {table.grid.delimiter!r}, or name the column."
            faults.append(Fault(f"{message} {mend}", location=record.location))
            continue
        padded = cells + [""] * (len(table.headers) - len(cells))
        record.extra = {name: as_text(padded[at]) for name, at in table.carried.items() if padded[at] != ""}
        for column, position in table.known.items():
            if not _is_blank(padded[position], column.kind):
                try:
                    record.values[column.name] = parse(column, padded[position])
                except FieldError as error:
                    record.values[column.name] = None
                    record.fault(column.name, str(error))
        yield record


def as_text(cell: Any) -> str:
    """A cell as a person would type it."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, dt.datetime | dt.time):
        return str(cell).removesuffix(" 00:00:00").removesuffix(":00")
    return unicodedata.normalize("NFC", str(cell)).replace("\xa0", " ")


def split_list(text: str) -> list[str]:
    return [name for part in re.split(r"[|;,\n]", text) if (name := part.strip())]


def _is_blank(cell: Any, kind: str) -> bool:
    return cell == "" or (kind != "text" and tidy(cell) in (_BLANKS if kind == "list" else _BLANK_NUMBERS))


def _flag(cell: Any) -> bool:
    if tidy(cell) not in _FLAGS:
        raise FieldError(f"{fields.shown(str(cell))} is neither yes nor no. Write one of the two.")
    return _FLAGS[tidy(cell)]


def _parser(table: Table, date: Dates, day_ends: float) -> Callable[[Column, Any], Any]:
    numeric = table.cells("latitude", "longitude", "coordinate", "amount", "duration")
    numbers = Numbers(table.grid.delimiter, ((column.kind, cell) for column, cell in numeric))
    times = Times(table, numbers, date)
    parsers: dict[str, Callable[[Any], Any]] = {
        "text": as_text,
        "list": as_text,
        "flag": _flag,
        "latitude": lambda cell: numbers.degrees(cell, 90),
        "longitude": lambda cell: numbers.degrees(cell, 180),
        "coordinate": numbers.number,
        "amount": lambda cell: fields.amount(numbers.number(cell)),
        "count": lambda cell: fields.count(numbers.number(cell)),
    }

    def parse(column: Column, cell: Any) -> Any:
        if column.kind == "duration":
            return times.duration(cell, table.headers[table.known[column]])
        if column.kind != "time":
            return parsers[column.kind](cell)
        minutes, is_next_day = times.time(cell)
        may_be_next_day = column.name.startswith(_CLOSING) or (column.name != "shift_start" and minutes < day_ends)
        if is_next_day and not may_be_next_day:
            raise other_day(cell)
        return minutes

    return parse
