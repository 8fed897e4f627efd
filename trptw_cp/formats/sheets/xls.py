"""The cells of an old .xls workbook. Unlike calamine, xlrd tells an error from a blank, and knows hidden rows."""

import datetime as dt
import io
import re
import struct
from collections.abc import Iterator
from typing import Any

from trptw_cp.formats.sheets.cells import UNCALCULATED, Grid, as_formatted, unmerged
from trptw_cp.formats.source import Source

_FORMULA, _END_OF_SHEET = 6, 10
_STAND_INS = (0, 0xFFFF000000000003)  # a result of zero, and of empty text
_SUMMARY = "SummaryInformation".encode("utf-16-le")  # spreadsheets save one; programs that cannot calculate do not


def worksheets(source: Source) -> Iterator[Grid]:
    import xlrd

    options = dict.fromkeys(("formatting_info", "ragged_rows", "on_demand"), True)
    book = xlrd.open_workbook(file_contents=source.data, logfile=io.StringIO(), **options)

    def value(cell: Any) -> Any:
        number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value < 366:
            return dt.timedelta(seconds=round(cell.value * 86400))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return as_formatted(xlrd.xldate_as_datetime(cell.value, book.datemode), number_format)
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
            is_padded = re.fullmatch("00+", number_format)
            return str(int(cell.value)).zfill(len(number_format)) if is_padded else int(cell.value)
        return cell.value

    for sheet in book.sheets():
        grid = Grid.sheet(source.name, sheet.name, is_1904=book.datemode == 1)
        grid.hidden = {index + 1 for index, row in sheet.rowinfo_map.items() if row.hidden}
        merges = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        rows = [list(map(value, row)) for row in sheet.get_rows()]
        for row, position in () if _SUMMARY in source.data else _stand_ins(book.mem, book._sh_abs_posn[sheet.number]):
            rows[row][position] = UNCALCULATED
        yield grid.fill(unmerged(rows, merges))


def _stand_ins(records: bytes, at: int) -> Iterator[tuple[int, int]]:
    """The row and column of each formula with such a result. xlrd does not say which cells are formulas."""
    while (head := struct.unpack_from("<HH", records, at))[0] != _END_OF_SHEET:
        if head[0] == _FORMULA and (cell := struct.unpack_from("<HHxxQ", records, at + 4))[2] in _STAND_INS:
            yield cell[0], cell[1]
        at += 4 + head[1]
