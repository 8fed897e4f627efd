"""A price for each shift that is worked."""

from fractions import Fraction

from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import AMOUNT, thousandths
from trptw_cp.rules.rule import Field, Rule, Table

RULE = Rule(
    "fixed_cost",
    fields=[Field("technician", "fixed_cost", AMOUNT, "Paid if the technician works at all.", "day rate,daily cost")],
    most_cost=lambda roster: sum(technician.fixed_cost for technician in roster.shifts),
    tables=[Table("fixed_cost", "shift", "cost", lambda r: thousandths([t.fixed_cost for t in r.shifts]))],
    compiled_away=True,
    charges=lambda trip: [("fixed_cost", Fraction(to_thousandths(trip.technician.fixed_cost)))],
    left_over=lambda trip, hours: [("fixed_cost", 0)],
)
