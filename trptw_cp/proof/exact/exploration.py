"""The work on one node: price, shrink and cut until it closes or it is time to branch."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.extended import solve_elementary
from trptw_cp.proof.colgen.integer_master import solve_integer_master
from trptw_cp.proof.colgen.labeller import MOST_CUTS, Labeller
from trptw_cp.proof.colgen.loop import Generation, generate_columns
from trptw_cp.proof.colgen.master import Master, Relaxation
from trptw_cp.proof.colgen.pricers import PoolPricer
from trptw_cp.proof.colgen.prices import Certificate
from trptw_cp.proof.exact import branching
from trptw_cp.proof.exact.node import Lead, Limits, Node
from trptw_cp.proof.exact.reduction import eliminate_arcs, enumerate_routes, true_routes, within_gap
from trptw_cp.proof.exact.separation import violated_cuts
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

_log = logging.getLogger(__name__)

_ELIMINATE_AGAIN_AT = 0.8  # of the gap when it was last done
_ENUMERATE_AGAIN_AT = 0.75
_SLOW_ROUND = 0.03  # a round of cuts that closes less of the gap
_CUTS_PER_JOB = 0.4  # in a round
_COLUMNS_INHERITED_PER_JOB = 4
_MIP_SECONDS = 0.5


@dataclass(frozen=True)
class Workshop:
    """What every node shares."""

    incumbent: Incumbent
    budget: Budget
    labeller: Labeller
    limits: Limits
    on_bound: Callable[[], None]
    on_lead: Callable[[Lead], None]


class Exploration:
    """It calls `pause` wherever the thread may do other work for a while."""

    def __init__(self, node: Node, shop: Workshop, pause: Callable[[], None]) -> None:
        self._node, self._shop, self._pause = node, shop, pause
        self._children: list[Node] | None = None
        self._master = Master(node.formulation, self._admitted(node.columns), node.cap, node.centre)
        node.centre = None
        if node.pool is not None:
            node.pool = self._admitted(node.pool)

    def run(self) -> list[Node] | None:
        """What is left of the node: nothing if it is closed, None if it is stuck."""
        self._cut_and_price()
        return self._children

    def _cut_and_price(self) -> None:
        node, shop, slow_rounds = self._node, self._shop, 0
        for cut_round in range(shop.limits.cut_rounds + 1):
            before = node.estimate
            generation = self._price()
            if self._closed() or not generation.converged or self._master.leans_on_cap():
                return
            if cut_round and not _is_certified(generation, self._master.program.value()):
                break  # the last cuts overfill the label buffers, so the children go without them
            relaxation = self._master.relaxation()
            self._log_round(relaxation)
            shop.incumbent.offer(node.network.fleet.plan(relaxation.columns))
            self._remember_master()
            assert self._master.prices is not None
            shop.on_lead(Lead(replace(node), relaxation, self._master.prices))
            self._pause()
            if self._closed():
                return
            if self._counts_first(relaxation):
                return
            is_recosted = False
            if generation.certificate is not None:
                had_pool = node.pool is not None
                self._shrink(generation.certificate)
                is_recosted = node.pool is not None and not had_pool and node.network.fleet.problem.rich is not None
            if node.pool is not None and len(node.pool) <= shop.limits.mip_columns and self._finish(_MIP_SECONDS):
                return
            if is_recosted:  # the relaxation was of other costs than the pool's
                self._cut_and_price()
                return
            gap = shop.incumbent.cost - before
            slow_rounds += cut_round > 0 and node.estimate - before < _SLOW_ROUND * gap
            if slow_rounds >= 2 or cut_round == shop.limits.cut_rounds or not self._cut(relaxation):
                break
        self._branch(relaxation)

    def _log_round(self, relaxation: Relaxation) -> None:
        node, master = self._node, self._master
        _log.debug(
            "depth %d: bound %.2f, cost %d, outsourced %.2f, rounds %d, columns %d, cuts %d, pool %s",
            *(node.depth, node.estimate, self._shop.incumbent.cost, relaxation.outsourced.sum(), master.rounds),
            *(len(master.columns), len(master.formulation.cuts), None if node.pool is None else len(node.pool)),
        )

    def _admitted(self, columns: Columns) -> Columns:
        return columns[self._node.network.admits(columns)]

    def _closed(self) -> bool:
        if self._node.bound >= self._shop.incumbent.cost:
            self._children = []
        return self._children == []

    def _price(self) -> Generation:
        node, shop = self._node, self._shop
        if (pool := node.pool) is not None:
            return generate_columns(self._master, [PoolPricer(lambda: pool, True)], shop.budget, self._after_round)
        generation, node.network = solve_elementary(
            self._master, node.network, shop.labeller, shop.budget, self._after_round
        )
        return generation

    def _after_round(self, generation: Generation) -> bool:
        self._node.hope = max(self._node.hope, generation.hope)
        if generation.certificate is not None and generation.certificate.value > self._node.estimate:
            self._node.estimate = generation.certificate.value
            self._node.bound = max(self._node.bound, min(generation.certificate.bound, self._node.cutoff))
            self._shop.on_bound()
        if not generation.converged:
            self._pause()
        return self._closed()

    def _remember_master(self) -> None:
        """Make the node a starting point for its children."""
        node, master = self._node, self._master
        node.columns = master.by_promise()[: 50 + _COLUMNS_INHERITED_PER_JOB * node.network.fleet.problem.n_jobs]
        node.formulation, node.cap = replace(master.formulation, cuts=master.binding_cuts()), master.cap

    def _counts_first(self, relaxation: Relaxation) -> bool:
        """Where a fraction of a penalty dwarfs all travel, rounding the number outsourced does more than any cut."""
        fleet = self._node.network.fleet
        outsourced = relaxation.outsourced > 1e-4
        driving = float(relaxation.columns.cost @ relaxation.weights)
        dear = outsourced.any() and fleet.problem.penalty[outsourced].max() > driving / 4
        if dear and (decision := branching.count_decision(fleet, relaxation)):
            self._split(decision)
        return self._children is not None

    def _shrink(self, certificate: Certificate) -> None:
        node, shop, master, cutoff = self._node, self._shop, self._master, self._shop.incumbent.cost
        gap, node.cutoff = cutoff - certificate.value, cutoff
        if node.pool is not None:
            node.pool = node.pool[within_gap(node.pool, certificate, cutoff)]
            master.keep_only(within_gap(master.columns, certificate, cutoff))
            return
        if gap < _ELIMINATE_AGAIN_AT * node.gap_at_elimination:
            node.gap_at_elimination = gap
            node.network = eliminate_arcs(node.network, certificate, cutoff, shop.labeller, shop.budget)
            master.keep_only(node.network.admits(master.columns))
            _log.debug("arcs eliminated")
        if gap < node.gap_for_enumeration:
            node.gap_for_enumeration = _ENUMERATE_AGAIN_AT * gap
            node.pool = enumerate_routes(node.network, certificate, cutoff, shop.labeller, shop.limits, shop.budget)
            _log.debug("routes enumerated: %s", "too many" if node.pool is None else len(node.pool))
        if node.pool is not None:
            cuts = [cut._replace(memory=None) for cut in node.formulation.cuts]
            node.formulation, columns = replace(node.formulation, cuts=cuts), node.columns
            columns = true_routes(node.network, columns)
            node.columns = columns[within_gap(columns, certificate, cutoff)]
            self._master = Master(node.formulation, self._admitted(node.columns), node.cap)

    def _cut(self, relaxation: Relaxation) -> bool:
        node, fleet = self._node, self._node.network.fleet
        most = min(10 + int(_CUTS_PER_JOB * fleet.problem.n_jobs), MOST_CUTS - len(node.formulation.cuts))
        cuts = violated_cuts(fleet, relaxation, most, limit_memory=node.pool is None)
        present = len(self._master.formulation.cuts)
        if cuts and (present + len(cuts) > MOST_CUTS or present > 2 * len(node.formulation.cuts) + 2 * most):
            self._master = Master(node.formulation, self._admitted(node.columns), node.cap)
        if cuts:
            self._master.add_cuts(cuts)
        return bool(cuts)

    def _finish(self, seconds: float) -> bool:
        """Try to close the node with the integer master over its pool."""
        node, shop = self._node, self._shop
        assert node.pool is not None
        node.cutoff = shop.incumbent.cost
        found = solve_integer_master(node.formulation, node.pool, node.cutoff, shop.budget.part(seconds))
        _log.debug("integer master over %d routes, proven: %s", len(node.pool), found.proven)
        if found.routes is not None:
            shop.incumbent.offer(found.routes)
        if found.proven:
            node.bound = max(node.bound, found.cost)
            self._children = []
        return found.proven

    def _branch(self, relaxation: Relaxation) -> None:
        node, shop = self._node, self._shop
        decisions = branching.candidates(node.network.fleet, relaxation, shop.limits.probes)
        if decisions:
            probed = Master(node.formulation, self._admitted(node.columns), node.cap)
            self._split(
                branching.strongest(decisions, node, probed, relaxation.value, shop.incumbent.cost, shop.budget)
            )
        elif node.pool is not None:  # a whole solution whose bound falls short, for lack of precision
            self._finish(np.inf)

    def _split(self, decision: branching.Decision) -> None:
        _log.debug("branch on %s", type(decision).__name__)
        parent = replace(self._node, depth=self._node.depth + 1)
        self._children = [decision.child(parent, yes) for yes in (True, False)]


def _is_certified(generation: Generation, value: float) -> bool:
    return generation.certificate is not None and generation.certificate.value > value - 1 - 1e-6 * abs(value)
