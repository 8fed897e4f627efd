"""The cells of an .xlsx workbook."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from trptw_cp.formats.sheets.cells import Grid, Merge, as_formatted, unmerged
from trptw_cp.formats.source import Source

_HIDDEN_ROW = re.compile(rb'[<:]row(?=[^>]* hidden="(?:1|true)")[^>]* r="(\d+)"')


def worksheets(source: Source, archive: zipfile.ZipFile) -> Iterator[Grid]:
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
        grid = Grid.sheet(source.name, sheet.title, is_1904=results.epoch.year == 1904)
        grid.hidden = {int(number) for number in _HIDDEN_ROW.findall(xml)} if b"hidden=" in xml else set()
        yield grid.fill(unmerged(rows, _merges(xml)))


def _merges(xml: bytes) -> Iterator[Merge]:
    from openpyxl.utils import column_index_from_string

    for letters, first, last in re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', xml):
        yield int(first), int(last), column_index_from_string(letters.decode()) - 1


def _value(result: Any, formula: Any) -> Any:
    """A cell as it shows. A formula that was never calculated stays text, rather than pass for a blank."""
    if result.value is None:
        return None if result.data_type == "str" else formula.value
    if type(result.value) is int and re.fullmatch("00+", result.number_format or ""):
        return str(result.value).zfill(len(result.number_format))
    if type(result.value) is dt.datetime:
        return as_formatted(result.value, result.number_format or "")
    return result.value
