"""A job's preferred technicians. Anyone else may do it, at a price."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from trptw_cp.basics.errors import Fault
from trptw_cp.basics.terms import Preferred
from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import AMOUNT, NAMES, record, thousandths
from trptw_cp.rules.rule import Field, Rule, Table, Trip
from trptw_cp.rules.subjects import Roster


def _table(roster: Roster) -> np.ndarray:
    prices = thousandths([[job.preferred.cost if job.preferred else 0 for job in roster.visits]])
    table = np.repeat(prices, len(roster.shifts), axis=0) if prices.any() else prices
    for visit in np.flatnonzero(prices).tolist():
        preferred = roster.visits[visit].preferred
        for name in preferred.technicians if preferred else ():
            table[roster.shifts_by_id[name], visit] = 0
    return table


def _faults(roster: Roster) -> Iterator[Fault]:
    for job in roster.instance.jobs:
        yield from roster.strangers(job, "preferred", job.preferred.technicians if job.preferred else ())


def _charges(trip: Trip) -> Iterator[tuple[str, Fraction]]:
    for job in trip.jobs:
        if job.preferred and trip.technician.id not in job.preferred.technicians:
            yield "preferred", Fraction(to_thousandths(job.preferred.cost))


_PREFERRED = record(
    Preferred,
    'a preference. Write it like {"technicians": ["T1"], "cost": 20}',
    {"technicians": NAMES, "cost": AMOUNT},
    required=["technicians", "cost"],
)
_WORDS = {
    "technicians": "preferred,preferred technician,usual technician",
    "cost": "preference cost,cost if not preferred",
}

RULE = Rule(
    "preferred",
    fields=[Field("job", "preferred", _PREFERRED, "Who should do it, and the price of sending anyone else.", _WORDS)],
    faults=_faults,
    most_cost=lambda roster: sum(job.preferred.cost for job in roster.visits if job.preferred),
    tables=[Table("surcharge", "pair", "cost", _table, 0)],
    charges=_charges,
)
