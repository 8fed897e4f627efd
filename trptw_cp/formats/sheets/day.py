"""From the two tables to a day."""

import os
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.basics.fields import Window
from trptw_cp.basics.units import counted
from trptw_cp.formats.sheets import (
    accounting,
    addresses,
    finding,
    frames,
    happened,
    joining,
    leaving,
    matching,
    plausibility,
)
from trptw_cp.formats.sheets.cells import Grid
from trptw_cp.formats.sheets.columns import TABLES
from trptw_cp.formats.sheets.crew import Crew, warn_of_near_skills
from trptw_cp.formats.sheets.entries import SheetDraft
from trptw_cp.formats.sheets.grids import grids
from trptw_cp.formats.sheets.horizon import horizon
from trptw_cp.formats.sheets.links import Links
from trptw_cp.formats.sheets.options import CARRY, SheetOptions
from trptw_cp.formats.sheets.periods import PASSED, Periods
from trptw_cp.formats.sheets.records import Record, records
from trptw_cp.formats.sheets.table import Doubt, Table, listed
from trptw_cp.formats.sheets.week import Week
from trptw_cp.formats.sheets.words import header_key
from trptw_cp.formats.sheets.working_day import WorkingDay
from trptw_cp.formats.sheets.zoning import Zones
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance, size_faults
from trptw_cp.model.notes import Notes, attach, overheard

if TYPE_CHECKING:
    from pandas import DataFrame

TableInput: TypeAlias = "FilePath | DataFrame | Iterable[Mapping[str, Any]]"


