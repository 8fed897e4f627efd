"""Coordinate descent on the augmented Lagrangian of the master."""

from typing import NamedTuple

import numpy as np

from trptw_cp.problem.kernels.jit import inline, kernel
from trptw_cp.proof.kernels.steps import lowest_bit


class Rows(NamedTuple):
    """A row's dual is its `pull`, kept between `floor` and `ceiling`."""

    pull: np.ndarray  # the centre's dual, plus `stiffness` times what the row still lacks
    floor: np.ndarray
    ceiling: np.ndarray
    stiffness: np.ndarray


class Sparse(NamedTuple):
    """The coefficients of the master, column by column."""

    first: np.ndarray
    row: np.ndarray  # unsigned
    times: np.ndarray


@kernel
def fill_rows(
    crew: np.ndarray, visits: np.ndarray, zones_of: np.ndarray, first_zone: int, tally: np.ndarray, matrix: Sparse
) -> bool:
    """Write how often each route visits each job and enters each zone, and its crew. False if there is no room.

    The rows are the jobs, then the crews, and from `first_zone` the zones. `tally`, all 0, has one number for each.
    """
    end = 0
    for route in range(len(crew)):
        if end + len(tally) > len(matrix.row):
            return False
        start, last = end, -1
        end = _count(matrix, tally, end, len(zones_of) + crew[route])
        for job in visits[route]:
            if job < 0:
                break
            end = _count(matrix, tally, end, job)
            for word in range(zones_of.shape[1]):
                entered = zones_of[job, word] & ~(zones_of[last, word] if last >= 0 else 0)
                while entered:
                    end = _count(matrix, tally, end, first_zone + 64 * word + lowest_bit(entered))
                    entered &= entered - 1
            last = job
        for entry in range(start, end):
            matrix.times[entry], tally[matrix.row[entry]] = tally[matrix.row[entry]], 0
        matrix.first[route + 1] = end
    return True


@inline
def _count(matrix: Sparse, tally: np.ndarray, end: int, row: int) -> int:
    matrix.row[end] = row
    tally[row] += 1
    return end + (tally[row] == 1)


@kernel
def descend(
    rows: Rows,
    matrix: Sparse,
    cost: np.ndarray,
    weights: np.ndarray,
    reduced: np.ndarray,
    order: np.ndarray,
    sweeps: int,
) -> None:
    """Give each column of `order` in turn the weight that brings its `reduced` cost to 0, or else none.

    With no `sweeps`, only work out the reduced costs.
    """
    for _ in range(max(sweeps, 1)):
        for column in order:
            left, curvature = cost[column], 0.0
            first, last = np.uint64(matrix.first[column]), np.uint64(matrix.first[column + 1])
            for entry in range(first, last):
                row, times = matrix.row[entry], matrix.times[entry]
                left -= times * max(min(rows.pull[row], rows.ceiling[row]), rows.floor[row])
                curvature += times * times * rows.stiffness[row]
            reduced[column], change = left, max(-left / curvature, -weights[column])
            if sweeps and change != 0:
                weights[column] += change
                for entry in range(first, last):
                    row = matrix.row[entry]
                    rows.pull[row] -= change * matrix.times[entry] * rows.stiffness[row]
