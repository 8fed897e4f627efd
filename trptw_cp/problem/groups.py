"""The groups of jobs that links and teams tie together. A day can be cut anywhere between them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trptw_cp.problem.problem import Problem
from trptw_cp.problem.rich import FIRST, THEN


class Group(NamedTuple):
    technicians: list[int]
    jobs: list[int]  # only those that are tied


def tied_groups(problem: Problem, owner: np.ndarray) -> list[Group]:
    """What is connected through ties, and through the routes of a plan. `owner` is who serves each job, or -1."""
    if not (rich := problem.rich) or not problem.is_linked:
        return []
    import networkx

    tied = rich.tied_jobs.tolist()
    graph = networkx.Graph(rich.ties[:, [FIRST, THEN]].tolist())
    graph.add_edges_from(zip(tied, rich.jobs["lead"][tied].tolist(), strict=True))
    graph.add_edges_from((job, ~int(owner[job])) for job in tied if owner[job] >= 0)
    groups = sorted(map(sorted, networkx.connected_components(graph)), key=max)
    return [Group([~node for node in group if node < 0], [node for node in group if node >= 0]) for group in groups]


def restricted(problem: Problem, technicians: np.ndarray, jobs: np.ndarray) -> Problem:
    """`Problem.restrict` for any day. The jobs must hold each tied group whole, or none of it."""
    if not (rich := problem.rich) or not problem.is_linked:
        return problem.restrict(technicians, jobs)
    number = np.full(problem.n_jobs, -1)
    number[jobs] = np.arange(len(jobs))
    ends, teammates = number[rich.ties[:, [FIRST, THEN]]], number[rich.jobs["teammate"][jobs]]
    if ((ends[:, 0] < 0) != (ends[:, 1] < 0)).any() or (teammates < 0).any():
        raise ValueError("a day cannot be cut through a link or a team")
    part = replace(problem, rich=rich._replace(tied_jobs=rich.tied_jobs[:0])).restrict(technicians, jobs)
    assert part.rich is not None
    part.rich.jobs["lead"], part.rich.jobs["teammate"] = number[rich.jobs["lead"][jobs]], teammates
    inside = ends[:, 0] >= 0
    ties = rich.ties[inside]
    ties[:, [FIRST, THEN]] = ends[inside]
    order, tied = np.argsort(ends[inside].ravel(), kind="stable"), number[rich.tied_jobs]
    own = part.rich._replace(
        ties=ties,
        lags=rich.lags[inside],
        first_tie=np.searchsorted(ends[inside].ravel()[order], np.arange(len(jobs) + 1)),
        tie_numbers=order // 2,
        tied_jobs=np.sort(tied[tied >= 0]),
    )
    return replace(part, rich=own)
