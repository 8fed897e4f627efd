"""Who may do a job: someone with all its skills, among its technicians if it names any, and not excluded."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from trptw_cp.basics.errors import Fault
from trptw_cp.rules.kinds import NAMES, who
from trptw_cp.rules.rule import Field, Rule, Trip

if TYPE_CHECKING:
    from trptw_cp.model.entities import Job, Technician
    from trptw_cp.model.roster import Roster


def may_do(technician: "Technician", job: "Job") -> bool:
    """In some place of its team, if it has one."""
    return not _is_promised_to_others(technician, job) and not any(_obstacles(technician, job))


def unfilled(job: "Job", crew: Sequence["Technician"]) -> list[Sequence[str]]:
    """The places of its team that stay empty when as many as possible go to different people of this crew."""
    if not job.team:
        return []
    import networkx

    graph, places = networkx.Graph(), range(len(job.team))
    graph.add_nodes_from(places)
    graph.add_edges_from((n, own.id) for n in places for own in crew if set(job.team[n]) <= set(own.skills))
    filled = networkx.bipartite.maximum_matching(graph, top_nodes=places)
    return [job.team[place] for place in places if place not in filled]


def team_in_words(job: "Job") -> str:
    """Such as "gas + ladder; anyone"."""
    return "; ".join(" + ".join(place) or "anyone" for place in job.team)


def allowed(roster: "Roster") -> np.ndarray:
    """[shift, visit]. A job's visits take the places of its team in order."""
    holders: dict[str, np.ndarray] = {}
    nobody = np.zeros(len(roster.shifts), dtype=bool)
    for number, technician in enumerate(roster.shifts):
        for skill in technician.skills:
            holders.setdefault(skill, nobody.copy())[number] = True
    table, placed = np.zeros((len(roster.visits), len(roster.shifts)), dtype=bool), Counter[str]()
    for able, job in zip(table, roster.visits, strict=True):
        able[[number for name in job.technicians for number in roster.shifts_by_id[name]] or slice(None)] = True
        for name in job.excluded:
            able[roster.shifts_by_id[name]] = False
        for skill in (*job.skills, *job.team[placed[job.id]]) if job.team else job.skills:
            able &= holders.get(skill, nobody)
        placed[job.id] += 1
    return np.ascontiguousarray(table.T)


def _obstacles(technician: "Technician", job: "Job") -> Iterator[str]:
    """Each is said of the technician."""
    for skill in job.skills:
        if skill not in technician.skills:
            yield f'lacks the skill "{skill}" for job "{job.id}"'
    if job.team and not any(set(place) <= set(technician.skills) for place in job.team):
        yield f'has the skills for no place in the team of job "{job.id}" ({team_in_words(job)})'
    if technician.id in job.excluded:
        yield f'is excluded from job "{job.id}"'


def _is_promised_to_others(technician: "Technician", job: "Job") -> bool:
    return bool(job.technicians) and technician.id not in job.technicians


def _violations(trip: Trip) -> Iterator[tuple[str, str]]:
    for job in trip.jobs:
        for obstacle in _obstacles(trip.technician, job):
            yield "skills", f"{who(trip)} {obstacle}"
        if _is_promised_to_others(trip.technician, job):
            yield "skills", f'job "{job.id}" is promised to others than {who(trip)}'


def _faults(roster: "Roster") -> Iterator[Fault]:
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
