"""Solve the MILP formulations with SCIP, and their LP relaxations with GLOP."""

import math
from concurrent import futures

import numpy as np
from ortools.linear_solver.linear_solver_pb2 import MPModelProto, MPSolutionResponse
from ortools.linear_solver.pywraplp import MPSolverParameters, Solver

from trptw_cp.backends.compact.fixing import Fixing
from trptw_cp.backends.compact.linear import Formulation, LinearModel
from trptw_cp.backends.compact.network import network
from trptw_cp.backends.compact.outcome import Outcome
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.runtime.background import within
from trptw_cp.runtime.budget import Budget

_RELATIVE_ERROR = 1e-7  # of a bound, in shares of the largest cost that the solver handles
_SCIP_SETTINGS = (
    "misc/catchctrlc = FALSE",
    # On big-M rows, cuts, restarts, probing and strong branching all cost more than they save.
    "separating/maxrounds = 0",
    "separating/maxroundsroot = 3",
    "presolving/maxrestarts = 0",
    "propagating/probing/maxprerounds = 0",
    "branching/pscost/priority = 100000",
)
_PATIENCE = 0.5  # seconds; SCIP heeds its time limit inside an LP, but not an interruption
_UNTIMED_SECONDS_PER_COLUMN = 1.5e-5  # to copy the model into the solver and to free it
_WORK_PER_COLUMN = 2e-5
_WORK_PER_COLUMN_AND_NODE = 1e-5


def solve_milp(problem: Problem, budget: Budget, start: Routes, formulation: Formulation, cuts: bool) -> Outcome:
    """Branch and bound for a plan cheaper than `start`, on a day with only the paper's rules."""
    fixing = Fixing.free(problem).no_dearer_than(problem, problem.cost(start))
    model = _build(LinearModel(problem, formulation, cuts), budget, fixing, remove_arcs=True)
    bound = None
    while model is not None and not budget.spent():
        values, found_bound = branch_and_bound(model.proto, budget, problem.cost(start) - model.offset)
        if found_bound is not None:
            bound = model.offset + found_bound
        if not values:
            break
        routes = model.routes(values)
        # Within its tolerances, the solver can accept a route that is a moment late.
        late = [route for route in enumerate(routes) if not is_feasible(problem, *route)]
        if not late:
            return Outcome([start, routes] if problem.cost(routes) < problem.cost(start) else [start], bound)
        for route in late:
            model.forbid(*route)
    return Outcome([start], bound)


def lp_bound(empty: LinearModel, budget: Budget, remove_arcs: bool = True) -> float | None:
    """The value of the LP relaxation in the problem's units, or None if it was not solved within the budget."""
    model = _build(empty, budget, Fixing.free(empty.problem), remove_arcs)
    if model is None:
        return None
    solver = _load("GLOP", model.proto, budget)
    # Presolve fails on penalties of 1e7 and up.
    solver.SetSolverSpecificParametersAsString("use_preprocessing:false use_dual_simplex:true")
    if within(budget, solver.Solve, solver.InterruptSolve) != Solver.OPTIMAL:
        return None
    return model.offset + max(0.0, _dual_value(model.proto, _response(solver).dual_value))


def _build(model: LinearModel, budget: Budget, fixing: Fixing, remove_arcs: bool) -> LinearModel | None:
    problem = model.problem
    for technician in range(problem.n_technicians):
        model.add_technician(technician, network(problem, technician, fixing, remove_arcs), remove_arcs)
        if budget.spent():
            return None
    model.finish(fixing.must)
    budget.charge(_WORK_PER_COLUMN * len(model.proto.variable))
    return model


def _load(name: str, proto: MPModelProto, budget: Budget) -> Solver:
    solver = Solver.CreateSolver(name)
    if error := solver.LoadModelFromProto(proto):
        raise RuntimeError(f"{name} refused the model: {error}")
    if not budget.repeatable and budget.remaining < math.inf:
        seconds = max(budget.remaining - _UNTIMED_SECONDS_PER_COLUMN * len(proto.variable), 0)
        solver.SetTimeLimit(1 + int(1000 * seconds))
    return solver


def _response(solver: Solver) -> MPSolutionResponse:
    response = MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    return response


def branch_and_bound(proto: MPModelProto, budget: Budget, ceiling: int) -> tuple[list[float], int | None]:
    """The values of the best solution, if any, and a bound that allows for the solver's tolerances."""
    solver, work_per_node = _load("SCIP", proto, budget), _WORK_PER_COLUMN_AND_NODE * (len(proto.variable) + 100)
    settings = list(_SCIP_SETTINGS)
    if budget.repeatable:
        settings.append(f"limits/totalnodes = {1 + int(budget.remaining / work_per_node)}")
    solver.SetSolverSpecificParametersAsString("\n".join(settings))
    exact = MPSolverParameters()
    exact.SetDoubleParam(exact.RELATIVE_MIP_GAP, 0)
    try:
        status = within(budget, lambda: solver.Solve(exact), solver.InterruptSolve, _PATIENCE)
    except futures.TimeoutError:
        return [], None
    if status not in (Solver.OPTIMAL, Solver.FEASIBLE):
        return [], None
    budget.charge(work_per_node * (1 + solver.nodes()))
    response = _response(solver)
    largest = max(ceiling, *(abs(column.objective_coefficient) for column in proto.variable))
    bound = math.ceil(max(response.best_objective_bound - _RELATIVE_ERROR * largest - 1e-4, 0))
    return list(response.variable_value), bound


def _dual_value(proto: MPModelProto, duals: list[float]) -> float:
    """The Lagrangian bound of these duals, which is valid however inexact they are."""
    reduced = np.array([column.objective_coefficient for column in proto.variable], dtype=np.longdouble)
    total = np.longdouble(0)
    for row, dual in zip(proto.constraint, duals, strict=True):
        side = row.lower_bound if dual > 0 else row.upper_bound
        if dual and math.isfinite(side):
            total += np.longdouble(dual) * side
            reduced[list(row.var_index)] -= np.longdouble(dual) * np.array(row.coefficient)
    ranges = np.array([(column.lower_bound, column.upper_bound) for column in proto.variable]).reshape(-1, 2)
    return float(total + (reduced[:, None] * ranges).min(axis=1).sum())
