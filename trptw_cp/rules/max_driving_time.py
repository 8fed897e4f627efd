"""A limit on the driving time of one route."""

from collections.abc import Iterator

from trptw_cp.basics.units import UNLIMITED, to_thousandths
from trptw_cp.rules.kinds import MINUTES, less, limits, minutes_over, who
from trptw_cp.rules.rule import Field, Rule, Table, Trip


def _violations(trip: Trip) -> Iterator[tuple[str, str]]:
    if (limit := trip.technician.max_driving_time) is not None and trip.driving > to_thousandths(limit):
        yield "limits", f"{who(trip)} drives for {minutes_over(trip, trip.driving, limit)}"


_WORDS = "max driving,max drive time,max travel time,driving limit"

RULE = Rule(
    "max_driving_time",
    fields=[Field("technician", "max_driving_time", MINUTES, "The most driving in the day.", _WORDS)],
    tables=[
        Table("max_driving_time", "shift", "time", lambda r: limits(t.max_driving_time for t in r.shifts), UNLIMITED)
    ],
    violations=_violations,
    left_over=lambda trip, hours: [("max_driving_time", less(trip.technician.max_driving_time, trip.driving))],
)
