"""From the two tables to a day."""

from pathlib import Path
from typing import Any

from trptw_cp.formats.draft import DayDraft
from trptw_cp.formats.sheets.columns import MOST_WINDOW_COLUMNS, TABLES, window_columns
from trptw_cp.formats.sheets.grids import Grid, grids, is_workbook
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.records import Record, records, split_list
from trptw_cp.formats.sheets.table import Table, find_table, likeness
from trptw_cp.formats.sheets.times import DAY, working_date
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.model.entities import LAST_JOB, Break
from trptw_cp.model.errors import Fault, InputError, raise_faults
from trptw_cp.model.fields import Window
from trptw_cp.model.instance import Instance, size_faults
from trptw_cp.model.place import Place
from trptw_cp.model.units import clock

_WINDOWS = [[column.name for column in window_columns(number)] for number in range(1, MOST_WINDOW_COLUMNS + 1)]


def recognises(source: Source) -> bool:
    return is_workbook(source)


def read(source: Source) -> Instance:
    """A workbook with a sheet of technicians and a sheet of jobs."""
    sheets = grids(source)
    if {"Routes", "Outsourced", "Crew"} <= {sheet.title for sheet in sheets}:
        raise source.error("this is a plan, not a day. Give the workbook with the technicians and jobs.")
    if len(sheets) < 2:
        raise source.error('it needs the sheets "technicians" and "jobs". For two files, use --technicians and --jobs.')
    return _day(dict.fromkeys(TABLES, sheets), Path(source.name).stem)


def read_pair(technicians: FilePath, jobs: FilePath, encoding: str | None = None, name: str = "") -> Instance:
    """A CSV file or a workbook for each table."""
    found = {"technicians": grids(Source(technicians, encoding)), "jobs": grids(Source(jobs, encoding))}
    return _day(found, name or Path(jobs).stem)


def read_folder(folder: FilePath, encoding: str | None = None) -> Instance:
    technicians, jobs = (_table_file(Path(folder), kind) for kind in TABLES)
    return read_pair(technicians, jobs, encoding, Path(folder).resolve().name)


def table_files(folder: FilePath, *kinds: str) -> list[Path]:
    """The files in a folder that may hold the "technicians" or the "jobs", or by default either."""
    names = [kind + extension for kind in kinds or TABLES for extension in (".csv", ".tsv", ".txt", ".xlsx")]
    return sorted(path for path in Path(folder).iterdir() if path.name.lower() in names)


def is_one_table(source: Source) -> bool:
    return any(likeness(grid, kind) > 2 for grid in grids(source) for kind in TABLES)


def skill_key(skill: str) -> str:
    """Skills with the same key are one skill."""
    return tidy(skill).rstrip(".")


def _table_file(folder: Path, kind: str) -> Path:
    found = table_files(folder, kind)
    if not found:
        raise InputError(Fault(f"the folder has no {kind}.csv. `trptw template` writes one.", location=str(folder)))
    if len(found) > 1:
        raise InputError(Fault(f"it has both {found[0].name} and {found[1].name}. Keep one.", location=str(folder)))
    return found[0]


def _day(found: dict[str, list[Grid]], name: str) -> Instance:
    day = _SheetDraft()
    tables: dict[str, Table] = {}
    for kind in TABLES:
        try:
            tables[kind] = find_table(found[kind], kind)
        except InputError as error:
            day.faults += error.faults
    raise_faults(size_faults(*(len(tables[kind].rows) if kind in tables else 0 for kind in TABLES)))
    date = working_date(tables.values())
    for record in records(tables["technicians"], day.faults, date) if "technicians" in tables else ():
        day.add_technician_row(record)
    for record in records(tables["jobs"], day.faults, date, day.ends) if "jobs" in tables else ():
        day.add_job_row(record)
    if len(tables) < len(TABLES):
        raise_faults(day.faults)
    day.set_travel("")
    return day.finish(name=name)


class _SheetDraft(DayDraft):
    """A cell at fault gets a harmless stand-in, so that it is reported once and its row is still checked."""

    def __init__(self) -> None:
        super().__init__()
        self.ends: float = DAY
        self._skills: dict[str, str] = {}

    def add_technician_row(self, record: Record) -> None:
        values = record.values
        shift = _window(record, "shift_start", "shift_end") if record.all_of("shift_start", "shift_end") else None
        end: Any = _place(record, "end_")
        if values.get("ends_at_last_job"):
            if end:
                record.fault("ends_at_last_job", "the route also has an end place. Keep one of the two.")
            end = LAST_JOB
        self.ends = max(self.ends, shift[1] if shift else 0)
        self.add_technician(
            record.location,
            start=_required_place(record),
            shift=shift or (0, DAY),
            end=end,
            break_=_break(record) if shift else None,
            **self._shared_fields(record, "max_jobs", "capacity", "fixed_cost"),
        )

    def add_job_row(self, record: Record) -> None:
        promised = record.values.get("technicians", "")
        is_one_name = promised and any(technician.id == promised for technician in self.technicians)  # "Van 3, north"
        self.add_job(
            record.location,
            place=_required_place(record),
            duration=(record.all_of("duration") or [0])[0],
            windows=[window for names in _WINDOWS if (window := _window(record, *names, open_end=self.ends))],
            technicians=[promised] if is_one_name else split_list(promised),
            **self._shared_fields(record, "load", "penalty"),
        )

    def _shared_fields(self, record: Record, *optional: str) -> dict[str, Any]:
        skills = split_list(record.values.get("skills", ""))
        return {
            "id": (record.all_of("id") or [f"row {record.row}"])[0],
            "skills": [self._skills.setdefault(skill_key(skill), skill) for skill in skills],
            "extra": record.extra,
            **{name: record.values.get(name) for name in optional},
        }


def _place(record: Record, prefix: str = "") -> Place | None:
    for pair in (("lat", "lon"), ("x", "y")):
        if coordinates := record.all_or_none(*(prefix + name for name in pair)):
            return Place(**dict(zip(pair, coordinates, strict=True)))
    return None


def _required_place(record: Record) -> Place:
    on_globe = any(column.name == "lat" for column in record.table.known)
    if not record.values.keys() & {"lat", "lon", "x", "y"}:
        record.all_of(*(("lat", "lon") if on_globe else ("x", "y")))
    return _place(record) or (Place(lat=0, lon=0) if on_globe else Place(0, 0))


def _window(record: Record, first: str, last: str, *, open_end: float = DAY) -> Window | None:
    if first not in record.values and last not in record.values:
        return None
    opens = record.values.get(first, 0)
    closes = record.values.get(last, max(open_end, opens or 0))
    if opens is None or closes is None:
        return None
    closes = DAY if closes == 0 < opens else closes  # until midnight
    if opens > closes:
        next_day = f"{24 + closes // 60:.0f}:{closes % 60:02.0f}"
        mend = f"Swap the two or, if it is on the next day, write {next_day}."
        record.fault(last, f'{clock(closes)} is before "{first}", {clock(opens)}. {mend}')
        return None
    return opens, closes


def _break(record: Record) -> Break | None:
    if record.values.get("break_duration") == 0 or not record.all_or_none(
        "break_earliest", "break_latest", "break_duration"
    ):
        return None
    window = _window(record, "break_earliest", "break_latest")
    return window and Break(window, record.values["break_duration"])
