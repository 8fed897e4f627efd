"""Find a table among grids: its header row, which header is which column, and the rows below."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from trptw_cp.formats.sheets import columns
from trptw_cp.formats.sheets.columns import Column, header_key
from trptw_cp.formats.sheets.grids import MOST_ROWS, Grid, Row
from trptw_cp.model.errors import Fault, raise_faults

_MOST_TITLE_ROWS = 30


@dataclass(frozen=True)
class Table:
    """`known` gives the position of each of trptw's columns that is present, and `carried` that of each other."""

    grid: Grid
    headers: list[str]
    known: dict[Column, int]
    carried: dict[str, int]
    rows: list[Row]

    def location(self, row: int, position: int | None = None) -> str:
        return f"{self.grid.location}, row {row}" + ("" if position is None else f', column "{self.headers[position]}"')

    def cells(self, *kinds: str) -> Iterator[tuple[Column, Any]]:
        """Every cell that is not blank in the columns of these kinds."""
        for column, position in self.known.items():
            if column.kind in kinds:
                yield from (
                    (column, row[position]) for _, row in self.rows if position < len(row) and row[position] != ""
                )


def likeness(grid: Grid, kind: str) -> int:
    """How many columns of the "technicians" or the "jobs" the grid's likeliest header row has."""
    return _header_row(grid, kind)[0]


def find_table(grids: list[Grid], kind: str) -> Table:
    """The table in the sheet of that name, or else in the grid that is most like it."""
    named = [grid for grid in grids if header_key(grid.title) in (kind, kind[:-1])]
    grid = max(named or grids, key=lambda grid: likeness(grid, kind))
    matches, start = _header_row(grid, kind)
    if matches < 2:
        wanted = ", ".join(["id", "lat", "lon", *columns.REQUIRED[kind][1:]])
        message = f"no row is the header of the {kind}. Add one with: {wanted}. `trptw template` writes an example."
        raise_faults(grid.faults or [Fault(message, location=grid.location)])
    if len(grid.rows) > MOST_ROWS:
        raise_faults([Fault(f"it has over {MOST_ROWS:,} rows, past the limit. Split the day.", location=grid.location)])
    number, header = grid.rows[start]
    headers, location = [" ".join(str(cell).split()) for cell in header], f"{grid.location}, row {number}"
    known, faults = _match(headers, kind, location)
    raise_faults([*grid.faults, *faults, *_missing(known, headers, kind, location)])
    carried = _carried(headers, set(known.values()))
    _warn_of_misspellings(carried, [column for column in columns.TABLES[kind] if column not in known], location)
    rows = [row for row in grid.rows[start + 1 :] if row[1] != header]  # a long report repeats its header on each page
    if rows and _is_total(rows[-1][1], known):
        warnings.warn(f"{grid.location}, row {rows.pop()[0]}: this row is a total, and is passed over.", stacklevel=2)
    return Table(grid, headers, known, carried, rows)


def _is_total(cells: list[Any], known: dict[Column, int]) -> bool:
    """A customer may be called Total too, but then has a place."""
    places = (at for column, at in known.items() if column.name in ("lat", "lon", "x", "y"))
    label = header_key(next(str(cell) for cell in cells if cell != ""))
    return label in ("total", "totals", "grandtotal", "sum") and all(cells[at : at + 1] in ([], [""]) for at in places)


def _header_row(grid: Grid, kind: str) -> tuple[int, int]:
    """The number of known columns in the row that has the most, and that row's place in the grid."""
    names = {key: column.name for column in columns.TABLES[kind] for key in column.keys}
    counts = [
        len({names.get(header_key(cell)) for cell in cells if isinstance(cell, str) and len(cell) < 100} - {None})
        for _, cells in grid.rows[:_MOST_TITLE_ROWS]
    ]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


def _match(headers: list[str], kind: str, location: str) -> tuple[dict[Column, int], list[Fault]]:
    """A column's own name wins over its synonyms, which are then carried like any other header."""
    keys = [header_key(header) for header in headers]
    known, faults = {}, []
    for column in columns.TABLES[kind]:
        if key := next((key for key in column.keys if key in keys), None):
            known[column] = keys.index(key)
            if keys.count(key) > 1:
                faults.append(
                    Fault(f'there are {keys.count(key)} columns "{column.name}". Keep one.', location=location)
                )
    return known, faults


def _missing(known: dict[Column, int], headers: list[str], kind: str, location: str) -> Iterator[Fault]:
    present = {column.name for column in known}
    on_plane = present & {"x", "y"} and not present & {"lat", "lon"}
    required = (*columns.REQUIRED[kind], *(("x", "y") if on_plane else ("lat", "lon")))
    others = [header for position, header in enumerate(headers) if position not in known.values()]
    for column in columns.TABLES[kind]:
        if column.name in required and column not in known:
            near = next((header for header in others if columns.lookalike(header, [column])), None)
            mend = f'Is it "{near}"? Rename that.' if near else "Add it."
            yield Fault(f'the column "{column.name}" is missing. {mend}', location=location)


def _carried(headers: list[str], taken: set[int]) -> dict[str, int]:
    carried: dict[str, int] = {}
    for position, header in enumerate(headers):
        if header and position not in taken:
            carried[f"{header} ({position + 1})" if header in carried else header] = position
    return carried


def _warn_of_misspellings(carried: dict[str, int], absent: list[Column], location: str) -> None:
    for header in carried:
        if column := columns.lookalike(header, absent):
            message = f'the column "{header}" has no effect on the plan. If it means "{column.name}", rename it.'
            warnings.warn(f"{location}: {message}", stacklevel=2)
