"""The paper's ways from the master's solution to a plan (5.7). Each offers what it finds to the incumbent."""

import math

import numpy as np

from trptw_cp.backends.compact.cpsat import solve_cpsat
from trptw_cp.backends.compact.fixing import Fixing, assignment
from trptw_cp.paper.partition import best_partition
from trptw_cp.paper.schemes.labelling import Labelling
from trptw_cp.problem.insertion import fill
from trptw_cp.problem.problem import Routes
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.master import TOLERANCE, Relaxation
from trptw_cp.proof.colgen.prices import Certificate, Prices
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

_COLUMNS_PER_JOB = (5, 12, 25, 50, 300)
_EFFORT = 1.0
_SHARES_OF_THE_GAP = (0.05, 0.12, 0.25, 0.5, 1)


def integer_master(
    known: Columns,
    favoured: Columns,
    prices: Prices,
    value: float,
    covering: bool,
    incumbent: Incumbent,
    budget: Budget,
) -> None:
    """RMP_INT_HEUR, over the favoured routes and more and more of the known ones, in order of reduced cost.

    `value` is the master's, at these prices.
    """
    problem = prices.fleet.problem
    known = known[known.is_elementary()].distinct()
    known = known[np.argsort(prices.reduced_costs(known), kind="stable")]
    for size in (per_job * problem.n_jobs for per_job in _COLUMNS_PER_JOB):
        if budget.spent():
            return
        known = known[prices.reduced_costs(known) <= (incumbent.cost - value) * prices.tariff.scale]
        columns = Columns.joined([favoured, known[:size]]).distinct()
        incumbent.offer(fill(problem, best_partition(columns, prices, incumbent.routes, covering, budget)))
        if size >= len(known):
            return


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


def close_gap(certificate: Certificate, labelling: Labelling, incumbent: Incumbent, budget: Budget) -> None:
    """CP-SAT on the compact model, with only the arcs that a plan below some cost can use. That cost then rises.

    Each search finds the optimum or lifts the bound to that cost, which is past what the linear master can prove.
    """
    prices, fleet, gap = certificate.prices, certificate.prices.fleet, incumbent.cost - certificate.bound
    for cutoff in sorted({certificate.bound + math.ceil(share * gap) for share in _SHARES_OF_THE_GAP}):
        thresholds, arcs = certificate.thresholds(cutoff).tolist(), []
        for crew, threshold in enumerate(thresholds):
            if (own := labelling.arcs_below(prices, crew, threshold, budget)) is None:
                return
            arcs.append(own)
        fixing = Fixing.free(fleet.problem).on_arcs(np.array(arcs)[fleet.crew_of])
        _, bound = solve_cpsat(fleet.problem, budget, fixing, below=cutoff, incumbent=incumbent)
        if bound is not None:
            incumbent.raise_bound(min(bound, cutoff))
        if incumbent.proven:
            return
