"""A table: its headers, what each was taken for, and the rows below."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

from trptw_cp.basics.errors import Fault
from trptw_cp.formats.sheets.cells import Grid, Row, letters
from trptw_cp.formats.sheets.columns import BY_NAME, Column
from trptw_cp.formats.sheets.options import CARRY, WAYS, Choice
from trptw_cp.formats.sheets.values import is_blank
from trptw_cp.formats.sheets.weekdays import WEEKDAYS

_MOST_LISTED = 12
_SAMPLED = 200


@dataclass(frozen=True)
class Use:
    """What a header was taken for: a column, or None if the user said to carry it."""

    column: Column | None
    why: str
    unit: str = ""
    is_chosen: bool = False
    key: str = ""  # the kind of load, the technician or the skill that the header names


@dataclass(frozen=True)
class Doubt:
    """About the columns of these `headers`. The `text` names no flag; `message` is the warning or the fault in full.

    Each of the `choices` settles it, when given back in `columns=`. The likeliest is first.
    """

    table: str
    headers: tuple[str, ...]
    text: str
    choices: tuple[str, ...]
    message: str
    is_fault: bool = False


@dataclass(eq=False)
class Table:
    """The "technicians" or the "jobs". The dicts are keyed by position; one in no use is carried to the output."""

    kind: str
    grid: Grid
    header_row: int
    headers: list[str]
    rows: list[Row]
    uses: dict[int, Use] = field(default_factory=dict)
    suggestions: dict[int, tuple[Choice, str]] = field(default_factory=dict)
    samples: dict[int, tuple[Any, Any]] = field(default_factory=dict)
    closed_rows: list[Row] = field(default_factory=list)
    ended: set[int] = field(default_factory=set)  # rows that are closed, but stay for their actual times
    notes: set[int] = field(default_factory=set)
    doubts: dict[Doubt, Fault] = field(default_factory=dict)
    joined: dict[int, tuple["Table", dict[int, int]]] = field(default_factory=dict)  # whence, and from which row
    ways: dict[int, str] = field(default_factory=dict)  # how the bare numbers of a column of times are read
    is_sure: bool = True
    other_labels: Sequence[str] = ()
    _filled: dict[tuple[int, int], list[Any]] = field(default_factory=dict, init=False)
    _sampled: dict[int, list[Any]] = field(default_factory=dict, init=False)

    @property
    def known(self) -> list[tuple[int, Column]]:
        return [(position, use.column) for position, use in sorted(self.uses.items()) if use.column]

    @property
    def names(self) -> set[str]:
        names = {column.name for _, column in self.known}
        return names | {day for day in WEEKDAYS if f"{day}_start" in names}

    @property
    def unused(self) -> list[int]:
        """The positions of which nothing has been said."""
        return [position for position in range(len(self.labels)) if position not in self.uses]

    @cached_property
    def labels(self) -> list[str]:
        """The headers, with "column F" for a blank or absent one."""
        width = len(self.headers) if self.grid.delimiter else max([0, *(len(cells) for _, cells in self.rows)])
        padded = self.headers + [""] * (width - len(self.headers))
        return [header or f"column {letters(position)}" for position, header in enumerate(padded)]

    @property
    def carried(self) -> dict[str, int]:
        """The position of each column that goes to the output as text, by its name there."""
        carried: dict[str, int] = {}
        for position, header in enumerate(self.headers):
            column = self.uses[position].column if position in self.uses else None
            if header and (column is None or column.kept):
                carried[f"{header} ({position + 1})" if header in carried else header] = position
        return carried

    @property
    def sources(self) -> list["Table"]:
        return [self, *(side for side, _ in self.joined.values())]

    def header(self, position: int) -> str:
        return self.labels[position]

    def unique_label(self, position: int) -> str:
        """How --column refers to a column: by its letter, if another has the same header."""
        header = self.header(position)
        return f"column {letters(position)}" if self.headers.count(header) > 1 else header

    def position(self, name: str) -> int | None:
        return next((position for position, column in self.known if column.name == name), None)

    def location(self, row: int | None = None, position: int | None = None) -> str:
        source, numbers = self.joined.get(-1 if position is None else position, (self, {}))
        source, row = (source, numbers.get(row or 0)) if row is None or row in numbers else (self, row)
        where = f"{source.grid.location}, row {source.header_row if row is None else row}".removesuffix(", row 0")
        return where if position is None else f'{where}, column "{self.header(position)}"'

    def filled(self, position: int) -> list[Any]:
        if (key := (position, len(self.rows))) not in self._filled:  # rows are only ever taken away
            self._filled[key] = [own[position] for _, own in self.rows if position < len(own) and own[position] != ""]
        return self._filled[key]

    def sample(self, position: int) -> list[Any]:
        """Some of the cells that say something, from all over the column."""
        if position not in self._sampled:
            cells = self.filled(position)
            some = [cell for cell in cells[:: len(cells) // _SAMPLED + 1] if not is_blank(cell, "")]
            self._sampled[position] = some or list(islice((c for c in cells if not is_blank(c, "")), _SAMPLED))
        return self._sampled[position]

    def pairs(self, *positions: int) -> list[list[Any]]:
        """The cells of these columns, in some of the rows that have them all."""
        rows = ([cells[at] for at in positions] for _, cells in self.rows if len(cells) > max(positions))
        return list(islice((cells for cells in rows if "" not in cells), _SAMPLED))

    def choice(self, position: int, name: str = "", way: str = "") -> Choice:
        """By default, with the meaning that the column has."""
        column = self.uses[position].column if position in self.uses else None
        return Choice(self.unique_label(position), name or (column.name if column else CARRY), self.kind, way)

    def doubt(
        self,
        positions: Sequence[int],
        text: str,
        *choices: Choice,
        mend: str = "",
        at: str = "",
        is_fault: bool = False,
    ) -> None:
        """It is said once the whole day is read. Unless there is a `mend`, the choices are put as flags."""
        flags = [
            f"{self._if(choice)}, {'give ' * (not n)}{self.short(choice).flag}" for n, choice in enumerate(choices)
        ]
        mend = mend or (f"If {'; if '.join(flags)}." if flags else "")
        fault = Fault(f"{text} {mend}".strip(), location=at or self.location())
        headers = tuple(map(self.header, positions))
        self.doubts[Doubt(self.kind, headers, text, tuple(map(str, choices)), str(fault), is_fault)] = fault

    def _if(self, choice: Choice) -> str:
        if choice.name == CARRY:
            return "not"
        return WAYS[BY_NAME[self.kind][choice.name].kind][choice.unit] if choice.unit else f'it means "{choice.name}"'

    def short(self, choice: Choice) -> Choice:
        """Without the table, if the other has no such header."""
        return choice if choice.positions(self.other_labels) else replace(choice, table="")

    def cells(self, *kinds: str) -> Iterator[tuple[Column, Any]]:
        """Each different cell that is not blank in the columns of these kinds."""
        for position, column in self.known:
            if column.kind in kinds:
                yield from ((column, cell) for cell in dict.fromkeys(self.filled(position)))

    def warn(self, message: str, rows: Iterable[int] = ()) -> None:
        where = f"{self.grid.location}, {row_numbers(rows)}" if rows else self.location()
        warnings.warn(f"{where}: {message}", stacklevel=2)


def row_numbers(rows: Iterable[int]) -> str:
    numbers = sorted(set(rows))
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"


def listed(items: Iterable[object]) -> str:
    names = list(map(str, items))
    more = f" and {len(names) - _MOST_LISTED:,} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more
