"""A use of every labelling kernel, for the one-time compilation."""

import numpy as np

from trptw_cp.colgen.fleet import Fleet
from trptw_cp.colgen.formulation import Formulation
from trptw_cp.colgen.labeller import Labeller, Task
from trptw_cp.colgen.network import Network
from trptw_cp.colgen.proximal_master import ProximalMaster
from trptw_cp.colgen.rows import coefficients
from trptw_cp.kernels.warmup import sample_problem
from trptw_cp.model.budget import Budget


def compile_labelling() -> None:
    fleet = Fleet(sample_problem())
    network, formulation, columns = Network.of(fleet), Formulation(fleet), fleet.columns([(0, (0,))])
    prices = formulation.prices(np.zeros(fleet.problem.n_jobs + len(fleet)))
    Labeller(fleet.problem.n_jobs).all_routes(Task(network, prices, 0, 0, Budget()), 100)
    prices.values(columns)
    network.admits(columns)
    coefficients(columns, formulation.masks, 0)
    ProximalMaster(formulation, columns).solve(Budget())
