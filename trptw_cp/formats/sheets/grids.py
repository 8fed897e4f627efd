"""From a file to its grids of cells, whatever kind of spreadsheet it is."""

import csv
import io
import re
import warnings
import zipfile

from trptw_cp.basics.errors import Fault
from trptw_cp.formats.sheets import ods, xls, xlsx
from trptw_cp.formats.sheets.cells import Grid
from trptw_cp.formats.source import Source

_DELIMITERS = ",;\t|"
_LARGEST_UNPACKED_WORKBOOK = 200 * 2**20
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLD_EXCEL))


def grids(source: Source) -> list[Grid]:
    """Each worksheet of a workbook, or each way in which a text may be split into cells."""
    if is_workbook(source):
        return _worksheets(source)
    return [_split(source, delimiter) for delimiter in _DELIMITERS if delimiter == "," or delimiter in source.text]


def _split(source: Source, delimiter: str) -> Grid:
    grid = Grid(source.name, delimiter=delimiter)
    # The strict parser notices a quote left open, which would swallow rows, but must be spared spaces after a quote.
    text = (
        re.sub(rf'(?<=[^\s{delimiter}]") +(?=[{delimiter}\n]|\Z)', "", source.text)
        if '" ' in source.text
        else source.text
    )
    try:
        grid.fill(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        message = f'a quotation mark is left open or out of place ({error}). Inside quotes, write one as "".'
        grid.faults.append(Fault(message, location=f"{source.name}, row {grid.rows_seen + 1}"))
    return grid


def _worksheets(source: Source) -> list[Grid]:
    # A damaged workbook raises whatever the zip, XML or style parser meets first.
    if source.data.startswith(_OLD_EXCEL):
        try:
            return list(xls.worksheets(source))
        except Exception as error:
            message = f"this old .xls workbook is damaged, or has a password ({error}). Save it as a plain .xlsx."
            raise source.error(message) from None
    kind = ".ods" if b"opendocument" in source.data[:200] or source.name.lower().endswith(".ods") else ".xlsx"
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) <= _LARGEST_UNPACKED_WORKBOOK:
                reader = ods.worksheets if "content.xml" in archive.namelist() else xlsx.worksheets
                with warnings.catch_warnings(action="ignore"):  # openpyxl warns of styles that it cannot keep
                    return list(reader(source, archive))
    except Exception as error:
        raise source.error(f"this is no readable {kind} workbook ({error}). Save it again as .xlsx.") from None
    raise source.error("unpacked, the workbook is over the limit of 200 MiB. Copy the two sheets to a new one.")
