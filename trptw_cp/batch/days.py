"""Find the days among files and folders, and the reference costs for them."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.formats.sheets import table_files
from trptw_cp.formats.sheets.cells import Grid, Row
from trptw_cp.formats.sheets.grids import grids
from trptw_cp.formats.sheets.numbers import Numbers
from trptw_cp.formats.sheets.words import header_key
from trptw_cp.formats.source import FilePath, Source

_DAY_EXTENSIONS = (".json", ".txt", ".dat", ".vrp", ".xlsx", ".ods", ".xls")
# Hidden files, Excel's locks, the notes that come with a data set, and plans.
_NO_DAY = re.compile(r"^[.]|^~\$|^(readme|notes?|notice|copying|plan)\.|(?<![a-z])licen[cs]e(?![a-z])|\.plan\.", re.I)


def find_days(inputs: Iterable[FilePath]) -> dict[str, Path]:
    """Each day by its name: its path from the folder that all the days share, without the extension.

    A file that is named is always a day. Folders are searched to any depth.
    """
    paths: dict[Path, Path] = {}
    faults = []
    for given in map(Path, inputs):
        found = list(_days_in(given)) if given.is_dir() else [given]
        if not given.exists():
            faults.append(Fault("there is no such file or folder. Check the path.", location=str(given)))
        elif not found:
            kinds = f"{', '.join(_DAY_EXTENSIONS)} files, and folders with technicians.csv and jobs.csv"
            faults.append(Fault(f"the folder holds no day. Days are {kinds}.", location=str(given)))
        paths |= {Path(os.path.abspath(path)): path for path in found}
    raise_faults(faults)
    shared = os.path.commonpath([path.parent for path in paths])
    names = [PurePosixPath(path.relative_to(shared).as_posix()) for path in paths]
    # Names become file names, and some file systems ignore letter case.
    taken = Counter(str(form).casefold() for name in names for form in {name, name.with_suffix("")})
    short = [name if taken[str(name.with_suffix("")).casefold()] > 1 else name.with_suffix("") for name in names]
    return dict(zip(map(str, short), paths.values(), strict=True))


def _days_in(folder: Path) -> Iterator[Path]:
    if tables := table_files(folder):
        yield folder
    for entry in sorted(set(folder.iterdir()) - set(tables)):
        if _NO_DAY.search(entry.name):
            continue
        if not entry.is_dir():
            extension = entry.suffix.lower()
            if extension in _DAY_EXTENSIONS and not (extension == ".json" and _is_plan(entry)):
                yield entry
        elif not (entry.is_symlink() and folder.resolve().is_relative_to(entry.resolve())):
            yield from _days_in(entry)


def _is_plan(path: Path) -> bool:
    try:
        source = Source(path)
        return '"routes"' in source.text and "routes" in source.json and "jobs" not in source.json
    except (InputError, TypeError):
        return False  # reading it as a day says what is wrong


def read_reference(path: FilePath, days: Iterable[str], column: str = "best") -> dict[str, float]:
    """The figure for each of these days that a table lists under "day", by its name or its file's stem."""
    source = Source(path)
    for grid in grids(source):
        for start, (_, header) in enumerate(grid.rows, 1):
            if {"day", header_key(column)} <= set(keys := [header_key(str(cell)) for cell in header]):
                listed = _figures(grid, grid.rows[start:], keys.index("day"), keys.index(header_key(column)))
                spellings = {day: (PurePosixPath(day).stem, PurePosixPath(day).name, day) for day in days}
                return {day: listed[name] for day, names in spellings.items() for name in names if name in listed}
    raise source.error(f'it needs the columns "day" and "{column}". Add a header row with them.', 1)


def _figures(grid: Grid, rows: list[Row], name_at: int, figure_at: int) -> dict[str, float]:
    filled = [(number, cells) for number, cells in rows if len(cells) > max(name_at, figure_at)]
    numbers = Numbers(grid.delimiter, (("amount", cell) for _, cells in filled for cell in cells))
    figures, faults = {}, list(grid.faults)
    for number, cells in filled:
        try:
            if cells[figure_at] != "":
                figures[str(cells[name_at])] = fields.amount(numbers.number(cells[figure_at]))
        except fields.FieldError as error:
            faults.append(Fault(str(error), location=f"{grid.location}, row {number}"))
    raise_faults(faults)
    return figures
