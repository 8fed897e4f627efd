"""The start state of a day under way, which `underway` puts on the shifts and the jobs of what is left of it."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.rule import Rule, Table, Trip


class Resumption(NamedTuple):
    """A shift goes on from its `start` at `free`. Its limits and its breaks are those that are left.

    Someone who `is_out` is not at home. After a first visit they are `on_clock`, so waiting for the next job is working
    time. Where they merely drove to, they are not `on_site`, and a setup is still due. Taking any further job adds
    `going_on` to the cost, which is negative where it saves the drive home. All in thousandths.
    """

    free: int
    is_out: bool = False
    on_clock: bool = False
    on_site: bool = True
    going_on: Fraction = Fraction()
    is_closed: bool = False


class Narrowing(NamedTuple):
    """A job starts inside these `windows`, lateness included, on these `shifts`, with one of each set `including`."""

    windows: Sequence[tuple[int, int]] | None = None
    shifts: Set[int] | None = None
    including: Sequence[Set[int]] = ()


_AS_STATED = Narrowing()


def resumption_of(shift: Any) -> Resumption:
    return vars(shift).get("resumption") or Resumption(to_thousandths(shift.shift[0]))


def narrowing_of(job: Any) -> Narrowing:
    return vars(job).get("narrowing", _AS_STATED)


def still_open(roster: Any, allowed: np.ndarray) -> np.ndarray:
    """What is left of the table `allowed`, [shift, visit]."""
    allowed[[resumption_of(shift).is_closed for shift in roster.shifts]] = False
    numbers, made = np.arange(len(roster.shifts)), Counter[str]()
    for visit, job in enumerate(roster.visits):
        if (own := narrowing_of(job)).shifts is not None:
            for shifts in (own.shifts, *own.including[made[job.id] :: job.people]):
                allowed[:, visit] &= np.isin(numbers, list(shifts))
            made[job.id] += 1
    return allowed


def _time_gone(roster: Any) -> list[int]:
    return [resumption_of(shift).free - to_thousandths(shift.shift[0]) for shift in roster.shifts]


def _charges(trip: Trip) -> Iterator[tuple[str, Fraction]]:
    if going_on := resumption_of(trip.technician).going_on:
        yield "fixed_cost", going_on


RULE = Rule(
    "under way",
    tables=[
        Table("shift_open", "shift", "time", _time_gone),
        Table("on_clock", "shift", "count", lambda roster: [resumption_of(shift).on_clock for shift in roster.shifts]),
    ],
    compiled_away=True,
    charges=_charges,
)
