"""Route sheets, outsourced jobs and the summary as a workbook, laid out for printing."""

import io
import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.styles import Alignment, Font, NamedStyle, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from trptw_cp.model.notes import reading_notes
from trptw_cp.model.plan import Plan
from trptw_cp.report import headline, layout, tables
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.changes import Change, replanned
from trptw_cp.report.hours import hours_matter
from trptw_cp.report.summary import assumptions
from trptw_cp.report.text import cell_text

_WIDEST_COLUMN = 40  # characters
_LINE_HEIGHT, _TALLEST_ROW = 15, 409  # points
_MARGIN = 0.4  # inches
_MOST_PAGE_BREAKS = 1023  # Excel takes few more
_ROW_STYLES = {"leave": "trptw leave", "break": "trptw break", "finish": "trptw finish"}


def dumps(plan: Plan) -> bytes:
    agenda, book = Agenda(plan), Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "trptw"
    _add_styles(book)
    _add_route_sheets(book, "Routes", tables.route_sheets(agenda), page_for=("day", "technician"))
    if agenda.days.several:
        _add_route_sheets(book, "By person", tables.route_sheets(agenda, by_person=True), page_for=("technician",))
    _add_table(book, "Outsourced", tables.outsourced(agenda))
    _add_table(book, "Crew", tables.routes(agenda))
    if hours_matter(agenda.instance):
        _add_table(book, "Hours", tables.hours(agenda))
    if news := replanned(plan, agenda.days):
        _add_sheet(book, "Changes", [Change._fields, *news.changes])
    _add_summary(book, agenda)
    if notes := reading_notes(agenda.instance):
        sheet = _add_sheet(
            book, "Warnings", [["Warnings from reading the day"], *([note] for note in notes)], widest=120
        )
        sheet.sheet_properties.tabColor = layout.COLOURS["outsourced"][1:]
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _add_styles(book: Workbook) -> None:
    ink, muted = layout.COLOURS["ink"][1:], layout.COLOURS["window"][1:]
    for name, colour, bold, fill in (
        ("header", "ffffff", True, ink),
        ("row", ink, False, None),
        ("leave", ink, True, "dbe7fa"),
        ("break", muted, False, "fff4d1"),
        ("finish", muted, False, None),
    ):
        style = NamedStyle(f"trptw {name}", font=Font("Calibri", 11, bold=bold, color=colour))
        style.alignment = Alignment(horizontal="left", vertical="top", wrap_text=True)
        style.fill = PatternFill("solid", fgColor=fill) if fill else PatternFill()
        book.add_named_style(style)


def _add_sheet(
    book: Workbook,
    title: str,
    rows: Sequence[Sequence[tables.Cell]],
    styles: Sequence[str] = (),
    widest: int = _WIDEST_COLUMN,
) -> Worksheet:
    """The first row is the header, and `styles` are those of the others."""
    sheet = book.create_sheet(title)
    for row, style in zip_longest(rows, ["trptw header", *styles], fillvalue="trptw row"):
        sheet.append([_cell(sheet, value, style) for value in row])
    for number, column in enumerate(zip(*rows, strict=True), 1):
        longest = max(len(str(value)) for value in column if value is not None)
        sheet.column_dimensions[get_column_letter(number)].width = min(longest, widest) + 3
    for number, row in enumerate(rows, 1):  # not every spreadsheet fits a row to its wrapped text
        if (lines := max(_lines(value, widest) for value in row)) > 1:
            sheet.row_dimensions[number].height = min(_LINE_HEIGHT * lines, _TALLEST_ROW)
    sheet.page_margins.left = sheet.page_margins.right = _MARGIN
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return sheet


def _lines(value: tables.Cell, width: int) -> int:
    return sum(len(textwrap.wrap(line, width)) or 1 for line in str(value).split("\n"))


def _cell(sheet: Worksheet, value: tables.Cell, style: str) -> Cell:
    cell = Cell(sheet, value=cell_text(value) if isinstance(value, str) else value)
    cell.style = style
    if cell.data_type in ("f", "e"):  # openpyxl takes "=1+1" for a formula, and "#N/A" for an error
        cell.data_type, cell.quotePrefix = "s", True
    return cell


def _add_table(book: Workbook, title: str, table: tables.Table) -> Worksheet:
    styles = [_ROW_STYLES.get(str(row.cells.get("activity")), "trptw row") for row in table.rows]
    sheet = _add_sheet(book, title, [table.header, *map(table.cells, table.rows)], styles)
    sheet.freeze_panes, sheet.print_title_rows, sheet.auto_filter.ref = "A2", "1:1", sheet.dimensions
    return sheet


def _add_route_sheets(book: Workbook, title: str, table: tables.Table, page_for: Sequence[str]) -> None:
    sheet, names = _add_table(book, title, table), [[row.cells[name] for name in page_for] for row in table.rows]
    last_rows = [number + 1 for number in range(1, len(names)) if names[number] != names[number - 1]]
    for row in last_rows[:_MOST_PAGE_BREAKS]:
        sheet.row_breaks.append(Break(id=row))


def _add_summary(book: Workbook, agenda: Agenda) -> None:
    plan, money = agenda.plan, headline.money_in(agenda)
    rows: list[tuple[str, tables.Cell]] = [
        ("Day", agenda.instance.name),
        ("Status", headline.verdict(agenda)),
        *((figure.label, figure.value) for figure in headline.figures(agenda)[:2]),
        ("Cost", money.cost),
        ("Travel cost", plan.travel_cost),
        ("Fixed cost", plan.fixed_cost),
        *((f"{name.capitalize()} cost", amount) for name, amount in plan.other_costs.items()),
        ("Penalty cost", money.parts["penalties"]),
        *([("Avoidable cost", money.avoidable)] if money.work_pay else []),
        ("Lower bound", money.lower_bound),
        ("Proof", " ".join(headline.proof(agenda))),
        *(("Note", note) for note in assumptions(agenda.instance, plan)),
    ]
    _add_sheet(book, "Summary", rows)
