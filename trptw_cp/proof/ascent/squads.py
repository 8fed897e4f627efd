"""Crews in cells, and the squads in which a large day's crews share one sweep."""

import numpy as np

from trptw_cp.problem.problem import NO_BREAK
from trptw_cp.proof.ascent.grid import Grid
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.kernels.lanes import LANES
from trptw_cp.proof.kernels.sweep import Shift

_NO_CELL = 2**30


class Squad:
    """Each of its crews may do what any of them may, and may end at the home of any. A squad of one is exact.

    Capacities and limits on jobs are left out, and so are the gaps between a job's windows.
    """

    def __init__(self, fleet: Fleet, grid: Grid, crews: np.ndarray) -> None:
        problem, own, jobs = fleet.problem, fleet.leader[crews], slice(fleet.problem.n_jobs)
        self.crews, head, tail = crews, grid.head, grid.tail
        dawn, dusk = int(problem.shift_open[own].min()), int(problem.shift_close[own].max())

        def first_cell(time: np.ndarray) -> np.ndarray:
            return np.clip(grid.cells(time - dawn), 0, _NO_CELL)

        def last_cell(time: np.ndarray) -> np.ndarray:
            return np.where(time < dawn, -1, np.minimum(grid.cells(time - dawn) + grid.slack, _NO_CELL))

        end = int(last_cell(np.array(dusk)))
        self.cells = LANES * (end // LANES + 1)
        self.start_cost = fleet.start_costs(crews).astype(np.float32)  # [crew, job]
        self.start_cell = (
            (  # [crew, job]
                first_cell(problem.shift_open[own, None])
                + grid.cells(problem.travel_time[problem.start_node[own], jobs] + head)
            )
            .clip(max=_NO_CELL)
            .astype(np.int32)
        )
        self.end_cost = fleet.end_costs(crews).min(axis=0)
        way_home = grid.cells(problem.travel_time[jobs, problem.end_node[own]].min(axis=1) + tail).clip(max=_NO_CELL)
        self._end_cell = self.cells - 1 - end + way_home
        self.visit_cost = problem.surcharges(own[:, None], np.arange(problem.n_jobs)).min(axis=0)

        opens = np.tile(first_cell(problem.earliest + head), (2, 1))
        closes = np.tile(last_cell(np.minimum(problem.latest + head, dusk - tail)), (2, 1))
        self._pause = -1
        if (pause := int(problem.break_duration[own].min())) != NO_BREAK:
            self._pause = int(grid.cells(pause))
            closes[0] = np.minimum(closes[0], last_cell(problem.break_close[own].max() - tail))
            opens[1] = np.maximum(opens[1], first_cell(problem.break_open[own].min() + pause + head))
        able = (problem.allowed[own] & (problem.load <= problem.capacity[own, None])).any(axis=0)
        shut = (opens > closes) | ~able | (problem.latest < dawn) | (problem.max_jobs[own].max() == 0)
        self._windows = np.where(shut, _NO_CELL, opens), np.where(shut, -1, closes)
        order = slice(None, None, -1 if self._pause >= 0 else 1)
        mirrored = self.cells - 1 - closes, self.cells - 1 - opens
        self._mirrored = (
            np.where(shut, _NO_CELL, mirrored[0])[order].copy(),
            np.where(shut, -1, mirrored[1])[order].copy(),
        )

    def backward(self, value: np.ndarray, scale: int) -> Shift:
        return Shift(*self._mirrored, self._end_cell, scale * self.end_cost.astype(np.float32), value, self._pause)

    def forward(self, value: np.ndarray, scale: int, starter: np.ndarray, fees: np.ndarray) -> Shift:
        """Each job is reached from home by its `starter`, a position among the crews, who pays that crew's fee."""
        jobs = np.arange(len(value))
        cost = scale * (self.start_cost[starter, jobs] + fees[starter]).astype(np.float32)
        return Shift(*self._windows, self.start_cell[starter, jobs].astype(np.int64), cost, value, self._pause)


def form_squads(fleet: Fleet, most: int) -> list[np.ndarray]:
    """About `most` groups of crews that are alike but live far apart, so that ending at another's home seldom pays."""
    problem, leader = fleet.problem, fleet.leader
    if len(fleet) <= most:
        return list(np.arange(len(fleet))[:, None])
    kinds, squads = fleet.kinds(max(most // 3, 1)), []
    for kind in range(kinds.max() + 1):
        crews = np.flatnonzero(kinds == kind)
        apart = problem.distance[np.ix_(problem.start_node[leader[crews]], problem.start_node[leader[crews]])]
        count = -(-len(crews) * most // len(fleet))
        nearest, squad_of = np.full((count, len(crews)), np.inf), np.empty(len(crews), dtype=np.int64)
        for position in np.argsort(apart[0], kind="stable"):
            squad_of[position] = squad = nearest[:, position].argmax()
            nearest[squad] = np.minimum(nearest[squad], apart[position])
        squads += [crews[squad_of == squad] for squad in range(count)]
    return squads
