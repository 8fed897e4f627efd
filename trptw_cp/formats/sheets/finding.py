"""Which sheet or file holds the technicians and which the jobs, and where their headers are."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.formats.sheets.cells import MOST_ROWS, Grid
from trptw_cp.formats.sheets.columns import TABLES, missing
from trptw_cp.formats.sheets.grids import grids
from trptw_cp.formats.sheets.matching import Tier, candidates
from trptw_cp.formats.sheets.options import CARRY, SheetOptions
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.words import fold, header_key
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.model.notes import overheard

_MOST_TITLE_ROWS = 30
_MOST_FILES = 30
_TEXTS, _WORKBOOKS = (".csv", ".tsv"), (".xlsx", ".xlsm", ".ods", ".xls")
_EXAMPLES = {"technicians": "id, lat, lon, shift_start, shift_end", "jobs": "id, lat, lon, duration"}


@dataclass(frozen=True)
class Header:
    """The row of a grid that is most like the header of one kind of table. `count` of its cells name columns."""

    grid: Grid
    kind: str
    index: int = 0
    count: int = 0
    lacking: int = 9
    is_named: bool = False

    @property
    def merit(self) -> int:
        return 1000 * self.is_named + 100 * (self.count > 1) - 10 * self.lacking

    def table(self) -> Table:
        grid = self.grid
        if self.count < 2:
            mend = f"Add one with: {_EXAMPLES[self.kind]}, or name its columns with --column."
            raise_faults(
                grid.faults or [Fault(f"no row is the header of the {self.kind}. {mend}", location=grid.location)]
            )
        if len(grid.rows) > MOST_ROWS:
            message = f"it has over {MOST_ROWS:,} rows, past the limit. Split the day."
            raise InputError(Fault(message, location=grid.location))
        number, header = grid.rows[self.index]
        rows = [row for row in grid.rows[self.index + 1 :] if row[1] != header]  # a report repeats it on each page
        return Table(self.kind, grid, number, [" ".join(str(cell).split()) for cell in header], rows)


def is_plan(sheets: Sequence[Grid]) -> bool:
    """A plan that was written beside its day names technicians, places and times too."""
    headers = {cell for sheet in sheets[:1] for _, cells in sheet.rows[:1] for cell in cells}
    titles = {sheet.title for sheet in sheets}
    return {"Routes", "Outsourced", "Crew"} <= titles or {"technician", "job", "arrival", "start", "end"} <= headers


def likeliest_header(grid: Grid, kind: str, options: SheetOptions) -> Header:
    chosen = [choice for choice in options.choices if choice.suits(kind) and choice.name != CARRY]
    is_named = header_key(grid.title) in (kind, kind[:-1])
    best = Header(grid, kind, is_named=is_named)
    for index, (_, cells) in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        headers = [" ".join(cell.split()) if isinstance(cell, str) and len(cell) < 100 else "" for cell in cells]
        meant = [{e.column.name for e in candidates(kind, header) if e.tier < Tier.HINT} for header in headers]
        for choice in chosen:
            for position in choice.positions(headers):
                meant[position] = {choice.name}
        names = set().union(*meant)
        if (count := min(len(names), len({frozenset(group) for group in meant if group}))) > best.count:
            best = Header(grid, kind, index, count, len(missing(kind, names)), is_named)
    return best


def find_headers(found: dict[str, list[Grid]], options: SheetOptions) -> list[Header]:
    """The technicians' header and the jobs', in the two different grids that are most like them."""
    titles = [grid.title for kind in TABLES for grid in found[kind]]
    for title in options.sheets:
        if fold(title) not in map(fold, titles):
            raise InputError(unknown("sheet", title, dict.fromkeys(filter(None, titles))))
    wanted = set(map(fold, options.sheets))
    offers = [[likeliest_header(grid, kind, options) for grid in found[kind]] for kind in TABLES]

    counts = {(header.grid, header.kind): header.count for headers in offers for header in headers}

    def lean(header: Header) -> int:
        """A table of jobs has most of the columns of a crew, so what tells is how much better it fits one kind."""
        return 2 * header.count - sum(counts.get((header.grid, kind), 0) for kind in TABLES if kind != header.kind)

    def merit(pair: Sequence[Header]) -> tuple[int, ...]:
        is_apart = pair[0].grid.location != pair[1].grid.location
        asked = sum(fold(header.grid.title) in wanted and not header.lacking for header in pair)
        return is_apart, asked, sum(header.merit for header in pair), sum(lean(header) for header in pair)

    leaders = [
        sorted(headers, key=lambda h: (fold(h.grid.title) not in wanted, -h.merit, -h.count))[:20] for headers in offers
    ]
    best = max(product(*leaders), key=merit)
    taken = {header.grid.location for header in best}
    for header, own, opposite in zip(best, offers, offers[::-1], strict=True):
        as_other = {other.grid: other.count for other in opposite if not other.lacking}
        spare = [o for o in own if o.grid.location not in taken and o.count >= as_other.get(o.grid, 0)]
        if fold(header.grid.title) not in wanted:
            raise_faults(_rivals(header, spare))
    return list(best)


def _rivals(header: Header, others: list[Header]) -> Iterator[Fault]:
    for other in others:
        if other.lacking or len(other.grid.rows) <= other.index + 1:
            continue
        mend = f'--sheet "{other.grid.title}"' if other.grid.title else "--technicians and --jobs"
        if (other.merit, other.count) >= (header.merit, header.count):
            message = f"the {header.kind} may be here, or in {header.grid.location}. Say which, as with {mend}."
            yield Fault(message, location=other.grid.location)
        else:
            message = f"it looks like {header.kind} too, and is passed over. To read it instead, give {mend}."
            warnings.warn(f"{other.grid.location}: {message}", stacklevel=2)


def folder_grids(folder: FilePath, options: SheetOptions, *, workbooks: bool = True) -> dict[Path, list[Grid]]:
    """The grids of technicians.csv and jobs.csv or, without those two, of each spreadsheet in the folder."""
    named = [_named_files(folder, kind) for kind in TABLES]
    for files in named:
        if len(files) > 1:
            raise InputError(Fault(f"it has both {files[0].name} and {files[1].name}. Keep one.", location=str(folder)))
    found = {files[0]: grids(Source(files[0], options.encoding)) for files in named if files}
    extensions = _TEXTS + _WORKBOOKS * workbooks
    others = [
        path
        for path in sorted(Path(folder).iterdir())
        if path.suffix.lower() in extensions and path not in found and not path.name.startswith((".", "~$"))
    ]
    if len(found) < 2 and len(others) > _MOST_FILES:
        message = f"it has over {_MOST_FILES} spreadsheets. Name the two with --technicians and --jobs."
        raise InputError(Fault(message, location=str(folder)))
    for path in others if len(found) < 2 else ():
        try:
            if not is_plan(sheets := grids(Source(path, options.encoding))):
                found[path] = sheets
        except InputError as error:
            warnings.warn(f"{error.faults[0]} The file is passed over.", stacklevel=2)
    return found


def by_kind(files: dict[Path, list[Grid]]) -> dict[str, list[Grid]]:
    """The grids in which each table is sought: those of the file with its name, or else all."""
    everything = [grid for sheets in files.values() for grid in sheets]
    named = {path.stem.lower(): sheets for path, sheets in files.items()}
    return {kind: named.get(kind, everything) for kind in TABLES}


def table_files(folder: FilePath, options: SheetOptions | None = None) -> list[Path]:
    """The files of a folder that hold its day. Without `options`, a workbook of another name is a day of its own."""
    named = [_named_files(folder, kind) for kind in TABLES]
    if not all(named):
        with suppress(InputError), overheard(repeat=False):
            files = folder_grids(folder, options or SheetOptions(), workbooks=options is not None)
            headers = find_headers(by_kind(files), options or SheetOptions()) if files else []
            taken = {header.grid.location: header.grid for header in headers if not header.lacking}
            if len(taken) == len(TABLES):
                return sorted(path for path, sheets in files.items() if set(sheets) & set(taken.values()))
    return sorted(path for files in named for path in files)


def is_one_table(source: Source) -> bool:
    return any(likeliest_header(grid, kind, SheetOptions()).count > 2 for grid in grids(source) for kind in TABLES)


def _named_files(folder: FilePath, kind: str) -> list[Path]:
    names = [kind + extension for extension in (*_TEXTS, ".txt", *_WORKBOOKS)]
    return sorted(path for path in Path(folder).iterdir() if path.name.lower() in names)
