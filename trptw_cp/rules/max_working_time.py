"""A limit on the working time of one route."""

from collections.abc import Iterator

from trptw_cp.basics.units import UNLIMITED, to_thousandths
from trptw_cp.rules.kinds import MINUTES, less, limits, minutes_over, who
from trptw_cp.rules.rule import Field, Hours, Rule, Table, Trip


def _violations(trip: Trip, hours: Hours) -> Iterator[tuple[str, str]]:
    if (limit := trip.technician.max_working_time) is not None and hours.working > to_thousandths(limit):
        yield "limits", f"{who(trip)} works for {minutes_over(trip, hours.working, limit)}"


_WORDS = "max hours,max working hours,maximum working time,max work time,hours limit"

RULE = Rule(
    "max_working_time",
    fields=[Field("technician", "max_working_time", MINUTES, "The most working time in the day.", _WORDS)],
    tables=[
        Table("max_working_time", "shift", "time", lambda r: limits(t.max_working_time for t in r.shifts), UNLIMITED)
    ],
    timed_violations=_violations,
    left_over=lambda trip, hours: [("max_working_time", less(trip.technician.max_working_time, hours.working))],
)