class SheetReader:
    """Reads one day. `tables` then says how their columns were understood, even if the day was refused."""

    def __init__(self, options: SheetOptions | None = None) -> None:
        self.options = options or SheetOptions()
        self.tables: list[Table] = []
        self.working_day: WorkingDay | None = None

    def workbook(self, source: Source) -> Instance:
        sheets = grids(source)
        if finding.is_plan(sheets):
            raise source.error("this is a plan, not a day. Give the workbook with the technicians and jobs.")
        if len(sheets) < 2:
            self.lone(sheets)
            raise source.error("it needs a sheet of technicians and one of jobs. Or use --technicians and --jobs.")
        is_ours = [sheet.title for sheet in sheets] == [*TABLES, "help"]
        return self.day(dict.fromkeys(TABLES, sheets), Path(source.name).stem, is_ours, sheets)

    def lone(self, sheets: Sequence[Grid]) -> bool:
        """Understand the columns of a table that has no partner, so that they can be shown. Is it plainly one?"""
        if not sheets or (header := finding.lone_header(sheets, self.options)).width < 2:
            return False
        with suppress(InputError):
            self._understand([header.table()])
        return header.count > 2

    def pair(self, technicians: TableInput, jobs: TableInput) -> Instance:
        found = {
            kind: grids(Source(table, self.options.encoding)) if is_path(table) else [frames.grid(table, kind)]
            for kind, table in zip(TABLES, (technicians, jobs), strict=True)
        }
        return self.day(found, Path(jobs).stem if is_path(jobs) else "")

    def folder(self, folder: FilePath) -> Instance:
        files = finding.folder_grids(folder, self.options)
        sheets = [grid for own in files.values() for grid in own]
        if len({grid.location for grid in sheets}) < 2:
            self.lone(sheets)
            kind = "jobs" if any(path.stem.lower() == "technicians" for path in files) else "technicians"
            message = f"the folder has no {kind}.csv, nor two other tables. `trptw template` writes them."
            raise InputError(Fault(message, location=str(folder)))
        named = {path.stem.lower() for path in files}
        return self.day(finding.by_kind(files), Path(folder).resolve().name, False, sheets, named)

    def day(
        self,
        found: dict[str, list[Grid]],
        name: str,
        is_ours: bool = False,
        sheets: Sequence[Grid] = (),
        named: Collection[str] = (),
    ) -> Instance:
        """From the grids in which each table may be. A workbook that `is_ours` has minutes, however few.

        If it is left to trptw which of its `sheets` is which, but for the kinds that are `named`, it may join a third.
        """
        try:
            headers = finding.find_headers(found, self.options)
            tables, others = finding.found_tables(headers, sheets, self.options)
            if sheets:
                self._refuse_two_alike(headers, tables, named)
            self._understand(tables)
            joining.warn_of_unread(others, tables)
            raise_faults(self._idle_choices())
            warn_of_near_skills(*tables)
            faults = {table: [*table.grid.faults, *matching.repeats(table)] for table in tables}
            for header, table in zip(headers, tables, strict=True):
                header.doubt(table)
            sound = [table for table in tables if not faults[table] and not any(d.is_fault for d in table.doubts)]
            return self._read(sound, [fault for own in faults.values() for fault in own], name, is_ours)
        finally:
            for doubt in self.doubts:
                if not doubt.is_fault:
                    warnings.warn(doubt.message, stacklevel=2)

    @property
    def doubts(self) -> dict[Doubt, Fault]:
        """If the reading is strict, each is a fault."""
        return {
            replace(doubt, is_fault=doubt.is_fault or self.options.strict): fault
            for table in self.tables
            for doubt, fault in table.doubts.items()
        }

    def _read(self, tables: list[Table], faults: list[Fault], name: str, is_ours: bool) -> Instance:
        crew = Crew(next((table for table in tables if table.kind == "technicians"), None))
        for table in tables:
            leaving.drop_total(table)
            leaving.drop_closed(table)
            plausibility.ranks(table)
        self.working_day = working_day = WorkingDay(tables, self.options.day, self.options.zone)
        if dates := horizon(tables, working_day, self.options):
            self.working_day = working_day = working_day.starting(dates[0])
        periods, zones = Week(working_day, dates) if dates else Periods(working_day), Zones(working_day)
        timed, others, closed = self._timed(tables, periods, zones, faults)
        faults += _days_off(timed["technicians"])
        planned = [record for rows in timed.values() for record, _ in rows]
        raise_faults(size_faults(len({record.name for record, _ in timed["technicians"]}), len(timed["jobs"])))
        _doubt_numbers(planned, is_ours)
        faults += [*addresses.locate(planned, self.options), *plausibility.swapped_degrees(planned)]
        day = SheetDraft(crew, tables, zones)
        day.faults += [*faults, *(fault for doubt, fault in self.doubts.items() if doubt.is_fault)]
        jobs = [record for record, _ in timed["jobs"] if record.is_readable]
        day.grades = {grade for record in jobs if (grade := record.values.get("grade")) is not None}
        day.add_crew(timed["technicians"], bool(dates))
        is_linked = jobs and any(column.kind in ("jobs", "lag", "choice") for _, column in tables[-1].known)
        links = Links(jobs, others).read() if is_linked else []
        for record, (windows, times) in timed["jobs"]:
            finish = periods.moment(record, "finish_by")
            if finish is not None and finish < 0:
                record.table.warn(PASSED, [record.row])
            finish = None if finish is None or finish < 0 else zones.time(record, finish)
            actual = happened.actual(record, times, zones, day.identifier)
            day.add_job_row(record, windows, finish_by=finish, actual=actual)
        if len(tables) < len(TABLES):
            raise_faults(day.faults)
        extra = {"date": str(date)} if (date := working_day.calendar_date) else {}
        instance = day.finish(name=name, extra=extra, links=links, zone=zones.zone)
        return attach(instance, Notes(columns=_summary(tables), closed=self._closed(closed, day, zones)))

    def _timed(
        self, tables: list[Table], periods: Periods, zones: Zones, faults: list[Fault]
    ) -> tuple[dict[str, list[tuple[Record, Any]]], list[Record], list[tuple[Record, list[Window]]]]:
        """The rows that are planned, with their times; the jobs of other dates; and the closed jobs."""
        timed: dict[str, list[tuple[Record, Any]]] = {kind: [] for kind in TABLES}
        others, closed = [], []
        for table in tables:
            rows = list(records(table, self.options, periods.hours, None if table is tables[0] else tables[0]))
            zones.put_on_the_wall(rows)
            rows, closed = rows[: len(table.rows)], rows[len(table.rows) :] if table.kind == "jobs" else []
            if rows:
                periods.survey(rows + closed)
            every = [(record, _times(record, periods)) for record in rows]
            if past := [record for record in rows if record.other_date and record.row in table.ended]:
                table.warn(f"{counted(len(past), 'job')} left out, closed on other dates.", [r.row for r in past])
            rows, closed = [r for r in rows if not (r.other_date and r.row in table.ended)], closed + past
            faults += periods.left_out(rows, self.options.day is not None)
            timed[table.kind] = [row for row in every if not row[0].other_date]
            others = [record for record in rows if record.other_date]
            closed += [record for record in others if happened.is_left_over(record, periods)]
        periods.announce()
        return timed, others, [(record, periods.windows(record)) for record in closed if record.is_readable]

    def _closed(self, rows: list[tuple[Record, list[Window]]], day: SheetDraft, zones: Zones) -> tuple[Job, ...]:
        """The jobs that their status keeps off the day, but for the rows that are too faulty to make one."""
        jobs = []
        with overheard(repeat=False):
            with suppress(InputError):  # only a finished job needs its place
                list(addresses.locate([r for r, _ in rows if happened.state_of(r) == "done"], self.options))
            for record, windows in rows:
                day.faults, is_placed = [], record.values.get("place", True)
                record.values.pop("technicians", None)  # they may have left since
                actual = happened.actual(record, {}, zones, day.identifier)
                day.add_job_row(record, [] if record.other_date else windows, actual=actual)
                jobs += [] if day.faults or not is_placed else [day.jobs[-1]]
        return tuple(jobs)

    def _understand(self, tables: list[Table]) -> None:
        """Each table's cells speak for the other's columns, so both are looked at twice."""
        self.tables, choices = tables, self.options.choices
        offers = {table: matching.match(table, choices) for table in tables[:1]}
        for table, other in [tables[::-1], tables, tables[::-1]] if len({table.kind for table in tables}) > 1 else ():
            table.other_labels, before = other.labels, table.uses
            offers[table] = matching.match(table, choices, other)
            if table.kind == "technicians" and table.uses == before:
                break
        for table in tables:
            accounting.account(table, offers.get(table) or matching.match(table, choices))

    def _refuse_two_alike(self, headers: Sequence[finding.Header], tables: list[Table], named: Collection[str]) -> None:
        kinds = {h.kind if h.is_named or h.kind in named else finding.kind_of(h) for h in headers}
        if len(kinds) == 1 and (kind := kinds.pop()) and not any(table.joined for table in tables):
            self._understand([replace(header, kind=kind).table() for header in headers])
            message = f"it is a table of {kind}, and so is {headers[1].grid.location}."
            mend = f"Add one of {next(other for other in TABLES if other != kind)}."
            for table in self.tables:
                table.doubts.clear()
            raise InputError(Fault(f"{message} {mend}", location=headers[0].grid.location))

    def _idle_choices(self) -> Iterator[Fault]:
        for choice in self.options.choices:
            headers = [label for table in self.tables if choice.suits(table.kind) for label in table.labels]
            if choice.name != CARRY and not choice.positions(headers):
                yield Fault(f"{choice.flag}: {unknown('header', choice.header, dict.fromkeys(headers))}")


