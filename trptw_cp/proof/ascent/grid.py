"""Time in cells. Every time is rounded down, so each true route is also a route on the grid."""

from dataclasses import dataclass

import numpy as np

from trptw_cp.problem.problem import NEVER, Problem
from trptw_cp.proof.kernels.lanes import LANES

_ROWS_AT_ONCE = 256
_MOST_SLACK = 0.02  # of a shift
_MOST_CELLS = 8192


@dataclass(frozen=True, eq=False)
class Grid:
    """`LANES` cells last `width`. A shorter step between jobs counts as that long, and `slack` makes up for it.

    Steps run from the middle of one job to the middle of the next, so only two short jobs make a short one.
    """

    problem: Problem
    width: int
    slack: int  # the cells that one route can gain by all its short steps

    @staticmethod
    def of(problem: Problem, shortest_steps: np.ndarray, fineness: float = 1) -> "Grid":
        """The widest cells that need little slack, divided by `fineness`."""
        longest_shift = max(int((problem.shift_close - problem.shift_open).max()), 1)

        def slack(width: int) -> int:
            return int(np.maximum(LANES - LANES * shortest_steps // width, 0).sum())

        narrowest = -(-LANES * longest_shift // _MOST_CELLS)
        widths = np.unique(np.clip(shortest_steps, narrowest, max(longest_shift // 4, narrowest)))[:64].tolist()
        width = max([widths[0], *(w for w in widths if slack(w) * w <= _MOST_SLACK * LANES * longest_shift)])
        width = max(int(width / fineness), narrowest)
        return Grid(problem, width, slack(width))

    @property
    def blocks(self) -> int:
        """Of `LANES` cells, in the longest shift."""
        return (int(self.cells((self.problem.shift_close - self.problem.shift_open).max())) + self.slack) // LANES + 1

    @property
    def head(self) -> np.ndarray:
        return self.problem.duration // 2

    @property
    def tail(self) -> np.ndarray:
        return self.problem.duration - self.head

    def cells(self, time: np.ndarray | int) -> np.ndarray:
        return np.asarray(LANES * time // self.width)

    def steps(self, origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
        time = self.tail[origins] + self.problem.travel_time[origins, destinations] + self.head[destinations]
        return np.clip(self.cells(time), LANES, 2**30)


def nearest_successors(problem: Problem, count: int) -> tuple[np.ndarray, np.ndarray]:
    """[job, rank]: the jobs that can most readily come next, or -1. And each job's shortest step to any."""
    n_jobs, jobs = problem.n_jobs, slice(problem.n_jobs)
    count, head = min(count, n_jobs), problem.duration // 2
    sample = np.s_[: n_jobs : n_jobs // 64 + 1, jobs]
    time_price = np.float32(
        float(np.median(problem.distance[sample])) / max(np.median(problem.travel_time[sample]), 1) or 1
    )
    opens, closes = problem.earliest.astype(np.float32), problem.latest.astype(np.float32)
    nearest, shortest = np.empty((n_jobs, count), dtype=np.int64), np.empty(n_jobs, dtype=np.int64)
    for first in range(0, n_jobs, _ROWS_AT_ONCE):
        rows = slice(first, min(first + _ROWS_AT_ONCE, n_jobs))
        drive, duration = problem.travel_time[rows, jobs], problem.duration[rows, None]
        follows = drive <= problem.latest - (problem.earliest[rows, None] + duration)
        np.fill_diagonal(follows[:, rows], False)
        shortest[rows] = (drive + head).min(axis=1, where=follows, initial=NEVER) + (problem.duration - head)[rows]
        time = drive.astype(np.float32)
        waiting = np.maximum(opens - (closes[rows, None] + duration.astype(np.float32)) - time, 0)
        remoteness = problem.distance[rows, jobs].astype(np.float32) + time_price * (time + waiting / 4)
        remoteness[~follows] = np.inf
        chosen = np.argpartition(remoteness, count - 1, axis=1)[:, :count]
        chosen = np.take_along_axis(chosen, np.argsort(np.take_along_axis(remoteness, chosen, 1), kind="stable"), 1)
        nearest[rows] = np.where(np.take_along_axis(follows, chosen, 1), chosen, -1)
    return nearest, shortest
