"""So many technicians start a job together, each with its skills and those of a place in its team.

Each of them makes a visit.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.units import MOST_JOBS, MOST_PEOPLE, counted
from trptw_cp.rules.kinds import NAMES
from trptw_cp.rules.rule import Field, Kind, Rule, Table
from trptw_cp.rules.subjects import Job, Roster


def team_faults(job: Job, owner: str) -> Iterator[Fault]:
    if job.team and job.people and len(job.team) != job.people:
        message = f'it has {counted(len(job.team), "list")} of skills, and "people" is {job.people}.'
        yield Fault(f"{message} Give one list for each person, with [] for anyone.", owner, "team")


def _clean_team(value: Any) -> tuple[tuple[str, ...], ...]:
    example = '[["gas"], ["electric"]]'
    places = fields.items(value, example)
    if any(isinstance(place, str) for place in places):
        raise fields.FieldError(
            f"{fields.shown(value)} is not a list of skills for each person. Write it like {example}."
        )
    if len(places) > MOST_PEOPLE:
        raise fields.FieldError(f"it is for {len(places):,} people. The limit is {MOST_PEOPLE}.")
    return tuple(map(fields.names, places))


def _clean(value: Any) -> int:
    if not 1 <= fields.count(value) <= MOST_PEOPLE:
        raise fields.FieldError(f"{value} is out of range. Use 1 to {MOST_PEOPLE}.")
    return int(value)


def _faults(roster: Roster) -> Iterator[Fault]:
    if len(roster.visits) > MOST_JOBS:
        message = f"the jobs make {len(roster.visits):,} visits, and the limit is {MOST_JOBS:,}."
        yield Fault(f"{message} Split the day by region.", field="people")


def _teammates(roster: Roster) -> np.ndarray:
    """The next visit of the same job, in a ring."""
    ring = np.arange(len(roster.visits))
    for visit in range(len(roster.instance.jobs), len(ring)):
        lead = roster.job_of[visit]
        ring[visit], ring[lead] = ring[lead], visit
    return ring


def _persons(roster: Roster) -> list[int]:
    """Whose each shift is. Where no rule asks, all get one number, so that alike shifts stay interchangeable."""
    matters = any(link.technician != "any" for link in roster.instance.links) or any(
        job.people > 1 for job in roster.visits
    )
    return roster.person if matters else [0] * len(roster.shifts)


_PEOPLE = Kind(_clean, {"type": "integer", "minimum": 1, "maximum": MOST_PEOPLE}, "count")
_TEAM = Kind(_clean_team, {"type": "array", "items": NAMES.schema, "maxItems": MOST_PEOPLE})
_WORDS = "crew size,team size,people needed,technicians needed,persons,number of people,headcount"

RULE = Rule(
    "people",
    fields=[
        Field("job", "people", _PEOPLE, "So many technicians start it together. Blank: 1.", _WORDS),
        Field("job", "team", _TEAM, "A list of further skills for each of its people."),
    ],
    scope="plan",
    ties=lambda day: (job.id for job in day.jobs if job.people > 1),
    faults=_faults,
    tables=[
        Table("people", "job", "count", lambda roster: [job.people for job in roster.visits], 1),
        Table("person", "shift", "count", _persons),
        Table("lead", "job", "count", lambda roster: roster.job_of),
        Table("teammate", "job", "count", _teammates),
    ],
)
