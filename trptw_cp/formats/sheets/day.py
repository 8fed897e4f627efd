"""From the two tables to a day."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.basics.units import counted
from trptw_cp.formats.sheets import addresses, finding, frames, leaving, plausibility, suggestions
from trptw_cp.formats.sheets.cells import Grid
from trptw_cp.formats.sheets.columns import TABLES
from trptw_cp.formats.sheets.crew import Crew
from trptw_cp.formats.sheets.entries import SheetDraft
from trptw_cp.formats.sheets.grids import grids
from trptw_cp.formats.sheets.horizon import horizon
from trptw_cp.formats.sheets.keyed import match_keyed
from trptw_cp.formats.sheets.links import Links
from trptw_cp.formats.sheets.matching import match
from trptw_cp.formats.sheets.options import CARRY, SheetOptions
from trptw_cp.formats.sheets.periods import Periods
from trptw_cp.formats.sheets.records import Record, records
from trptw_cp.formats.sheets.table import Table, listed
from trptw_cp.formats.sheets.values import PRIORITIES, priority_word
from trptw_cp.formats.sheets.week import Week
from trptw_cp.formats.sheets.words import header_key
from trptw_cp.formats.sheets.working_day import WorkingDay
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.model.instance import Instance, size_faults
from trptw_cp.model.notes import Notes, attach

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
            raise source.error("it needs a sheet of technicians and one of jobs. Or use --technicians and --jobs.")
        is_ours = [sheet.title for sheet in sheets] == [*TABLES, "help"]
        return self.day(dict.fromkeys(TABLES, sheets), Path(source.name).stem, is_ours)

    def pair(self, technicians: TableInput, jobs: TableInput) -> Instance:
        found = {
            kind: grids(Source(table, self.options.encoding)) if is_path(table) else [frames.grid(table, kind)]
            for kind, table in zip(TABLES, (technicians, jobs), strict=True)
        }
        return self.day(found, Path(jobs).stem if is_path(jobs) else "")

    def folder(self, folder: FilePath) -> Instance:
        files = finding.folder_grids(folder, self.options)
        if len({grid.location for sheets in files.values() for grid in sheets}) < 2:
            kind = "jobs" if any(path.stem.lower() == "technicians" for path in files) else "technicians"
            message = f"the folder has no {kind}.csv, nor two other tables. `trptw template` writes them."
            raise InputError(Fault(message, location=str(folder)))
        return self.day(finding.by_kind(files), Path(folder).resolve().name)

    def day(self, found: dict[str, list[Grid]], name: str, is_ours: bool = False) -> Instance:
        """From the grids in which each table may be. A workbook that `is_ours` has minutes, however few."""
        crew, tables, faults = self._find_tables(found)
        for table in tables:
            leaving.drop_total(table)
            leaving.drop_closed(table)
        self.working_day = working_day = WorkingDay(tables, self.options.day)
        if dates := horizon(tables, working_day, self.options):
            self.working_day = working_day = working_day.starting(dates[0])
        periods, day = Week(working_day, dates) if dates else Periods(working_day), SheetDraft(crew, tables)
        timed: dict[str, list[tuple[Record, Any]]] = {kind: [] for kind in TABLES}
        others: list[Record] = []
        for table in tables:
            rows = list(records(table, self.options))
            if rows:
                periods.survey(rows)
            times = periods.windows if table.kind == "jobs" else periods.duties
            every = [(record, times(record) if record.is_readable else None) for record in rows]
            faults += periods.left_out(rows, self.options.day is not None)
            timed[table.kind] = [row for row in every if not row[0].other_date]
            others = [record for record in rows if record.other_date]
        periods.announce()
        faults += _days_off(timed["technicians"])
        planned = [record for rows in timed.values() for record, _ in rows]
        raise_faults(size_faults(len({record.name for record, _ in timed["technicians"]}), len(timed["jobs"])))
        faults += [*_implausible(planned, is_ours), *addresses.locate(planned, self.options)]
        faults += plausibility.swapped_degrees(planned)
        day.faults += faults
        day.add_crew(timed["technicians"], bool(dates))
        jobs = [record for record, _ in timed["jobs"] if record.is_readable]
        is_linked = jobs and any(column.kind in ("jobs", "lag", "choice") for _, column in tables[-1].known)
        links = Links(jobs, others).read() if is_linked else []
        for record, windows in timed["jobs"]:
            day.add_job_row(record, windows)
        if len(tables) < len(TABLES):
            raise_faults(day.faults)
        _explain_priorities(tables[-1])
        extra = {"date": str(date)} if (date := working_day.calendar_date) else {}
        return attach(day.finish(name=name, extra=extra, links=links), Notes(columns=_summary(tables)))

    def _find_tables(self, found: dict[str, list[Grid]]) -> tuple[Crew, list[Table], list[Fault]]:
        """The tables whose rows can be read, and what is wrong with the others."""
        crew, faults = Crew(None), {}
        for header in finding.find_headers(found, self.options):
            try:
                self.tables.append(table := header.table())
            except InputError as error:
                faults[header.kind] = list(error.faults)
                continue
            is_crew = crew.is_named if len(self.tables) > 1 else None
            faults[table.kind] = [*table.grid.faults, *match(table, self.options.choices, is_crew)]
            crew = Crew(table) if table.kind == "technicians" else crew
        match_keyed(self.tables, crew.identifier)
        suggestions.suggest(self.tables, crew)
        if len(self.tables) == len(TABLES):
            raise_faults(self._idle_choices())
            suggestions.near_skills(*self.tables)
        for table in self.tables:
            suggestions.announce(table)
            faults[table.kind] += suggestions.missing_columns(table)
        sound = [table for table in self.tables if not faults[table.kind]]
        return crew if "technicians" in {t.kind for t in sound} else Crew(None), sound, sum(faults.values(), [])

    def _idle_choices(self) -> Iterator[Fault]:
        for choice in self.options.choices:
            headers = [label for table in self.tables if choice.suits(table.kind) for label in table.labels]
            if choice.name != CARRY and not choice.positions(headers):
                yield Fault(f"{choice.flag}: {unknown('header', choice.header, dict.fromkeys(headers))}")


def is_path(table: Any) -> TypeGuard[FilePath]:
    return isinstance(table, str | os.PathLike)


def _days_off(crew: Sequence[tuple[Record, Any]]) -> Iterator[Fault]:
    working = {record.name for record, duties in crew if duties != []}
    if off := [record for record, _ in crew if record.name not in working]:
        names = dict.fromkeys(record.name for record in off)
        message = f"{counted(len(names), 'technician')} left out ({listed(names)}), who would not be working."
        if working:
            off[0].table.warn(message, [record.row for record in off])
        else:
            yield Fault("nobody works on that day of the week. Choose another date.", location=off[0].table.location())


def _implausible(rows: Sequence[Record], is_ours: bool) -> Iterator[Fault]:
    tables = list(dict.fromkeys(record.table for record in rows))
    # On a plane whose times are bare numbers, the units may be any.
    is_on_clock = any(":" in str(cell) for table in tables for _, cell in table.cells("time", "span"))
    for table in tables:
        if is_on_clock or "x" not in table.names:
            yield from plausibility.mistaken_hours([record for record in rows if record.table is table], is_ours)
    plausibility.degrees_as_plane(rows)


def _explain_priorities(table: Table) -> None:
    """Many offices count 1 as the most urgent."""
    if (position := table.position("priority")) is not None and len(set(cells := table.sample(position))) > 1:
        scale = ", ".join(f"{word} {weight:g}" for word, weight in PRIORITIES.items())
        how = scale if any(map(priority_word, cells)) else "so a higher number matters more"
        table.warn(f'"{table.header(position)}" multiplies the cost of leaving a job out: {how}.')


def _summary(tables: Sequence[Table]) -> str:
    def label(table: Table, position: int, name: str) -> str:
        header = table.header(position)
        return header if header_key(header) == header_key(name) else f"{header} (as {name})"

    used = [label(table, at, column.name) for table in tables for at, column in table.known if _holds(table, at)]
    carried = [
        name
        for table in tables
        for name, position in table.carried.items()
        if position not in dict(table.known) and _holds(table, position)
    ]
    only_carried = listed(dict.fromkeys(carried)) or "none"
    return f"Columns used as rules: {', '.join(dict.fromkeys(used))}. Only carried: {only_carried}."


def _holds(table: Table, position: int) -> bool:
    return next(table.filled(position), None) is not None
