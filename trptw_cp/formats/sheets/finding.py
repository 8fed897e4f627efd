"""Which sheet or file holds the technicians and which the jobs, and where their headers are."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.formats.sheets.cells import MOST_ROWS, Grid
from trptw_cp.formats.sheets.columns import TABLES, missing
from trptw_cp.formats.sheets.grids import grids
from trptw_cp.formats.sheets.headers import NOTE, Strength, ideas, readings
from trptw_cp.formats.sheets.joining import joined
from trptw_cp.formats.sheets.matching import match
from trptw_cp.formats.sheets.options import CARRY, SheetOptions
from trptw_cp.formats.sheets.table import Table, listed
from trptw_cp.formats.sheets.words import fold, header_key
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.model.notes import overheard

_MOST_TITLE_ROWS = 30
_MOST_FILES = 30
_LARGEST_GLANCED_AT = 2**20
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

    @property
    def width(self) -> int:
        return len(self.grid.rows[self.index][1]) if self.grid.rows else 0

    def table(self) -> Table:
        """If no header is known, it is the first of the fullest rows, so that its columns can be shown."""
        grid = self.grid
        if len(grid.rows) > MOST_ROWS:
            message = f"it has over {MOST_ROWS:,} rows, past the limit. Split the day."
            raise InputError(Fault(message, location=grid.location))
        number, header = grid.rows[self.index] if grid.rows else (1, [])
        rows = [row for row in grid.rows[self.index + 1 :] if row[1] != header]  # a report repeats it on each page
        headers = [" ".join(str(cell).split()) for cell in header]
        return Table(self.kind, grid, number, headers, rows, is_sure=self.is_named or self.count > 1)

    def doubt(self, table: Table) -> None:
        """With no header, what was said of single columns is beside the point."""
        if self.count < 2:
            table.doubts.clear()
        if self.count < 2 and not self.grid.faults:
            text = f"no row is the header of the {self.kind}. Add one with: {_EXAMPLES[self.kind]}."
            table.doubt([], text, mend="Or name its columns with --column.", at=self.grid.location, is_fault=True)


def is_plan(sheets: Sequence[Grid]) -> bool:
    """A plan that was written beside its day names technicians, places and times too."""
    headers = {cell for sheet in sheets[:1] for _, cells in sheet.rows[:1] for cell in cells}
    titles = {sheet.title for sheet in sheets}
    return {"Routes", "Outsourced", "Crew"} <= titles or {"technician", "job", "arrival", "start", "end"} <= headers


def likeliest_header(grid: Grid, kind: str, options: SheetOptions) -> Header:
    chosen = [choice for choice in options.choices if choice.suits(kind) and choice.name != CARRY]
    is_named = header_key(grid.title) in (kind, kind[:-1])
    is_named = any(fold(title) == fold(grid.name) and own == kind for title, own in options.titles.items()) or is_named
    filled = [sum(cell != "" for cell in cells) for _, cells in grid.rows[:_MOST_TITLE_ROWS]]
    best = Header(grid, kind, filled.index(max(filled)) if filled else 0, 1, is_named=is_named)
    for index, (_, cells) in enumerate(grid.rows[:_MOST_TITLE_ROWS]):
        headers = [" ".join(cell.split()) if isinstance(cell, str) and len(cell) < 100 else "" for cell in cells]
        meant = [_meanings(kind, header) for header in headers]
        for choice in chosen:
            for position in choice.positions(headers):
                meant[position] = {choice.name}
        names = set().union(*meant)
        if (count := min(len(names), len({frozenset(group) for group in meant if group}))) > best.count:
            if best.count > 1 and not best.lacking:  # a row of the table may hold usual words too
                continue
            best = Header(grid, kind, index, count, _lacking(kind, names), is_named)
    return best


def _lacking(kind: str, names: set[str]) -> int:
    """A place counts for less than hours or a duration, since it may be in a third table."""
    lacking = set(missing(kind, names - {"booked_end"} if "booked_start" not in names else names))
    return bool(lacking & {"lat", "lon", "x", "y"}) + 2 * bool(lacking - {"lat", "lon", "x", "y"})


def _meanings(kind: str, header: str) -> set[str]:
    found = readings(kind, header, is_quick=True)
    return {one.name for one in found if one.strength >= Strength.PARTIAL and one.name != NOTE}


def kind_of(header: Header) -> str:
    """The kind that a table's columns leave no doubt of, if any: only jobs have durations, and only crews shifts."""
    if header.count < 2 or len(header.grid.rows) > MOST_ROWS:
        return ""
    crew, jobs = (replace(header, kind=kind).table() for kind in TABLES)
    for table in (crew, jobs):
        match(table)
    crew_id, job_id = (set() if (at := own.position("id")) is None else ideas(own.header(at)) for own in (crew, jobs))
    has_durations = (at := jobs.position("duration")) is not None and at not in crew.uses
    has_orders = "order" in job_id or ({"job"} <= job_id and "name" not in job_id)
    has_shifts = any("shift" in ideas(label) for label in crew.headers)
    if not missing("jobs", jobs.names) and (has_durations or has_orders) and not has_shifts:
        return "" if "tech" in ideas(header.grid.title or Path(header.grid.location).stem) else "jobs"
    is_crew = has_shifts or ("tech" in crew_id and not job_id & {"job", "customer", "site", "appointment"})
    return "technicians" if is_crew and not (missing("technicians", crew.names) or has_durations or has_orders) else ""


