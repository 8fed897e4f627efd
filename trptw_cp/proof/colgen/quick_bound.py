"""A bound that needs no pricing."""

import numpy as np

from trptw_cp.basics.units import NO_ROAD
from trptw_cp.problem.problem import INFEASIBLE, Problem

_ROWS_AT_ONCE = 128


def cheapest_arrivals(problem: Problem) -> np.ndarray:
    """What each job costs at least: its penalty, or its least surcharge and the shortest leg that windows allow.

    As duals these leave no route a negative value, fixed costs apart.
    """
    jobs = slice(problem.n_jobs)
    nearest, servable = np.full(problem.n_jobs, NO_ROAD, dtype=np.int64), np.zeros(problem.n_jobs, dtype=bool)
    done = np.minimum(problem.earliest + problem.duration, NO_ROAD).astype(np.int32)
    latest = problem.latest.astype(np.int32)
    for crew in _batches(problem.n_technicians):
        homes, opens = problem.start_node[crew], problem.shift_open[crew, None]
        able = problem.allowed[crew] & (opens <= latest) & (done <= problem.shift_close[crew, None])
        in_time = able & (problem.travel_time[homes, jobs] <= latest - opens)
        nearest = np.minimum(nearest, np.where(in_time, problem.distance[homes, jobs], NO_ROAD).min(axis=0))
        servable |= able.any(axis=0)
    for rows in _batches(problem.n_jobs):
        in_time = problem.travel_time[rows, jobs] <= latest - done[rows, None]
        np.fill_diagonal(in_time[:, rows], False)
        nearest = np.minimum(nearest, np.where(in_time, problem.distance[rows, jobs], NO_ROAD).min(axis=0))
    served = np.minimum(nearest + least_surcharges(problem), problem.penalty)
    return np.where(servable & (nearest != NO_ROAD), served, problem.penalty)


def least_surcharges(problem: Problem) -> np.ndarray:
    """What each job costs whoever serves it, such as the pay for its work, but no more than its penalty."""
    if problem.surcharge is None:
        return np.zeros(problem.n_jobs, dtype=np.int64)
    least = problem.surcharge.min(axis=0, where=problem.allowed, initial=INFEASIBLE)
    return np.where(least < INFEASIBLE, np.minimum(least, problem.penalty), 0)


def _batches(count: int) -> list[slice]:
    return [slice(first, min(first + _ROWS_AT_ONCE, count)) for first in range(0, count, _ROWS_AT_ONCE)]


def quick_bound(problem: Problem) -> int:
    return int(cheapest_arrivals(problem).sum() + np.minimum(problem.fixed_cost, 0).sum())
