"""A limit on the load of one route: a number, or named kinds. A plain number is a kind of its own."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from trptw_cp.basics.errors import Fault, owner_name
from trptw_cp.basics.units import LARGEST_TOTAL_COST, MOST_LOAD_KINDS, from_thousandths, to_thousandths
from trptw_cp.rules.kinds import AMOUNT, less, named, thousandths, who
from trptw_cp.rules.rule import Field, Hours, Kind, Rule, Table, Trip
from trptw_cp.rules.subjects import Roster


def by_kind(amount: float | Mapping[str, float] | None) -> Mapping[str, float]:
    return amount if isinstance(amount, Mapping) else {} if amount is None else {"": amount}


def binding_kinds(roster: Roster) -> tuple[np.ndarray, np.ndarray]:
    """Loads [visit, kind] and capacities [shift, kind] in each kind's coarsest unit. The tightest kind is first."""
    kinds = []
    for kind in sorted({kind for technician in roster.shifts for kind in by_kind(technician.capacity)}) or [""]:
        load = thousandths([by_kind(job.load).get(kind, 0) for job in roster.visits])
        total, unit = int(load.sum()), math.gcd(1000, int(np.gcd.reduce(load)))
        rooms = (by_kind(technician.capacity).get(kind) for technician in roster.shifts)
        room = np.array([total if own is None else min(to_thousandths(own), total) for own in rooms], dtype=np.int64)
        kinds.append((room.sum(dtype=float) / total if np.any(room < total) else math.inf, load // unit, room // unit))
    kinds.sort(key=lambda kind: kind[0])
    kept = kinds[:1] + [kind for kind in kinds[1:] if kind[0] < math.inf]
    return np.column_stack([kind[1] for kind in kept]), np.column_stack([kind[2] for kind in kept])


def _faults(roster: Roster) -> Iterator[Fault]:
    limited = {kind for technician in roster.shifts for kind in by_kind(technician.capacity)}
    loaded = {kind: job for job in roster.visits for kind, amount in by_kind(job.load).items() if amount}
    if len(limited) > MOST_LOAD_KINDS:
        yield Fault(f"there are {len(limited)} kinds. The limit is {MOST_LOAD_KINDS}.", field="capacity")
    if limited and loaded and not limited & set(loaded) and "" in limited | set(loaded):
        message = 'one of "load" and "capacity" names its kinds and the other does not, so nothing would be limited.'
        yield Fault(f"{message} Write both alike.", owner_name("job", next(iter(loaded.values())).id), "load")
    if sum(sum(by_kind(job.load).values()) for job in roster.visits) > LARGEST_TOTAL_COST:
        yield Fault(f"the loads sum to over {LARGEST_TOTAL_COST:,}. Use a larger unit.", field="load")


def _carried(trip: Trip, kind: str) -> int:
    return sum(to_thousandths(by_kind(job.load).get(kind, 0)) for job in trip.jobs)


def _left_over(trip: Trip, hours: Hours) -> Iterator[tuple[str, Any]]:
    left = {kind: less(room, _carried(trip, kind)) for kind, room in by_kind(trip.technician.capacity).items()}
    yield "capacity", left if isinstance(trip.technician.capacity, Mapping) else left.get("")


def _violations(trip: Trip) -> Iterator[tuple[str, str]]:
    for kind, room in by_kind(trip.technician.capacity).items():
        if (load := _carried(trip, kind)) > to_thousandths(room):
            carried = f"{from_thousandths(load)} {kind}".rstrip()
            yield "limits", f"{who(trip)} carries {carried}, over the capacity {room}"


_NAMED = named(AMOUNT, '{"pipes": 4, "pumps": 2}')


def _clean(value: Any) -> Any:
    return _NAMED.clean(value) if isinstance(value, Mapping) else AMOUNT.clean(value)


_AMOUNTS = Kind(_clean, {"anyOf": [AMOUNT.schema, _NAMED.schema]}, "amount")

RULE = Rule(
    "capacity",
    fields=[
        Field("technician", "capacity", _AMOUNTS, "The most load in the day.", "max load,vehicle capacity"),
        Field("job", "load", _AMOUNTS, "Counts against the technician's capacity.", "demand"),
    ],
    faults=_faults,
    tables=[
        Table("load", "job", "count", lambda roster: binding_kinds(roster)[0][:, 0]),
        Table("capacity", "shift", "count", lambda roster: binding_kinds(roster)[1][:, 0]),
    ],
    in_force=lambda problem: np.any(problem.capacity < problem.load.sum()),
    violations=_violations,
    left_over=_left_over,
)
