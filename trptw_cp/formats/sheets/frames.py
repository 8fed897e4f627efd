"""The cells of a pandas data frame, or of a list of dicts. Their rows count from 1, below the header."""

import datetime as dt
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import shown
from trptw_cp.formats.sheets.cells import MOST_ROWS, Grid


def grid(table: Any, name: str) -> Grid:
    if hasattr(table, "itertuples"):
        frame = table.head(MOST_ROWS + 1)
        if any(level is not None and level not in frame.columns for level in frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        header, rows = list(frame.columns), list(frame.itertuples(index=False, name=None))
    else:
        entries = [dict(_flat(entry)) for entry in _entries(table, name)]
        header = list(dict.fromkeys(key for entry in entries for key in entry))
        rows = [[entry.get(key) for key in header] for entry in entries]
    columns = [_dates_alone(list(map(_cell, cells))) for cells in zip(*rows, strict=True)]
    return Grid(name, name).fill([list(map(str, header)), *zip(*columns, strict=True)], first=0)


def _entries(table: Any, name: str) -> list[Mapping[Any, Any]]:
    is_list = isinstance(table, Iterable) and not isinstance(table, Mapping | bytes)
    entries = list(islice(table, MOST_ROWS + 1)) if is_list else []
    if not entries or not all(isinstance(entry, Mapping) for entry in entries):
        message = f"{shown(table)} is no table. Give a path, a data frame, or a list with a dict for each row."
        raise InputError(Fault(message, location=name))
    return entries


def _flat(entry: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """{"start": {"lat": 47}} has the column "start lat"."""
    for key, value in entry.items():
        if isinstance(value, Mapping):
            yield from _flat(value, "" if key == "extra" else f"{prefix}{key} ")
        else:
            yield f"{prefix}{key}", value


def _cell(value: Any) -> Any:
    pandas = sys.modules.get("pandas")
    if pandas and (value is pandas.NA or value is pandas.NaT):
        return None
    for method in ("to_pydatetime", "to_pytimedelta", "tolist"):
        if hasattr(value, method):
            value = getattr(value, method)()
    if isinstance(value, list | tuple | set | frozenset):
        return tuple(map(_cell, sorted(value, key=str) if isinstance(value, set | frozenset) else value)) or None
    if value is None or value != value:
        return None
    return value if isinstance(value, str | int | float | dt.date | dt.time | dt.timedelta) else str(value)


def _dates_alone(cells: list[Any]) -> list[Any]:
    """pandas holds a column of dates as their midnights."""
    if any(isinstance(cell, dt.datetime) and cell.time() != dt.time() for cell in cells):
        return cells
    return [cell.date() if isinstance(cell, dt.datetime) else cell for cell in cells]