def is_path(table: Any) -> TypeGuard[FilePath]:
    return isinstance(table, str | os.PathLike)


def _times(record: Record, periods: Periods) -> Any:
    """A technician's duties, or a job's windows and actual times."""
    if record.table.kind == "technicians":
        return periods.duties(record) if record.is_readable else None
    return (periods.windows(record), happened.actual_times(record, periods)) if record.is_readable else ([], {})


def _days_off(crew: Sequence[tuple[Record, Any]]) -> Iterator[Fault]:
    working = {record.name for record, duties in crew if duties != []}
    if off := [record for record, _ in crew if record.name not in working]:
        names = dict.fromkeys(record.name for record in off)
        message = f"{counted(len(names), 'technician')} left out ({listed(names)}), who would not be working."
        if working:
            off[0].table.warn(message, [record.row for record in off])
        else:
            yield Fault("nobody works on that day of the week. Choose another date.", location=off[0].table.location())


def _doubt_numbers(rows: Sequence[Record], is_ours: bool) -> None:
    tables = list(dict.fromkeys(record.table for record in rows))
    # On a plane whose times are bare numbers, the units may be any.
    cells = (entry for table in tables for entry in table.cells("time", "span", "rota"))
    is_on_clock = any(column.kind != "time" or ":" in str(cell) for column, cell in cells)
    for table in tables:
        if is_on_clock or "x" not in table.names or {"clock", "hours"} & {*tables[0].ways.values()}:
            plausibility.mistaken_units([record for record in rows if record.table is table], is_ours)
    plausibility.degrees_as_plane(rows)


def _summary(tables: Sequence[Table]) -> str:
    def label(table: Table, position: int, name: str) -> str:
        header = table.header(position)
        return header if header_key(header) == header_key(name) else f"{header} (as {name})"

    used = [label(table, at, column.name) for table in tables for at, column in table.known if table.filled(at)]
    carried = [
        name
        for table in tables
        for name, position in table.carried.items()
        if position not in dict(table.known) and table.filled(position)
    ]
    only_carried = listed(dict.fromkeys(carried)) or "none"
    return f"Columns used as rules: {', '.join(dict.fromkeys(used))}. Only carried: {only_carried}."
