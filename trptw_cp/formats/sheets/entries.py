"""From rows to technicians and jobs."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from trptw_cp.basics.errors import Fault, owner_name
from trptw_cp.basics.fields import Window, shown
from trptw_cp.basics.place import Place
from trptw_cp.formats.draft import DayDraft
from trptw_cp.formats.sheets.columns import COMPANIONS
from trptw_cp.formats.sheets.crew import Crew
from trptw_cp.formats.sheets.duties import Duty
from trptw_cp.formats.sheets.persons import ShiftRow, profile_of, warn_of_spellings, with_shifts, without_overlaps
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import PRIORITIES, skill_key
from trptw_cp.formats.sheets.words import fold
from trptw_cp.formats.sheets.zoning import Zones
from trptw_cp.model.entities import LAST_JOB


class SheetDraft(DayDraft):
    """A cell at fault gets a harmless stand-in, so that it is reported once and its row is still checked."""

    def __init__(self, crew: Crew, tables: Iterable[Table], zones: Zones) -> None:
        super().__init__()
        self._crew, self._zones = crew, zones
        self.grades: set[int] = set()  # those that the jobs ask for
        self._skills: dict[str, str] = {}
        self._kinds: dict[str, str] = {}
        self._names = {table: table.names for table in tables}
        self._simple = {table: [column for _, column in table.known if column.fills] for table in self._names}
        self._working: set[str] = set()

    def add_crew(self, rows: Sequence[tuple[Record, list[Duty]]], is_week: bool) -> None:
        """Rows with one id are one person's shifts, if they have dates, days or numbers to tell them apart."""
        persons: dict[object, list[ShiftRow]] = defaultdict(list)
        speeds: dict[str, float] = {}
        for record, duties in rows:
            if not record.is_readable:
                self.faults += record.faults
                continue
            given = self._technician_fields(record) | {"profile": profile_of(record, speeds)}
            is_roster = is_week or record.values.keys() & {"shift_number", "date", "days"}
            for duty in (duty.moved(partial(self._zones.time, record)) for duty in duties):
                breaks = {"break_": duty.breaks[0]} if len(duty.breaks) == 1 else {"breaks": duty.breaks or None}
                persons[record.name if is_roster else record.row].append(
                    (record, given | {"shift": duty.shift} | breaks)
                )
            self.faults += record.faults
        warn_of_spellings([own[0][0] for name, own in persons.items() if isinstance(name, str)])
        for own in persons.values():
            self._add_person(own, is_week, speeds)
        self.set_travel("", profiles={name: {"speed": speed} for name, speed in speeds.items()})

    def add_job_row(self, record: Record, windows: list[Window], **times: Any) -> None:
        """`times` are further fields, which are on the day's calendar already."""
        if not record.is_readable:
            self.faults += record.faults
            return
        given: dict[str, Any] = self._shared_fields(record) | {"place": self._required_place(record)}
        given |= {"duration": (record.all_of("duration") or [0])[0], "technicians": self._promised(record)}
        for column, field in (("duration_for", "durations"), ("setup_for", "setups")):
            if stated := record.values.get(column):
                minutes = {self._crew.identifier(name) or name: value for name, value in stated}
                given[field] = {name: value for name, value in minutes.items() if self._is_present(name)}
        values = record.values
        if cell := values.get("excluded"):
            given["excluded"] = list(
                filter(self._is_present, self._crew.named(getattr(cell, "whole", ""), cell, may_be_all=False))
            )
        if team := [[*map(self._skill, own)] for own in values.get("team") or ()]:
            given["team"] = team + [[]] * (given.get("people", 0) - len(team))
        given |= {"people": 2} if values.get("two_people") else {}
        given |= {"priority": max(given.get("priority", 0), PRIORITIES["urgent"])} if values.get("urgent") else {}
        self.faults += record.faults
        windows = [self._zones.window(record, window) for window in windows]
        self.add_job(record.location, windows=windows, asap=bool(values.get("asap")), **given | times)

    def identifier(self, name: str) -> str | None:
        """That of somebody who works, or the name as it is if it is nobody's, to be refused."""
        return own if self._is_present(own := self._crew.identifier(name) or name) else None

    def _skill(self, name: str) -> str:
        return self._skills.setdefault(skill_key(name), name)

    def _grades(self, record: Record) -> list[int]:
        """A grade is a ladder of skills: whoever has one has all those below it."""
        if (own := record.values.get("grade")) is None or record.table.kind == "jobs":
            return [] if own is None else [own]
        is_rank = record.table.uses[record.table.position("grade") or 0].unit == "rank"
        return [grade for grade in sorted(self.grades) if (grade >= own if is_rank else grade <= own)]

    def _technician_fields(self, record: Record) -> dict[str, Any]:
        end: Any = _place(record, "end_")
        if record.values.get("ends_at_last_job"):
            if end:
                record.fault("ends_at_last_job", "the route also has an end place. Keep one of the two.")
            end = LAST_JOB
        return self._shared_fields(record) | {"start": self._required_place(record), "end": end}

    def _add_person(self, rows: list[ShiftRow], is_week: bool, speeds: dict[str, float]) -> None:
        rows, faults = without_overlaps(rows)
        self.faults += faults
        first = rows[0][0]
        for record, given in rows:
            if given["profile"] and given["profile"] not in speeds:
                record.table.warn(f"{shown(given['profile'])} has no speed, so it has the usual one.", [record.row])
                given["profile"] = None
        if (unskilled := [record.row for record, given in rows if not given["skills"]]) and len(unskilled) < len(rows):
            first.table.warn(f"{shown(first.name)} has skills in other rows, but none on these days.", unskilled)
        is_numbered = "shift_number" in self._names[first.table]
        has_list = len(rows) > 1 or ("shift_number" in first.values if is_numbered else is_week)
        self._working.add(first.name)
        self.add_technician(first.location, **(with_shifts([given for _, given in rows]) if has_list else rows[0][1]))

    def _located(self, fault: Fault) -> Fault:
        """Links that contradict each other are shown in the row of the first job that is named."""
        named = [job.id for job in self.jobs if fault.field == "links" and f'"{job.id}"' in fault.message]
        if named and not fault.owner:
            return fault.at(self._locations[owner_name("job", named[0])][0])
        return super()._located(fault)

    def _is_present(self, name: str) -> bool:
        """A name that is nobody's counts too, to be refused."""
        return name in self._working or not self._crew.identifier(name)

    def _promised(self, record: Record) -> tuple[str, ...]:
        if not (cell := record.values.get("technicians")):
            return ()
        names = self._crew.named(getattr(cell, "whole", ""), cell)
        present = list(filter(self._is_present, names))
        if names and not present:
            record.fault("technicians", f"{shown(names[0])} is not working that day. Name another, or clear the cell.")
        return tuple(present)

    def _shared_fields(self, record: Record) -> dict[str, Any]:
        if "id" in self._names[record.table]:
            record.all_of("id")
        skills = [*(record.values.get("skills") or ()), *(f"grade {grade}" for grade in self._grades(record))]
        skills += [skill for skill, is_held in record.values.get("has_skill") or () if is_held]
        given: dict[str, Any] = {
            "id": record.name,
            "skills": tuple(map(self._skill, skills)),
            "zone": None if record.values.get("zone") == self._zones.zone else record.values.get("zone"),
            "extra": record.extra,
        }
        values = self._complete_values(record)
        for column in self._simple[record.table]:
            if (value := values.get(column.name)) is not None:
                name, _, part = column.fills.partition(".")
                given[name] = given.get(name, {}) | {part: value} if part else value
        for of_kinds, name in (("load_of_kind", "load"), ("capacity_of_kind", "capacity")):
            if amounts := record.values.get(of_kinds):
                if given.get(name):
                    record.fault(name, "the row also has named kinds. Name this one too, in its header.")
                given[name] = {self._kinds.setdefault(fold(kind), kind): amount for kind, amount in amounts}
        return given

    def _complete_values(self, record: Record) -> dict[str, Any]:
        """Without a price that is filled in down a whole column, in a row that has nothing for it to be paid for."""
        if COMPANIONS.keys().isdisjoint(record.values):
            return record.values
        values = dict(record.values)
        if cell := values.get("preferred_technicians"):
            names = list(filter(self._is_present, self._crew.named(cell.whole, cell)))
            values["preferred_technicians"] = names or None
        for name in ("preferred_technicians", "workload_minutes"):
            if values.get(name) is not None:
                record.all_or_none(name, COMPANIONS[name])
        return {k: v for k, v in values.items() if k not in COMPANIONS or values.get(COMPANIONS[k]) is not None}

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
    for one, other in (("lat", "lon"), ("x", "y")):
        if coordinates := record.all_or_none(prefix + one, prefix + other):
            return Place(**{one: coordinates[0], other: coordinates[1]})
    return None
