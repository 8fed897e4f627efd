"""Keep the routes that the search passes through, for set partitioning."""

import numpy as np

from trptw_cp.kernels.jit import inline
from trptw_cp.kernels.search.chance import scramble
from trptw_cp.kernels.search.workspace import COLUMN_LENGTH, Workspace


@inline
def keep_route(space: Workspace, columns: np.ndarray, technician: int) -> None:
    """Each crew and set of jobs has one row in `columns`, for its cheapest order. A newcomer takes a row over."""
    gaps, home = space.gaps, space.state[0].n_jobs + technician
    size = gaps[home].route_size
    if not 0 < size <= COLUMN_LENGTH:
        return
    key, cost = scramble(np.uint64(len(gaps) + space.crew[technician].crew)), gaps[home].saving
    job = gaps[home].following
    while job != home:
        key += scramble(np.uint64(job + 1))
        cost += gaps[job].saving
        job = gaps[job].following
    column = columns[key % np.uint64(len(columns))]
    if column.key == key and column.cost <= cost:
        return
    column.key, column.cost, column.technician, column.size = key, cost, technician, size
    for position in range(size):
        job = gaps[job].following
        column.jobs[position] = job
