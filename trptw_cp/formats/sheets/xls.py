"""The cells of an old .xls workbook. Unlike calamine, xlrd tells an error from a blank, and knows hidden rows."""

import datetime as dt
import io
import re
from collections.abc import Iterator
from typing import Any

from trptw_cp.formats.sheets.cells import Grid, as_formatted, unmerged
from trptw_cp.formats.source import Source


def worksheets(source: Source) -> Iterator[Grid]:
    import xlrd

    book = xlrd.open_workbook(file_contents=source.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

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
        yield grid.fill(unmerged((list(map(value, row)) for row in sheet.get_rows()), merges))
