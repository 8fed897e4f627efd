"""Coordinate descent on the augmented Lagrangian of the master."""

from typing import NamedTuple

import numpy as np

from trptw_cp.problem.kernels.jit import kernel


class Rows(NamedTuple):
    """The jobs, then the crews. A row's dual is the lesser of `pull` and `ceiling`."""

    pull: np.ndarray  # the centre's dual, plus `stiffness` times what the row still lacks
    ceiling: np.ndarray
    stiffness: np.ndarray


@kernel
def descend(
    rows: Rows, crew_row: np.ndarray, cost: np.ndarray, visits: np.ndarray, weights: np.ndarray, sweeps: int
) -> None:
    """Give each column in turn the weight that brings its reduced cost to 0, or else none."""
    for _ in range(sweeps):
        for column in range(len(cost)):
            own = crew_row[column]
            reduced, curvature, length = cost[column] - min(rows.pull[own], rows.ceiling[own]), rows.stiffness[own], 0
            while length < visits.shape[1] and visits[column, length] >= 0:
                job = visits[column, length]
                reduced -= min(rows.pull[job], rows.ceiling[job])
                curvature += rows.stiffness[job]
                length += 1
            change = max(-reduced / curvature, -weights[column])
            if change != 0:
                weights[column] += change
                rows.pull[own] -= change * rows.stiffness[own]
                for position in range(length):
                    job = visits[column, position]
                    rows.pull[job] -= change * rows.stiffness[job]
