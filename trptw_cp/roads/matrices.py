"""Put a day on a road network, whichever source the network comes from."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.place import Place
from trptw_cp.model.entities import Technician, owner_name
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.model.travel import Travel

DISTANCE_UNIT = "distance_unit"  # a key of a day's `extra`


class Roads(Protocol):
    def table(self, places: Mapping[Place, str]) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds between the places, infinite where there is no road. The names serve in warnings."""


class Spot(NamedTuple):
    """A place that a day names, as the `key` of a job, of a technician, or of their shift with this number from 1."""

    id: str
    key: str
    place: Place
    shift: int | None = None

    @property
    def owner(self) -> str:
        return owner_name("job" if self.key == "place" else "technician", self.id)


def spots_of(instance: Instance) -> list[Spot]:
    crew = [spot for technician in instance.technicians for spot in _own_spots(technician)]
    return crew + [Spot(job.id, "place", job.place) for job in instance.jobs]


def _own_spots(technician: Technician) -> Iterator[Spot]:
    for number, own in enumerate([vars(technician), *technician.shifts]):
        for key in ("start", "end"):
            if isinstance(place := own.get(key), Place):
                yield Spot(technician.id, key, place, number or None)


def with_roads(instance: Instance, roads: Roads) -> Instance:
    """The same day, with kilometres and driving times from `roads` in place of its own travel. Profiles keep theirs."""
    spots = spots_of(instance)
    if lost := next((spot.owner for spot in spots if spot.place.lat is None), None):
        raise InputError(f'road travel needs "lat" and "lon" for every place, and {lost} has none.')
    names = named_places((replace(spot.place, index=None), spot.owner) for spot in spots)
    rows = {place: row for row, place in enumerate(names)}
    metres, seconds = roads.table(names)
    travel = Travel(distances=metres / 1000, durations=seconds / (60 if instance.time_unit == "minute" else 1))
    return with_matrices(instance, travel, {spot: rows[replace(spot.place, index=None)] for spot in spots}, unit="km")


def with_matrices(instance: Instance, travel: Travel, rows: Mapping[Spot, int], unit: str = "") -> Instance:
    """The day on these matrices, given the row of each of its spots. Profiles keep their own travel."""
    profiles = _kept_profiles(instance, rows)
    if any(profile.has_matrices for profile in profiles.values()):
        # One index must serve the old matrices and the new, so each pair of rows becomes a row of both.
        pairs = {spot: (row, spot.place.index or 0) for spot, row in rows.items()}
        numbers = {pair: number for number, pair in enumerate(dict.fromkeys(pairs.values()))}
        rows, travel = {spot: numbers[pair] for spot, pair in pairs.items()}, _rows_of(travel, [a for a, _ in numbers])
        profiles = {name: _rows_of(profile, [b for _, b in numbers]) for name, profile in profiles.items()}

    def moved(*spot: Any) -> Place:
        return replace(Spot(*spot).place, index=rows[Spot(*spot)])

    extra = {key: note for key, note in instance.extra.items() if key != DISTANCE_UNIT}
    parts: dict[str, Any] = {field.name: getattr(instance, field.name) for field in fields(Instance)} | {
        "technicians": [_moved_technician(technician, moved) for technician in instance.technicians],
        "jobs": [replace(job, place=moved(job.id, "place", job.place)) for job in instance.jobs],
        "travel": replace(travel, profiles=profiles) if profiles else travel,
        "extra": extra | ({DISTANCE_UNIT: unit} if unit else {}),
    }
    return Instance(**parts)


def _kept_profiles(instance: Instance, spots: Iterable[Spot]) -> dict[str, Travel]:
    kept, in_use = {}, {shift.profile for shift in roster_of(instance).shifts}
    last = max((np.inf if spot.place.index is None else spot.place.index for spot in spots), default=np.inf)
    for name, profile in instance.travel.profiles.items():
        if profile.has_matrices and last >= len(profile.distances):
            warnings.warn(f'the profile "{name}" is left out: nobody uses it, and it lacks some places.', stacklevel=4)
            continue
        if name in in_use:
            warnings.warn(f'the profile "{name}" keeps its own travel, not the roads or matrices given.', stacklevel=4)
        kept[name] = profile
    return kept


def _rows_of(travel: Travel, rows: Sequence[int]) -> Travel:
    if not travel.has_matrices:
        return travel
    cells = np.ix_(rows, rows)
    return replace(travel, distances=travel.distances[cells], durations=travel.durations[cells])


def _moved_technician(technician: Technician, moved: Callable[..., Place]) -> Technician:
    own: dict[str, Any] = {}
    shifts = [dict(shift) for shift in technician.shifts]
    for spot in _own_spots(technician):
        (shifts[spot.shift - 1] if spot.shift else own)[spot.key] = moved(*spot)
    return replace(technician, **own, shifts=shifts)


def distance_unit(instance: Instance) -> str:
    """The unit of the day's distances, or "" where it is unknown: a matrix may hold miles, minutes or money."""
    on_globe = any(technician.start.lat is not None for technician in instance.technicians[:1])
    return "km" if on_globe and not instance.travel.has_matrices else instance.extra.get(DISTANCE_UNIT, "")


def named_places(owners: Iterable[tuple[Place, str]]) -> dict[Place, str]:
    """Each distinct place, named after the first job or technician that is there."""
    names: dict[Place, str] = {}
    for place, owner in owners:
        names.setdefault(place, owner)
    return names
