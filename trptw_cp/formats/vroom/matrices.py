"""Where a VROOM problem's places are, and each profile's matrices between them."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.basics.fields import FieldError
from trptw_cp.basics.place import Place, clean_place
from trptw_cp.formats.vroom.records import DEFAULT_PROFILE, SECONDS_PER_HOUR, Record, known_part
from trptw_cp.model.travel import Legs, Travel
from trptw_cp.roads.matrices import Roads, named_places

Matrices = dict[str, np.ndarray]

_KINDS = ("durations", "distances", "costs")


@dataclass(frozen=True)
class ProfileRoads:
    """Roads that depend on the profile. `of` is called only for a profile that lacks a matrix."""

    of: Callable[[str], Roads]

    def table(self, places: Mapping[Place, str]) -> tuple[np.ndarray, np.ndarray]:
        return self.of(DEFAULT_PROFILE).table(places)


@dataclass(frozen=True)
class Network:
    """The matrices have one more row, 0 away from everywhere, at which a vehicle with no start begins."""

    profiles: Mapping[str, Matrices]
    anywhere: Place
    rows: Mapping[Place, int] | None  # of each coordinate, where the problem brings no matrices

    def place(self, record: Record, key: str) -> Place | None:
        index = record[f"{key}_index"] if self.rows is None else self.rows.get(record[key])
        return None if index is None else replace(record[key] or Place(), index=index)

    def row(self, record: Record, key: str) -> int:
        return (self.place(record, key) or self.anywhere).index or 0


def read_network(
    document: Mapping[str, Any], vehicles: list[Record], jobs: list[Record], travel: Travel, roads: Roads | None
) -> Network:
    """From the problem's own matrices, or else from `roads`, or else from `travel` as the crow flies."""
    names = list(dict.fromkeys(vehicle["profile"] for vehicle in vehicles)) or [DEFAULT_PROFILE]
    stated = _stated_matrices(document)
    profiles = {name: _given(stated.get(name, {})) for name in names}
    ends = [(vehicle, key) for vehicle in vehicles for key in ("start", "end")] + [(job, "location") for job in jobs]
    size = min((len(matrix) for given in profiles.values() for matrix in given.values()), default=None)
    if stated and size is None:
        raise InputError(_missing(names[0], "durations", stated))
    raise_faults([*_place_faults(vehicles, ends, size), *_settle_coordinates(ends, may_be_planar=size is not None)])
    rows = None
    if size is None:
        places = named_places((record[key], record["owner"]) for record, key in ends if record[key])
        profiles = _computed(names, places, travel, roads)
        rows, size = {place: row for row, place in enumerate(places)}, len(places)
    elif lacking := _lacking(vehicles, profiles):
        if roads is None or any(_is_off_the_map(record, key) for record, key in ends):
            raise_faults(_missing(name, kind, stated) for name, kind in lacking.items())
        for name, fetched in _by_index(list(lacking), ends, size, travel, roads).items():
            profiles[name] = fetched | profiles[name]
    elif roads and not isinstance(roads, ProfileRoads):
        warnings.warn("the problem has its own matrices, so no roads are fetched, as in VROOM", stacklevel=2)
    for given in profiles.values():
        given |= {kind: np.pad(matrix[:size, :size], (0, 1)) for kind, matrix in given.items()}
    return Network(profiles, Place(index=size), rows)


def _stated_matrices(document: Mapping[str, Any]) -> dict[str, Record]:
    matrices = document.get("matrices", {"car": {"durations": document["matrix"]}} if "matrix" in document else {})
    if not isinstance(matrices, dict) or not all(isinstance(entry, dict) for entry in matrices.values()):
        raise InputError(Fault('write it like {"car": {"durations": [[0, 60], [60, 0]]}}.', field="matrices"))
    return matrices


def _given(stated: Record) -> Matrices:
    return {kind: _matrix(kind, rows) for kind, rows in known_part("key of matrices", stated, _KINDS).items()}


def _matrix(kind: str, rows: Any) -> np.ndarray:
    if not isinstance(rows, list) or not rows:
        raise InputError(Fault("it is not a matrix. Write it like [[0, 60], [60, 0]].", "matrices", kind))
    for number, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise InputError(Fault(f"row {number} needs {len(rows)} entries. Make it square.", "matrices", kind))
        if not set(map(type, row)) <= {int, float} or not all(0 <= entry < 2**64 for entry in row):
            raise InputError(Fault(f"row {number} must hold only numbers of 0 or more.", "matrices", kind))
    return np.array(rows, dtype=np.float64)


