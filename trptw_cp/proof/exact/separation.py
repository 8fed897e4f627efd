"""Find the subset-row cuts that a fractional solution breaks."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.master import TOLERANCE, Relaxation
from trptw_cp.proof.colgen.rows import Cut

_LEAST_VIOLATION = 0.05
_MOST_CUTS_ON_A_MEMBER = 4  # in one round
_TRIPLES_PER_MEMBER = 12


def violated_cuts(fleet: Fleet, relaxation: Relaxation, most: int, limit_memory: bool) -> list[Cut]:
    """The most violated cuts, spread over many jobs."""
    n_jobs = fleet.problem.n_jobs
    fractional = relaxation.weights < 1 - TOLERANCE
    columns, weights = relaxation.columns[fractional], relaxation.weights[fractional]
    alone = (columns.crew[:, None] == np.arange(len(fleet))) & (fleet.size == 1)
    takes = np.hstack([columns.incidence(n_jobs), alone])
    paths = [(n_jobs + crew, *visits) for crew, visits in columns.routes()]
    cuts: list[Cut] = []
    uses = Counter[int]()
    for _, members in sorted(set(_violated_triples(takes, weights)), reverse=True):
        if len(cuts) < most and all(uses[member] < _MOST_CUTS_ON_A_MEMBER for member in members):
            uses.update(members)
            paying = [paths[column] for column in np.flatnonzero(takes[:, members].sum(axis=1) >= 2)]
            cuts.append(Cut(members, _least_memory(members, paying) if limit_memory else None))
    return cuts


def _violated_triples(takes: np.ndarray, weights: np.ndarray) -> Iterator[tuple[float, tuple[int, ...]]]:
    """In a violated triple one member shares routes with both others, so only its companions are paired."""
    table = takes.astype(np.float64)
    together = np.einsum("ci,cj->ij", table * weights[:, None], table)
    np.fill_diagonal(together, 0)
    for centre in range(len(together)):
        companions = np.flatnonzero(together[centre] > TOLERANCE)
        shared = table[takes[:, centre]][:, companions]
        all_three = (shared.T * weights[takes[:, centre]]) @ shared
        pairs = together[centre, companions]
        excess = np.triu(pairs[:, None] + pairs + together[np.ix_(companions, companions)] - 2 * all_three - 1, 1)
        one, other = np.nonzero(excess > _LEAST_VIOLATION)
        for best in np.argsort(-excess[one, other], kind="stable")[:_TRIPLES_PER_MEMBER]:
            members = sorted((centre, int(companions[one[best]]), int(companions[other[best]])))
            yield round(float(excess[one[best], other[best]]), 6), tuple(members)


def _least_memory(members: tuple[int, ...], paths: list[tuple[int, ...]]) -> frozenset[int]:
    """The jobs that lie between the two closest members on each path."""
    memory: set[int] = set()
    for path in paths:
        hits = [position for position, node in enumerate(path) if node in members]
        first, second = min(zip(hits, hits[1:], strict=False), key=lambda pair: pair[1] - pair[0])
        memory.update(path[first + 1 : second])
    return frozenset(memory)
