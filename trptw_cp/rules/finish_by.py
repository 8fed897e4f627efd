"""The work is over by a time, whoever does it."""

from trptw_cp.basics import fields
from trptw_cp.rules.kinds import ref
from trptw_cp.rules.rule import Field, Kind, Rule

RULE = Rule(
    "finish_by", fields=[Field("job", "finish_by", Kind(fields.time, ref("time")), "The work is over by then.")]
)
