"""How a spreadsheet's columns were understood, as plain data, whether or not its day can be read."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.units import plain
from trptw_cp.formats.reading import read_with
from trptw_cp.formats.sheets import SheetOptions, SheetReader, TableInput
from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.columns import TABLES, missing
from trptw_cp.formats.sheets.dates import Stamp, date_name
from trptw_cp.formats.sheets.options import CARRY, UNITS, WAYS, Choice
from trptw_cp.formats.sheets.spans import Span
from trptw_cp.formats.sheets.table import Doubt, Table
from trptw_cp.formats.sheets.times import stated_unit
from trptw_cp.formats.sheets.weekdays import WEEKDAYS
from trptw_cp.formats.sheets.working_day import WorkingDay
from trptw_cp.formats.source import FilePath
from trptw_cp.formats.travel_options import TravelOptions
from trptw_cp.model.instance import Instance
from trptw_cp.model.notes import attach, overheard


@dataclass(frozen=True)
class ColumnReading:
    """One column of the "technicians" or the "jobs", in the file or sheet `source`.

    `taken_for` is empty if it is only carried, and `suggestion` then names the column that it may be. `sample` is
    one of its cells, and `understood` what that came to. `choice`, given back in `columns=`, reads it the same way.
    `state` is "used", "note", "unused" or, whether or not it is used, "doubt".
    """

    table: str
    source: str
    header: str
    taken_for: str
    sample: str
    understood: str
    why: str
    suggestion: str
    choice: str
    state: str = "used"


@dataclass(frozen=True)
class TableReading:
    """Its `kind` is only a guess unless it `is_sure`. `missing` are the required columns that it lacks."""

    kind: str
    source: str
    is_sure: bool
    missing: tuple[str, ...]


class MenuEntry(NamedTuple):
    """A column is given this meaning by `columns=[f"{header}={value}"]`."""

    value: str
    text: str
    meaning: str


@dataclass(frozen=True)
class Inspection:
    """`day` is None exactly if there are `faults`. A day that is no spreadsheet has no `columns`."""

    columns: tuple[ColumnReading, ...]
    warnings: tuple[str, ...]
    faults: tuple[Fault, ...]
    day: Instance | None
    tables: tuple[TableReading, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    def column_map(self) -> str:
        """The text of a file for --columns. A column in doubt is left out, so that it goes on earning its warning."""
        return "".join(f"{column.choice}\n" for column in self.columns if column.state != "doubt")


def menu(table: str) -> list[MenuEntry]:
    """Each meaning that a column of the "technicians" or the "jobs" may have, in each way that it may be read."""
    entries = [MenuEntry(f"{table}.{CARRY}", "only carried along", "It is no rule.")]
    for column in TABLES[table]:
        entries.append(MenuEntry(f"{table}.{column.name}", column.name, column.meaning))
        for way, words in WAYS.get(column.kind, {}).items():
            text = (
                f"{column.name} in {way}" if column.kind == "duration" and way in UNITS else f"{column.name}: {words}"
            )
            entries.append(MenuEntry(f"{table}.{column.name}:{way}", text, column.meaning))
    return entries


def inspect(
    path: FilePath | None = None,
    *,
    technicians: "TableInput | None" = None,
    jobs: "TableInput | None" = None,
    windows_bound_finish: bool = False,
    zone: str | None = None,
    **options: Any,
) -> Inspection:
    """Read a day with the arguments of `read`, and return its warnings and faults in place of raising them."""
    reader, day = SheetReader(), None
    faults: tuple[Fault, ...] = ()
    for_travel = {field.name: options.pop(field.name, None) for field in fields(TravelOptions)}
    with overheard(repeat=False) as heard:
        try:
            reader = SheetReader(SheetOptions(for_travel["encoding"], **options))
            day = read_with(reader, TravelOptions(**for_travel), path, technicians, jobs, windows_bound_finish, zone)
        except InputError as error:
            faults = error.faults
    columns = tuple(column for table in reader.tables for column in _columns(table, reader.working_day))
    tables = tuple(
        TableReading(t.kind, t.grid.location, t.is_sure, tuple(missing(t.kind, t.names))) for t in reader.tables
    )
    day = day and attach(day, replace(day.notes, warnings=tuple(heard)))
    doubts = tuple(doubt for doubt in reader.doubts if doubt.message in {*heard, *map(str, faults)})
    return Inspection(columns, tuple(heard), faults, day, tables, doubts)


def _columns(table: Table, day: WorkingDay | None) -> Iterator[ColumnReading]:
    for position, header in enumerate(table.labels):
        cell, value = table.samples.get(position) or (next(iter(table.filled(position)), ""), None)
        if cell == "" and not any(table.headers[position : position + 1]):
            continue
        use, (suggested, doubt) = table.uses.get(position), table.suggestions.get(position, (None, ""))
        name, kind = (use.column.name, use.column.kind) if use and use.column else ("", "")
        unit = stated_unit(table, position) if kind in ("duration", "lag") else use.unit if use else ""
        is_doubted = suggested or (use and any(header in own.headers and own.choices for own in table.doubts))
        state = "used" if name else "note" if use or position in table.notes else "unused"
        yield ColumnReading(
            table=table.kind,
            source=table.grid.location,
            header=header,
            taken_for=name,
            sample=as_text(cell),
            understood="" if value is None or day is None else _understood(value, kind, day),
            why=use.why
            if use
            else doubt
            or ("it is empty" if cell == "" else "it is a note" if state == "note" else "its meaning is not known"),
            suggestion=suggested.name if suggested else "",
            choice=str(Choice(table.unique_label(position), name or CARRY, table.kind, unit)),
            state="doubt" if is_doubted else state,
        )


def _understood(value: Any, kind: str, day: WorkingDay) -> str:
    if isinstance(value, Stamp):
        return date_name(day.date_of(value)) if value.minutes is None else Calendar().clock(day.minutes(value))
    if isinstance(value, Span):
        return "-".join("any" if end is None else _understood(end, "time", day) for end in (value.opens, value.closes))
    if kind == "days_off":
        dates = [" to ".join(dict.fromkeys(_understood(end, "date", day) for end in ends)) for ends in value.ranges]
        return ", ".join(filter(None, [_understood(value.weekdays, "weekdays", day), *dates])) or "none"
    if kind == "weekdays":
        return ", ".join(WEEKDAYS[number].title() for number in sorted(value))
    if kind == "span" or (kind == "rota" and isinstance(value, tuple)):
        return " or ".join(_understood(span, kind, day) for span in value) or "any time"
    if kind == "place":
        return f"lat {value[0]}, lon {value[1]}"
    if kind in ("flag", "rota"):
        return "yes" if value else "no"
    if kind in ("time", "duration", "lag") and not isinstance(value, str):
        return Calendar().clock(value) if kind == "time" else f"{plain(value)} min"
    if kind == "team":
        return "; ".join(" + ".join(own) or "anyone" for own in value)
    return " + ".join(value) if kind in ("list", "jobs") else as_text(value)
