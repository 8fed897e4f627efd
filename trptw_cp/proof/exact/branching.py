"""Split a node in two: on how many jobs are outsourced, on which, on who does a job, or on which job comes next."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.master import Master, Relaxation
from trptw_cp.proof.colgen.rows import Count
from trptw_cp.proof.exact.node import Node
from trptw_cp.runtime.budget import Budget

_FRACTIONAL = 1e-4
_TIER_RATIO = 8  # penalties this far apart are counted apart


class Decision(Protocol):
    def child(self, node: Node, yes: bool) -> Node:
        """One side of the split. Every plan of the node is on one side or the other."""


@dataclass(frozen=True, eq=False)
class MoreThan:
    """More than `limit` of the jobs are outsourced or, with None, of the technicians work."""

    jobs: np.ndarray | None
    limit: int

    def child(self, node: Node, yes: bool) -> Node:
        count = Count(self.jobs, -1, self.limit + 1) if yes else Count(self.jobs, 1, self.limit)
        return replace(node, formulation=replace(node.formulation, counts=(*node.formulation.counts, count)))


@dataclass(frozen=True)
class Served:
    job: int

    def child(self, node: Node, yes: bool) -> Node:
        if yes:
            return _serving(node, self.job)
        arcs = node.network.arc_table()
        arcs[:, :, self.job] = False
        return replace(node, network=node.network.with_arcs(arcs))


@dataclass(frozen=True)
class ServedBy:
    crew: int
    job: int

    def child(self, node: Node, yes: bool) -> Node:
        arcs = node.network.arc_table()
        arcs[(np.arange(len(arcs)) == self.crew) != yes, :, self.job] = False
        narrowed = replace(node, network=node.network.with_arcs(arcs))
        return _serving(narrowed, self.job) if yes else narrowed


@dataclass(frozen=True)
class Follows:
    first: int
    second: int

    def child(self, node: Node, yes: bool) -> Node:
        arcs = node.network.arc_table()
        kept = arcs[:, self.first, self.second] & yes
        if yes:
            arcs[:, self.first, :] = arcs[:, :, self.second] = False
        arcs[:, self.first, self.second] = kept
        narrowed = replace(node, network=node.network.with_arcs(arcs))
        return _serving(narrowed, self.first, self.second) if yes else narrowed


def _serving(node: Node, *jobs: int) -> Node:
    return replace(node, formulation=replace(node.formulation, must_serve=node.formulation.must_serve | set(jobs)))


def count_decision(fleet: Fleet, relaxation: Relaxation) -> Decision | None:
    """A split on the number of jobs outsourced, dearest tier first, if that number is fractional."""
    penalty = fleet.problem.penalty
    levels = np.unique(penalty)
    if not fleet.problem.most_driving and np.count_nonzero(levels) == 1:
        return None  # that number is the cost: rounding it would prove nothing new, and hide what cuts gain
    for level in [*levels[1:][levels[1:] >= _TIER_RATIO * levels[:-1]][::-1], levels[0]]:
        if _is_fractional(total := relaxation.outsourced[penalty >= level].sum()):
            return MoreThan(penalty >= level, math.floor(total))
    return None


def candidates(fleet: Fleet, relaxation: Relaxation, most: int) -> list[Decision]:
    """The most fractional decisions of each kind, in turn."""
    kinds = [list(kind) for kind in _fractional_decisions(fleet, relaxation, most)]
    return [kind[rank] for rank in range(most) for kind in kinds if rank < len(kind)][:most]


def _fractional_decisions(fleet: Fleet, relaxation: Relaxation, most: int) -> Iterator[Iterator[Decision]]:
    n_jobs, columns, weights = fleet.problem.n_jobs, relaxation.columns, relaxation.weights[:, None]
    shares, flows = np.zeros((len(fleet), n_jobs + 1)), np.zeros((n_jobs + 1, n_jobs + 1))
    np.add.at(shares, (columns.crew[:, None], columns.visits), weights)
    np.add.at(flows, (columns.visits[:, :-1], columns.visits[:, 1:]), weights)

    def ranked(values: np.ndarray) -> list[list[int]]:
        cells = np.argwhere((values > _FRACTIONAL) & (values < 1 - _FRACTIONAL))
        return list(cells[np.argsort(np.abs(values[tuple(cells.T)] - 0.55), kind="stable")[:most]].tolist())

    if (count := count_decision(fleet, relaxation)) is not None:
        yield iter([count])
    yield (Served(*cell) for cell in ranked(relaxation.outsourced))
    yield (ServedBy(*cell) for cell in ranked(shares[:, :n_jobs]))
    yield (Follows(*cell) for cell in ranked(flows[:n_jobs, :n_jobs]))
    if _is_fractional(working := weights.sum()):
        yield iter([MoreThan(None, math.floor(working))])


def _is_fractional(value: float) -> bool:
    return _FRACTIONAL < value % 1 < 1 - _FRACTIONAL


def strongest(
    decisions: list[Decision], node: Node, master: Master, value: float, cutoff: int, budget: Budget
) -> Decision:
    """Strong branching: the decision that lifts both sides' programs most, without pricing. It uses the master up."""
    if len(decisions) == 1:
        return decisions[0]
    gap = max(cutoff - value, 1)
    best, best_score = decisions[0], 0.0
    for decision in decisions:
        score = 1.0
        for yes in (False, True):
            if score * gap > best_score:
                child = decision.child(node, yes)
                lifted = master.probe(child.formulation, child.network.admits(master.columns), budget)
                score *= min(max(lifted - value, 1e-3), gap)
        if score > best_score:
            best, best_score = decision, score
    return best
