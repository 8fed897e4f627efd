"""Sooner is better: a job's price for each day, from 0, until the shift that serves it opens."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import AMOUNT, thousandths
from trptw_cp.rules.rule import Field, Rule, Table, Trip

if TYPE_CHECKING:
    from trptw_cp.model.roster import Roster


def _days(roster: "Roster") -> np.ndarray:
    return np.array([technician.shift[0] // (24 * roster.hour) for technician in roster.shifts], dtype=np.int64)


def _table(roster: "Roster") -> np.ndarray:
    prices = thousandths([[job.cost_per_day for job in roster.visits]])
    return _days(roster)[:, None] * prices if prices.any() else prices


def _charges(trip: Trip) -> Iterator[tuple[str, Fraction]]:
    if day := int(trip.technician.shift[0] // (24 * trip.hour)):
        yield "days", Fraction(day * sum(to_thousandths(job.cost_per_day) for job in trip.jobs))


RULE = Rule(
    "cost_per_day",
    fields=[
        Field(
            "job", "cost_per_day", AMOUNT, "The price of each day that it waits.", "daily cost,delay cost,cost of delay"
        )
    ],
    most_cost=lambda roster: int(_days(roster).max(initial=0)) * sum(job.cost_per_day for job in roster.visits),
    tables=[Table("surcharge", "pair", "cost", _table, 0)],
    charges=_charges,
)
