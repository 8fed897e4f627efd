"""What really happened at a job. It binds no route: `underway` lays it over the plan."""

from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.terms import Actual
from trptw_cp.rules.kinds import NAME, choice, record, ref
from trptw_cp.rules.rule import Field, Kind, Rule


def has_begun(actual: Actual) -> bool:
    """Whether the job is done or under way, and so no longer open."""
    return actual.outcome == "done" and (actual.left is None or actual.start is not None or actual.end is not None)


def _make_actual(**parts: Any) -> Actual:
    given = [(key, parts[key]) for key in ("left", "start", "end") if type(parts.get(key)) in (int, float)]
    for (earlier, first), (later, second) in zip(given, given[1:], strict=False):
        if second < first:
            raise fields.FieldError(f'its "{later}" is before its "{earlier}". Correct one of the two.')
    return Actual(**parts)


_TIME = Kind(fields.time, ref("time"))
_ACTUAL = record(
    _make_actual,
    'what happened. Write it like {"start": "09:10", "end": "09:55"}',
    {"start": _TIME, "end": _TIME, "technician": NAME, "outcome": choice("done", "not_done"), "left": _TIME},
)

RULE = Rule(
    "actual",
    fields=[Field("job", "actual", _ACTUAL, "What happened, which overrules the plan.")],
    faults=lambda roster: [
        fault
        for job in roster.instance.jobs
        if job.actual and job.actual.technician
        for fault in roster.strangers(job, "actual", [job.actual.technician])
    ],
    compiled_away=True,
)
