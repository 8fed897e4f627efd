"""A day may end after its shift closes, at a price."""

from collections.abc import Iterator
from fractions import Fraction

from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import limits, pay, rate, thousandths
from trptw_cp.rules.rule import Field, Hours, Rule, Table, Trip
from trptw_cp.rules.subjects import Technician


def latest_end(technician: Technician) -> int:
    """When the technician must be at the end with every break over, in thousandths."""
    return to_thousandths(technician.shift[1]) + to_thousandths(_minutes(technician))


def _minutes(technician: Technician) -> float:
    return technician.overtime.minutes or 0 if technician.overtime else 0


def overtime_price(technician: Technician) -> float:
    return technician.overtime.cost_per_hour if technician.overtime and technician.overtime.minutes else 0


def _charges(trip: Trip, hours: Hours) -> Iterator[tuple[str, Fraction]]:
    if price := overtime_price(trip.technician):
        yield "overtime", pay(trip, max(hours.day_ends - to_thousandths(trip.technician.shift[1]), 0), price)


_WORDS = {"minutes": "overtime,max overtime,overtime allowed", "cost_per_hour": "overtime rate,overtime pay"}

RULE = Rule(
    "overtime",
    fields=[
        Field("technician", "overtime", rate("minutes"), "How long past the shift, at what further price.", _WORDS)
    ],
    most_cost=lambda r: sum(overtime_price(t) * _minutes(t) for t in r.shifts) / r.hour,
    tables=[
        Table("overtime_rate", "shift", "per_hour", lambda r: thousandths([overtime_price(t) for t in r.shifts]), 0),
        Table(
            "overtime_from",
            "shift",
            "time",
            lambda r: limits((t.shift[1] if overtime_price(t) else None for t in r.shifts), r.origin),
        ),
    ],
    timed_charges=_charges,
)
