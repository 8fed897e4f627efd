"""A limit on the number of jobs in one route."""

from collections.abc import Iterator

import numpy as np

from trptw_cp.rules.kinds import COUNT, less, who
from trptw_cp.rules.rule import Field, Rule, Table, Trip
from trptw_cp.rules.subjects import Roster


def _table(roster: Roster) -> list[int]:
    every = len(roster.visits)
    return [every if technician.max_jobs is None else min(technician.max_jobs, every) for technician in roster.shifts]


def _violations(trip: Trip) -> Iterator[tuple[str, str]]:
    if (limit := trip.technician.max_jobs) is not None and len(trip.jobs) > limit:
        yield "limits", f"{who(trip)} has {len(trip.jobs)} jobs, over the limit of {limit}"


RULE = Rule(
    "max_jobs",
    fields=[
        Field(
            "technician", "max_jobs", COUNT, "The most jobs in the day.", "maximum jobs,job limit,max stops,max tasks"
        )
    ],
    tables=[Table("max_jobs", "shift", "count", _table)],
    in_force=lambda problem: np.any(problem.max_jobs < problem.n_jobs),
    violations=_violations,
    left_over=lambda trip, hours: [("max_jobs", less(trip.technician.max_jobs, 1000 * len(trip.jobs)))],
)
