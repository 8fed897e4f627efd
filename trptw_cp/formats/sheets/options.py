"""What a user says about a spreadsheet beside the file itself."""

import datetime as dt
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.fields import Window, shown
from trptw_cp.formats.sheets.cells import letters
from trptw_cp.formats.sheets.columns import BY_NAME, TABLES
from trptw_cp.formats.sheets.spans import HALVES, NOON, spans
from trptw_cp.formats.sheets.words import fold, header_key
from trptw_cp.formats.source import FilePath, Source

CARRY = "carry"
UNITS = {"hours": 60, "minutes": 1, "seconds": 1 / 60}

_ORDERS = {"dmy": "the day comes first", "mdy": "the month comes first"}
_LENGTHS = {unit: f"its numbers are {unit}" for unit in UNITS} | {"clock": "1.30 is an hour and a half"}
_TIMES = {"clock": "9.30 and 930 are 09:30", "hours": "9.5 is 09:30"}
_TIMES |= {unit: f"its numbers are {unit} from midnight" for unit in ("minutes", "seconds")}
_RANKS = {"weight": "a higher number is more", "rank": "1 is the highest"}
# The ways in which each kind of column may be read, and what each takes to be so.
WAYS = {
    **dict.fromkeys(("duration", "lag"), _LENGTHS),
    **dict.fromkeys(("date", "days_off", "span"), _ORDERS),
    **dict.fromkeys(("priority", "grade"), _RANKS),
    "time": _TIMES | _ORDERS,
    "place": {"latlon": "the latitude comes first", "lonlat": "the longitude comes first"},
}

ColumnMap = Mapping[str, str] | Iterable[str]


@dataclass(frozen=True)
class Choice:
    """One --column. With no `table`, it holds in each table that has the header and a column of that name."""

    header: str
    name: str
    table: str = ""
    unit: str = ""

    def suits(self, table: str) -> bool:
        return self.table in ("", table) and (self.name == CARRY or self.name in BY_NAME[table])

    def positions(self, headers: Sequence[str]) -> list[int]:
        for form in (str, fold, header_key):
            wanted = form(self.header)
            if found := [position for position, header in enumerate(headers) if wanted and form(header) == wanted]:
                return found
        return [
            position for position in range(len(headers)) if fold(f"column {letters(position)}") == fold(self.header)
        ]

    def __str__(self) -> str:
        return f"{self.header}={self.table and self.table + '.'}{self.name}{self.unit and ':' + self.unit}"

    @property
    def flag(self) -> str:
        """Ready to paste into a shell."""
        return "--column " + (shlex.quote(str(self)) if set(str(self)) & set('"$`\\!') else f'"{self}"')


@dataclass(frozen=True)
class SheetOptions:
    """`trptw_cp.read` describes each."""

    encoding: str | None = None
    columns: ColumnMap | None = None
    sheets: Sequence[str] = ()
    date: dt.date | str | None = None
    am: str | None = None
    pm: str | None = None
    geocoder: Any = None
    places: FilePath | None = None
    week: bool = False
    strict: bool = False
    zone: str | None = None

    def __post_init__(self) -> None:
        if self.geocoder is not None and not hasattr(self.geocoder, "locate"):
            raise InputError('geocoder must look up addresses, as Geocoder("http://localhost:8080") does.')
        if isinstance(self.sheets, str):
            object.__setattr__(self, "sheets", (self.sheets,))
        _ = self.choices, self.day, self.halves  # refuses a wrong value before anything is read

    @property
    def given(self) -> list[str]:
        """The options that are set, and that only a spreadsheet has use for."""
        return [
            name
            for name in self.__dataclass_fields__
            if name not in ("encoding", "strict", "zone") and getattr(self, name)
        ]

    @cached_property
    def choices(self) -> list[Choice]:
        """A later one wins over an earlier."""
        if isinstance(self.columns, Mapping):
            return [_choice(f"{header}={name}") for header, name in self.columns.items()]
        return [
            _choice(str(text)) for text in ([self.columns] if isinstance(self.columns, str) else self.columns or ())
        ]

    @cached_property
    def titles(self) -> dict[str, str]:
        """The sheets that were asked for, each with its table if that was said too, as in "Monday=jobs"."""
        parts = [(text, *text.rpartition("=")) for text in self.sheets]
        return dict((title, kind) if title and kind in TABLES else (text, "") for text, title, _, kind in parts)

    @cached_property
    def day(self) -> dt.date | None:
        if isinstance(self.date, dt.datetime):
            return self.date.date()
        try:
            return None if self.date is None else dt.date.fromisoformat(str(self.date))
        except ValueError:
            raise InputError(f"{shown(self.date)} is not a date. Write it like --date 2027-03-01.") from None

    @cached_property
    def halves(self) -> tuple[Window, Window]:
        return _hours("am", self.am, HALVES[0]), _hours("pm", self.pm, HALVES[1])


def saved_map(path: FilePath, encoding: str | None) -> list[str]:
    """A file with one HEADER=NAME on each line."""
    source = Source(path, encoding)
    lines = {number: line for number, line in enumerate(source.text.split("\n"), 1) if line.strip()}
    for number, line in lines.items():
        try:
            _choice(line)
        except InputError as error:
            raise source.error(str(error), number) from None
    return list(lines.values())


def _choice(text: str) -> Choice:
    header, _, target = text.rpartition("=")
    if not header.strip():
        raise InputError(f'{shown(text)} maps no column. Write it like --column "Time needed=duration".')
    scoped, _, unit = target.strip().lower().partition(":")
    table, _, name = scoped.rpartition(".")
    if table and table not in TABLES:
        raise InputError(f"{shown(text)}: {unknown('table', table, TABLES)}")
    kinds = {column.name: column.kind for kind in TABLES if table in ("", kind) for column in TABLES[kind]}
    if name != CARRY and name not in kinds:
        raise InputError(f"{shown(text)}: {unknown('column', name, [*kinds, CARRY])}")
    if unit and unit not in (ways := WAYS.get(kinds.get(name, ""), {})):
        only = "only a duration has a unit, and only times, dates, places and ranks have ways to be read."
        raise InputError(f"{shown(text)}: {unknown('way', unit, ways) if ways else only}")
    return Choice(" ".join(header.split()), name, table, unit)


def _hours(half: str, text: str | None, default: Window) -> Window:
    if text is None:
        return default
    found = spans(str(text)) or ()
    opens, closes = (found[0].opens, found[0].closes) if len(found) == 1 else (None, None)
    if isinstance(opens, int | float) and isinstance(closes, int | float) and opens < closes:
        later = NOON if half == "pm" and found[0].may_be_pm and closes < NOON else 0
        return opens + later, closes + later
    raise InputError(f"{shown(text)} is not a range of hours. Write it like --{half} 08:00-13:00.")
