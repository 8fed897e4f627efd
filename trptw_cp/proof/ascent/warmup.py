"""A use of every kernel of the ascent, for the one-time compilation."""

import numpy as np

from trptw_cp.proof.ascent.bundle import Bundle
from trptw_cp.proof.ascent.duals import Duals
from trptw_cp.proof.ascent.relaxations import Detail, Sweeps
from trptw_cp.proof.ascent.zones import ZoneFinder, Zones
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.warmup import sample_problem


def compile_ascent() -> None:
    fleet, budget = Fleet(sample_problem()), Budget()
    formulation, plan, n_jobs = Formulation(fleet), fleet.columns([(0, (0,))]), fleet.problem.n_jobs
    duals = Duals(formulation, Zones.none(n_jobs), formulation.duals_for(np.full(n_jobs, 1e9)))
    sweeps = Sweeps(fleet, plan, budget, map)
    sweeps.set_detail(Detail(1, 1, 1))
    sweeps.price(duals, budget, True)
    Bundle(duals, plan).solve(budget)
    ZoneFinder(fleet.problem).violated(plan, np.ones(1), duals.zones).inside(np.zeros(0, dtype=np.int64))
