import datetime as dt
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.utils.datetime import MAC_EPOCH

from tests.formats.files import refusal
from tests.formats.office import CREW, DAY, JOBS, day_and_warnings, reading, rows, with_row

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


def by_xlsxwriter(folder, sheets, result=0, number_format="General"):
    with xlsxwriter.Workbook(folder / "day.xlsx") as book:
        for title, table in sheets.items():
            sheet = book.add_worksheet(title)
            for index, row in enumerate(rows(table)):
                for position, cell in enumerate(row):
                    if str(cell).startswith("="):
                        sheet.write(index, position, cell, book.add_format({"num_format": number_format}), result)
                    else:
                        sheet.write(index, position, cell)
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
                elif str(cell).startswith("="):
                    sheet.write(index, position, xlwt.Formula(cell[1:]))
                else:
                    sheet.write(index, position, cell, xlwt.easyxf(num_format_str=formats.get(type(cell), "General")))
    sheet.row((hidden or 99) - 1).hidden = True
    book.save(folder / "day.xls")
    return folder / "day.xls"


def ods_cell(cell):
    value = 'office:value-type="string"'
    if cell == "":
        return "<table:table-cell/>"
    if str(cell).startswith("="):
        return f'<table:table-cell office:value-type="float" table:formula="of:{cell}"/>'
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


@pytest.mark.parametrize(("column", "cell"), [("duration", "D3"), ("latest", "F3"), ("skills", "G3")])
def test_a_formula_never_calculated_is_refused_by_its_cell_only_in_a_column_that_is_used(tmp_path, save, column, cell):
    first, _, last = JOBS[column]
    for write in (save, by_xlsxwriter) if save is xlsx else (save,):
        message = refusal(write(tmp_path, {"a": CREW, "b": JOBS | {column: [first, "=15*3", last]}}))
        assert f'row 3, column "{column}": cell {cell}: its formula was never calculated' in message
        assert reading(write(tmp_path, {"a": CREW, "b": JOBS | {"Notes": ["=1+1"] * 3}})) == (DAY, "")


@pytest.mark.parametrize(("result", "number_format"), [(0, "hh:mm"), (0, "[h]:mm"), (0, "yyyy-mm-dd"), ("", "General")])
def test_a_stand_in_result_is_no_midnight_and_no_blank(tmp_path, result, number_format):
    book = by_xlsxwriter(tmp_path, {"a": CREW, "b": JOBS | {"earliest": ["08:00", "=1/2", ""]}}, result, number_format)
    assert "cell E3: its formula was never calculated" in refusal(book)


def test_the_saved_result_of_a_formula_is_read_even_if_it_is_zero(tmp_path):
    sheets = {"a": CREW, "b": JOBS | {"duration": [90, "=15*3", 30]}}
    assert reading(by_xlsxwriter(tmp_path, sheets, result=45)) == (DAY, "")
    with zipfile.ZipFile(by_xlsxwriter(tmp_path, sheets)) as old, zipfile.ZipFile(tmp_path / "saved.xlsx", "w") as new:
        for name in old.namelist():  # Excel drops this mark once it has calculated
            new.writestr(name, old.read(name).replace(b' fullCalcOnLoad="1"', b""))
    assert reading(tmp_path / "saved.xlsx")[0][3].duration == 0


@pytest.mark.parametrize("large_from", [0, 10**9])
def test_a_line_break_from_windows_is_no_code_in_the_text(tmp_path, monkeypatch, large_from):
    monkeypatch.setattr("trptw_cp.formats.sheets.xlsx.LARGE_WORKBOOK", large_from)
    book = by_xlsxwriter(tmp_path, {"a": CREW, "b": JOBS | {"Notes": ["Ring\r\ntwice", "Dog\r", "part_x1234_"]}})
    notes = [job.extra["Notes"].splitlines() for job in day_and_warnings(book)[0].jobs]
    assert notes == [["Ring", "twice"], ["Dog"], ["part_x1234_"]]


def test_of_two_sheets_of_jobs_the_user_chooses(tmp_path):
    book = xlsx(tmp_path, {"Mon": with_row(JOBS, id="D"), "Tue": JOBS, "Team": CREW})
    assert '--sheet "Tue"' in refusal(book)
    assert reading(book, sheets=["tue"]) == (DAY, "")
    assert 'unknown sheet "Wed"' in refusal(book, sheets=["Wed"])


def test_a_cell_repeated_without_end_is_refused(tmp_path):
    cell = ods_cell(1).replace(" ", ' table:number-columns-repeated="16000" ', 1)
    assert "over 20,000,000 cells" in refusal(ods(tmp_path, {"a": CREW, "b": JOBS}, more=cell))