def lone_header(sheets: Sequence[Grid], options: SheetOptions) -> Header:
    """That of a table on its own, as the kind that it is most like."""
    found = [likeliest_header(grid, kind, options) for grid in sheets for kind in reversed(TABLES)]
    return max(found, key=lambda h: (h.count > 1, kind_of(h) == h.kind, h.merit, h.count, h.width))


def find_headers(found: dict[str, list[Grid]], options: SheetOptions) -> list[Header]:
    """The technicians' header and the jobs', in the two different grids that are most like them."""
    titles = [grid.name for kind in TABLES for grid in found[kind]]
    for title in options.titles:
        if fold(title) not in map(fold, titles):
            raise InputError(unknown("sheet", title, dict.fromkeys(filter(None, titles))))
    wanted = set(map(fold, options.titles))
    offers = [[likeliest_header(grid, kind, options) for grid in found[kind]] for kind in TABLES]

    counts = {(header.grid, header.kind): header.count for headers in offers for header in headers}

    def lean(header: Header) -> int:
        """A table of jobs has most of the columns of a crew, so what tells is how much better it fits one kind."""
        return 2 * header.count - sum(counts.get((header.grid, kind), 0) for kind in TABLES if kind != header.kind)

    def merit(pair: Sequence[Header]) -> tuple[int, ...]:
        is_apart = pair[0].grid.location != pair[1].grid.location
        asked = sum(fold(header.grid.name) in wanted and not header.lacking for header in pair)
        return is_apart, asked, sum(header.merit for header in pair), sum(map(lean, pair)), sum(h.width for h in pair)

    leaders = [
        sorted(headers, key=lambda h: (fold(h.grid.name) not in wanted, -h.merit, -h.count))[:20] for headers in offers
    ]
    best = max(product(*leaders), key=merit)
    taken = {header.grid.location for header in best}
    for header, own, opposite in zip(best, offers, offers[::-1], strict=True):
        as_other = {other.grid: other.count for other in opposite if not other.lacking}
        spare = [
            o for o in own if o.grid.location not in taken and not o.lacking and o.count >= as_other.get(o.grid, 0)
        ]
        for main in (main for main in best if main.lacking):  # a table of sites is much like one of technicians
            spare = [
                o
                for o in spare
                if not joined(main.table(), [replace(o, kind=main.kind).table()], options.choices).joined
            ]
        if fold(header.grid.name) not in wanted:
            raise_faults(_rivals(header, spare))
    return list(best)


def found_tables(
    headers: Sequence[Header], sheets: Sequence[Grid], options: SheetOptions
) -> tuple[list[Table], list[Table]]:
    """The two tables, each joined with any other of the `sheets` that it needs, and those others."""
    taken, tables, others = {header.grid.location for header in headers}, [], []
    for header in headers:
        spare = [likeliest_header(grid, header.kind, options) for grid in sheets if grid.location not in taken]
        widest = {own.grid.location: own for own in sorted(spare, key=lambda own: (own.count, own.width))}
        others = [own.table() for own in widest.values() if 1 < len(own.grid.rows) <= MOST_ROWS and own.width > 1]
        tables.append(joined(header.table(), others, options.choices))
    return tables, others


