"""Route sheets as one CSV table, in which no text can turn into a formula."""

import csv
import io
import re
from collections.abc import Sequence

from trptw_cp.model.plan import Plan
from trptw_cp.report import tables
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.text import cell_text

_FORMULA = re.compile(r"\s*[=+\-@]")


def dumps(plan: Plan) -> bytes:
    """The whole plan as one table."""
    table = tables.whole_plan(Agenda(plan))
    return csv_file([table.header, *map(table.cells, table.rows)])


def csv_file(rows: Sequence[Sequence[tables.Cell]]) -> bytes:
    """The byte-order mark tells spreadsheet programs that it is UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: tables.Cell) -> tables.Cell:
    """CSV has no types, so a leading apostrophe is the only way to say that "=1+1" is text."""
    if not isinstance(cell, str):
        return cell
    return ("'" if _FORMULA.match(cell) else "") + cell_text(cell)
