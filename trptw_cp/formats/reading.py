"""Read a day or a plan, whatever its format."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

from trptw_cp.formats import plan_json
from trptw_cp.formats.source import FilePath, Source
from trptw_cp.formats.travel_options import TravelOptions
from trptw_cp.model.errors import InputError, raise_faults
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.model.roads import Roads

# Modules of this package, each with `recognises(source)` and `read(source)`. The first to recognise a file reads it.
_READERS = {
    "vroom.problem": "VROOM JSON",
    "instance_json": "trptw JSON",
    "gotic": "gotic text",
    "vrp.instances": "Solomon, VRPLIB",
}
# Other solvers' answers. Their `read(source, instance)` needs the day.
_SOLUTION_READERS = ("vroom.solution", "vrp.solutions")


def read(
    path: FilePath,
    *,
    speed: float | None = None,
    detour: float | None = None,
    encoding: str | None = None,
    roads: Roads | None = None,
    distances: FilePath | None = None,
    durations: FilePath | None = None,
) -> Instance:
    """Read a day. Its format is recognised from its content.

    `roads`, such as `Osrm(url)`, or the two CSV matrices `distances` and `durations` replace the day's own travel.
    """
    options = TravelOptions(speed, detour, roads, distances, durations, encoding)
    return _read_file(Source(path, encoding), options)


def read_plan(path: FilePath, instance: Instance | None = None) -> Plan:
    """Read a plan's JSON. Given its day, the plan refers to it, and what a hand-written plan omits is filled in."""
    source = Source(path)
    with _faults_of(source):
        for name in _SOLUTION_READERS:
            reader = import_module(f"trptw_cp.formats.{name}")
            if reader.recognises(source) and instance is None:
                raise source.error("another solver's solution is read with its day: read_plan(path, instance).")
            if reader.recognises(source):
                return reader.read(source, instance)
        return plan_json.read(source, instance)


def _read_file(source: Source, options: TravelOptions) -> Instance:
    with _faults_of(source):
        for name in _READERS:
            reader = import_module(f"trptw_cp.formats.{name}")
            if reader.recognises(source):
                break
        else:
            raise source.error(f"this is no day that trptw can read. It reads {', '.join(_READERS.values())}.", 1)
        if name == "vroom.problem":
            return reader.read(source, options)
        instance = reader.read(source)
    return options.apply(instance)


@contextmanager
def _faults_of(source: Source) -> Iterator[None]:
    """Make every fault name the file, and list those that the parse noted with those that the reader raised."""
    try:
        yield
    except InputError as error:
        located = [fault if fault.location else fault.at(os.fspath(source.name)) for fault in error.faults]
        raise InputError([*source.faults, *located]) from None
    except RecursionError:
        raise source.error("its brackets are nested too deeply.") from None
    raise_faults(source.faults)
