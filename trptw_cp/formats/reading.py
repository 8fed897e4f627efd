"""Read a day or a plan, whatever its format."""

import datetime as dt
import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.basics.fields import FieldError
from trptw_cp.basics.zones import zone_name
from trptw_cp.formats import plan_json
from trptw_cp.formats.finish_windows import with_start_windows
from trptw_cp.formats.in_memory import InMemory, JsonText, memory_source
from trptw_cp.formats.sheets import ColumnMap, SheetOptions, SheetReader, TableInput, is_path, is_workbook
from trptw_cp.formats.sheets.grids import grids
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.formats.travel_options import TravelOptions
from trptw_cp.model.instance import Instance
from trptw_cp.model.notes import attach, overheard
from trptw_cp.model.plan import Plan
from trptw_cp.roads.matrices import Roads

if TYPE_CHECKING:
    from trptw_cp.roads.geocoding import Geocoder

# Modules of this package, each with `recognises(source)` and `read(source)`. The first to recognise a file reads it.
_READERS = {
    "vroom.problem": "VROOM JSON",
    "instance_json": "trptw JSON",
    "gotic": "gotic text",
    "opl": "OPL",
    "vrp.instances": "Solomon, VRPLIB",
}
# Other solvers' answers. Their `read(source, instance)` needs the day.
_SOLUTION_READERS = ("vroom.solution", "vrp.solutions")
_NO_PLAN = "this is no plan that trptw can read back. Give the JSON that `trptw solve -o plan.json` writes."


def read(
    path: FilePath | InMemory | None = None,
    *,
    technicians: "TableInput | None" = None,
    jobs: "TableInput | None" = None,
    windows_bound_finish: bool = False,
    speed: float | None = None,
    detour: float | None = None,
    encoding: str | None = None,
    roads: Roads | None = None,
    distances: FilePath | None = None,
    durations: FilePath | None = None,
    columns: ColumnMap | None = None,
    sheets: Sequence[str] = (),
    date: dt.date | str | None = None,
    am: str | None = None,
    pm: str | None = None,
    geocoder: "Geocoder | None" = None,
    places: FilePath | None = None,
    week: bool = False,
    zone: str | None = None,
    strict: bool = False,
) -> Instance:
    """Read a day from a file, whose format is recognised from its content, or from a folder of two tables.

    Args:
        path: May also be a dict that holds a day's JSON.
        technicians, jobs: The two tables as CSV files, workbooks, data frames or lists of dicts, in place of `path`.
        windows_bound_finish: The work must also be over when its window closes.
        speed, detour: Replace those of the day's `Travel`.
        encoding: Of text that is neither UTF-8 nor UTF-16, such as "cp1250".
        roads: A source of travel in place of the day's own, such as `Osrm(url)`.
        distances, durations: Two CSV matrices in place of the day's own travel.
        columns: What a spreadsheet's headers mean, as {"Time needed": "duration"} or ["Time needed=duration"].
        sheets: The titles of the sheets to read, where several would do.
        date: The day to plan, where the rows are for several.
        am, pm: The hours of those words, such as "08:00-13:00".
        geocoder: Looks up the rows that have an address and no coordinates, such as `Geocoder(url)`.
        places: A CSV file of addresses and their coordinates. It is read first, and the geocoder adds to it.
        week: Plan all of a spreadsheet's dates together or, with `date`, the seven days from it.
        zone: The day's time zone, such as "Europe/Paris", in place of any that it states.
        strict: Any doubt about a spreadsheet's column is a fault, and not a warning.

    Raises:
        InputError: With everything that is wrong, and where.
    """
    travel = TravelOptions(speed, detour, roads, distances, durations, encoding)
    reader = SheetReader(SheetOptions(encoding, columns, sheets, date, am, pm, geocoder, places, week, strict))
    with overheard() as heard:
        instance = read_with(reader, travel, path, technicians, jobs, windows_bound_finish, zone)
    return attach(instance, replace(instance.notes, warnings=tuple(heard)))


