"""A master for days too large for the simplex method: the proximal method of multipliers (Rockafellar)."""

import numpy as np

from trptw_cp.colgen.columns import Columns
from trptw_cp.colgen.formulation import Formulation
from trptw_cp.kernels.labelling.descent import Rows, descend
from trptw_cp.model.budget import Budget

_STIFFNESS = 0.5  # of a job's dual: about how far it may move in a round
_SWEEPS = 30
_PASSES = 4
_COLUMNS_PER_JOB = 20
_SETTLED = 1e-3
_SECONDS_PER_VISIT = 3e-9


class ProximalMaster:
    """Each solve moves the duals a short way from the last, so that they do not swing while columns are missing.

    They are only nearly optimal, which costs the Lagrangian bound a little strength and none of its validity.
    """

    def __init__(self, formulation: Formulation, columns: Columns) -> None:
        fleet = formulation.fleet
        self.formulation = formulation
        self.columns = columns.distinct()
        self._weights = np.zeros(len(self.columns))
        shares = fleet.cost_shares(columns)
        dearest = shares.max(initial=1, where=shares < np.inf)
        self._ceiling = np.append(fleet.problem.penalty, np.zeros(len(fleet)))
        self._duals = np.minimum(np.append(np.minimum(shares, dearest), np.zeros(len(fleet))), self._ceiling)
        self._demand = np.append(np.ones(fleet.problem.n_jobs), fleet.size)
        self._movement = np.inf
        self._rng = np.random.default_rng(0)

    def guess(self) -> None:
        return None

    def solve(self, budget: Budget) -> np.ndarray | None:
        n_jobs, centre = self.formulation.fleet.problem.n_jobs, self._duals
        size = np.abs(centre[:n_jobs])
        typical = max(float(np.median(size)), 1.0)
        stiffness = _STIFFNESS * np.append(size + typical, 2 * typical / self._demand[n_jobs:]) / 2
        rows = Rows(centre + stiffness * (self._demand - self._supply()), self._ceiling, stiffness)
        for _ in range(_PASSES):
            if budget.spent():
                return None
            self._descend(rows, self._promising(3 * n_jobs), budget)
            self._duals = np.minimum(rows.pull, self._ceiling)
        self._movement = float(np.abs((self._duals - centre) / stiffness).mean())
        kept = self._promising(_COLUMNS_PER_JOB * n_jobs)
        self.columns, self._weights = self.columns[kept], self._weights[kept]
        return self._duals

    def add(self, columns: Columns) -> int:
        better = columns[self.formulation.prices(self._duals).reduced_costs(columns) < 0]
        both = Columns.joined([self.columns, better])
        _, first = np.unique(both.fingerprints(), return_index=True)
        fresh = first[first >= len(self.columns)]
        self.columns = Columns.joined([self.columns, both[fresh]])
        self._weights = np.append(self._weights, np.zeros(len(fresh)))
        return len(fresh)

    def loosen(self) -> bool:
        return self._movement > _SETTLED

    def by_promise(self, idle: int) -> Columns:
        """The columns in use, and that many others."""
        return self.columns[self._promising(idle)]

    def _supply(self) -> np.ndarray:
        fleet, used = self.formulation.fleet, np.flatnonzero(self._weights)
        columns, weights = self.columns[used], self._weights[used]
        visited = np.bincount(
            columns.visits.ravel() + 1, weights.repeat(columns.visits.shape[1]), fleet.problem.n_jobs + 1
        )
        return np.append(visited[1:], np.bincount(columns.crew, weights, len(fleet)))

    def _promising(self, idle: int) -> np.ndarray:
        """The columns in use, and that many others of least reduced cost, shuffled."""
        reduced = self.formulation.prices(self._duals).reduced_costs(self.columns)
        reduced[self._weights > 0] = np.iinfo(np.int64).min
        most = idle + np.count_nonzero(self._weights)
        return self._rng.permutation(np.argpartition(reduced, most)[:most] if most < len(reduced) else len(reduced))

    def _descend(self, rows: Rows, chosen: np.ndarray, budget: Budget) -> None:
        columns, weights = self.columns[chosen], self._weights[chosen]
        crew_row = columns.crew + self.formulation.fleet.problem.n_jobs
        descend(rows, crew_row, columns.cost, columns.visits, weights, _SWEEPS)
        self._weights[chosen] = weights
        budget.charge(_SECONDS_PER_VISIT * _SWEEPS * columns.visits.size)
