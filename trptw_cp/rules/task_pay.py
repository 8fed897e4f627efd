"""A further price for the time spent on jobs, setup included."""

from collections.abc import Iterator
from fractions import Fraction

from trptw_cp.rules.hourly_pay import longest_day
from trptw_cp.rules.kinds import AMOUNT, pay, thousandths
from trptw_cp.rules.rule import Field, Rule, Table, Trip


def _charges(trip: Trip) -> Iterator[tuple[str, Fraction]]:
    if trip.technician.cost_per_task_hour:
        yield "tasks", pay(trip, trip.on_site, trip.technician.cost_per_task_hour)


_MEANING = "The price of an hour on jobs, on top of any other."

RULE = Rule(
    "cost_per_task_hour",
    fields=[Field("technician", "cost_per_task_hour", AMOUNT, _MEANING, "task rate,on-site rate")],
    most_cost=lambda roster: sum(t.cost_per_task_hour * longest_day(t) for t in roster.shifts) / roster.hour,
    tables=[
        Table("task_rate", "shift", "per_hour", lambda r: thousandths([t.cost_per_task_hour for t in r.shifts]), 0)
    ],
    charges=_charges,
)
