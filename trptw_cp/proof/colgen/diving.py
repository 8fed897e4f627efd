"""A plan from the master: fix its heaviest route, price again on the jobs left, and repeat."""

import numpy as np

from trptw_cp.problem.problem import Routes
from trptw_cp.proof.colgen.labeller import Labeller
from trptw_cp.proof.colgen.loop import generate_columns
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import LabellingPricer
from trptw_cp.runtime.budget import Budget

_ROUNDS_PER_STEP = 3
_NEARLY_WHOLE = 0.95


def dive(master: Master, network: Network, labeller: Labeller, budget: Budget, rng: np.random.Generator) -> Routes:
    """The routes fixed until nothing is left to choose. This uses the master up."""
    fleet = network.fleet
    routes, free = fleet.problem.no_routes(), np.ones(fleet.problem.n_jobs + 1, dtype=bool)
    while master.solve(budget) is not None:
        relaxation = master.relaxation()
        open_ = relaxation.columns.is_elementary() & free[relaxation.columns.visits].all(axis=1)
        columns, weights = relaxation.columns[open_], relaxation.weights[open_]
        routes = fleet.plan(relaxation.columns)
        if not len(columns) or weights.min() > _NEARLY_WHOLE:
            break
        fixed = weights > _NEARLY_WHOLE
        fixed[np.argmax(np.where(fixed, 0, weights * rng.uniform(0.8, 1.2, len(weights))))] = True
        master.require(columns[fixed])
        free[:-1] &= ~columns[fixed].incidence(fleet.problem.n_jobs).any(axis=0)
        pricer = LabellingPricer(network, labeller, exact=False, jobs=free[:-1])
        generate_columns(master, [pricer], budget, lambda generation: generation.rounds >= _ROUNDS_PER_STEP)
    return routes
