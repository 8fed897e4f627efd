"""Pay for working time: driving, work, and waiting between the first job and the last, without breaks."""

from collections.abc import Iterator
from fractions import Fraction

from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import AMOUNT, pay, thousandths
from trptw_cp.rules.overtime import latest_end
from trptw_cp.rules.rule import Field, Hours, Rule, Table, Trip
from trptw_cp.rules.subjects import Technician


def longest_day(technician: Technician) -> float:
    return (latest_end(technician) - to_thousandths(technician.shift[0])) / 1000


def _charges(trip: Trip, hours: Hours) -> Iterator[tuple[str, Fraction]]:
    if trip.technician.cost_per_hour:
        yield "hours", pay(trip, hours.working, trip.technician.cost_per_hour)


_WORDS = "hourly rate,hourly cost,hourly pay,rate per hour,wage,hourly wage"

RULE = Rule(
    "cost_per_hour",
    fields=[Field("technician", "cost_per_hour", AMOUNT, "The price of an hour of working time.", _WORDS)],
    most_cost=lambda roster: sum(t.cost_per_hour * longest_day(t) for t in roster.shifts) / roster.hour,
    tables=[Table("hour_rate", "shift", "per_hour", lambda r: thousandths([t.cost_per_hour for t in r.shifts]), 0)],
    timed_charges=_charges,
)
