"""The legs between a day's nodes, in integers."""

import math
from collections.abc import Iterator
from functools import reduce

import numpy as np

from trptw_cp.basics.place import Place
from trptw_cp.basics.units import NO_ROAD
from trptw_cp.model.roster import Roster
from trptw_cp.model.travel import Legs
from trptw_cp.rules.profile import profiles_in_use

_CELLS_IN_BLOCK = 16_000  # small enough for the temporaries to stay in the cache


def common_unit(values: np.ndarray) -> int:
    return math.gcd(1000, int(np.gcd.reduce(values.ravel())))


class Network:
    """The nodes: each visit, each place where a route starts or ends, and one, 0 away, at which open routes end."""

    def __init__(self, roster: Roster) -> None:
        depots = dict.fromkeys(place for t in roster.shifts for place in (t.start, t.end_place) if place)
        node: dict[Place | None, int] = {place: len(roster.visits) + number for number, place in enumerate(depots)}
        self._size = node[None] = len(roster.visits) + len(depots)
        self.start_node = np.array([node[technician.start] for technician in roster.shifts], dtype=np.int64)
        self.end_node = np.array([node[technician.end_place] for technician in roster.shifts], dtype=np.int64)
        travel, places = roster.instance.travel, [*(job.place for job in roster.visits), *depots]
        self._legs = [
            Legs(travel if name is None else travel.profiles[name], places) for name in profiles_in_use(roster)
        ]

    def units(self, distance_unit: int, time_unit: int) -> tuple[int, int]:
        """The coarsest units that divide these and hold every leg."""
        for legs in self._legs:
            for _, *matrices in self._blocks(legs):
                if legs.step % distance_unit == 0 and legs.time_step % time_unit == 0:
                    break
                distance_unit, time_unit = map(_unit_within, (distance_unit, time_unit), matrices)
        return distance_unit, time_unit

    def matrices(self, distance_unit: int, time_unit: int) -> tuple[np.ndarray, np.ndarray]:
        """Lengths and times as [profile, node, node]."""
        size = self._size
        lengths, times = (np.zeros((len(self._legs), size + 1, size + 1), dtype=np.int32) for _ in range(2))
        for profile, legs in enumerate(self._legs):
            for rows, distances, drives in self._blocks(legs):
                for matrix, block, unit in (lengths, distances, distance_unit), (times, drives, time_unit):
                    block /= unit
                    matrix[profile, rows, :size] = block if block.max() < NO_ROAD else np.minimum(block, NO_ROAD)
        return lengths, times

    def _blocks(self, legs: Legs) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
        places = np.arange(self._size)
        for rows in _row_blocks(self._size):
            yield rows, *legs.between(places[rows, None], slice(None))


def _unit_within(unit: int, block: np.ndarray) -> int:
    steps = block / unit
    return math.gcd(unit, common_unit(block[steps != np.rint(steps)].astype(np.int64)))


def _row_blocks(size: int) -> list[slice]:
    height = max(1, _CELLS_IN_BLOCK // max(size, 1))
    return [slice(first, min(first + height, size)) for first in range(0, size, height)]


def leg_costs(
    lengths: np.ndarray, times: np.ndarray, profile: np.ndarray, distance_rate: np.ndarray, time_rate: np.ndarray
) -> tuple[np.ndarray, bool]:
    """What each leg costs any of these shifts at least, and whether all of that fits 32 bits. The rest is cut off."""
    rates = [
        (number, int(distance_rate[profile == number].min()), int(time_rate[profile == number].min()))
        for number in sorted(set(profile.tolist()))
    ]
    if rates in ([], [(0, 1, 0)]):
        return lengths[0], True
    costs, fits = np.empty(lengths.shape[1:], dtype=np.int32), True
    for rows in _row_blocks(len(costs)):
        blocks = [_priced(lengths[number, rows], times[number, rows], *own) for number, *own in rates]
        costs[rows], fits = reduce(np.minimum, (block for block, _ in blocks)), fits and all(fit for _, fit in blocks)
    return costs, fits


def _priced(lengths: np.ndarray, times: np.ndarray, per_length: int, per_time: int) -> tuple[np.ndarray, bool]:
    longest, slowest = int(lengths.max(initial=1)), int(times.max(initial=1))
    if max(slowest, longest * per_length + slowest * per_time) < NO_ROAD:
        return lengths * per_length + times * per_time, True
    exact, road = lengths * float(per_length) + times * float(per_time), times != NO_ROAD
    return np.where(road, np.minimum(exact, NO_ROAD - 1), NO_ROAD), not np.any(road & (exact >= NO_ROAD))
