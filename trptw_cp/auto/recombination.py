"""Set partitioning over the routes that the search has met: the best plan that they make together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.integer_master import solve_integer_master
from trptw_cp.proof.colgen.master import Master
from trptw_cp.runtime.budget import Budget
from trptw_cp.search.parts import Part
from trptw_cp.search.search import Harvest

# These count routes for each job.
_POOL_SIZE = 100
_FIRST_IN_PROGRAM = 3
_SIFTING_ROUNDS = 4


class RoutePool:
    """Distinct routes of the whole day. Those that have been neither met nor of use for longest make way."""

    def __init__(self, problem: Problem) -> None:
        self._fleet = Fleet(problem)
        self._columns = NO_COLUMNS

    def add(self, harvests: Sequence[Harvest]) -> None:
        """The harvests come in order of importance."""
        columns = Columns.joined([*(columns_of(self._fleet, harvest) for harvest in harvests), self._columns])
        self._columns = distinct_in_order(columns)[: _POOL_SIZE * self._fleet.problem.n_jobs]

    def within(self, part: Part, own: Fleet) -> Columns:
        """The routes that lie wholly in the part, numbered as in its own fleet."""
        outside, columns = -2, self._columns
        crew, job = np.full(len(self._fleet), outside), np.full(self._fleet.problem.n_jobs + 1, outside, np.int32)
        crew[self._fleet.crew_of[part.technicians]] = own.crew_of
        job[part.jobs], job[-1] = np.arange(len(part.jobs)), -1
        columns = columns[(crew[columns.crew] != outside) & (job[columns.visits[:, 0]] != outside)]
        renumbered = Columns(crew[columns.crew], columns.cost, job[columns.visits])
        return renumbered[(renumbered.visits != outside).all(axis=1)]


class Recombination(NamedTuple):
    routes: Routes  # the plan given, unless a cheaper one was found
    promising: Columns  # by reduced cost
    finished: bool


def recombine(fleet: Fleet, routes: Routes, columns: Columns, count: int, budget: Budget) -> Recombination:
    """Choose among the plan's routes and the `count` columns of least reduced cost."""
    planned = fleet.columns(enumerate(routes))
    columns = distinct_in_order(Columns.joined([planned, columns]))
    if not len(columns):
        return Recombination(routes, columns, True)
    formulation = Formulation(fleet)
    if len(columns) > count:
        columns = _by_reduced_cost(formulation, columns, budget)
    if budget.spent():
        return Recombination(routes, columns, False)
    core = Columns.joined([planned, columns[:count]])
    found = solve_integer_master(formulation, core, fleet.problem.cost(routes), budget)
    return Recombination(found.routes or routes, columns, not budget.spent())


def columns_of(fleet: Fleet, harvest: Harvest) -> Columns:
    return fleet.costed(fleet.crew_of[harvest.technicians], harvest.visits)


def distinct_in_order(columns: Columns) -> Columns:
    """The cheapest order of each crew and set of jobs, at the place of its first mention. Sets are told by a hash."""
    codes = np.random.default_rng(0).integers(2**63, size=columns.visits.max(initial=0) + 2)
    codes[-1] = 0
    keys = codes[columns.visits].sum(axis=1) + columns.crew
    _, first = np.unique(keys, return_index=True)
    by_key = np.lexsort((columns.cost, keys))
    cheapest = by_key[np.searchsorted(keys[by_key], keys[first])]
    return columns[cheapest[np.argsort(first)]]


def _by_reduced_cost(formulation: Formulation, columns: Columns, budget: Budget) -> Columns:
    """Sifting: the linear program starts with the first columns, and takes in the best of the rest a few times."""
    n_jobs = formulation.fleet.problem.n_jobs
    master = Master(formulation, columns[: _FIRST_IN_PROGRAM * n_jobs])
    for _ in range(_SIFTING_ROUNDS):
        if master.solve(budget) is None or master.prices is None:
            break
        columns = columns[np.argsort(master.prices.reduced_costs(columns), kind="stable")]
        loosened = master.loosen()
        if not master.add(columns[:n_jobs]) and not loosened:
            break
    return columns
