"""Partitions of the technicians into small groups that can do much the same jobs (5.4)."""

from collections.abc import Iterator
from itertools import combinations, repeat

import numpy as np

from trptw_cp.paper.schemes.subproblems import Group
from trptw_cp.proof.colgen.fleet import Fleet

_MOST_TO_MATCH = 30  # matching takes cubic time, so a larger crew is first cut into blocks
_CHOICES = 3  # of the randomised greedy
_SLACK = 0.05  # the share of the jobs by which a 2-opt exchange may worsen its two pairs


def partitions(fleet: Fleet, size: int, rng: np.random.Generator) -> Iterator[list[Group]]:
    """A new partition for each round, without end. Groups of the same crews count once."""
    if size == 1:
        yield from repeat([(crew,) for crew in range(len(fleet))])
    distance = hamming_distances(fleet.problem.allowed)
    pairs = best_pairs(distance, rng) if size == 2 else None
    while True:
        slack = _SLACK * fleet.problem.n_jobs
        groups = greedy_groups(distance, size, rng) if pairs is None else exchanged(pairs, distance, slack, rng)
        yield sorted({tuple(sorted(fleet.crew_of[group].tolist())) for group in groups})


def hamming_distances(allowed: np.ndarray) -> np.ndarray:
    """For two technicians, the number of jobs that only one of them may do."""
    may = allowed.astype(np.float32)
    only_first = may @ (1 - may).T
    return (only_first + only_first.T).astype(np.int64)


def best_pairs(distance: np.ndarray, rng: np.random.Generator) -> list[list[int]]:
    """[37] to [41], as a matching of least weight. With an odd number, one technician stays alone."""
    import networkx

    groups: list[list[int]] = []
    for block in greedy_groups(distance, _MOST_TO_MATCH, rng):
        graph = networkx.Graph()
        graph.add_weighted_edges_from((one, other, int(distance[one, other])) for one, other in combinations(block, 2))
        pairs = sorted(map(sorted, networkx.min_weight_matching(graph)))
        groups += pairs + [[alone] for alone in set(block).difference(*pairs)]
    return groups


def exchanged(pairs: list[list[int]], distance: np.ndarray, slack: float, rng: np.random.Generator) -> list[list[int]]:
    """The pairs after random 2-opt exchanges that cost little or nothing."""
    pairs = list(pairs)
    for first, second, side in rng.integers(0, [len(pairs), len(pairs), 2], (2 * len(pairs), 3)).tolist():
        one, other = pairs[first], pairs[second][:: 1 - 2 * side]
        new = [other[0], *one[1:]], [one[0], *other[1:]]
        before, after = (sum(distance[pair[0], pair[-1]] for pair in two) for two in ((one, other), new))
        if first != second and after <= before + slack:
            pairs[first], pairs[second] = new
    return pairs


def greedy_groups(distance: np.ndarray, size: int, rng: np.random.Generator) -> list[list[int]]:
    """Each group grows from a random technician by one of the few who are nearest to its members."""
    left, groups = rng.permutation(len(distance)), []
    while len(left):
        group, left = [int(left[0])], left[1:]
        apart = distance[group[0]].copy()
        while len(group) < size and len(left):
            chosen = np.argsort(apart[left], kind="stable")[rng.integers(min(_CHOICES, len(left)))]
            group.append(int(left[chosen]))
            left, apart = np.delete(left, chosen), apart + distance[group[-1]]
        groups.append(group)
    return groups
