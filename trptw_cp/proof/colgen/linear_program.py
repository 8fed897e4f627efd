"""The restricted master as a GLOP model, which re-solves warm after new columns or new rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from ortools.linear_solver import pywraplp

from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.rows import Count, Cut, coefficients, cut_masks
from trptw_cp.runtime.budget import Budget

# Presolve loses the warm start, and fails on large penalties. An imprecise solution is as good as any, since bounds
# are recomputed exactly.
_PARAMETERS = (
    "use_preprocessing:false use_scaling:false change_status_to_imprecise:false allow_simplex_algorithm_change:true "
)
_SLICE_SECONDS = 0.4  # between looks at the budget


class LinearProgram:
    """Outsourcing a job costs at most `cap`, and breaking a count or leaving out a required job costs `cap`."""

    def __init__(self, formulation: Formulation, cap: np.ndarray, fine: float) -> None:
        self._fleet = formulation.fleet
        self._solver = solver = pywraplp.Solver.CreateSolver("GLOP")
        self._infinity, self._objective = solver.infinity(), solver.Objective()
        self._job_rows = [solver.Constraint(1, 1) for _ in range(self._fleet.problem.n_jobs)]
        self._crew_rows = [solver.Constraint(-self._infinity, size) for size in self._fleet.size.tolist()]
        self._count_rows: list[Any] = []
        self._route_rows: list[tuple[Any, int]] = []
        self._cut_rows: list[Any] = []
        self._outsourced = [self._variable(row, 1) for row in self._job_rows]
        self._excesses: list[Any] = []
        self._routes: list[Any] = []
        self._entries = 0
        self._formulation = formulation
        self.columns = NO_COLUMNS
        self.add_cuts(formulation.cuts, formulation)
        for count in formulation.counts:
            self.add_count(count, fine)
        self.set_outsourcing(cap, fine)

    def _variable(self, row: Any, coefficient: int) -> Any:
        variable = self._solver.NumVar(0, self._infinity, "")
        row.SetCoefficient(variable, coefficient)
        return variable

    def set_outsourcing(self, costs: np.ndarray, fine: float) -> None:
        for variable, cost in zip(self._outsourced, costs.tolist(), strict=True):
            self._objective.SetCoefficient(variable, cost)
        for variable in self._excesses:
            self._objective.SetCoefficient(variable, fine)

    def add_columns(self, columns: Columns) -> None:
        first, job_rows = len(self._routes), self._job_rows
        rows = zip(columns.routes(), columns.cost.tolist(), columns.is_elementary().tolist(), strict=True)
        for (crew, visits), cost, elementary in rows:
            variable = self._variable(self._crew_rows[crew], 1)
            self._objective.SetCoefficient(variable, cost)
            for job in visits:
                job_rows[job].SetCoefficient(variable, 1 if elementary else visits.count(job))
            for row, sign in self._route_rows:
                row.SetCoefficient(variable, sign)
            self._routes.append(variable)
            self._entries += len(visits) + 4
        if self._cut_rows:
            counts = coefficients(columns, self._formulation.masks, len(self._cut_rows))
            self._fill(self._cut_rows, self._routes[first:], counts)
        self.columns = Columns.joined([self.columns, columns])

    def add_cuts(self, cuts: Sequence[Cut], widened: Formulation) -> None:
        rows = [self._solver.Constraint(-self._infinity, 1) for _ in cuts]
        if len(self.columns):
            self._fill(rows, self._routes, coefficients(self.columns, cut_masks(self._fleet, cuts), len(cuts)))
        self._cut_rows += rows
        self._formulation = widened

    def add_count(self, count: Count, fine: float) -> Any:
        row = self._solver.Constraint(-self._infinity, count.sign * count.limit)
        self._excesses.append(self._variable(row, -1))
        self._objective.SetCoefficient(self._excesses[-1], fine)
        counted = self._routes if count.jobs is None else [self._outsourced[job] for job in np.flatnonzero(count.jobs)]
        for variable in counted:
            row.SetCoefficient(variable, count.sign)
        if count.jobs is None:
            self._route_rows.append((row, count.sign))
        self._count_rows.append(row)
        return row

    def _fill(self, rows: list[Any], variables: list[Any], counts: np.ndarray) -> None:
        columns, cuts = np.nonzero(counts)
        for column, cut, count in zip(columns.tolist(), cuts.tolist(), counts[columns, cuts].tolist(), strict=True):
            rows[cut].SetCoefficient(variables[column], count)
        self._entries += len(cuts)

    def forbid(self, columns: np.ndarray, forbidden: bool = True) -> None:
        for column in columns.tolist():
            self._routes[column].SetUb(0 if forbidden else self._infinity)

    def require(self, columns: Sequence[int]) -> None:
        for column in columns:
            self._routes[column].SetLb(1)

    def solve(self, budget: Budget, dual: bool = False) -> bool:
        """False if time ran out or GLOP failed. Read the solution before the next change, which wipes it."""
        self._solver.SetSolverSpecificParametersAsString(_PARAMETERS + f"use_dual_simplex:{str(dual).lower()}")
        while not budget.spent():
            seconds = min(budget.remaining, _SLICE_SECONDS)
            # A limit of 0 means none.
            self._solver.SetTimeLimit(0 if budget.repeatable else int(1000 * seconds) + 1)
            call = budget.part(seconds)
            status = self._solver.Solve()
            budget.charge(3e-4 + self._entries * (1.5e-7 + 4e-9 * max(self._solver.iterations(), 0)))
            if status == pywraplp.Solver.OPTIMAL or budget.repeatable or call.elapsed < seconds / 2:
                return bool(status == pywraplp.Solver.OPTIMAL)
        return False

    def value(self) -> float:
        return float(self._objective.Value())

    def duals(self) -> np.ndarray:
        rows = [*self._job_rows, *self._crew_rows, *self._count_rows, *self._cut_rows]
        return np.array([row.dual_value() for row in rows])

    def weights(self) -> np.ndarray:
        return np.array([variable.solution_value() for variable in self._routes])

    def outsourced(self) -> np.ndarray:
        return np.array([variable.solution_value() for variable in self._outsourced])

    def excess(self) -> float:
        return sum(variable.solution_value() for variable in self._excesses)