def _rivals(header: Header, others: list[Header]) -> Iterator[Fault]:
    for other in others:
        if len(other.grid.rows) <= other.index + 1:
            continue
        mend = f'--sheet "{other.grid.title}"' if other.grid.title else "--technicians and --jobs"
        if (other.merit, other.count) >= (header.merit, header.count):
            message = f"the {header.kind} may be here, or in {header.grid.location}. Say which, as with {mend}."
            yield Fault(message, location=other.grid.location)
        else:
            message = f"it looks like {header.kind} too, and is passed over. To read it instead, give {mend}."
            warnings.warn(f"{other.grid.location}: {message}", stacklevel=2)


def folder_grids(folder: FilePath, options: SheetOptions, *, workbooks: bool = True) -> dict[Path, list[Grid]]:
    """The grids of technicians.csv and jobs.csv if those have all that a day needs, or else of each spreadsheet."""
    named = [_named_files(folder, kind) for kind in TABLES]
    for files in named:
        if len(files) > 1:
            raise InputError(Fault(f"it has both {files[0].name} and {files[1].name}. Keep one.", location=str(folder)))
    found = {files[0]: grids(Source(files[0], options.encoding)) for files in named if files}
    is_whole = len(found) == len(TABLES) and not any(
        min(likeliest_header(grid, path.stem.lower(), options).lacking for grid in sheets)
        for path, sheets in found.items()
        if sheets
    )
    extensions = _TEXTS + _WORKBOOKS * workbooks
    others = [
        path
        for path in sorted(Path(folder).iterdir())
        if path.suffix.lower() in extensions and path not in found and not path.name.startswith((".", "~$"))
    ]
    if len(found) < 2 and len(others) > _MOST_FILES:
        message = f"it has over {_MOST_FILES} spreadsheets. Name the two with --technicians and --jobs."
        raise InputError(Fault(message, location=str(folder)))
    if is_whole:
        if unread := [path.name for n, path in enumerate(others) if n >= _MOST_FILES or _may_hold_rules(path, options)]:
            both = " and ".join(path.name for path in found)
            message = f"only {both} are read, and not {listed(unread)}. Put any further rows or rules into those two."
            warnings.warn(f"{folder}: {message}", stacklevel=2)
        return found
    for path in others[:_MOST_FILES]:
        try:
            if not is_plan(sheets := grids(Source(path, options.encoding))):
                found[path] = sheets
        except InputError as error:
            warnings.warn(f"{error.faults[0]} The file is passed over.", stacklevel=2)
    return found


def _may_hold_rules(path: Path, options: SheetOptions) -> bool:
    """A plan, a file of places and a matrix do not. A large file is not opened to see."""
    with suppress(InputError, OSError):
        if path.stat().st_size < _LARGEST_GLANCED_AT:
            sheets = grids(Source(path, options.encoding))
            heads = [(sheet.rows[0][1], [cells[0] for _, cells in sheet.rows[1:]]) for sheet in sheets if sheet.rows]
            is_aid = any("doubt" in head or head[1:] == side for head, side in heads)
            return bool(heads) and not (is_aid or is_plan(sheets))
    return True


def by_kind(files: dict[Path, list[Grid]]) -> dict[str, list[Grid]]:
    """The grids in which each table is sought: those of the file with its name, or else all."""
    everything = [grid for sheets in files.values() for grid in sheets]
    named = {path.stem.lower(): sheets for path, sheets in files.items()}
    return {kind: named.get(kind, everything) for kind in TABLES}


def table_files(folder: FilePath, options: SheetOptions | None = None) -> list[Path]:
    """The files of a folder that hold its day. Without `options`, a workbook of another name is a day of its own."""
    named = [_named_files(folder, kind) for kind in TABLES]
    given = options or SheetOptions()
    with suppress(InputError), overheard(repeat=False):
        files = folder_grids(folder, given, workbooks=options is not None)
        if len(files) > 2 or (files and not all(named)):
            headers = find_headers(by_kind(files), given)
            tables, _ = found_tables(headers, [grid for sheets in files.values() for grid in sheets], given)
            whole = [table for table, header in zip(tables, headers, strict=True) if table.joined or not header.lacking]
            if len({table.grid.location for table in whole}) == len(TABLES):
                taken = {own.grid for table in whole for own in table.sources}
                return sorted(path for path, sheets in files.items() if taken.intersection(sheets))
    return sorted(path for files in named for path in files)


def _named_files(folder: FilePath, kind: str) -> list[Path]:
    names = [kind + extension for extension in (*_TEXTS, ".txt", *_WORKBOOKS)]
    return sorted(path for path in Path(folder).iterdir() if path.name.lower() in names)
