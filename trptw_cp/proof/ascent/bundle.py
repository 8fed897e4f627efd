"""The master of the ascent: a proximal bundle method, solved by coordinate descent on its columns' weights."""

from dataclasses import replace

import numpy as np

from trptw_cp.proof.ascent.duals import Duals
from trptw_cp.proof.ascent.zones import Zones
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.kernels.bundle import Rows, Sparse, descend, fill_rows
from trptw_cp.runtime.budget import Budget

# How far a dual may move in a round, as a share of it.
_FIRST_STEP, _SHORTEST_STEP, _LONGEST_STEP = 0.3, 0.03, 16.0
_GROWTH, _SHRINKAGE = 1.3, 0.8
_GOOD_GAIN = 0.3  # of what was promised
_PASSES, _SWEEPS = 5, 12
_IDLE_PER_JOB, _KEPT_PER_JOB = 0.7, 6  # columns out of use, in a sweep and from round to round
_SECONDS_PER_ENTRY = 3e-9


class Bundle:
    """Each solve moves the duals a short way from the `centre`, the best so far, so they cannot swing.

    The duals are only nearly optimal, which costs the Lagrangian bound a little strength and none of its validity.
    Outsourcing a job is a column too. Those come after the routes, in the matrix and in its weights.
    """

    def __init__(self, centre: Duals, columns: Columns, step: float | None = None) -> None:
        self.centre, self.value = centre, -np.inf
        self.columns, self.weights = columns, np.zeros(len(columns))
        self.promised = np.inf  # what the last duals would be worth if no column were missing
        self._formulation, self._problem = centre.formulation, centre.formulation.fleet.problem
        self._optional = np.setdiff1d(np.arange(self._problem.n_jobs), list(self._formulation.must_serve))
        self._outsourced = np.zeros(len(self._optional))
        self._step, self._entries = step or _FIRST_STEP, 0
        self._typical = 1e-3
        self._rng = np.random.default_rng(0)

    def solve(self, budget: Budget) -> Duals:
        n_jobs, routes, matrix = self._problem.n_jobs, len(self.columns), self._matrix()
        cost = np.append(self.columns.cost, self._problem.penalty[self._optional]).astype(np.float64)
        weights, reduced = np.append(self.weights, self._outsourced), np.zeros(len(cost))
        rows, everything = self._rows(matrix, weights), self._rng.permutation(len(cost))
        lengths = np.diff(matrix.first)
        for _ in range(_PASSES):
            descend(rows, matrix, cost, weights, reduced, everything, 1)
            hopeful = self._rng.permutation(_best(reduced, weights, int(_IDLE_PER_JOB * n_jobs)))
            descend(rows, matrix, cost, weights, reduced, hopeful, _SWEEPS)
            budget.charge(2e-4 + _SECONDS_PER_ENTRY * (2 * len(matrix.row) + _SWEEPS * lengths[hopeful].sum()))
        descend(rows, matrix, cost, weights, reduced, everything, 0)
        duals = replace(self.centre, values=np.clip(rows.pull, rows.floor, rows.ceiling))
        least = np.zeros(len(duals.fees))
        np.minimum.at(least, self.columns.crew, reduced[:routes] - duals.fees[self.columns.crew])
        self.promised = duals.bound(least)
        self.weights, self._outsourced = weights[:routes], weights[routes:]
        self.keep(_best(reduced[:routes], self.weights, _KEPT_PER_JOB * n_jobs))
        return duals

    def judge(self, duals: Duals, value: float) -> None:
        """Move the centre to the last duals if their Lagrangian value is better, and adapt the step."""
        gain, hope = value - self.value, self.promised - self.value
        if gain > 0:
            self.centre, self.value = duals, value
        self._step *= _GROWTH if gain > _GOOD_GAIN * hope else _SHRINKAGE if gain < 0 else 1
        self._step = min(max(self._step, _SHORTEST_STEP), _LONGEST_STEP)

    def add(self, columns: Columns) -> None:
        both = Columns.joined([self.columns, columns])
        _, first = np.unique(both.fingerprints(ordered=True), return_index=True)
        fresh = first[first >= len(self.columns)]
        self.columns = Columns.joined([self.columns, both[fresh]])
        self.weights = np.append(self.weights, np.zeros(len(fresh)))

    def by_weight(self) -> Columns:
        """The columns in use, and then the others by reduced cost."""
        reduced = self._formulation.prices(self.centre.without_zones).reduced_costs(self.columns)
        return self.columns[np.lexsort((reduced, -self.weights))]

    def keep(self, chosen: np.ndarray) -> None:
        self.columns, self.weights = self.columns[chosen], self.weights[chosen]

    def renew_zones(self, more: Zones) -> None:
        """Drop the zones with no bonus at the centre, and add these. The centre's value stays."""
        centre, paid = self.centre, self.centre.bonuses > 0
        values = centre.without_zones, centre.values[len(centre.without_zones) :][paid], np.zeros(len(more))
        self.centre = Duals(self._formulation, centre.zones[paid] + more, np.concatenate(values))

    def _rows(self, matrix: Sparse, weights: np.ndarray) -> Rows:
        n_jobs, centre, zones = self._problem.n_jobs, self.centre.values, self.centre.zones
        limits = [count.limit for count in self._formulation.counts]
        demand = np.concatenate([np.ones(n_jobs), self._formulation.fleet.size, limits, zones.routes])
        number = np.arange(len(centre))
        is_zone = number >= len(centre) - len(zones)
        size = np.abs(centre)
        # Where driving is free, duals that shrink towards 0 must not take their steps with them.
        self._typical = max(float(size[:n_jobs].sum() + size[is_zone].sum()) / n_jobs, self._typical)
        jobs = np.append(np.ones(len(centre) - len(zones)), zones.members.sum(axis=1))
        stiffness = self._step * (size + self._typical * np.sqrt(jobs)) / (2 * np.maximum(demand, 1))
        supply = np.bincount(matrix.row, matrix.times * weights.repeat(np.diff(matrix.first)), len(centre))
        floor, ceiling = np.where(is_zone, 0, -np.inf), np.where(is_zone | (number < n_jobs), np.inf, 0)
        return Rows(centre + stiffness * (demand - supply), floor, ceiling, stiffness)

    def _matrix(self) -> Sparse:
        columns, zones, rows = self.columns, self.centre.zones, len(self.centre.values)
        size = self._entries + columns.visits.size + rows
        while True:
            routes = Sparse(np.zeros(len(columns) + 1, np.int64), np.empty(size, np.uint32), np.empty(size, np.float32))
            if fill_rows(
                columns.crew, columns.visits, zones.of_job, rows - len(zones), np.zeros(rows, np.int64), routes
            ):
                break
            size *= 2
        self._entries = end = int(routes.first[-1])
        limited = [np.asarray(count.jobs) for count in self._formulation.counts]
        counted = np.vstack([*limited, zones.witnesses])[:, self._optional]
        column, row = np.nonzero(np.vstack([np.ones(len(self._optional), dtype=bool), counted]).T)
        row = np.where(row == 0, self._optional[column], rows - len(counted) + row - 1)
        first = end + np.searchsorted(column, np.arange(1, len(self._optional) + 1))
        return Sparse(
            np.append(routes.first, first),
            np.append(routes.row[:end], row.astype(np.uint32)),
            np.append(routes.times[:end], np.ones(len(row), dtype=np.float32)),
        )


def _best(reduced: np.ndarray, weights: np.ndarray, idle: int) -> np.ndarray:
    """The columns in use, and that many others of least reduced cost."""
    most = idle + np.count_nonzero(weights)
    if most >= len(reduced):
        return np.arange(len(reduced))
    return np.argpartition(np.where(weights > 0, -np.inf, reduced), most)[:most]
