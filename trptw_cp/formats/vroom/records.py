"""The jobs and vehicles of a VROOM problem, with each value checked and each default filled in."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, raise_faults, unknown
from trptw_cp.basics.fields import FieldError, optional
from trptw_cp.model.instance import size_faults

Record = dict[str, Any]

ANY_TIME = (0, 2**32 - 1)
SECONDS_PER_HOUR = 3600
DEFAULT_PROFILE = "car"

_PROBLEM_KEYS = ("jobs", "vehicles", "shipments", "matrices", "matrix", "options")


def read_records(document: Mapping[str, Any]) -> tuple[list[Record], list[Record]]:
    """The vehicles and the jobs. Each has VROOM's keys, and "owner", by which an error refers to it.

    Vehicles may share an id, so each also has a "name" of its own.
    """
    vehicles, jobs = document.get("vehicles"), document.get("jobs", [])
    faults = []
    if document.get("shipments"):
        faults.append(Fault(not_modelled("shipments, a pickup paired with a delivery"), field="shipments"))
    for key, given in (("vehicles", vehicles), ("jobs", jobs)):
        if not isinstance(given, list) or not all(isinstance(entry, dict) for entry in given):
            raise_faults([*faults, Fault('it must be a list of objects, like [{"id": 1, ...}].', field=key)])
    assert vehicles is not None
    raise_faults(size_faults(len(vehicles), len(jobs)))
    known_part("key", document, _PROBLEM_KEYS)
    vehicles = [_cleaned("vehicle", number, given, _VEHICLE, faults) for number, given in enumerate(vehicles)]
    jobs = [_cleaned("job", number, given, _JOB, faults) for number, given in enumerate(jobs)]
    raise_faults([*faults, *_duplicates(jobs)])
    raise_faults(_step_faults(vehicles, jobs))
    seen = Counter[int]()
    for vehicle in vehicles:
        seen[number := vehicle["id"]] += 1
        vehicle["name"] = f"{number}#{seen[number]}" if seen[number] > 1 else str(number)
    return vehicles, jobs


def vehicle_id(name: str) -> str:
    return name.partition("#")[0]


def not_modelled(rule: str) -> str:
    return f"trptw does not model {rule}. Remove it to solve the problem without."


def _cleaned(kind: str, number: int, given: Record, cleaners: Mapping[str, Any], faults: list[Fault]) -> Record:
    named = isinstance(given.get("id"), int)
    record = {"owner": f"{kind} {given['id']}" if named else f"{kind} number {number + 1} in the list"}
    given = known_part(f"{kind} key", given, cleaners)
    for key, clean in cleaners.items():
        try:
            record[key] = clean(given.get(key))
        except FieldError as error:
            faults += [Fault(message, record["owner"], key) for message in error.args]
    return record


def _duplicates(records: list[Record]) -> Iterator[Fault]:
    seen = set()
    for record in records:
        if "id" in record and record["id"] in seen:
            yield Fault("duplicate id. Give each its own.", record["owner"], "id")
        seen.add(record.get("id"))


def _step_faults(vehicles: list[Record], jobs: list[Record]) -> Iterator[Fault]:
    known, seen = {job["id"] for job in jobs}, set()
    for vehicle in vehicles:
        for job in vehicle["steps"]:
            if job not in known:
                yield Fault(f"the problem has no job {job}. Remove the step.", vehicle["owner"], "steps")
            elif job in seen:
                yield Fault(f"job {job} is in the steps twice. Keep one.", vehicle["owner"], "steps")
            seen.add(job)


def known_part(kind: str, given: Mapping[str, Any], known: Collection[str]) -> Record:
    """VROOM passes over any key that it does not know, at any depth. A misspelt one is worth a warning."""
    for key in given:
        if key not in known:
            warnings.warn(_ignored(kind, key, tuple(known)), stacklevel=2)
    return {key: value for key, value in given.items() if key in known}


@lru_cache(maxsize=256)
def _ignored(kind: str, key: str, known: tuple[str, ...]) -> str:
    return f"{unknown(kind, key, known).partition(' Valid')[0]} It is ignored, as in VROOM."


def _id(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value < 2**64:
        raise FieldError(f"{fields.shown(value)} is not an id. Give a whole number of 0 or more.")
    return value


def _counts(value: Any) -> list[int]:
    return [fields.count(entry) for entry in fields.items(value, "[1, 4]")]


def _location(value: Any) -> list[float]:
    pair = fields.items(value, "[2.35, 48.72]")[:2]  # VROOM reads no further, so a height may follow
    if len(pair) != 2 or None in pair:
        raise FieldError(f"{fields.shown(value)} is not a longitude and a latitude. Write it like [2.35, 48.72].")
    return [fields.finite(coordinate) for coordinate in pair]


def _window(value: Any) -> tuple[int, int]:
    ends = _counts(fields.items(value, "[28800, 61200]")[:2])
    if len(ends) != 2 or ends[0] > ends[1]:
        raise FieldError(f"{fields.shown(value)} is not a start and then an end. Write it like [28800, 61200].")
    return ends[0], ends[1]


def _windows(value: Any) -> list[tuple[int, int]]:
    windows = [_window(entry) for entry in fields.items(value, "[[28800, 36000]]")]
    if not windows:
        raise FieldError("it is empty. Leave it out to allow any time.")
    return windows


def _priority(value: Any) -> int:
    if fields.count(value) > 100:
        raise FieldError(f"{value} is out of range. Use 0 to 100.")
    return int(value)


def _speed_factor(value: Any) -> float:
    if not 0.001 <= fields.positive(value) <= 5:
        raise FieldError(f"{value} is out of range. Use 0.001 to 5.")
    return float(value)


def _mapping(value: Any) -> Record:
    if not isinstance(value, dict):
        raise FieldError(f"{fields.shown(value)} is not an object. Write it in braces, with its keys.")
    return value


def _per_type(value: Any) -> dict[str, int]:
    return {name: fields.count(seconds) for name, seconds in _mapping(value).items()}


def _costs(value: Any) -> Record:
    return fields.parts({} if value is None else known_part("key of costs", _mapping(value), _COSTS), _COSTS)


def _breaks(value: Any) -> list[Record]:
    breaks = map(_mapping, fields.items(value, '[{"id": 1, "service": 1800}]'))
    return [fields.parts(known_part("break key", entry, _BREAK), _BREAK) for entry in breaks]


def _profile(value: Any) -> str:
    return DEFAULT_PROFILE if value in (None, "") else fields.text(value)


def _steps(value: Any) -> list[int]:
    """The jobs in order. As in VROOM's solving mode, nothing else in a step has any effect."""
    steps = [_mapping(entry) for entry in fields.items(value, '[{"type": "job", "id": 1}]')]
    if any(step.get("type") in ("pickup", "delivery") for step in steps):
        raise FieldError(not_modelled("a step of a shipment"))
    return [_id(step.get("id")) for step in steps if _STEP_TYPE(step.get("type")) == "job"]


