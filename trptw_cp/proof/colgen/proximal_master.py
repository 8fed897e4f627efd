"""A master for days too large for the simplex method: the proximal method of multipliers (Rockafellar)."""

import numpy as np

from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.kernels.descent import Rows, descend
from trptw_cp.runtime.budget import Budget

# How far a job's dual may move in a round, as a share of it. The more columns are known, the further it safely can.
_FIRST_STEP, _STEP_GROWTH, _LONGEST_STEP = 0.3, 1.4, 3.0
_FIRST_SHARE = 0.7  # of its cost in the plan, for a job's first dual: pricing is slow where duals are too high
_OVERBOOKED = 0.02  # the share of servable jobs that the first plan leaves out
_OVERBOOKED_SHARE = 0.3  # of their penalty, for the first duals on such a day
_SWEEPS = 30
_PASSES = 4
_COLUMNS_PER_JOB = 20
_SETTLED = 1e-3
_SECONDS_PER_VISIT = 3e-9


class ProximalMaster:
    """Each solve moves the duals a short way from the last, so that they do not swing while columns are missing.

    It starts from the columns of a plan. The duals are only nearly optimal, which costs the Lagrangian bound a little
    strength and none of its validity.
    """

    def __init__(self, formulation: Formulation, columns: Columns) -> None:
        fleet = formulation.fleet
        self.formulation = formulation
        self._columns = columns.distinct()
        self._weights = np.zeros(len(self._columns))
        self._ceiling = np.append(fleet.problem.penalty, np.zeros(len(fleet)))
        self._duals = _first_duals(fleet, columns)
        self._demand = np.append(np.ones(fleet.problem.n_jobs), fleet.size)
        self._step, self._movement = _FIRST_STEP, np.inf
        self._rng = np.random.default_rng(0)

    def guess(self) -> None:
        return None

    def solve(self, budget: Budget) -> np.ndarray | None:
        n_jobs, centre = self.formulation.fleet.problem.n_jobs, self._duals
        size = np.abs(centre)
        typical = max(float(np.median(size[:n_jobs])), 1.0)
        self._step = min(self._step * _STEP_GROWTH, _LONGEST_STEP)
        stiffness = self._step * (size + typical) / (2 * self._demand)
        rows = Rows(centre + stiffness * (self._demand - self._supply()), self._ceiling, stiffness)
        for _ in range(_PASSES):
            if budget.spent():
                return None
            self._descend(rows, self._promising(3 * n_jobs), budget)
            self._duals = np.minimum(rows.pull, self._ceiling)
        self._movement = float(np.abs((self._duals - centre) / stiffness).mean())
        kept = self._promising(_COLUMNS_PER_JOB * n_jobs)
        self._columns, self._weights = self._columns[kept], self._weights[kept]
        return self._duals

    def add(self, columns: Columns) -> int:
        better = columns[self.formulation.prices(self._duals).reduced_costs(columns) < 0]
        both = Columns.joined([self._columns, better])
        _, first = np.unique(both.fingerprints(), return_index=True)
        fresh = first[first >= len(self._columns)]
        self._columns = Columns.joined([self._columns, both[fresh]])
        self._weights = np.append(self._weights, np.zeros(len(fresh)))
        return len(fresh)

    def loosen(self) -> bool:
        return self._movement > _SETTLED

    def _supply(self) -> np.ndarray:
        fleet, used = self.formulation.fleet, np.flatnonzero(self._weights)
        columns, weights = self._columns[used], self._weights[used]
        visited = np.bincount(
            columns.visits.ravel() + 1, weights.repeat(columns.visits.shape[1]), fleet.problem.n_jobs + 1
        )
        return np.append(visited[1:], np.bincount(columns.crew, weights, len(fleet)))

    def _promising(self, idle: int) -> np.ndarray:
        """The columns in use, and that many others of least reduced cost, shuffled."""
        reduced = self.formulation.prices(self._duals).reduced_costs(self._columns)
        reduced[self._weights > 0] = np.iinfo(np.int64).min
        most = idle + np.count_nonzero(self._weights)
        return self._rng.permutation(np.argpartition(reduced, most)[:most] if most < len(reduced) else len(reduced))

    def _descend(self, rows: Rows, chosen: np.ndarray, budget: Budget) -> None:
        columns, weights = self._columns[chosen], self._weights[chosen]
        crew_row = columns.crew + self.formulation.fleet.problem.n_jobs
        descend(rows, crew_row, columns.cost, columns.visits, weights, _SWEEPS)
        self._weights[chosen] = weights
        budget.charge(_SECONDS_PER_VISIT * _SWEEPS * columns.visits.size)


def _first_duals(fleet: Fleet, plan: Columns) -> np.ndarray:
    """On the scale of travel or, where the plan shows that technicians are lacking, on that of the penalties."""
    problem, shares = fleet.problem, fleet.cost_shares(plan)
    served = shares < np.inf
    jobs, crews = _FIRST_SHARE * np.minimum(shares, shares.max(initial=1, where=served)), np.zeros(len(fleet))
    arrival = problem.shift_open[:, None] + problem.travel_time[problem.start_node, : problem.n_jobs]
    missed = ~served & (problem.allowed & (arrival <= problem.latest)).any(axis=0)
    if served.any() and missed.mean() > _OVERBOOKED:
        time = problem.duration + np.median(problem.duration) / 2 + 1
        jobs = np.maximum(jobs, _OVERBOOKED_SHARE * np.median(problem.penalty[missed]) * time / np.median(time))
        gains = np.append(np.minimum(jobs, problem.penalty), 0)[plan.visits].sum(axis=1) - plan.cost
        np.minimum.at(crews, plan.crew, -gains)
    return np.append(np.minimum(jobs, problem.penalty), crews)
