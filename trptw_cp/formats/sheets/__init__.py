"""A day as two tables, technicians and jobs, in CSV files or a workbook as offices save them."""

from trptw_cp.formats.sheets.day import SheetReader, TableInput, is_path
from trptw_cp.formats.sheets.finding import table_files
from trptw_cp.formats.sheets.grids import is_workbook
from trptw_cp.formats.sheets.options import ColumnMap, SheetOptions

__all__ = [
    "ColumnMap",
    "SheetOptions",
    "SheetReader",
    "TableInput",
    "is_path",
    "is_workbook",
    "table_files",
]
