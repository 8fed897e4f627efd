"""Put a day on a road network, whichever source the network comes from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from trptw_cp.model.entities import owner_name
from trptw_cp.model.errors import InputError
from trptw_cp.model.instance import Instance
from trptw_cp.model.place import Place
from trptw_cp.model.travel import Travel

DISTANCE_UNIT = "distance_unit"  # a key of a day's `extra`


class Roads(Protocol):
    def table(self, places: Mapping[Place, str]) -> tuple[np.ndarray, np.ndarray]:
        """Metres and seconds between the places, infinite where there is no road. The names serve in warnings."""


def with_roads(instance: Instance, roads: Roads) -> Instance:
    """The same day, with kilometres and driving times from `roads` in place of its own travel."""
    ends = [(t, place) for t in instance.technicians for place in (t.start, t.end) if isinstance(place, Place)]
    owners = [(place, owner_name("technician", technician.id)) for technician, place in ends]
    owners += [(job.place, owner_name("job", job.id)) for job in instance.jobs]
    if lost := next((owner for place, owner in owners if place.lat is None), None):
        raise InputError(f'road travel needs "lat" and "lon" for every place, and {lost} has none.')
    names = named_places((replace(place, index=None), owner) for place, owner in owners)
    rows = {place: row for row, place in enumerate(names)}
    metres, seconds = roads.table(names)
    travel = Travel(distances=metres / 1000, durations=seconds / (60 if instance.time_unit == "minute" else 1))

    def row(place: object) -> int | None:
        return rows[replace(place, index=None)] if isinstance(place, Place) else None

    crew = [(row(technician.start), row(technician.end)) for technician in instance.technicians]
    return with_matrices(instance, travel, crew, [row(job.place) for job in instance.jobs], unit="km")


def with_matrices(
    instance: Instance,
    travel: Travel,
    crew: Sequence[tuple[int | None, int | None]],
    jobs: Sequence[int | None],
    unit: str = "",
) -> Instance:
    """The day on these matrices, given the rows of each technician's start and end, and of each job."""
    technicians = [
        replace(
            technician,
            start=replace(technician.start, index=start),
            end=replace(technician.end, index=end) if isinstance(technician.end, Place) else technician.end,
        )
        for technician, (start, end) in zip(instance.technicians, crew, strict=True)
    ]
    placed = [replace(job, place=replace(job.place, index=row)) for job, row in zip(instance.jobs, jobs, strict=True)]
    extra = {key: note for key, note in instance.extra.items() if key != DISTANCE_UNIT}
    extra |= {DISTANCE_UNIT: unit} if unit else {}
    return replace(instance, technicians=technicians, jobs=placed, travel=travel, extra=extra)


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
