"""The cells of a CSV file or a worksheet, before anything is known of what they mean."""

import csv
import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from trptw_cp.formats.source import Source
from trptw_cp.model.errors import Fault
from trptw_cp.model.units import MOST_JOBS

MOST_ROWS = MOST_JOBS + 1000
_DELIMITERS = ",;\t|"
_LARGEST_UNPACKED_WORKBOOK = 200 * 2**20
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PADDING = " \t\r\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"

Row = tuple[int, list[Any]]  # its number as a spreadsheet shows it, and its cells, of which the last is not blank


@dataclass
class Grid:
    """The rows that are not blank, up to just over `MOST_ROWS`. A blank cell is "". A worksheet has no delimiter."""

    location: str
    title: str = ""
    delimiter: str = ""
    rows: list[Row] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    rows_seen: int = 0

    def fill(self, rows: Iterable[Iterable[Any]]) -> "Grid":
        for self.rows_seen, row in enumerate(rows, 1):
            cells = [cell.strip(_PADDING) if isinstance(cell, str) else "" if cell is None else cell for cell in row]
            while cells and cells[-1] == "":
                cells.pop()
            if cells:
                self.rows.append((self.rows_seen, cells))
            if len(self.rows) > MOST_ROWS:
                break
        return self


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLD_EXCEL))


def grids(source: Source) -> list[Grid]:
    """Each worksheet of a workbook, or each way in which a text may be split into cells."""
    if is_workbook(source):
        return _worksheets(source)
    return [_split(source, delimiter) for delimiter in _DELIMITERS if delimiter == "," or delimiter in source.text]


def _split(source: Source, delimiter: str) -> Grid:
    grid = Grid(source.name, delimiter=delimiter)
    # The strict parser notices a quote left open, which would swallow rows, but must be spared spaces after a quote.
    text = re.sub(rf'(?<=[^\s{delimiter}]") +(?=[{delimiter}\n]|\Z)', "", source.text)
    try:
        grid.fill(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        message = f'a quotation mark is left open or out of place ({error}). Inside quotes, write one as "".'
        grid.faults.append(Fault(message, location=f"{source.name}, row {grid.rows_seen + 1}"))
    return grid


def _worksheets(source: Source) -> list[Grid]:
    if source.data.startswith(_OLD_EXCEL):
        raise source.error("this is an old .xls workbook, or one with a password. Save it as a plain .xlsx.")
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) <= _LARGEST_UNPACKED_WORKBOOK:
                with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it cannot keep
                    return list(_open_worksheets(source, archive))
    except Exception as error:  # a damaged workbook raises whatever the zip, XML or style parser meets first
        raise source.error(f"this is no readable .xlsx workbook ({error}). Save it again as .xlsx.") from None
    raise source.error("unpacked, the workbook is over the limit of 200 MiB. Copy the two sheets to a new one.")


def _open_worksheets(source: Source, archive: zipfile.ZipFile) -> Iterator[Grid]:
    """openpyxl's quick mode gives either results or formulas, and no merged cells. The XML says which are there."""
    from openpyxl import load_workbook

    results, formulas = (load_workbook(io.BytesIO(source.data), True, data_only=only) for only in (True, False))
    for sheet, twin in zip(results.worksheets, formulas.worksheets, strict=True):
        xml = archive.read(sheet._worksheet_path)
        sheet.reset_dimensions()  # some programs state them wrongly
        twin.reset_dimensions()
        if re.search(rb"[<:]f[ >]", xml):
            rows = (list(map(_value, *pair)) for pair in zip(sheet.iter_rows(), twin.iter_rows(), strict=True))
        else:
            rows = (list(map(_value, row, row)) for row in sheet.iter_rows())
        yield Grid(f'{source.name}, sheet "{sheet.title}"', sheet.title).fill(_unmerged(rows, xml))


def _unmerged(rows: Iterable[list[Any]], xml: bytes) -> Iterator[list[Any]]:
    """A cell merged over several rows holds for each of them that is in use."""
    from openpyxl.utils import column_index_from_string

    merges = defaultdict(list)
    for letters, first, last in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', xml):
        merges[int(first)].append((column_index_from_string(letters.decode()) - 1, int(last)))
    running: list[tuple[int, int, Any]] = []
    for number, cells in enumerate(rows, 1):
        running = [merge for merge in running if number <= merge[1]]
        for position, _, value in running if any(cell is not None for cell in cells) else ():
            cells += [None] * (position + 1 - len(cells))
            cells[position] = value
        running += [(at, last, cells[at]) for at, last in merges.get(number, ()) if at < len(cells)]
        yield cells


def _value(result: Any, formula: Any) -> Any:
    """A cell as it shows. A formula that was never calculated stays text, rather than pass for a blank."""
    if result.value is None:
        return None if result.data_type == "str" else formula.value
    if type(result.value) is int and re.fullmatch("00+", result.number_format or ""):
        return str(result.value).zfill(len(result.number_format))
    return result.value
