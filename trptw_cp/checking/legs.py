"""A drive from one place to the next, in thousandths. Whoever times a route asks the leg."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from trptw_cp.basics.place import Place
from trptw_cp.checking.rests import Span, arrival
from trptw_cp.model.entities import Technician
from trptw_cp.model.travel import Legs, Travel
from trptw_cp.rules.profile import travel_of


class Leg(NamedTuple):
    """One without a road takes no time, and is a fault of the route. Driving stops for the breaks in `pauses`."""

    distance: int = 0
    drive: int = 0
    has_road: bool = True

    def arrive(self, leaves: int, pauses: Sequence[Span] = ()) -> int:
        return arrival(leaves, self.drive, pauses)

    def leave_by(self, arrives: int, pauses: Sequence[Span] = ()) -> int:
        return -arrival(-arrives, self.drive, [(-end, -start) for start, end in reversed(pauses)])


def legs_along(travel: Travel, technician: Technician, places: Sequence[Place]) -> list[Leg]:
    """From each of the places to the next."""
    numbers = np.arange(len(places))
    distances, drives = Legs(travel_of(technician, travel), places).between(numbers[:-1], numbers[1:])
    return list(map(_leg, distances.tolist(), drives.tolist()))


class Roads:
    """The legs between any two of some places."""

    def __init__(self, travel: Travel, technician: Technician, places: Iterable[Place]) -> None:
        self._numbers = {place: number for number, place in enumerate(dict.fromkeys(places))}
        legs = Legs(travel_of(technician, travel), list(self._numbers))
        self._distances, self._drives = legs.between(np.arange(len(self._numbers))[:, None], slice(None))

    def leg(self, origin: Place, destination: Place | None) -> Leg:
        """A route that ends at its last job has no destination."""
        if destination is None:
            return Leg()
        cell = self._numbers[origin], self._numbers[destination]
        return _leg(self._distances[cell], self._drives[cell])


def _leg(distance: float, drive: float) -> Leg:
    return Leg(has_road=False) if drive == np.inf else Leg(int(distance), int(drive))
