"""Pricing by sweeps: backward for each crew's least value, and forward for a good route through each job."""

import math
import threading
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trptw_cp.basics.units import NO_ROAD
from trptw_cp.proof.ascent.duals import Duals
from trptw_cp.proof.ascent.squads import Squad
from trptw_cp.proof.ascent.states import Graphs
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.labeller import Mapper
from trptw_cp.proof.kernels.lanes import LANES
from trptw_cp.proof.kernels.sweep import RAMP, Graph, Legs, Shift, Table, sweep
from trptw_cp.proof.kernels.tracing import best_meetings, trace_routes
from trptw_cp.runtime.budget import Budget

_SECONDS_PER_WORK = 3e-9
_SECONDS_PER_SQUAD = 2e-4
_ARCS_IN_SLICE = 20_000_000
_ROUNDING = 2.0**-24
_TINY = 1e-6  # smaller prizes may underflow, where rounding is no longer relative


class _Tables(threading.local):
    def __init__(self) -> None:
        self._buffers = [np.empty(0, dtype=np.float32)] * 2

    def blank(self, side: int, rows: int, n_jobs: int, cells: int) -> Table:
        if len(self._buffers[side]) < (size := 2 * rows * (LANES + cells)):
            self._buffers[side] = np.empty(size + size // 4, dtype=np.float32)
        values = self._buffers[side][:size].reshape(2, rows, LANES + cells)
        least = np.empty((2, 1 + cells // LANES, n_jobs), dtype=np.float32)
        values[:, :, :LANES] = least[:, 0] = np.inf
        return Table(values, least, RAMP)


class _Found(NamedTuple):
    crew: np.ndarray
    visits: np.ndarray
    least: np.ndarray  # for each of the squad's crews, in units of cost


class _Tariff(NamedTuple):
    """The duals as a sweep takes them. A zone's bonus is paid on each visit, and taken back on each leg inside."""

    graphs: Graphs
    scale: int
    prizes: np.ndarray  # in units of 1/scale, like the graphs' costs
    fees: np.ndarray  # in units of cost


@dataclass(frozen=True)
class Sweeper:
    """Its routes are those of a relaxation, and need not be feasible."""

    fleet: Fleet
    graphs: Graphs
    squads: list[Squad]
    mapper: Mapper = map
    tables: _Tables = field(default_factory=_Tables)

    def price(self, duals: Duals, budget: Budget, complete: bool) -> tuple[Columns, np.ndarray] | None:
        """Good routes and each crew's least value, or None if time ran out.

        Unless the sweeps are `complete`, they try only the listed legs, and the values prove nothing.
        """
        tariff = self._tariff(duals, budget)
        results = list(self.mapper(lambda squad: self._price(squad, tariff, budget, complete), self.squads))
        if any(found is None for found in results):
            return None
        least, parts = np.empty(len(self.fleet)), []
        for squad, (crew, visits, own_least) in zip(self.squads, results, strict=True):
            least[squad.crews] = own_least / tariff.scale
            parts.append(Columns(crew, np.zeros(len(crew), dtype=np.int64), visits))
        return self.costed(Columns.joined(parts)), least

    def costed(self, routes: Columns) -> Columns:
        """At the cost that a sweep sees, which in a squad ends at the nearest home."""
        if not len(routes):
            return routes
        fleet, columns = self.fleet, self.fleet.costed(routes.crew, routes.visits)
        last = routes.visits[np.arange(len(routes)), routes.lengths() - 1]
        for squad in (squad for squad in self.squads if len(squad.crews) > 1):
            own = np.flatnonzero(np.isin(routes.crew, squad.crews))
            way_home = fleet.problem.distance[last[own], fleet.problem.end_node[fleet.leader[routes.crew[own]]]]
            columns.cost[own] += squad.end_cost[last[own]] - way_home
        return columns

    def _tariff(self, duals: Duals, budget: Budget) -> _Tariff:
        if not len(duals.zones):
            return _Tariff(self.graphs, 1, duals.prizes, duals.fees)
        jobs, inside = slice(self.fleet.problem.n_jobs), duals.zones.inside(duals.bonuses)
        costs = np.minimum(inside + np.int64(duals.scale) * self.fleet.problem.distance[jobs, jobs], NO_ROAD)
        budget.charge(1e-8 * costs.size)
        prizes = duals.scale * duals.prizes + inside.diagonal()
        return _Tariff(self.graphs.at_costs(costs.astype(np.int32)), duals.scale, prizes, duals.fees)

    def _price(self, squad: Squad, tariff: _Tariff, budget: Budget, complete: bool) -> _Found | None:
        graphs, scale, fees = tariff.graphs, tariff.scale, tariff.fees[squad.crews]
        n_jobs, cells = len(tariff.prizes), squad.cells
        value = (scale * squad.visit_cost - tariff.prizes).astype(np.float32)
        starter = (squad.start_cost + fees[:, None].astype(np.float32)).argmin(axis=0)
        shifts = squad.forward(value, scale, starter, fees), squad.backward(value, scale)
        ahead, back = (self.tables.blank(side, graphs.rows, n_jobs, cells) for side in range(2))
        budget.charge(_SECONDS_PER_SQUAD + 1e-8 * squad.start_cost.size)
        if not _fill(graphs.backward, shifts[1], graphs.legs, back, complete, budget):
            return None
        best_rows, left = np.arange(graphs.rows - n_jobs, graphs.rows), np.maximum(cells - 1 - squad.start_cell, -1)
        totals = back.values[1, best_rows, LANES + left] + scale * squad.start_cost
        least = totals.min(axis=1).astype(np.float64)
        gainers = np.flatnonzero(least + scale * fees < 0)
        first = totals[gainers].argmin(axis=1)
        places = np.column_stack([np.ones_like(gainers), best_rows[first], squad.start_cell[gainers, first]])
        if len(gainers):
            if not _fill(graphs.forward, shifts[0], graphs.legs, ahead, False, budget):
                return None
            through, meetings = np.empty(n_jobs, dtype=np.float32), np.empty((n_jobs, 3), dtype=np.int64)
            best_meetings(graphs.forward, shifts[0], ahead, back, cells, through, meetings)
            places = np.vstack([places, meetings[np.argsort(through, kind="stable")[: np.count_nonzero(through < 0)]]])
        share = self.fleet.size[squad.crews].sum() / self.fleet.problem.n_technicians
        visits = np.full((len(gainers) + 2 + int(n_jobs * share), 2 + cells // LANES), -1, np.int32)
        covered = np.zeros(n_jobs, dtype=bool)
        count = trace_routes(graphs[:2], shifts, (ahead, back), graphs.legs, cells, places, covered, visits)
        visits = visits[:count, : max(np.count_nonzero(visits.max(axis=0) >= 0), 1)]
        crew = squad.crews[np.append(gainers, starter[visits[len(gainers) :, 0]])]
        return _Found(crew, visits, _less_rounding(least, value, cells, scale * float(squad.start_cost.min())))


def _fill(graph: Graph, shift: Shift, legs: Legs, table: Table, complete: bool, budget: Budget) -> bool:
    blocks, n_jobs = table.least.shape[1] - 1, len(shift.value)
    size = 1 + _ARCS_IN_SLICE // (len(graph.near) + len(graph.far) + n_jobs + complete * n_jobs**2)
    for first in range(0, blocks, size):
        if budget.spent():
            return False
        budget.charge(
            _SECONDS_PER_WORK * sweep(graph, shift, legs, table, (first, min(first + size, blocks)), complete)
        )
    return True


def _less_rounding(least: np.ndarray, value: np.ndarray, cells: int, least_start: float) -> np.ndarray:
    """Take off all that 32-bit arithmetic can have added to a route's value.

    A route has four roundings a job, each of a number no larger than its costs and prizes together. One whose costs
    are more than `least` and all its prizes is above `least` anyway.
    """
    visits = min(len(value), cells // LANES + 1)
    prizes = -np.sort(np.minimum(value, 0))[:visits].sum(dtype=np.float64) - min(least_start, 0)
    finite = np.where(least == math.inf, 0, least)
    return np.asarray(least - 4 * (visits + 1) * _ROUNDING * (2 * prizes + np.abs(finite) + _TINY))
