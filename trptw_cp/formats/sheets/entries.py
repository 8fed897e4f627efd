"""From rows to technicians and jobs."""

from collections.abc import Iterable
from typing import Any

from trptw_cp.formats.draft import DayDraft
from trptw_cp.formats.sheets.clocks import DAY
from trptw_cp.formats.sheets.crew import Crew
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import skill_key
from trptw_cp.model.entities import LAST_JOB, Break
from trptw_cp.model.fields import Window, shown
from trptw_cp.model.place import Place


class SheetDraft(DayDraft):
    """A cell at fault gets a harmless stand-in, so that it is reported once and its row is still checked."""

    def __init__(self, crew: Crew, tables: Iterable[Table]) -> None:
        super().__init__()
        self._crew = crew
        self._skills: dict[str, str] = {}
        self._names = {table: table.names for table in tables}
        self._simple = {table: [column for _, column in table.known if column.fills] for table in self._names}
        self._working: set[str] = set()

    def add_technician_row(self, record: Record, shift: Window | None, pause: Break | None) -> None:
        end: Any = _place(record, "end_")
        if record.values.get("ends_at_last_job"):
            if end:
                record.fault("ends_at_last_job", "the route also has an end place. Keep one of the two.")
            end = LAST_JOB
        given = self._shared_fields(record) | {"start": self._required_place(record)}
        self._working.add(str(given["id"]))
        self.faults += record.faults
        self.add_technician(record.location, shift=shift or (0, DAY), end=end, break_=pause, **given)

    def add_job_row(self, record: Record, windows: list[Window]) -> None:
        given = self._shared_fields(record) | {"place": self._required_place(record)}
        given |= {"duration": (record.all_of("duration") or [0])[0], "technicians": self._promised(record)}
        self.faults += record.faults
        self.add_job(record.location, windows=windows, **given)

    def _promised(self, record: Record) -> list[str]:
        if not (cell := record.values.get("technicians")):
            return []
        names = self._crew.named(getattr(cell, "whole", ""), cell)
        present = [name for name in names if name in self._working or not self._crew.identifier(name)]
        if names and not present:
            record.fault("technicians", f"{shown(names[0])} is not working that day. Name another, or clear the cell.")
        return present

    def _shared_fields(self, record: Record) -> dict[str, Any]:
        ids = record.all_of("id") if "id" in self._names[record.table] else None
        skills = record.values.get("skills") or ()
        given = {
            "id": (ids or [f"row {record.row}"])[0],
            "skills": [self._skills.setdefault(skill_key(skill), skill) for skill in skills],
            "extra": record.extra,
        }
        for column in self._simple[record.table]:
            if (value := record.values.get(column.name)) is not None:
                if column.fills.endswith(".technicians"):
                    value = self._crew.named(getattr(value, "whole", ""), value)
                name, _, part = column.fills.partition(".")
                given[name] = given.get(name, {}) | {part: value} if part else value
        return given

    def _required_place(self, record: Record) -> Place:
        names = self._names[record.table]
        on_globe = "lat" in names or "x" not in names
        if not record.values.keys() & {"lat", "lon", "x", "y", "place"}:
            ways = (("lat", "lon"), ("x", "y"), ("place",), ("address",), ("postcode",), ("town",))
            record.all_of(*next(way for way in ways if way[0] in names))
        return _place(record) or (Place(lat=0, lon=0) if on_globe else Place(0, 0))


def _place(record: Record, prefix: str = "") -> Place | None:
    if point := record.values.get(prefix + "place"):
        return Place(lat=point[0], lon=point[1])
    for pair in (("lat", "lon"), ("x", "y")):
        if coordinates := record.all_or_none(*(prefix + name for name in pair)):
            return Place(**dict(zip(pair, coordinates, strict=True)))
    return None