_STEP_TYPE = fields.one_of("start", "job", "break", "end")
_COSTS = {
    "fixed": optional(fields.count, 0),
    "per_hour": optional(fields.count, SECONDS_PER_HOUR),
    "per_km": optional(fields.count, 0),
    "per_task_hour": optional(fields.count, 0),
}
_BREAK = {
    "id": _id,
    "description": optional(fields.text, ""),
    "service": optional(fields.count, 0),
    "time_windows": optional(_windows, [ANY_TIME]),
    "max_load": optional(_counts),
}
_VEHICLE = {
    "id": _id,
    "description": optional(fields.text, ""),
    "profile": _profile,
    "type": optional(fields.text, ""),
    "start": optional(_location),
    "start_index": optional(fields.count),
    "end": optional(_location),
    "end_index": optional(fields.count),
    "capacity": optional(_counts, []),
    "costs": _costs,
    "skills": optional(_counts, []),
    "time_window": optional(_window, ANY_TIME),
    "breaks": optional(_breaks, []),
    "speed_factor": optional(_speed_factor, 1.0),
    "max_tasks": optional(fields.count),
    "max_travel_time": optional(fields.count),
    "max_distance": optional(fields.count),
    "steps": optional(_steps, []),
}
_JOB = {
    "id": _id,
    "description": optional(fields.text, ""),
    "location": optional(_location),
    "location_index": optional(fields.count),
    "setup": optional(fields.count, 0),
    "service": optional(fields.count, 0),
    "setup_per_type": optional(_per_type, {}),
    "service_per_type": optional(_per_type, {}),
    "amount": optional(_counts),
    "delivery": optional(_counts),
    "pickup": optional(_counts),
    "skills": optional(_counts, []),
    "priority": optional(_priority, 0),
    "time_windows": optional(_windows, []),
}
