"""A table: its headers, what each was taken for, and the rows below."""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from trptw_cp.formats.sheets.cells import Grid, Row, letters
from trptw_cp.formats.sheets.columns import Column
from trptw_cp.formats.sheets.options import Choice
from trptw_cp.formats.sheets.values import is_blank

_MOST_LISTED = 12
_SAMPLED = 200


@dataclass(frozen=True)
class Use:
    """What a header was taken for: a column, or None if the user said to carry it."""

    column: Column | None
    why: str
    unit: str = ""
    is_chosen: bool = False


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

    @property
    def known(self) -> list[tuple[int, Column]]:
        return [(position, use.column) for position, use in sorted(self.uses.items()) if use.column]

    @property
    def names(self) -> set[str]:
        return {column.name for _, column in self.known}

    @property
    def unused(self) -> list[int]:
        """The positions of which nothing has been said."""
        return [position for position in range(len(self.labels)) if position not in self.uses]

    @property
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

    def header(self, position: int) -> str:
        return "".join(self.headers[position : position + 1]) or f"column {letters(position)}"

    def unique_label(self, position: int) -> str:
        """How --column refers to a column: by its letter, if another has the same header."""
        header = self.header(position)
        return f"column {letters(position)}" if self.headers.count(header) > 1 else header

    def position(self, name: str) -> int | None:
        return next((position for position, column in self.known if column.name == name), None)

    def location(self, row: int | None = None, position: int | None = None) -> str:
        where = f"{self.grid.location}, row {self.header_row if row is None else row}".removesuffix(", row 0")
        return where if position is None else f'{where}, column "{self.header(position)}"'

    def filled(self, position: int) -> Iterator[Any]:
        return (cells[position] for _, cells in self.rows if position < len(cells) and cells[position] != "")

    def sample(self, position: int) -> list[Any]:
        """Some of the cells that say something, from all over the column."""
        cells = list(self.filled(position))
        return [cell for cell in cells[:: len(cells) // _SAMPLED + 1] if not is_blank(cell, "")]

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
