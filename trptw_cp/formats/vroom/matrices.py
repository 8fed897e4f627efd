"""Where a VROOM problem's places are, and what the legs between them take and cost."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trptw_cp.formats.vroom.records import SECONDS_PER_HOUR, Record
from trptw_cp.formats.vroom.rules import shared
from trptw_cp.model.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.model.place import Place
from trptw_cp.model.travel import Legs, Travel
from trptw_cp.model.units import LONGEST_LEG
from trptw_cp.roads.matrices import Roads, named_places

_KINDS = ("durations", "distances", "costs")


@dataclass(frozen=True)
class Network:
    """The matrices have one more row, 0 away from everywhere, at which a vehicle with no start begins."""

    seconds: np.ndarray
    costs: np.ndarray
    metres: np.ndarray | None
    rows: Mapping[Place, int] | None  # of each coordinate, where the problem brings no matrices

    @property
    def anywhere(self) -> Place:
        return Place(index=len(self.seconds) - 1)

    def place(self, record: Record, key: str) -> Place | None:
        index = record[f"{key}_index"] if self.rows is None else self.rows.get(record[key])
        return None if index is None else replace(record[key] or Place(), index=index)

    def travel(self) -> Travel:
        """A leg that outlasts the longest day is impossible. VROOM has no other way to say so."""
        possible = self.seconds <= LONGEST_LEG
        if np.any(self.costs[possible] > LONGEST_LEG):
            raise InputError(Fault(f"a leg costs over {LONGEST_LEG:,}. Use a larger unit.", field="costs"))
        costs, seconds = (np.where(possible, matrix, np.inf) for matrix in (self.costs, self.seconds))
        return Travel(distances=costs, durations=seconds)


def read_network(
    document: Mapping[str, Any], vehicles: list[Record], jobs: list[Record], travel: Travel, roads: Roads | None
) -> Network:
    """From the problem's own matrices, or else from `roads`, or else from `travel` as the crow flies."""
    given = _given_matrices(document, shared(vehicles, "profile", "car"))
    ends = [(vehicle, key) for vehicle in vehicles for key in ("start", "end")] + [(job, "location") for job in jobs]
    custom = "durations" in given
    raise_faults(_place_faults(vehicles, ends, min(map(len, given.values()), default=None)))
    rows = None
    if custom and roads:
        warnings.warn("the problem has its own matrices, so no roads are fetched, as in VROOM", stacklevel=2)
    if not custom:
        names = named_places((record[key], record["owner"]) for record, key in ends if record[key])
        given["distances"], given["durations"] = _computed(names, travel, roads)
        rows = {place: row for row, place in enumerate(names)}
    size = min(map(len, given.values()))
    given = {kind: np.pad(matrix[:size, :size], (0, 1)) for kind, matrix in given.items()}
    # VROOM keeps two decimals of the factor, and rounds halves up.
    given["durations"] *= int(100 / shared(vehicles, "speed_factor", 1) + 0.5) / 100
    return Network(given["durations"], _costs(given, vehicles), given.get("distances"), rows)


def _costs(given: Mapping[str, np.ndarray], vehicles: list[Record]) -> np.ndarray:
    per_hour = shared(vehicles, "per_hour", SECONDS_PER_HOUR, lambda vehicle: vehicle["costs"]["per_hour"])
    if "costs" in given and per_hour != SECONDS_PER_HOUR:
        raise InputError(Fault('it contradicts the "costs" matrix. Keep one of the two.', field="per_hour"))
    if "costs" in given:
        return given["costs"]
    per_km = shared(vehicles, "per_km", 0, lambda vehicle: vehicle["costs"]["per_km"])
    if per_km and "distances" not in given:
        raise InputError(Fault('it needs a "distances" matrix beside "durations". Add one.', field="per_km"))
    seconds, metres = (np.nan_to_num(given.get(kind, 0), posinf=0) for kind in ("durations", "distances"))
    return seconds * per_hour / SECONDS_PER_HOUR + metres * per_km / 1000


def _given_matrices(document: Mapping[str, Any], profile: str) -> dict[str, np.ndarray]:
    matrices = document.get("matrices", {"car": {"durations": document["matrix"]}} if "matrix" in document else {})
    if not isinstance(matrices, dict) or not all(isinstance(entry, dict) for entry in matrices.values()):
        raise InputError(Fault('write it like {"car": {"durations": [[0, 60], [60, 0]]}}.', field="matrices"))
    if not matrices:
        return {}
    if profile not in matrices:
        raise InputError(Fault(unknown("profile", profile, matrices), field="matrices"))
    faults = [Fault(unknown("key", key, _KINDS), field="matrices") for key in matrices[profile] if key not in _KINDS]
    if "durations" not in matrices[profile]:
        faults.append(Fault(f'the profile "{profile}" has no "durations". Add them.', field="matrices"))
    raise_faults(faults)
    return {kind: _matrix(kind, rows) for kind, rows in matrices[profile].items()}


def _matrix(kind: str, rows: Any) -> np.ndarray:
    if not isinstance(rows, list) or not rows:
        raise InputError(Fault("it is not a matrix. Write it like [[0, 60], [60, 0]].", "matrices", kind))
    for number, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise InputError(Fault(f"row {number} needs {len(rows)} entries. Make it square.", "matrices", kind))
        if not set(map(type, row)) <= {int, float} or not all(0 <= entry < 2**64 for entry in row):
            raise InputError(Fault(f"row {number} must hold only numbers of 0 or more.", "matrices", kind))
    return np.array(rows, dtype=np.float64)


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


def _computed(names: Mapping[Place, str], travel: Travel, roads: Roads | None) -> tuple[np.ndarray, np.ndarray]:
    """Whole metres and seconds."""
    if roads:
        metres, seconds = roads.table(names)
        return np.floor(metres + 0.5), np.floor(seconds + 0.5)
    warnings.warn(
        f"the problem has no matrices, so travel is the great-circle distance × {travel.detour:g} at "
        f"{travel.speed:g} km/h. For road times, name an OSRM server with --osrm URL.",
        stacklevel=2,
    )
    metres, _ = Legs(travel, list(names)).between(np.arange(len(names))[:, None], slice(None))
    return metres, np.rint(metres * SECONDS_PER_HOUR / (1000 * travel.speed))
