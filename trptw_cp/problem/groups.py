"""The groups of jobs that links and teams tie together. A day can be cut anywhere between them."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from trptw_cp.problem.problem import Problem
from trptw_cp.problem.rich import FIRST, SERVED, THEN
from trptw_cp.rules.links import INDEPENDENTLY, TOGETHER

_LARGEST_SMALL_GROUP = 8  # visits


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


def long_chains(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """For each job, the number of its chain or -1, and how many links lead up to it there.

    A chain is a group of linked jobs in which one comes after another that comes after a third.
    """
    chain, depth = np.full(problem.n_jobs, -1), np.zeros(problem.n_jobs, dtype=np.int64)
    if not (rich := problem.rich) or not np.isin(rich.ties[:, FIRST], rich.ties[:, THEN]).any():
        return chain, depth
    import networkx

    graph = networkx.DiGraph(rich.ties[:, [FIRST, THEN]].tolist())
    knots = networkx.condensation(graph)
    for level, generation in enumerate(networkx.topological_generations(knots)):
        depth[[job for knot in generation for job in knots.nodes[knot]["members"]]] = level
    for number, jobs in enumerate(map(list, networkx.weakly_connected_components(graph))):
        if depth[jobs].max() > 1:
            chain[jobs] = number
    return chain[rich.jobs["lead"]], np.where(chain >= 0, depth, 0)[rich.jobs["lead"]]


class Bundle(NamedTuple):
    """Visits that can only be made all together, and only once the `needed` ones are."""

    jobs: list[int]
    needed: list[int]
    linked: list[int]  # the others of their group, if it is small enough to be placed anew


def bundles(problem: Problem, jobs: list[int]) -> list[Bundle]:
    """The jobs in their order, except that what another needs is brought forward to it."""
    if not (rich := problem.rich) or not problem.is_linked:
        return [Bundle([job], [], []) for job in jobs]
    import networkx

    rank, needs = {job: rank for rank, job in enumerate(jobs)}, networkx.DiGraph()
    needs.add_edges_from(zip(jobs, rich.jobs["teammate"][jobs].tolist(), strict=True))
    for first, then, served in rich.ties[:, [FIRST, THEN, SERVED]].tolist():
        if served != INDEPENDENTLY and then in rank:
            needs.add_edge(then, first)
        if served == TOGETHER and first in rank:
            needs.add_edge(first, then)
    knots, depth = networkx.condensation(needs), long_chains(problem)[1]
    groups = (group.jobs for group in tied_groups(problem, np.full(problem.n_jobs, -1)))
    group_of = {job: group for group in groups if len(group) <= _LARGEST_SMALL_GROUP for job in group}
    found = []
    for knot in _needed_first(knots, [knots.graph["mapping"][job] for job in jobs]):
        own = knots.nodes[knot]["members"]
        if own <= rank.keys():
            needed = {other for job in own for other in needs[job]} - own
            linked = [job for job in group_of.get(min(own), ()) if job not in own]
            found.append(Bundle(sorted(own, key=lambda job: (depth[job], rank[job])), sorted(needed), linked))
    return found


def _needed_first(needs: Any, wanted: list[int]) -> list[int]:
    import networkx

    needs.add_edges_from((-1, knot) for knot in wanted)
    return list(networkx.dfs_postorder_nodes(needs, -1))[:-1]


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
