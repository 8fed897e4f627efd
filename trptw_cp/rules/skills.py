"""Who may do a job: someone with all its skills, among its technicians if it names any."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from trptw_cp.rules.kinds import NAMES, who
from trptw_cp.rules.rule import Field, Rule, Trip

if TYPE_CHECKING:
    from trptw_cp.model.roster import Roster


def allowed(roster: "Roster") -> np.ndarray:
    """[shift, visit]"""
    holders: dict[str, np.ndarray] = {}
    nobody = np.zeros(len(roster.shifts), dtype=bool)
    for number, technician in enumerate(roster.shifts):
        for skill in technician.skills:
            holders.setdefault(skill, nobody.copy())[number] = True
    table = np.zeros((len(roster.visits), len(roster.shifts)), dtype=bool)
    for able, job in zip(table, roster.visits, strict=True):
        able[[number for name in job.technicians for number in roster.shifts_by_id[name]] or slice(None)] = True
        for skill in job.skills:
            able &= holders.get(skill, nobody)
    return np.ascontiguousarray(table.T)


def _violations(trip: Trip) -> Iterator[tuple[str, str]]:
    for job in trip.jobs:
        for skill in job.skills:
            if skill not in trip.technician.skills:
                yield "skills", f'{who(trip)} lacks the skill "{skill}" for job "{job.id}"'
        if job.technicians and trip.technician.id not in job.technicians:
            yield "skills", f'job "{job.id}" is promised to others than {who(trip)}'


RULE = Rule(
    "skills",
    fields=[
        Field("technician", "skills", NAMES, "What the technician can do."),
        Field("job", "skills", NAMES, "The technician needs all of these."),
        Field("job", "technicians", NAMES, "Only these may do it."),
    ],
    compiled_away=True,
    violations=_violations,
)
