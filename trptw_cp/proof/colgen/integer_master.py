"""The master in integers: the cheapest plan made of given routes, by CP-SAT."""

import math
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from trptw_cp.problem.problem import Routes
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.rows import coefficients
from trptw_cp.runtime.background import within
from trptw_cp.runtime.budget import Budget

# A double holds every integer below this, so that the model reaches CP-SAT unchanged.
_LARGEST_EXACT = 2**52
_PARAMETERS = (
    "num_workers:1 linearization_level:2 catch_sigint_signal:false cp_model_presolve:false cp_model_probing_level:0 "
    "symmetry_level:0 add_lp_constraints_lazily:false absolute_gap_limit:0 relative_gap_limit:0 "
)


class Partition(NamedTuple):
    """A plan cheaper than the cutoff, if one was found, and whether these columns are proven to hold no better one.

    `cost` is that of its columns and penalties, or else the cutoff. Links may make the plan itself dearer.
    """

    routes: Routes | None
    proven: bool
    cost: int


def solve_integer_master(formulation: Formulation, columns: Columns, cutoff: int, budget: Budget) -> Partition:
    """Choose among the elementary columns. It goes through pywraplp, since `cp_model` is slow to import."""
    fleet, problem = formulation.fleet, formulation.fleet.problem
    columns = columns[columns.is_elementary()].distinct()
    solver = pywraplp.Solver.CreateSolver("CP_SAT")
    chosen = [solver.BoolVar("") for _ in range(len(columns))]
    may_outsource = [job not in formulation.must_serve and price < cutoff for job, price in enumerate(problem.penalty)]
    outsourced = [solver.IntVar(0, int(allowed or problem.fixed_cost.min() < 0), "") for allowed in may_outsource]

    def add_row(variables: list[object], factors: np.ndarray, least: float, most: float) -> None:
        row = solver.Constraint(least, most)
        for position in np.flatnonzero(factors).tolist():
            row.SetCoefficient(variables[position], int(factors[position]))

    both, costs = chosen + outsourced, np.concatenate([columns.cost, problem.penalty])
    for job, visited in enumerate(columns.incidence(problem.n_jobs).T):
        add_row(both, np.append(visited, np.arange(problem.n_jobs) == job), 1, 1)
    for crew, size in enumerate(fleet.size.tolist()):
        add_row(chosen, columns.crew == crew, 0, size)
    for counts in coefficients(columns, formulation.masks, len(formulation.cuts)).T:
        add_row(chosen, counts, 0, 1)
    for count in formulation.counts:
        variables, counted = (chosen, np.ones(len(chosen))) if count.jobs is None else (outsourced, count.jobs)
        add_row(variables, count.sign * counted, -math.inf, count.sign * count.limit)
    add_row(both, costs, -math.inf, cutoff - 1)
    for variable, cost in zip(both, costs.tolist(), strict=True):
        solver.Objective().SetCoefficient(variable, cost)

    status = _solve(solver, budget)
    exact = sum(np.abs(costs).tolist()) < _LARGEST_EXACT
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return Partition(None, exact and status == solver.INFEASIBLE, cutoff)
    picked = np.array([variable.solution_value() > 0.5 for variable in chosen], dtype=bool)
    routes = fleet.plan(columns[picked])
    cost = int(columns.cost[picked].sum() + problem.penalty[problem.outsourced(routes)].sum())
    return Partition(routes, exact and status == solver.OPTIMAL, cost)


def _solve(solver: pywraplp.Solver, budget: Budget) -> int:
    limit = f"max_deterministic_time:{budget.remaining}" if budget.repeatable and budget.remaining < math.inf else ""
    solver.SetSolverSpecificParametersAsString(_PARAMETERS + limit)
    exact = pywraplp.MPSolverParameters()
    exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0)
    status = within(budget, lambda: solver.Solve(exact), solver.InterruptSolve)
    finished = status in (solver.OPTIMAL, solver.INFEASIBLE)
    budget.charge(0.01 + 5e-5 * solver.NumVariables() if finished else budget.remaining)
    return int(status)
