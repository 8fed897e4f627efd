"""A limit on the distance of one route."""

from collections.abc import Iterator

from trptw_cp.basics.units import UNLIMITED, from_thousandths, to_thousandths
from trptw_cp.rules.kinds import AMOUNT, less, limits, who
from trptw_cp.rules.rule import Field, Rule, Table, Trip


def _violations(trip: Trip) -> Iterator[tuple[str, str]]:
    if (limit := trip.technician.max_distance) is not None and trip.distance > to_thousandths(limit):
        driven = from_thousandths(trip.distance)
        yield "limits", f"{who(trip)} drives a distance of {driven}, over the limit of {limit}"


_WORDS = "max km,max miles,maximum distance,distance limit,range"

RULE = Rule(
    "max_distance",
    fields=[Field("technician", "max_distance", AMOUNT, "The longest distance in the day.", _WORDS)],
    tables=[Table("max_distance", "shift", "distance", lambda r: limits(t.max_distance for t in r.shifts), UNLIMITED)],
    violations=_violations,
    left_over=lambda trip, hours: [("max_distance", less(trip.technician.max_distance, trip.distance))],
)
