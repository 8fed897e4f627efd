"""A day as a workbook, or as two CSV files."""

import csv
import io
from pathlib import Path
from typing import Any

from trptw_cp.formats.sheets import columns
from trptw_cp.formats.sheets.day import SheetReader
from trptw_cp.formats.sheets.losses import faithful_tables
from trptw_cp.formats.sheets.rows import Rows
from trptw_cp.model.instance import Instance

_WIDEST_COLUMN = 60


def sample_day() -> Instance:
    """A made-up day of 40 jobs, with latitudes and longitudes, that ships with trptw."""
    day = SheetReader().folder(Path(__file__).with_name("sample"))
    return Instance(day.technicians, day.jobs, name="tuesday")


def template_day() -> Instance:
    """A few rows that show how each kind of cell is written."""
    day = sample_day()
    return Instance(day.technicians[:2], day.jobs[:3], name="template")


def workbook(instance: Instance) -> bytes:
    """The two tables, and a sheet that explains their columns."""
    from openpyxl import Workbook

    book = Workbook()
    book.remove(book.worksheets[0])
    tables = faithful_tables(instance, is_workbook=True)
    notes: Rows = [["sheet", "column", "meaning"]]
    for kind, rows in tables.items():
        notes += [[kind, column.name, column.meaning] for column in columns.TABLES[kind] if column.name in rows[0]]
    notes.append(["both", "any other", "Carried through to the route sheets, like address or notes."])
    for title, rows in {**tables, "help": notes}.items():
        _fill(book.create_sheet(title), rows)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def csv_files(instance: Instance) -> dict[str, str]:
    """File name to content."""
    files = {}
    for kind, rows in faithful_tables(instance, is_workbook=False).items():
        text = io.StringIO()
        csv.writer(text).writerows(rows)
        files[f"{kind}.csv"] = text.getvalue()
    return files


def _fill(sheet: Any, rows: Rows) -> None:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    for row in rows:
        sheet.append([ILLEGAL_CHARACTERS_RE.sub(" ", cell) if isinstance(cell, str) else cell for cell in row])
    for cells in sheet.columns:
        cells[0].font = Font(bold=True)
        dimensions = sheet.column_dimensions[cells[0].column_letter]
        dimensions.width = min(max(len(str(cell.value or "")) for cell in cells) + 3, _WIDEST_COLUMN)
        if cells[0].value == "id":
            dimensions.number_format = "@"  # so that Excel leaves a typed 007 alone
        for cell in cells:
            if isinstance(cell.value, str):
                cell.data_type, cell.number_format = "s", "@"  # "=1+1" is no formula
    sheet.freeze_panes = "B2"
