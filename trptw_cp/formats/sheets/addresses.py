"""Coordinates for the rows that have only an address: from the user's file of places, or else from a geocoder."""

import csv
import io
import os
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import FieldError, shown
from trptw_cp.formats.atomic import check_writable, write_atomically
from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.columns import ADDRESS
from trptw_cp.formats.sheets.grids import grids, is_workbook
from trptw_cp.formats.sheets.numbers import Numbers
from trptw_cp.formats.sheets.options import SheetOptions
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.table import row_numbers
from trptw_cp.formats.sheets.words import fold
from trptw_cp.formats.source import FilePath, Source

_HEADER = ["address", "lat", "lon", "doubt", "match"]


def locate(rows: Sequence[Record], options: SheetOptions) -> Iterator[Fault]:
    """Give each such row a "place": None where there is none, which is then a fault."""
    wanting: dict[str, list[Record]] = defaultdict(list)
    for record in rows:
        if not record.values.keys() & {"lat", "lon", "x", "y", "place"} and (address := _address(record)):
            wanting[address].append(record)
            record.values["place"] = None
    if not wanting:
        return
    places = _Places(options.places, options.encoding)
    unknown = [address for address in wanting if places.point(address) is None]
    if unknown and options.geocoder is None:
        for table in dict.fromkeys(record.table for address in unknown for record in wanting[address]):
            numbers = [record.row for address in unknown for record in wanting[address] if record.table is table]
            message = 'there is an address but no coordinates. Add "lat" and "lon", or look it up with --geocoder URL.'
            yield Fault(message, location=f"{table.grid.location}, {row_numbers(numbers)}")
        return
    if unknown:
        places.look_up(unknown, options.geocoder)
    where = f"in {os.fspath(options.places)}" if options.places else "in the sheet"
    for address, waiting in wanting.items():
        point, (doubt, label) = places.point(address), places.remarks(address)
        for record in waiting:
            record.values["place"] = point
            if point is None:
                message = f"the address {shown(address)} was not found. Correct it, or give its lat and lon {where}."
                yield Fault(f"{message} --refresh-roads asks the server again.", location=record.location)
            elif doubt:
                message = f"{shown(address)} is placed at {shown(label)}, but {doubt}. Check its lat and lon {where}."
                record.table.warn(message, [record.row])


def _address(record: Record) -> str:
    street, number, postcode, town, country = (record.values.get(name) or "" for name in ADDRESS)
    parts = (f"{street} {number}", f"{postcode} {town}", country) if street or postcode or town else ()
    return ", ".join(filter(None, (" ".join(part.replace("\n", ", ").split()) for part in parts)))


class _Places:
    """The user's file. Its rows are only added to, or filled in where they are blank, so that a correction stays."""

    def __init__(self, path: FilePath | None, encoding: str | None) -> None:
        self._path = path
        self._rows: list[list[Any]] = [list(_HEADER)]
        self._by_address: dict[str, list[Any]] = {}
        if path is not None and os.path.exists(path):
            self._load(Source(path, encoding))

    def point(self, address: str) -> tuple[float, float] | None:
        row = self._by_address.get(fold(address))
        return (row[1], row[2]) if row and row[1] != "" else None

    def remarks(self, address: str) -> list[str]:
        return self._by_address[fold(address)][3:5]

    def look_up(self, addresses: list[str], geocoder: Any) -> None:
        from trptw_cp.roads.geocoding import PartlyLocatedError

        if self._path is not None:
            check_writable(self._path)
        try:
            self._keep(dict(zip(addresses, geocoder.locate(addresses), strict=True)))
        except PartlyLocatedError as error:
            self._keep(error.matches)
            raise

    def _keep(self, matches: dict[str, Any]) -> None:
        for address, match in matches.items():
            if (row := self._by_address.get(fold(address))) is None:
                self._rows.append(row := self._by_address.setdefault(fold(address), [address]))
            row[1:5] = [match.lat, match.lon, match.doubt, match.label] if match else ["", "", "not found", ""]
        if self._path is not None and matches:
            text = io.StringIO()
            csv.writer(text).writerows([_inert(cell) for cell in row] for row in self._rows)
            write_atomically(self._path, "\ufeff" + text.getvalue())
            message = "the coordinates are written here. Correct any that are wrong, and clear their doubt."
            warnings.warn(f"{os.fspath(self._path)}: {message}", stacklevel=2)

    def _load(self, source: Source) -> None:
        tables = [] if is_workbook(source) else [grid for grid in grids(source) if grid.rows]
        grid = next((grid for grid in tables if list(map(fold, grid.rows[0][1][:5])) == _HEADER), None)
        if grid is None:
            raise source.error(f"this is no CSV file of places, which begins with {','.join(_HEADER)}. Name another.")
        numbers, faults = Numbers(grid.delimiter, ()), list(grid.faults)
        self._rows = [grid.rows[0][1]]
        for number, cells in grid.rows[1:]:
            row: list[Any] = [*map(as_text, cells), *[""] * (len(_HEADER) - len(cells))]
            self._rows.append(row)
            self._by_address[fold(row[0])] = row
            try:
                if row[1] or row[2]:
                    row[1:3] = numbers.degrees(row[1], 90), numbers.degrees(row[2], 180)
            except FieldError as error:
                faults.append(Fault(str(error), location=f"{grid.location}, row {number}"))
        if faults:
            raise InputError(faults)


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell
