"""What each VROOM vehicle's legs take and cost, as our travel and our prices.

Vehicles that all drive alike share one matrix of costs, which keeps the day a plain one. Otherwise there is a profile
for each of VROOM's profiles and speeds, distances are kilometres, and each vehicle has its own prices. Only where
those would need very small steps of cost does each set of prices get a matrix of costs, rounded to thousandths.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.basics.units import LONGEST_LEG, MOST_PROFILE_LEGS, MOST_PROFILES
from trptw_cp.formats.vroom.matrices import Matrices, Network
from trptw_cp.formats.vroom.records import DEFAULT_PROFILE, SECONDS_PER_HOUR, Record
from trptw_cp.model.travel import Travel

_MOST_STEPS_IN_A_COST = 10_000


class _Way(NamedTuple):
    profile: str
    slowness: int  # in hundredths
    prices: tuple[int, int] | None = None  # per hour and per km, where they are part of its matrix

    def __str__(self) -> str:
        prices = ", {} an hour, {} a km".format(*self.prices) if self.prices else ""
        return f"{self.profile}, time × {self.slowness / 100:g}{prices}"


@dataclass(frozen=True)
class Driving:
    """`terms` are each vehicle's keywords of `Technician`. `metres` are by our profile, if all have them."""

    travel: Travel
    terms: list[dict[str, Any]]
    metres: Mapping[str | None, np.ndarray] | None
    distance_unit: str = ""

    def _ways(self) -> dict[str | None, Travel]:
        return dict([(None, self.travel), *self.travel.profiles.items()])

    def longest(self) -> np.ndarray:
        """The most seconds that a leg to each place can take."""
        return np.max([_column_maxima(way.durations) for way in self._ways().values()], axis=0)

    def dearest(self) -> np.ndarray:
        """The most that a leg to each place can cost."""
        costs = []
        for name, way in self._ways().items():
            own = [terms for terms in self.terms if terms.get("profile") == name] or [{}]
            per_distance = max(terms.get("cost_per_distance", 1) for terms in own)
            per_second = max(terms.get("cost_per_driving_hour", 0) for terms in own) / SECONDS_PER_HOUR
            costs.append(_column_maxima(way.distances) * per_distance + _column_maxima(way.durations) * per_second)
        return np.max(costs, axis=0)

    def time_step(self) -> Fraction:
        """The largest part of a second that every leg is a multiple of."""
        times = (way.durations[np.isfinite(way.durations)] for way in self._ways().values())
        return Fraction(math.gcd(1000, *(np.gcd.reduce(np.rint(1000 * own).astype(np.int64)) for own in times)), 1000)


def read_driving(network: Network, vehicles: list[Record], stops: int) -> Driving:
    """`stops` is the number of jobs."""
    raise_faults(fault for vehicle in vehicles if (fault := _settle(vehicle, network.profiles, stops)))
    own_ways = _own_ways(vehicles, network.profiles)
    ways = list(dict.fromkeys(own_ways)) or [_Way(DEFAULT_PROFILE, 100)]
    names = {way: str(way) for way in ways[1:]}
    given = {way: _matrices(network.profiles[way.profile], way) for way in ways}
    has_metres = all("distances" in matrices for matrices in given.values())
    metres = {names.get(way): given[way]["distances"] for way in ways} if has_metres else None
    if len(ways) == 1 and (plain := _plain_travel(given[ways[0]], vehicles)):
        return Driving(plain, [{} for _ in vehicles], metres)
    units = {way: _cost_unit(matrices) for way, matrices in given.items() if "costs" in matrices}
    travels = {way: _own_travel(matrices, units.get(way)) for way, matrices in given.items()}
    return Driving(
        replace(travels[ways[0]], profiles={name: travels[way] for way, name in names.items()}),
        [_terms(v, units.get(way)) | {"profile": names.get(way)} for v, way in zip(vehicles, own_ways, strict=True)],
        metres,
        "km" if has_metres and not units else "",
    )


