"""A use of every labelling kernel, for the one-time compilation."""

import numpy as np

from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.rows import coefficients
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.warmup import sample_problem


def compile_labelling() -> None:
    fleet = Fleet(sample_problem())
    network, formulation, columns = Network.of(fleet), Formulation(fleet), fleet.columns([(0, (0,))])
    prices = formulation.prices(np.zeros(fleet.problem.n_jobs + len(fleet)))
    Labeller(fleet.problem.n_jobs).all_routes(Task(network, prices, 0, 0, Budget()), 100)
    Network.of(Fleet(sample_problem(rich=True), is_relaxed=True)).timed().recosted(columns)
    prices.values(columns)
    network.admits(columns)
    coefficients(columns, formulation.masks, 0)
