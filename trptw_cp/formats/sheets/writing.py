"""A day as a workbook, or as two CSV files."""

import csv
import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from trptw_cp.formats.sheets import columns
from trptw_cp.formats.sheets.cells import Grid
from trptw_cp.formats.sheets.day import SheetReader
from trptw_cp.formats.sheets.matching import match
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import skill_key, split_list
from trptw_cp.formats.sheets.words import header_key
from trptw_cp.model.entities import LAST_JOB, Job, Technician, owner_name
from trptw_cp.model.errors import Fault, raise_faults
from trptw_cp.model.instance import Instance
from trptw_cp.model.place import Place
from trptw_cp.model.travel import Travel

Rows = list[list[Any]]

_WIDEST_COLUMN = 60
_WRITTEN_BY_HAND = {
    *("technicians", "jobs", "travel", "name", "time_unit", "notes", "id", "skills", "extra"),
    *("start", "end", "shift", "break_", "place", "duration", "windows"),
}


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
    tables = _tables(instance)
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
    for kind, rows in _tables(instance).items():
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


def _tables(instance: Instance) -> dict[str, Rows]:
    raise_faults(_losses(instance))
    if instance.travel != Travel():
        travel = f"--speed {instance.travel.speed:g} and --detour {instance.travel.detour:g}"
        rounding = "" if instance.travel.rounding == "thousandths" else ", and expect distances that are not rounded"
        warnings.warn(f"a spreadsheet holds no travel settings. Solve it with {travel}{rounding}.", stacklevel=2)
    on_globe = all(technician.start.lat is not None for technician in instance.technicians)
    windows = max([2, *(len(job.windows) for job in instance.jobs)])
    unused = {prefix + axis for prefix in ("", "end_") for axis in (("x", "y") if on_globe else ("lat", "lon"))}
    unused |= {c.name for n in range(windows, columns.MOST_WINDOW_COLUMNS) for c in columns.window_columns(n + 1)}
    return {
        "technicians": _rows("technicians", unused, instance.technicians, _technician_cells),
        "jobs": _rows("jobs", unused, instance.jobs, _job_cells),
    }


def _losses(instance: Instance) -> Iterator[Fault]:
    mend = "Write .json instead."
    if instance.travel.has_matrices or instance.time_unit != "minute":
        yield Fault(f"a spreadsheet holds neither travel matrices nor times in seconds. {mend}")
    for job in instance.jobs:
        if len(job.windows) > columns.MOST_WINDOW_COLUMNS:
            yield Fault(f"a spreadsheet holds {columns.MOST_WINDOW_COLUMNS} windows. {mend}", owner_name("job", job.id))
    for kind, records in (("day", [instance]), ("technicians", instance.technicians), ("jobs", instance.jobs)):
        for name in sorted({name for record in records for name in _without_column(kind, record)}):
            yield Fault(f'a spreadsheet has no column for such "{name}". {mend}')
    spellings: dict[str, str] = {}
    for skill in sorted({s for records in (instance.technicians, instance.jobs) for r in records for s in r.skills}):
        if split_list(skill) != [skill] or spellings.setdefault(skill_key(skill), skill) != skill:
            yield Fault(f'a spreadsheet would split the skill "{skill}", or merge it with another. {mend}')


def _without_column(kind: str, record: Any) -> Iterator[str]:
    """The fields in use that no cell would hold, so that a rule which has no column is never dropped in silence."""
    simple = {column.fills.partition(".")[0] for column in columns.TABLES.get(kind, ())}
    for field in fields(record):
        value = getattr(record, field.name)
        is_held = not isinstance(value, Mapping) if field.name in simple else field.name in _WRITTEN_BY_HAND
        if not is_held and value and value != field.default:
            yield field.name


def _rows(kind: str, unused: set[str], records: Sequence[Any], cells_of: Any) -> Rows:
    known = columns.TABLES[kind]
    filled = [cells_of(record) | {c.name: _field(record, c.fills) for c in known if c.fills} for record in records]
    used = {column.name for column in known if column.fills and any(row[column.name] is not None for row in filled)}
    shown = [column for column in known if column.name in used or (column.basic and column.name not in unused)]
    extras = list(dict.fromkeys(name for record in records for name in record.extra))
    rows = [
        [_cell(column, cells.get(column.name)) for column in shown] + [record.extra.get(name) for name in extras]
        for record, cells in zip(records, filled, strict=True)
    ]
    return [_headers(kind, [column.name for column in shown], extras, rows), *rows]


def _headers(kind: str, own: list[str], extras: list[str], rows: Rows) -> list[str]:
    """A note whose name would make it a rule on being read back is renamed."""
    headers = own + [f"extra {name}" if header_key(name) in map(header_key, own) else name for name in extras]
    while True:
        table = Table(kind, Grid(""), 1, headers, [(0, ["" if cell is None else cell for cell in row]) for row in rows])
        match(table, ())
        rules = {at for at, column in table.known if at >= len(own) and not column.kept}
        if not rules:
            return headers
        headers = [f"extra {header}" if at in rules else header for at, header in enumerate(headers)]


def _field(record: Any, path: str) -> Any:
    """The value of a field, or of a part of one. None if it is the default."""
    name, _, part = path.partition(".")
    value = getattr(record, name)
    if value == getattr(type(record), name, None) or not (value or value == 0):
        return None
    return getattr(value, part) if part else value


def _cell(column: columns.Column, value: Any) -> Any:
    if value is None or column.kind not in ("time", "list"):
        return value
    if column.kind == "list":
        return ", ".join(value) or None
    minutes, seconds = divmod(round(value * 60, 2), 60)
    return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}" + (f":{seconds:05.2f}" if seconds else "")


def _place_cells(place: Any, prefix: str = "") -> dict[str, Any]:
    return {prefix + axis: value for axis, value in vars(place).items()} if isinstance(place, Place) else {}


def _technician_cells(technician: Technician) -> dict[str, Any]:
    cells = vars(technician) | _place_cells(technician.start) | _place_cells(technician.end, "end_")
    cells["shift_start"], cells["shift_end"] = technician.shift
    if pause := technician.break_:
        cells |= {"break_earliest": pause.window[0], "break_latest": pause.window[1], "break_duration": pause.duration}
    ends_at_last_job = "yes" if technician.end == LAST_JOB else None
    return cells | {"ends_at_last_job": ends_at_last_job}


def _job_cells(job: Job) -> dict[str, Any]:
    cells = vars(job) | _place_cells(job.place)
    for number, window in enumerate(job.windows, 1):
        cells |= {column.name: time for column, time in zip(columns.window_columns(number), window, strict=True)}
    return cells
