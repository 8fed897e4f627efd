"""The cells of an .xlsx workbook."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import fromstring

from trptw_cp.formats.sheets.cells import UNCALCULATED, Grid, Merge, as_formatted, calamine_rows, unmerged
from trptw_cp.formats.source import Source

LARGE_WORKBOOK = 500_000  # bytes, unpacked
# Formulas, errors, and cells so far out that calamine, which holds the whole rectangle, would run out of memory.
_SPECIAL = [
    re.compile(mark)
    for mark in (rb"<f[ >/]", rb":f[ >/]", rb' t="e"', rb' r="(?:[C-Z][A-Z]\d|[A-Z]{3}|[A-Z]+(?:[2-9]|\d\d)\d{4})')
]
_SPECIAL_BOOK = re.compile(rb'date1904="(?:1|true)"|formatCode="00+"')
_DATE_AND_TIME = re.compile(rb'numFmtId="22"|formatCode="[^"]*[dy][^"]*h', re.IGNORECASE)
# A program that cannot calculate saves 0 or nothing for each formula, and marks the workbook for Excel to calculate.
_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"|calcOnSave="(?:0|false)"')
_STAND_INS = (None, "", 0, dt.time(), dt.timedelta())
_HIDDEN_ROW = re.compile(rb'[<:]row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"')


def worksheets(source: Source, archive: zipfile.ZipFile) -> list[Grid]:
    is_large = sum(member.file_size for member in archive.infolist()) > LARGE_WORKBOOK
    return (is_large and _plain_worksheets(source, archive)) or list(_any_worksheets(source, archive))


def _plain_worksheets(source: Source, archive: zipfile.ZipFile) -> list[Grid]:
    """calamine is ten times as quick, but hides errors and number formats. No grids if those may matter."""
    from python_calamine import CalamineWorkbook

    if not {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"} <= set(archive.namelist()):
        return []
    book, styles = archive.read("xl/workbook.xml"), archive.read("xl/styles.xml")
    paths = {link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))}
    sheets = {}
    for sheet in fromstring(book).iterfind(".//{*}sheet"):
        path = paths[next(value for key, value in sheet.items() if key.endswith("}id"))]
        sheets[sheet.get("name", "")] = archive.read(path[1:] if path.startswith("/") else f"xl/{path}")
    if _SPECIAL_BOOK.search(book + styles) or any(mark.search(xml) for xml in sheets.values() for mark in _SPECIAL):
        return []
    values, grids = CalamineWorkbook.from_filelike(io.BytesIO(source.data)), []
    for title, xml in sheets.items():
        rows = calamine_rows(values, title)
        dates = {cell for row in rows for cell in row if isinstance(cell, dt.date)}
        if any(date.year <= 1900 or (type(date) is dt.date and _DATE_AND_TIME.search(styles)) for date in dates):
            return []
        grids.append(_filled(Grid.sheet(source.name, title), rows, xml))
    return grids


def _any_worksheets(source: Source, archive: zipfile.ZipFile) -> Iterator[Grid]:
    """openpyxl's quick mode gives either results or formulas, and no merged cells. The XML says which are there."""
    from openpyxl import load_workbook

    results, formulas = (load_workbook(io.BytesIO(source.data), True, data_only=only) for only in (True, False))
    books = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    value = partial(_value, _STAND_INS if any(map(_TO_CALCULATE.search, books)) else ())
    for sheet, twin in zip(results.worksheets, formulas.worksheets, strict=True):
        xml = archive.read(sheet._worksheet_path)
        sheet.reset_dimensions()  # some programs state them wrongly
        twin.reset_dimensions()
        pairs = (
            zip(sheet.rows, twin.rows, strict=True) if re.search(rb"[<:]f[ >]", xml) else ((r, r) for r in sheet.rows)
        )
        rows = (list(map(value, *pair)) for pair in pairs)
        yield _filled(Grid.sheet(source.name, sheet.title, is_1904=results.epoch.year == 1904), rows, xml)


def _filled(grid: Grid, rows: Iterable[list[Any]], xml: bytes) -> Grid:
    grid.hidden = {int(number) for number in _HIDDEN_ROW.findall(xml)} if b"hidden=" in xml else set()
    return grid.fill(unmerged(rows, _merges(xml) if b"mergeCell" in xml else ()))


def _merges(xml: bytes) -> Iterator[Merge]:
    from openpyxl.utils import column_index_from_string

    for letters, first, last in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', xml):
        yield int(first), int(last), column_index_from_string(letters.decode()) - 1


def _value(stand_ins: tuple[Any, ...], result: Any, formula: Any) -> Any:
    """A cell as it shows. openpyxl leaves control characters as the file spells them, such as _x000D_."""
    if formula.data_type == "f" and (result.value in stand_ins or (result.value is None and result.data_type != "str")):
        return UNCALCULATED
    if isinstance(result.value, str):
        return re.sub("_x(00[01][0-9A-F])_", lambda code: chr(int(code[1], 16)), result.value)
    if type(result.value) is int and re.fullmatch("00+", result.number_format or ""):
        return str(result.value).zfill(len(result.number_format))
    if type(result.value) is dt.datetime:
        return as_formatted(result.value, result.number_format or "")
    return result.value
