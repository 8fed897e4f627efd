"""The master in integers, by CP-SAT. It looks for plans and proves nothing."""

import math

import numpy as np
from ortools.sat.python import cp_model

from trptw_cp.backends.compact.cpsat import new_solver, run_solver
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.problem.problem import Routes
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.prices import Prices
from trptw_cp.runtime.budget import Budget

_WORK_PER_COLUMN = 2e-5


def best_partition(columns: Columns, prices: Prices, start: Routes, covering: bool, budget: Budget) -> Routes:
    """The cheapest plan that CP-SAT finds among these elementary routes and those of `start`, or else `start`.

    With `covering`, a job may be in several routes, as in [31]: few of those generated fit together exactly.
    The objective is in reduced costs. It differs from the cost by a constant, and rules routes out much sooner.
    """
    fleet, problem, scale = prices.fleet, prices.fleet.problem, prices.tariff.scale
    given, ceiling = fleet.columns(enumerate(start)), problem.cost(start)
    columns, model = Columns.joined([given, columns]), cp_model.CpModel()
    budget.charge(_WORK_PER_COLUMN * len(columns))
    visited = columns.incidence(problem.n_jobs)
    prize, fee = (prices.tariff.prize + scale // 2) // scale, (scale // 2 - prices.threshold) // scale
    chosen = [model.new_bool_var("") for _ in range(len(columns))]
    outsourced = [model.new_bool_var("") for _ in range(problem.n_jobs)]
    idle = [model.new_int_var(0, size, "") for size in fleet.size.tolist()]
    repeats = [model.new_int_var(0, problem.n_technicians * covering, "") for _ in range(problem.n_jobs)]
    for job, visitors in enumerate(visited.T):
        ways = [outsourced[job], *(chosen[column] for column in np.flatnonzero(visitors).tolist())]
        if covering:
            model.add(cp_model.LinearExpr.sum(ways) == 1 + repeats[job])
        else:
            model.add_exactly_one(ways)
    for crew, size in enumerate(fleet.size.tolist()):
        own = [chosen[column] for column in np.flatnonzero(columns.crew == crew).tolist()]
        model.add(cp_model.LinearExpr.sum([idle[crew], *own]) == size)
    reduced = np.concatenate([columns.cost - visited @ prize + fee[columns.crew], problem.penalty - prize, fee, prize])
    objective = model.proto.objective
    objective.vars.extend(np.flatnonzero(reduced).tolist())  # the variables are numbered as they were made
    objective.coeffs.extend(reduced[reduced != 0].tolist())
    objective.domain.extend([-(2**62), ceiling - 1 - sum(prize.tolist()) + sum((fee * fleet.size).tolist())])
    solver = new_solver(budget, effort=math.inf)
    solver.parameters.linearization_level, solver.parameters.cut_level = 2, 0
    solver.parameters.add_lp_constraints_lazily = False
    if budget.spent() or run_solver(solver, model, budget) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return start
    return _served_once(fleet, columns[np.flatnonzero(list(solver.response_proto.solution)[: len(columns)])])


def _served_once(fleet: Fleet, columns: Columns) -> Routes:
    """A job in several routes stays where it adds least. A route that is late without it is given up (5.6)."""
    problem = fleet.problem
    routes = [(int(fleet.leader[crew]), visits) for crew, visits in columns.routes()]
    for job in np.flatnonzero(columns.incidence(problem.n_jobs).sum(axis=0) > 1).tolist():
        shorter = []
        for number, (technician, visits) in enumerate(routes):
            if job in visits:
                rest = tuple(other for other in visits if other != job)
                saving = problem.route_cost(technician, visits) - problem.route_cost(technician, rest)
                shorter.append((is_feasible(problem, technician, rest), saving, number, rest))
        for feasible, _, number, rest in sorted(shorter)[1:]:
            routes[number] = routes[number][0], rest if feasible else ()
    return fleet.plan(fleet.columns(routes))
