"""Shrink a node to what a plan cheaper than the cutoff can use: fewer arcs, or a full list of routes."""

from dataclasses import replace

import numpy as np

from trptw_cp.problem.evaluation import costs_are_certain
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.labeller import Labeller, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import routes_as_columns
from trptw_cp.proof.colgen.prices import Certificate
from trptw_cp.proof.exact.node import Limits
from trptw_cp.runtime.budget import Budget


def eliminate_arcs(
    network: Network, certificate: Certificate, cutoff: int, labeller: Labeller, budget: Budget
) -> Network:
    """A crew whose labels do not fit the buffers keeps its arcs."""
    arcs = network.arcs.copy()
    for task in _tasks(network, certificate, cutoff, budget):
        if (useful := labeller.survey(task).arcs) is not None:
            arcs[task.crew] = useful
    return replace(network, arcs=arcs)


def enumerate_routes(
    network: Network, certificate: Certificate, cutoff: int, labeller: Labeller, limits: Limits, budget: Budget
) -> Columns | None:
    """Every route within the gap, or None if there are too many. The crews with most arcs go first, to fail early."""
    arc_counts = np.bitwise_count(network.arcs.view(np.uint64)).sum(axis=(1, 2))
    found, total = {}, 0
    for task in sorted(_tasks(network, certificate, cutoff, budget), key=lambda task: -int(arc_counts[task.crew])):
        share = int(network.fleet.size[task.crew])
        visits = labeller.all_routes(task, limits.paths * min(share, 10))
        if visits is None or (total := total + len(visits)) > limits.pool:
            return None
        found[task.crew] = visits
    columns = routes_as_columns(network, found)
    if (rich := network.fleet.problem.rich) and not costs_are_certain(
        rich, network.fleet.leader[columns.crew], columns.visits
    ):
        return None
    columns = true_routes(network, columns)
    return (columns[within_gap(columns, certificate, cutoff)] if rich else columns).distinct()


def true_routes(network: Network, columns: Columns) -> Columns:
    """Those that a plan could hold, at their true costs."""
    return network.fleet.truly_costed(columns[network.by_kin(columns).is_elementary()])


def within_gap(columns: Columns, certificate: Certificate, cutoff: int) -> np.ndarray:
    return np.asarray(certificate.prices.values(columns) < certificate.thresholds(cutoff)[columns.crew])


def _tasks(network: Network, certificate: Certificate, cutoff: int, budget: Budget) -> list[Task]:
    thresholds = certificate.thresholds(cutoff).tolist()
    return [Task(network, certificate.prices, crew, threshold, budget) for crew, threshold in enumerate(thresholds)]
