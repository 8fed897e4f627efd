"""A bound that needs no pricing."""

import numpy as np

from trptw_cp.model.problem import Problem
from trptw_cp.model.units import NO_ROAD

_ROWS_AT_ONCE = 128


def cheapest_arrivals(problem: Problem) -> np.ndarray:
    """What each job costs at least: its penalty, or the shortest leg to it that the windows allow.

    As duals these leave no route a negative value, fixed costs apart.
    """
    jobs = slice(problem.n_jobs)
    nearest = problem.distance[np.unique(problem.start_node), jobs].min(axis=0).astype(np.int64)
    done, latest = (
        np.minimum(problem.earliest + problem.duration, NO_ROAD).astype(np.int32),
        problem.latest.astype(np.int32),
    )
    for first in range(0, problem.n_jobs, _ROWS_AT_ONCE):
        rows = slice(first, min(first + _ROWS_AT_ONCE, problem.n_jobs))
        in_time = problem.travel_time[rows, jobs] <= latest - done[rows, None]
        np.fill_diagonal(in_time[:, rows], False)
        nearest = np.minimum(nearest, np.where(in_time, problem.distance[rows, jobs], NO_ROAD).min(axis=0))
    return np.where(
        problem.allowed.any(axis=0) & (nearest != NO_ROAD), np.minimum(nearest, problem.penalty), problem.penalty
    )


def quick_bound(problem: Problem) -> int:
    return int(cheapest_arrivals(problem).sum() + np.minimum(problem.fixed_cost, 0).sum())