def _own_ways(vehicles: list[Record], profiles: Mapping[str, Matrices]) -> list[_Way]:
    # VROOM keeps two decimals of the factor, and rounds halves up.
    ways = [_Way(vehicle["profile"], int(100 / vehicle["speed_factor"] + 0.5)) for vehicle in vehicles]
    size = max(len(given["durations"]) for given in profiles.values())
    if len(set(ways)) > (most := min(MOST_PROFILES + 1, max(1, MOST_PROFILE_LEGS // size**2))):
        message = (
            f"the vehicles have {len(set(ways))} pairs of profile and speed, and the limit at this size is {most}."
        )
        raise InputError(Fault(f"{message} Round the factors to fewer values.", field="speed_factor"))
    per_hour = math.gcd(*(vehicle["costs"]["per_hour"] for vehicle in vehicles))
    step = Fraction(per_hour * math.gcd(100, *(way.slowness for way in ways)), 100 * SECONDS_PER_HOUR)
    if math.lcm(1000, step.denominator) <= _MOST_STEPS_IN_A_COST or _limits_distance(vehicles):
        return ways
    priced = [way._replace(prices=_prices(vehicle)) for way, vehicle in zip(ways, vehicles, strict=True)]
    return priced if len(set(priced)) <= most else ways


def _prices(vehicle: Record) -> tuple[int, int]:
    return vehicle["costs"]["per_hour"], vehicle["costs"]["per_km"]


def _limits_distance(vehicles: list[Record]) -> bool:
    return any(vehicle["max_distance"] is not None for vehicle in vehicles)


def _settle(vehicle: Record, profiles: Mapping[str, Matrices], stops: int) -> Fault | None:
    """Beside a matrix of costs, which takes the place of distances, drop what has no effect."""
    given, limit = profiles[vehicle["profile"]], vehicle["max_distance"]
    if "costs" not in given:
        return None
    if vehicle["costs"]["per_hour"] != SECONDS_PER_HOUR:
        return Fault('it contradicts the "costs" matrix. Keep one of the two.', vehicle["owner"], "per_hour")
    if limit is not None and limit < (stops + 1) * given["distances"].max():
        message = 'trptw does not model it beside a "costs" matrix. Give "per_hour" and "per_km" in place of that.'
        return Fault(message, vehicle["owner"], "max_distance")
    vehicle["costs"]["per_km"], vehicle["max_distance"] = 0, None
    return None


def _matrices(given: Matrices, way: _Way) -> Matrices:
    """A leg that outlasts the longest is impossible. VROOM has no other way to say so."""
    seconds = given["durations"] * (way.slowness / 100)
    given = given | {"durations": np.where(seconds <= LONGEST_LEG, seconds, np.inf)}
    return given | {"costs": _costs(given, *way.prices)} if way.prices else given


def _costs(given: Matrices, per_hour: int, per_km: int) -> np.ndarray:
    seconds, metres = (np.nan_to_num(given.get(kind, 0), posinf=0) for kind in ("durations", "distances"))
    return _where_possible(given.get("costs", seconds * per_hour / SECONDS_PER_HOUR + metres * per_km / 1000), given)


def _where_possible(matrix: np.ndarray, given: Matrices) -> np.ndarray:
    return np.where(np.isfinite(given["durations"]), matrix, np.inf)


def _column_maxima(matrix: np.ndarray) -> np.ndarray:
    return np.max(matrix, axis=0, initial=0, where=np.isfinite(matrix))


def _plain_travel(given: Matrices, vehicles: list[Record]) -> Travel | None:
    prices = set(map(_prices, vehicles)) or {(SECONDS_PER_HOUR, 0)}
    if len(prices) > 1 or _limits_distance(vehicles):
        return None
    costs = _costs(given, *prices.pop())
    fits = _column_maxima(costs).max() <= LONGEST_LEG
    return Travel(distances=costs, durations=given["durations"]) if fits else None


def _cost_unit(given: Matrices) -> int:
    """The cost of one unit of distance, such that a matrix of costs fits and its thousandths hold it exactly."""
    costs = given["costs"][np.isfinite(given["durations"])]
    if costs.max() <= LONGEST_LEG:
        return 1
    unit = 1000 * int(np.gcd.reduce(np.rint(costs).astype(np.uint64)))
    if costs.max() > LONGEST_LEG * unit:
        raise InputError(Fault(f"a leg costs over {1000 * LONGEST_LEG:,}. Use a larger unit.", field="costs"))
    return unit


def _own_travel(given: Matrices, cost_unit: int | None) -> Travel:
    lengths = given["costs"] / cost_unit if cost_unit else given.get("distances", np.zeros(1)) / 1000
    # Like a leg that outlasts the longest, one that is longer than the longest is impossible.
    lengths = np.where(lengths <= LONGEST_LEG, lengths, np.inf)
    return Travel(distances=_where_possible(lengths, given), durations=given["durations"])


def _terms(vehicle: Record, cost_unit: int | None) -> dict[str, Any]:
    if cost_unit:
        return {"cost_per_distance": cost_unit}
    return {
        "cost_per_distance": vehicle["costs"]["per_km"],
        "cost_per_driving_hour": vehicle["costs"]["per_hour"],
        "max_distance": None if vehicle["max_distance"] is None else vehicle["max_distance"] / 1000,
    }
