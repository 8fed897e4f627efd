"""How far, and how long, from one place to another."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, Literal

import numpy as np

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, raise_faults, unknown
from trptw_cp.basics.place import Place
from trptw_cp.basics.units import LONGEST_LEG, MOST_PROFILES, NO_ROAD

INHERITED_BY_PROFILES = ("detour", "rounding")
_EARTH_RADIUS_KM = 6371.0088
_STEP_IN_THOUSANDTHS = {"thousandths": 1, "tenths_down": 100, "whole": 1000}


@dataclass(frozen=True, eq=False)
class Travel:
    """Either two square matrices, rows being origins, or a `speed` in distance units an hour.

    None in a matrix (infinity in a NumPy array) is an impossible leg. Without matrices, distance is Euclidean for x
    and y, and great-circle kilometres times `detour` for latitude and longitude. `rounding` applies to a computed
    distance, and then to the time computed from it; halves go to the even neighbour. `profiles` are other
    ways to travel, which a technician may name. One given as a mapping takes `detour` and `rounding` from here.
    """

    speed: float = 40
    distances: Any = None
    durations: Any = None
    detour: float = 1.3
    rounding: Literal["thousandths", "tenths_down", "whole"] = "thousandths"
    profiles: Mapping[str, "Travel"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        raise_faults(self._clean())

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Travel) or self.profiles != other.profiles:
            return False
        return all(np.array_equal(getattr(self, key), getattr(other, key)) for key in _TRAVEL_FIELDS)

    @property
    def has_matrices(self) -> bool:
        return self.distances is not None

    def _clean(self) -> list[Fault]:
        missing = [name for name in ("distances", "durations") if getattr(self, name) is None]
        faults = fields.clean_fields(self, "travel", _TRAVEL_FIELDS)
        if len(missing) == 1:
            faults.append(Fault('it is missing. Give both "distances" and "durations".', "travel", missing[0]))
        if self.distances is not None and self.durations is not None and len(self.distances) != len(self.durations):
            message = f'it has {len(self.durations)} rows, but "distances" has {len(self.distances)}. Make them equal.'
            faults.append(Fault(message, "travel", "durations"))
        return faults + fields.clean_fields(self, "travel", {"profiles": self._clean_profiles})

    def _clean_profiles(self, value: Any) -> dict[str, "Travel"]:
        if not isinstance(given := {} if value is None else value, Mapping):
            raise fields.FieldError(
                f'{fields.shown(value)} is not a mapping. Write it like {{"bike": {{"speed": 15}}}}.'
            )
        if len(given) > MOST_PROFILES:
            raise fields.FieldError(f"there are {len(given)} profiles. The limit is {MOST_PROFILES}.")
        return fields.parts(given, {fields.name(name): self._clean_profile for name in given})

    def _clean_profile(self, value: Any) -> "Travel":
        if isinstance(value, Travel) and not value.profiles:
            return value
        if not isinstance(value, Mapping):
            raise fields.FieldError(f'{fields.shown(value)} is not a profile. Write it like {{"speed": 15}}.')
        if strange := [unknown("key", key, _TRAVEL_FIELDS) for key in value if key not in _TRAVEL_FIELDS]:
            raise fields.FieldError(*strange)
        if not any(value.get(key) is not None for key in ("speed", "distances", "durations")):
            raise fields.FieldError('it says nothing of its own. Give a "speed", or "distances" and "durations".')
        inherited = {key: getattr(self, key) for key in INHERITED_BY_PROFILES if getattr(self, key) is not None}
        profile, faults = fields.draft(Travel, **(inherited | dict(value)))
        if faults:
            raise fields.FieldError(*(f'"{fault.field}": {fault.message}' for fault in faults))
        return profile


class Legs:
    """The legs between some places, which are referred to by position. The one definition of travel."""

    def __init__(self, travel: Travel, places: Sequence[Place]) -> None:
        self._travel = travel
        self._on_globe = bool(places) and places[0].lat is not None
        self.step = 1 if travel.has_matrices else _STEP_IN_THOUSANDTHS[travel.rounding]
        pace = 1 if travel.has_matrices or 60 % travel.speed else int(60 / travel.speed)
        self.time_step = self.step * pace  # at a speed of 30, every time is an even number of steps
        if travel.has_matrices:
            self._rows = np.array([place.index for place in places], dtype=np.int64)
        else:
            points = [_unit_vector(place) if self._on_globe else (place.x, place.y) for place in places]
            self._axes = np.array(points, dtype=np.float64).reshape(-1, 3 if self._on_globe else 2).T.copy()

    def between(self, origins: np.ndarray, destinations: np.ndarray | slice) -> tuple[np.ndarray, np.ndarray]:
        """Distances and times as whole thousandths in floats, infinite where there is no road. Positions broadcast."""
        if self._travel.has_matrices:
            cells = self._rows[origins], self._rows[destinations]
            distance, time = (np.rint(1000 * m[cells]) for m in (self._travel.distances, self._travel.durations))
            no_road = np.isinf(distance + time)
            return np.where(no_road, np.inf, distance), np.where(no_road, np.inf, time)
        squares = reduce(np.add, (np.square(axis[origins] - axis[destinations]) for axis in self._axes))
        steps = self._rounded(self._length(np.sqrt(squares)) * (1000 // self.step))
        time = self._rounded(60 * steps / self._travel.speed)
        return steps * self.step, np.minimum(time * self.step, (NO_ROAD - 1) // 1000 * 1000)

    def longest(self) -> float:
        """An upper bound on the distance of any possible leg, in the user's units."""
        if self._travel.has_matrices:
            return float(np.max(self._travel.distances, initial=0, where=np.isfinite(self._travel.distances)))
        return float(self._length(np.linalg.norm(np.ptp(self._axes, axis=1)))) + 1 if self._axes.size else 0

    def _length(self, chord: Any) -> Any:
        if not self._on_globe:
            return chord
        return 2 * _EARTH_RADIUS_KM * self._travel.detour * np.arcsin(np.minimum(chord / 2, 1))

    def _rounded(self, steps: np.ndarray) -> np.ndarray:
        # The nudge keeps an exact tenth from dropping a step when its float lies just below it.
        return np.floor(steps + 1e-9) if self._travel.rounding == "tenths_down" else np.rint(steps)


