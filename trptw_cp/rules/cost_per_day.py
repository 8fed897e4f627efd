"""Sooner is better: a job's price for each day, from 0, until the shift that serves it opens."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import AMOUNT, thousandths
from trptw_cp.rules.rule import Field, Rule, Table, Trip
from trptw_cp.rules.subjects import Roster


def _days(roster: Roster) -> np.ndarray:
    calendar = calendar_of(roster.instance)
    return np.array([calendar.day_of(own.shift[0], own.zone) for own in roster.shifts], dtype=np.int64).clip(0)


def _table(roster: Roster) -> np.ndarray:
    prices = thousandths([[job.cost_per_day for job in roster.visits]])
    return _days(roster)[:, None] * prices if prices.any() else prices


def _charges(trip: Trip) -> Iterator[tuple[str, Fraction]]:
    if (day := trip.calendar.day_of(trip.technician.shift[0], trip.technician.zone)) > 0:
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