def read_with(
    reader: SheetReader,
    travel: TravelOptions,
    path: FilePath | InMemory | None,
    technicians: "TableInput | None",
    jobs: "TableInput | None",
    windows_bound_finish: bool,
    zone: str | None = None,
) -> Instance:
    """`read`, for a caller that looks at the `reader` afterwards."""
    try:
        zone = None if zone is None else zone_name(zone)
    except FieldError as error:
        raise InputError(Fault(str(error), field="zone")) from None
    reader.options = replace(reader.options, zone=zone)
    if path is None and technicians is not None and jobs is not None:
        instance, path = travel.apply(reader.pair(technicians, jobs)), jobs if is_path(jobs) else "jobs"
    elif path is None or technicians is not None or jobs is not None:
        raise InputError("give either one day's file or folder, or both its technicians and its jobs.")
    elif isinstance(path, Mapping | JsonText):
        instance, path = _read_file(source := memory_source(path), travel, reader, zone), source.name
    elif os.path.isdir(path):
        instance = travel.apply(reader.folder(path))
    else:
        instance = _read_file(Source(path, travel.encoding), travel, reader, zone)
    if not reader.tables and (idle := reader.options.given):
        warnings.warn(f"{path}: it is no spreadsheet, so these have no effect: {', '.join(idle)}.", stacklevel=2)
    with _naming(path):
        instance = instance if zone in (None, instance.zone) else replace(instance, zone=zone)
        return with_start_windows(instance) if windows_bound_finish else instance


def read_plan(path: FilePath | InMemory, instance: Instance | None = None) -> Plan:
    """Read a plan's JSON. Given its day, the plan refers to it, and what a hand-written plan omits is filled in."""
    source = memory_source(path) if isinstance(path, Mapping | JsonText) else Source(path)
    with _faults_of(source):
        if is_workbook(source):
            raise source.error(_NO_PLAN)
        for name in _SOLUTION_READERS:
            reader = import_module(f"trptw_cp.formats.{name}")
            if reader.recognises(source) and instance is None:
                raise source.error("another solver's solution is read with its day: read_plan(path, instance).")
            if reader.recognises(source):
                return reader.read(source, instance)
        if not source.is_json:
            raise source.error(_NO_PLAN)
        return plan_json.read(source, instance)


def _read_file(source: Source, options: TravelOptions, sheets: SheetReader, zone: str | None) -> Instance:
    if is_workbook(source):
        with _naming(source.name):
            instance = sheets.workbook(source)
        return options.apply(instance)
    with _faults_of(source):
        for name in _READERS:
            reader = import_module(f"trptw_cp.formats.{name}")
            if reader.recognises(source):
                break
        else:
            raise _unrecognised(source, sheets)
        if name == "vroom.problem":
            return reader.read(source, options)
        instance = reader.read(source, zone) if name == "instance_json" else reader.read(source)
    return options.apply(instance)


def _unrecognised(source: Source, sheets: SheetReader) -> InputError:
    if sheets.lone(grids(source)):
        return source.error("this is one table, and a day has two. Give their folder, or --technicians and --jobs.")
    return source.error(
        f"this is no day that trptw can read. It reads spreadsheets, {', '.join(_READERS.values())}.", 1
    )


@contextmanager
def _naming(path: FilePath) -> Iterator[None]:
    """Make every fault name the file."""
    try:
        yield
    except InputError as error:
        raise type(error)(fault if fault.location else fault.at(os.fspath(path)) for fault in error.faults) from None


@contextmanager
def _faults_of(source: Source) -> Iterator[None]:
    """List the faults that the parse noted with those that the reader raised."""
    try:
        with _naming(source.name):
            yield
    except InputError as error:
        raise type(error)([*source.faults, *error.faults]) from None
    except RecursionError:
        raise source.error("its brackets are nested too deeply.") from None
    raise_faults(source.faults)