def _unit_vector(place: Place) -> tuple[float, float, float]:
    lat, lon = math.radians(place.lat or 0), math.radians(place.lon or 0)
    return math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)


def _clean_matrix(value: Any) -> np.ndarray:
    messages: list[str]
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf" and value.ndim == 2:
        if value.shape[0] != value.shape[1]:
            raise fields.FieldError(f"it has {value.shape[0]} rows of {value.shape[1]} entries. Make it square.")
        matrix, messages = value.astype(np.float64), []
    else:
        matrix, messages = _matrix_from_rows(fields.items(value, "[[0, 5], [5, 0]]"))
    unfit = ~(((matrix >= 0) & (matrix <= LONGEST_LEG)) | (matrix == np.inf))
    for row, column in np.argwhere(unfit)[:10]:
        messages.append(
            f"row {row}, column {column}: {matrix[row, column]:g} is not a number from 0 to {LONGEST_LEG:,}. "
            "Write null for an impossible leg."
        )
    if messages:
        raise fields.FieldError(*messages)
    matrix = np.round(matrix, 3, out=matrix)
    matrix.flags.writeable = False
    return matrix


def _matrix_from_rows(given: list[Any]) -> tuple[np.ndarray, list[str]]:
    rows = [fields.items(row, "[[0, 5], [5, 0]]") for row in given]
    ragged = [
        f"row {number} has {len(row)} entries, but there are {len(rows)} rows. Make the matrix square."
        for number, row in enumerate(rows)
        if len(row) != len(rows)
    ]
    if ragged:
        raise fields.FieldError(*ragged[:10])
    matrix, messages = np.zeros((len(rows), len(rows))), []
    for number, row in enumerate(rows):
        if set(map(type, row)) <= {int, float} and min(row) >= 0 and max(row) <= LONGEST_LEG:
            matrix[number] = row
            continue
        for column, entry in enumerate(row):
            try:
                matrix[number, column] = np.inf if entry is None else fields.finite(entry)
            except fields.FieldError as error:
                messages.append(f"row {number}, column {column}: {error}")
    return matrix, messages[:10]


_TRAVEL_FIELDS: dict[str, fields.Cleaner] = {
    "speed": fields.positive,
    "distances": fields.optional(_clean_matrix),
    "durations": fields.optional(_clean_matrix),
    "detour": fields.positive,
    "rounding": fields.one_of(*_STEP_IN_THOUSANDTHS),
}
