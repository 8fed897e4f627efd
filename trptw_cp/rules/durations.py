"""How long the work takes, which may depend on who does it."""

from collections.abc import Iterator

import numpy as np

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import MINUTES, named, thousandths
from trptw_cp.rules.rule import Field, Kind, Rule, Table
from trptw_cp.rules.subjects import Job, Roster, Technician

MINUTES_BY_TECHNICIAN = named(MINUTES, '{"T1": 45}')


def work_time(technician: Technician, job: Job) -> int:
    """In thousandths, without any setup."""
    if technician.id in job.durations:
        return to_thousandths(job.durations[technician.id])
    return round(to_thousandths(job.duration) * technician.duration_factor)


def by_technician(roster: Roster, usual: np.ndarray, field: str) -> np.ndarray:
    """The `usual` times [shift or 1, visit], with those that each job's `field` gives for named technicians."""
    table = usual
    if any(getattr(job, field) for job in roster.visits):
        table = np.broadcast_to(usual, (len(roster.shifts), len(roster.visits))).copy()
        for visit, job in enumerate(roster.visits):
            for name, minutes in getattr(job, field).items():
                table[roster.shifts_by_id[name], visit] = to_thousandths(minutes)
    return np.minimum(table[:1] if np.all(table == table[:1]) else table, roster.horizon + 1000)


def work_table(roster: Roster) -> np.ndarray:
    """[shift or 1, visit]"""
    factors, usual = [t.duration_factor for t in roster.shifts] or [1], thousandths([j.duration for j in roster.visits])
    factors = factors if len(set(factors)) > 1 else factors[:1]
    scaled = np.minimum(np.rint(usual * np.array(factors, dtype=float)[:, None]), roster.horizon + 1000)
    return by_technician(roster, scaled.astype(np.int64), "durations")


def _faults(roster: Roster) -> Iterator[Fault]:
    for job in roster.instance.jobs:
        yield from roster.strangers(job, "durations", job.durations)


_FACTOR = Kind(fields.positive, {"type": "number", "exclusiveMinimum": 0}, "amount")

RULE = Rule(
    "durations",
    fields=[
        Field("job", "duration", MINUTES, "How long the work takes."),
        Field("job", "durations", MINUTES_BY_TECHNICIAN, "The duration for named technicians, whatever their factor."),
        Field("technician", "duration_factor", _FACTOR, "Multiplies each job's duration.", "time factor,pace"),
    ],
    faults=_faults,
    tables=[Table("work", "pair", "time", work_table)],
    in_force=lambda problem: problem.rich is not None and len(problem.rich.work) > 1,
)
