"""A further price for working time beyond a share, which spreads the work evenly."""

from collections.abc import Iterator
from fractions import Fraction

from trptw_cp.basics.terms import Rate
from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.hourly_pay import longest_day
from trptw_cp.rules.kinds import less, limits, pay, rate, thousandths
from trptw_cp.rules.rule import Field, Hours, Rule, Table, Trip
from trptw_cp.rules.subjects import Technician


def workload_price(technician: Technician) -> float:
    return technician.workload.cost_per_hour if technician.workload else 0


def workload_minutes(technician: Technician) -> float:
    return technician.workload.minutes or 0 if technician.workload else 0


def _charges(trip: Trip, hours: Hours) -> Iterator[tuple[str, Fraction]]:
    if price := workload_price(trip.technician):
        yield "workload", pay(trip, max(hours.working - to_thousandths(workload_minutes(trip.technician)), 0), price)


def _left_over(trip: Trip, hours: Hours) -> Iterator[tuple[str, Rate]]:
    if own := trip.technician.workload:
        yield "workload", Rate(less(own.minutes, hours.working), own.cost_per_hour)


_MEANING = "Working time beyond these minutes has this further price."
_WORDS = {"minutes": "workload,target hours,fair share", "cost_per_hour": "workload rate,workload cost"}

RULE = Rule(
    "workload",
    fields=[Field("technician", "workload", rate("minutes", "cost_per_hour"), _MEANING, _WORDS)],
    most_cost=lambda roster: sum(workload_price(t) * longest_day(t) for t in roster.shifts) / roster.hour,
    tables=[
        Table("workload_rate", "shift", "per_hour", lambda r: thousandths([workload_price(t) for t in r.shifts]), 0),
        Table(
            "workload_from",
            "shift",
            "time",
            lambda r: limits(workload_minutes(t) if workload_price(t) else None for t in r.shifts),
        ),
    ],
    timed_charges=_charges,
    left_over=_left_over,
)
