"""Who may do a job: someone with all its skills, among its technicians if it names any, and not excluded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from typing import TypeVar

import numpy as np

from trptw_cp.basics.errors import Fault
from trptw_cp.rules.kinds import NAMES, who
from trptw_cp.rules.rule import Field, Rule, Trip
from trptw_cp.rules.subjects import Job, Roster, Technician

Person = TypeVar("Person", int, str)


def may_do(technician: Technician, job: Job) -> bool:
    """In some place of its team, if it has one."""
    return not _is_promised_to_others(technician, job) and not any(_obstacles(technician, job))


def places_in_team(job: Job, crew: Sequence[Technician]) -> dict[int, str]:
    """As many places of its team as can go to different people of this crew, each with who takes it."""
    return _matched([[own.id for own in crew if set(place) <= set(own.skills)] for place in job.team])


def unfilled(job: Job, crew: Sequence[Technician]) -> list[Sequence[str]]:
    """The places of its team that stay empty when as many as possible go to different people of this crew."""
    filled = places_in_team(job, crew) if job.team else {}
    return [skills for place, skills in enumerate(job.team) if place not in filled]


def team_in_words(job: Job) -> str:
    """Such as "gas + ladder; anyone"."""
    return "; ".join(" + ".join(place) or "anyone" for place in job.team)


def allowed(roster: Roster) -> np.ndarray:
    """[shift, visit]. A job's visits take the places of its team in order."""
    holders: dict[str, np.ndarray] = {}
    nobody = np.zeros(len(roster.shifts), dtype=bool)
    for number, technician in enumerate(roster.shifts):
        for skill in technician.skills:
            holders.setdefault(skill, nobody.copy())[number] = True
    table, placed = np.zeros((len(roster.visits), len(roster.shifts)), dtype=bool), defaultdict[str, list[int]](list)
    for visit, (able, job) in enumerate(zip(table, roster.visits, strict=True)):
        able[[number for name in job.technicians for number in roster.shifts_by_id[name]] or slice(None)] = True
        for name in job.excluded:
            able[roster.shifts_by_id[name]] = False
        for skill in (*job.skills, *job.team[len(placed[job.id])]) if job.team else job.skills:
            able &= holders.get(skill, nobody)
        placed[job.id].append(visit)
    for visits in placed.values():
        if len(visits) > 1 and roster.visits[visits[0]].team:
            table[visits] = _sparing_the_needed(table[visits], np.array(roster.person))
    return np.ascontiguousarray(table.T)


def _sparing_the_needed(able: np.ndarray, person: np.ndarray) -> np.ndarray:
    """[place, shift]: nobody takes a place if the other places could not then be filled, so no insertion tries it."""
    people = [np.unique(person[row]).tolist() for row in able]
    scarce = {own for some in people if len(some) < len(people) for own in some}
    if scarce and len(_matched(people)) == len(people):
        for place, own in product(range(len(people)), scarce):
            others = [[one for one in some[: len(people) + 1] if one != own] for some in people]
            if own in people[place] and len(_matched(others[:place] + others[place + 1 :])) < len(people) - 1:
                able[place, person == own] = False
    return able


def _matched(candidates: Sequence[Sequence[Person]]) -> dict[int, Person]:
    """A different one of its candidates for as many places as possible."""
    import networkx

    graph, places = networkx.Graph(), range(len(candidates))
    graph.add_nodes_from(places)
    graph.add_edges_from((place, (own,)) for place in places for own in candidates[place])
    matched = networkx.bipartite.maximum_matching(graph, top_nodes=places)
    return {place: matched[place][0] for place in places if place in matched}


def _obstacles(technician: Technician, job: Job) -> Iterator[str]:
    """Each is said of the technician."""
    for skill in job.skills:
        if skill not in technician.skills:
            yield f'lacks the skill "{skill}" for job "{job.id}"'
    if job.team and not any(set(place) <= set(technician.skills) for place in job.team):
        yield f'has the skills for no place in the team of job "{job.id}" ({team_in_words(job)})'
    if technician.id in job.excluded:
        yield f'is excluded from job "{job.id}"'


def _is_promised_to_others(technician: Technician, job: Job) -> bool:
    return bool(job.technicians) and technician.id not in job.technicians


def _violations(trip: Trip) -> Iterator[tuple[str, str]]:
    for job in trip.jobs:
        for obstacle in _obstacles(trip.technician, job):
            yield "skills", f"{who(trip)} {obstacle}"
        if _is_promised_to_others(trip.technician, job):
            yield "skills", f'job "{job.id}" is promised to others than {who(trip)}'


def _faults(roster: Roster) -> Iterator[Fault]:
    for job in roster.instance.jobs:
        yield from roster.strangers(job, "excluded", job.excluded)


RULE = Rule(
    "skills",
    fields=[
        Field("technician", "skills", NAMES, "What the technician can do."),
        Field("job", "skills", NAMES, "The technician needs all of these."),
        Field("job", "technicians", NAMES, "Only these may do it."),
        Field("job", "excluded", NAMES, "These technicians may not do it."),
    ],
    faults=_faults,
    compiled_away=True,
    violations=_violations,
)
