"""The arcs that each technician might drive, which the CP-SAT and MILP models share."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from trptw_cp.backends.compact.fixing import Fixing
from trptw_cp.backends.legs import Legs, legs_between
from trptw_cp.basics.units import NO_ROAD
from trptw_cp.problem.problem import NEVER, Problem, Visits

HOME = -1  # the start as an arc's tail, and the end as its head


class Arc(NamedTuple):
    tail: int
    head: int
    cost: int  # an arc that leaves home carries the fixed cost
    lead: int  # at least, from the start of the work at the tail to the arrival at the head


class Network(NamedTuple):
    """`starts` holds the earliest and latest start of each job that the technician might do."""

    starts: dict[int, tuple[int, int]]
    arcs: list[Arc]
    legs: Legs  # with an entry for each arc


def model_size(problem: Problem) -> int:
    """The number of arcs before any is removed. It is quick to find on a day of any size."""
    return int(np.square(problem.allowed.sum(axis=1) + 1).sum())


def network(problem: Problem, technician: int, fixing: Fixing, remove_arcs: bool = True) -> Network:
    """Without `remove_arcs`, the arcs that the clock or the fixed order rules out are kept."""
    possible = fixing.may[technician] & (problem.latest >= 0) & (problem.load <= problem.capacity[technician])
    jobs = np.flatnonzero(possible)
    # Here node 0 is the start, the jobs follow, and the last node is the end.
    nodes = np.concatenate([[problem.start_node[technician]], jobs, [problem.end_node[technician]]])
    table = legs_between(problem, technician, nodes)
    earliest = _framed(problem.earliest[jobs], problem.shift_open[technician])
    latest = _framed(problem.latest[jobs], problem.shift_close[technician])
    usable = table.drive != NO_ROAD
    np.fill_diagonal(usable, False)
    usable[:, 0] = usable[-1] = usable[0, -1] = False
    lead = table.drive + np.where(usable, table.work, table.work.max(axis=0)).min(axis=0)[:, None]
    name = _framed(jobs, HOME)
    if fixing.arcs is not None:
        usable &= fixing.arcs[technician][name[:, None], name]
    if remove_arcs:
        order = [int(np.searchsorted(jobs, job)) + 1 for job in fixing.orders[technician] if possible[job]]
        certain = _framed(fixing.must[jobs] & (fixing.may[:, jobs].sum(axis=0) == 1), True)
        in_time, earliest, latest = _in_time(lead, earliest, latest, [0, *order, len(nodes) - 1], certain)
        usable &= in_time
    tails, heads = np.nonzero(usable)
    kept = table.at(tails, heads)
    cost = kept.cost + problem.fixed_cost[technician] * (tails == 0)
    arcs = map(Arc, name[tails].tolist(), name[heads].tolist(), cost.tolist(), lead[tails, heads].tolist())
    spans = zip(name.tolist(), earliest.tolist(), latest.tolist(), strict=True)
    starts = {job: (first, last) for job, first, last in spans if job != HOME and first <= last}
    return Network(starts, list(arcs), kept)


def legs(visits: Visits) -> set[tuple[int, int]]:
    """The tail and head of each arc of a route."""
    return set(pairwise((HOME, *visits, HOME))) if visits else set()


def follow(driven: Iterable[tuple[int, int]]) -> Visits:
    """The route that these arcs make, from home."""
    following, visits, job = dict(driven), [], HOME
    while (job := following.pop(job, HOME)) != HOME:
        visits.append(job)
    return tuple(visits)


def _framed(of_jobs: np.ndarray, of_home: int | np.integer) -> np.ndarray:
    return np.concatenate([[of_home], of_jobs, [of_home]])


def _in_time(
    lead: np.ndarray, opens: np.ndarray, closes: np.ndarray, order: list[int], certain: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The arcs that the clock and the order leave, and each node's earliest and latest start.

    The nodes of `order` that are certain to be visited cut the day into stretches, and an arc has to fit into one.
    """
    quickest = quickest_leads(lead)
    anchors = [node for node in order if certain[node]]
    opens, closes = opens.copy(), closes.copy()
    for before, after in pairwise(anchors):
        opens[after] = max(opens[after], opens[before] + quickest[before, after])
    for after, before in pairwise(anchors[::-1]):
        closes[before] = min(closes[before], closes[after] - quickest[before, after])
    firsts, lasts = anchors[:-1], anchors[1:]
    earliest = np.maximum(opens, opens[firsts, None] + quickest[firsts])  # [stretch, node]
    latest = np.minimum(closes, closes[lasts, None] - quickest.T[lasts])
    rank = np.full(len(lead), -1)
    rank[order] = range(len(order))
    fits = (earliest <= latest) & ((rank < 0) | ((rank[firsts, None] <= rank) & (rank <= rank[lasts, None])))
    earliest, latest = np.where(fits, earliest, NEVER), np.where(fits, latest, -NEVER)
    in_time = (earliest[:, :, None] + lead <= latest[:, None, :]).any(axis=0)
    backwards = (rank[:, None] > rank) & (rank >= 0)
    return in_time & ~backwards, earliest.min(axis=0), latest.max(axis=0)


def quickest_leads(lead: np.ndarray) -> np.ndarray:
    """The least time from each node to each other, by way of any jobs: a detour can be faster than the direct road."""
    quickest = lead.copy()
    np.fill_diagonal(quickest, 0)
    for via in range(1, len(lead) - 1):
        np.minimum(quickest, quickest[:, via, None] + quickest[via], out=quickest)
    return quickest
