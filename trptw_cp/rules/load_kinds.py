"""Further kinds of load that can each fill a van. The plain arrays keep only the tightest."""

from trptw_cp.rules.capacity import binding_kinds
from trptw_cp.rules.rule import Rule, Table

RULE = Rule(
    "kinds of load",
    tables=[
        Table("loads", "job", "count", lambda roster: binding_kinds(roster)[0]),
        Table("capacities", "shift", "count", lambda roster: binding_kinds(roster)[1]),
        Table("further_kinds", "shift", "count", lambda r: [binding_kinds(r)[1].shape[1] - 1] * len(r.shifts), 0),
    ],
)