def _lacking(vehicles: list[Record], profiles: Mapping[str, Matrices]) -> dict[str, str]:
    """Each profile that lacks a matrix, with "durations" or else the vehicle's key that needs distances."""
    lacking = {name: "durations" for name, given in profiles.items() if "durations" not in given}
    for vehicle in vehicles:
        given = profiles[vehicle["profile"]]
        if "distances" not in given and vehicle["max_distance"] is not None:
            lacking.setdefault(vehicle["profile"], "max_distance")
        if "distances" not in given and "costs" not in given and vehicle["costs"]["per_km"]:
            lacking.setdefault(vehicle["profile"], "per_km")
    return lacking


def _missing(profile: str, need: str, stated: Mapping[str, Record]) -> Fault:
    if profile not in stated:
        return Fault(unknown("profile", profile, stated), field="matrices")
    if need == "durations":
        return Fault(f'the profile "{profile}" has no "durations". Add them.', field="matrices")
    return Fault(f'it needs a "distances" matrix beside the "durations" of "{profile}". Add one.', field=need)


def _place_faults(vehicles: list[Record], ends: list[tuple[Record, str]], size: int | None) -> Iterator[Fault]:
    for vehicle in vehicles:
        if all(vehicle[key] is None for key in ("start", "start_index", "end", "end_index")):
            yield Fault("it has neither a start nor an end. Give it one or both.", vehicle["owner"])
    for record, key in ends:
        index, owner = record[f"{key}_index"], record["owner"]
        needed = key == "location" or record[key] is not None or index is not None
        if needed and size is None and record[key] is None:
            yield Fault('it is missing. Give [lon, lat], or add "matrices" to the problem.', owner, key)
        elif needed and size is not None and index is None:
            yield Fault("it is missing, and the problem has matrices. Give the place's row.", owner, f"{key}_index")
        elif needed and size is not None and index >= size:
            yield Fault(f"{index} is out of range. The matrices have rows 0 to {size - 1}.", owner, f"{key}_index")


def _settle_coordinates(ends: list[tuple[Record, str]], may_be_planar: bool) -> Iterator[Fault]:
    """Turn each pair into a place. Beside matrices, one pair that is not on the globe makes them all x and y."""
    located = [(record, key) for record, key in ends if record[key]]
    planar = may_be_planar and any(abs(record[key][0]) > 180 or abs(record[key][1]) > 90 for record, key in located)
    for record, key in located:
        try:
            record[key] = clean_place(dict(zip(("x", "y") if planar else ("lon", "lat"), record[key], strict=True)))
        except FieldError as error:
            yield from (Fault(message, record["owner"], key) for message in error.args)


def _is_off_the_map(record: Record, key: str) -> bool:
    return record[f"{key}_index"] is not None and (record[key] is None or record[key].lat is None)


def _by_index(
    profiles: list[str], ends: list[tuple[Record, str]], size: int, travel: Travel, roads: Roads | None
) -> dict[str, Matrices]:
    """Road matrices whose rows are those of the problem's own."""
    located = [(record, key) for record, key in ends if record[key]]
    places = named_places((record[key], record["owner"]) for record, key in located)
    numbers, rows = {place: number for number, place in enumerate(places)}, np.zeros(size, dtype=np.int64)
    for record, key in located:
        rows[record[f"{key}_index"]] = numbers[record[key]]
    computed = _computed(profiles, places, travel, roads)
    return {name: {kind: own[np.ix_(rows, rows)] for kind, own in computed[name].items()} for name in profiles}


def _computed(
    profiles: list[str], places: Mapping[Place, str], travel: Travel, roads: Roads | None
) -> dict[str, Matrices]:
    if isinstance(roads, ProfileRoads):
        sources = {name: roads.of(name) for name in profiles}
        return {name: _table(places, travel, source) for name, source in sources.items()}
    if len(profiles) > 1:
        warnings.warn(f"the profiles {', '.join(profiles)} have no matrices, so they all travel alike", stacklevel=2)
    table = _table(places, travel, roads)
    return {name: dict(table) for name in profiles}


def _table(places: Mapping[Place, str], travel: Travel, roads: Roads | None) -> Matrices:
    """Whole metres and seconds."""
    if roads:
        metres, seconds = roads.table(places)
        return {"distances": np.floor(metres + 0.5), "durations": np.floor(seconds + 0.5)}
    warnings.warn(
        f"the problem has no matrices, so travel is the great-circle distance × {travel.detour:g} at "
        f"{travel.speed:g} km/h. For road times, name an OSRM server with --osrm URL.",
        stacklevel=2,
    )
    metres, _ = Legs(travel, list(places)).between(np.arange(len(places))[:, None], slice(None))
    return {"distances": metres, "durations": np.rint(metres * SECONDS_PER_HOUR / (1000 * travel.speed))}
