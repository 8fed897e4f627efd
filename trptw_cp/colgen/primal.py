"""The paper's ways from the master's solution to a plan (5.7). Each offers what it finds to the incumbent."""

import numpy as np

from trptw_cp.colgen.columns import Columns
from trptw_cp.colgen.fleet import Fleet
from trptw_cp.colgen.integer_master import solve_integer_master
from trptw_cp.colgen.master import TOLERANCE, Master, Relaxation
from trptw_cp.compact.cpsat import solve_cpsat
from trptw_cp.compact.fixing import Fixing, assignment
from trptw_cp.model.budget import Budget
from trptw_cp.model.incumbent import Incumbent
from trptw_cp.model.problem import Routes

_COLUMNS_PER_JOB = (4, 12, 36)
_EFFORT = 2.0


def integer_master(master: Master, incumbent: Incumbent, budget: Budget) -> None:
    """RMP_INT_HEUR, over more and more of the routes generated, in order of reduced cost."""
    if (prices := master.prices) is None:
        return
    known = Columns.joined([master.columns, master.retired])
    known = known[known.is_elementary()].distinct()
    known = known[np.argsort(prices.reduced_costs(known), kind="stable")]
    for size in (per_job * incumbent.problem.n_jobs for per_job in _COLUMNS_PER_JOB):
        if budget.spent():
            break
        routes, proven = solve_integer_master(master.formulation, known[:size], incumbent.cost, budget)
        if routes is not None:
            incumbent.offer(routes)
        if size >= len(known) or not proven:
            break


def repair(fleet: Fleet, relaxation: Relaxation, start: Routes, incumbent: Incumbent, budget: Budget) -> None:
    """Fix each assignment on which the relaxation and `start` agree, and let CP-SAT settle the rest.

    From the relaxation's own heaviest routes this is LAG_HEUR, and from the integer master's plan LAG_RINS.
    """
    problem, columns = fleet.problem, relaxation.columns
    shares = np.zeros((len(fleet), problem.n_jobs))
    np.add.at(shares, columns.crew, relaxation.weights[:, None] * columns.incidence(problem.n_jobs))
    x = assignment(problem, start)
    fixing = Fixing.free(problem).equal(x, np.abs(shares[fleet.crew_of] - x) < TOLERANCE)
    incumbent.offer(start)
    solve_cpsat(problem, budget, fixing, start=start, effort=_EFFORT, incumbent=incumbent)
