"""What driving costs: by the distance, and by the hour on top of any pay."""

from collections.abc import Iterator
from fractions import Fraction

from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import AMOUNT, pay, thousandths
from trptw_cp.rules.rule import Field, Rule, Table, Trip


def _charges(trip: Trip) -> Iterator[tuple[str, Fraction]]:
    yield "travel_cost", Fraction(trip.distance * to_thousandths(trip.technician.cost_per_distance), 1000)
    if trip.technician.cost_per_driving_hour:
        yield "driving", pay(trip, trip.driving, trip.technician.cost_per_driving_hour)


RULE = Rule(
    "cost_per_distance",
    fields=[
        Field(
            "technician",
            "cost_per_distance",
            AMOUNT,
            "The price of a unit of distance. Blank: 1.",
            "cost per km,cost per mile,mileage rate,km rate,price per km",
        ),
        Field(
            "technician",
            "cost_per_driving_hour",
            AMOUNT,
            "The price of an hour of driving, on top of any other.",
            "driving rate,travel time rate",
        ),
    ],
    most_cost=lambda r: sum(t.cost_per_driving_hour for t in r.shifts) * r.horizon / 1000 / r.hour,
    tables=[
        Table("distance_rate", "shift", "per_distance", lambda r: thousandths([t.cost_per_distance for t in r.shifts])),
        Table("driving_rate", "shift", "per_hour", lambda r: thousandths([t.cost_per_driving_hour for t in r.shifts])),
    ],
    # Prices that everyone shares are compiled into the plain matrix.
    in_force=lambda problem: problem.rich is not None and problem.rich.has_own_prices,
    charges=_charges,
)
