"""The paper's ways from the master's solution to a plan (5.7). Each offers what it finds to the incumbent."""

import numpy as np
from ortools.linear_solver.linear_solver_pb2 import MPModelProto

from trptw_cp.backends.compact.cpsat import solve_cpsat
from trptw_cp.backends.compact.fixing import Fixing, assignment
from trptw_cp.backends.compact.milp import branch_and_bound
from trptw_cp.problem.insertion import fill, is_feasible
from trptw_cp.problem.problem import Routes
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.master import TOLERANCE, Relaxation
from trptw_cp.proof.colgen.prices import Prices
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

_COLUMNS_PER_JOB = (5, 15, 45, 300)
_EFFORT = 1.0


def integer_master(known: Columns, prices: Prices, value: float, incumbent: Incumbent, budget: Budget) -> None:
    """RMP_INT_HEUR, over more and more of the routes in order of reduced cost. `value` is the master's."""
    fleet = prices.fleet
    known = known[known.is_elementary()].distinct()
    known = known[np.argsort(prices.reduced_costs(known), kind="stable")]
    for size in (per_job * fleet.problem.n_jobs for per_job in _COLUMNS_PER_JOB):
        if budget.spent():
            return
        known = known[prices.reduced_costs(known) <= (incumbent.cost - value) * prices.tariff.scale]
        incumbent.offer(fill(fleet.problem, _served_once(fleet, _cover(fleet, known[:size], incumbent, budget))))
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


def _cover(fleet: Fleet, columns: Columns, incumbent: Incumbent, budget: Budget) -> Columns:
    """The cheapest routes that SCIP finds, from the incumbent's. A job may be in several, as in [31].

    Few of the routes generated fit together exactly, so the exact partition that a proof needs gives far dearer plans.
    """
    routes, cost = incumbent.best()
    given, problem = fleet.columns(enumerate(routes)), fleet.problem
    columns, model = Columns.joined([given, columns]), MPModelProto()
    for price in [*columns.cost.tolist(), *np.minimum(problem.penalty, cost + 1).tolist()]:
        model.variable.add(lower_bound=0, upper_bound=1, is_integer=True, objective_coefficient=price)

    def add_row(members: list[int], **limit: int) -> None:
        model.constraint.add(var_index=members, coefficient=[1] * len(members), **limit)

    for job, visited in enumerate(columns.incidence(problem.n_jobs).T):
        add_row([*np.flatnonzero(visited).tolist(), len(columns) + job], lower_bound=1)
    for crew, size in enumerate(fleet.size.tolist()):
        add_row(np.flatnonzero(columns.crew == crew).tolist(), upper_bound=size)
    start = np.zeros(len(model.variable))
    start[: len(given)] = start[len(columns) + problem.outsourced(routes)] = 1
    model.solution_hint.var_index.extend(range(len(start)))
    model.solution_hint.var_value.extend(start.tolist())
    values, _ = branch_and_bound(model, budget, cost)
    return columns[np.flatnonzero(np.array(values[: len(columns)]) > 0.5)]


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
