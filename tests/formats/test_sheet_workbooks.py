import datetime as dt
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt
from openpyxl.utils.datetime import MAC_EPOCH

from tests.formats.files import refusal
from tests.formats.office import CREW, DAY, JOBS, reading, rows, with_row

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ODF = "urn:oasis:names:tc:opendocument:xmlns"


def xlsx(folder, sheets, hidden=0, is_1904=False):
    book = openpyxl.Workbook()
    book.epoch = MAC_EPOCH if is_1904 else book.epoch
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows(table):
            sheet.append(row)
    sheet.row_dimensions[hidden or 99].hidden = True
    book.save(folder / "day.xlsx")
    return folder / "day.xlsx"


def xls(folder, sheets, hidden=0, is_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = is_1904
    formats = {dt.time: "hh:mm", dt.date: "yyyy-mm-dd", dt.datetime: "yyyy-mm-dd hh:mm"}
    for title, table in sheets.items():
        sheet = book.add_sheet(title)
        for index, row in enumerate(rows(table)):
            for position, cell in enumerate(row):
                if cell == "#REF!":
                    sheet.row(index).set_cell_error(position, cell)
                else:
                    sheet.write(index, position, cell, xlwt.easyxf(num_format_str=formats.get(type(cell), "General")))
    sheet.row((hidden or 99) - 1).hidden = True
    book.save(folder / "day.xls")
    return folder / "day.xls"


def ods_cell(cell):
    value = 'office:value-type="string"'
    if cell == "":
        return "<table:table-cell/>"
    if cell == "#REF!":  # as LibreOffice writes an error
        value += ' office:string-value="" table:formula="of:=#REF!"'
    elif isinstance(cell, int | float):
        value = f'office:value-type="float" office:value="{cell}"'
    elif isinstance(cell, dt.time):
        value = f'office:value-type="time" office:time-value="{cell:PT%HH%MM%SS}"'
    elif isinstance(cell, dt.date):
        value = f'office:value-type="date" office:date-value="{cell.isoformat()}"'
    return f"<table:table-cell {value}><text:p>{escape(str(cell))}</text:p></table:table-cell>"


def ods(folder, sheets, hidden=0, is_1904=False, more=""):
    body = ""
    for title, table in sheets.items():
        body += f'<table:table table:name="{title}">'
        for number, row in enumerate(rows(table), 1):
            visibility = "filter" if number == hidden else "visible"
            body += f'<table:table-row table:visibility="{visibility}">{"".join(map(ods_cell, row))}</table:table-row>'
        body += f'<table:table-row table:number-rows-repeated="1048000">{more or ods_cell("")}</table:table-row>'
        body += "</table:table>"
    names = " ".join(f'xmlns:{name}="{ODF}:{name}:1.0"' for name in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{body}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(folder / "day.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{ODF}:manifest:1.0"/>')
        archive.writestr("content.xml", f"<office:document-content {names}>{body}</office:document-content>")
    return folder / "day.ods"


@pytest.fixture(params=["xlsx", "large xlsx", "xls", "ods"])
def save(request, monkeypatch):
    if request.param == "large xlsx":
        monkeypatch.setattr("trptw_cp.formats.sheets.xlsx.LARGE_WORKBOOK", 0)
    return {"xls": xls, "ods": ods}.get(request.param, xlsx)


def test_time_cells_and_dates_alone(tmp_path, save):
    crew = CREW | {"shift_start": [dt.time(8), dt.time(9)]}
    jobs = JOBS | {"duration": [dt.time(1, 30), 45, 30], "latest": [dt.time(12), dt.time(17), dt.date(2027, 3, 1)]}
    assert reading(save(tmp_path, {"a": crew, "b": jobs})) == (DAY, "")


@pytest.mark.parametrize("is_1904", [False, True])
def test_sheets_are_told_by_their_columns_and_cells_read_as_they_show(tmp_path, save, is_1904):
    crew = CREW | {"shift_start": [dt.time(8), dt.datetime(2027, 3, 1, 9)]}
    jobs = JOBS | {"latest": [dt.time(12), dt.time(17), dt.date(2027, 3, 1)], "Date": [dt.date(2027, 3, 1)] * 3}
    book = save(tmp_path, {"Sheet1": jobs, "Parts": {"id": [1], "price": [2]}, "Sheet3": crew}, is_1904=is_1904)
    assert reading(book, date="2027-03-01") == (DAY, "")


def test_a_date_that_lost_its_format_counts_from_its_workbook_s_year(tmp_path):
    book = xlsx(tmp_path, {"a": CREW, "b": JOBS | {"Date": [44985] * 3}}, is_1904=True)
    assert reading(book, date="2027-03-01") == (DAY, "")


def test_a_hidden_row_is_read_and_named(tmp_path, save):
    day, said = reading(save(tmp_path, {"a": CREW, "b": JOBS}, hidden=4))
    assert (day, 'sheet "b", row 4: hidden' in said) == (DAY, True)


def test_an_error_is_refused_by_its_address_only_in_a_column_that_is_used(tmp_path, save):
    message = refusal(save(tmp_path, {"a": CREW, "b": JOBS | {"technicians": ["", "Bo", "#REF!"]}}))
    assert 'row 4, column "technicians": cell H4: its formula gives #REF!' in message
    assert reading(save(tmp_path, {"a": CREW, "b": JOBS | {"Notes": ["#REF!"] * 3}})) == (DAY, "")


def test_of_two_sheets_of_jobs_the_user_chooses(tmp_path):
    book = xlsx(tmp_path, {"Mon": with_row(JOBS, id="D"), "Tue": JOBS, "Team": CREW})
    assert '--sheet "Tue"' in refusal(book)
    assert reading(book, sheets=["tue"]) == (DAY, "")
    assert 'unknown sheet "Wed"' in refusal(book, sheets=["Wed"])


def test_a_cell_repeated_without_end_is_refused(tmp_path):
    cell = ods_cell(1).replace(" ", ' table:number-columns-repeated="16000" ', 1)
    assert "over 20,000,000 cells" in refusal(ods(tmp_path, {"a": CREW, "b": JOBS}, more=cell))
