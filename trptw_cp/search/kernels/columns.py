"""Keep the routes that the search passes through, for set partitioning."""

import numpy as np

from trptw_cp.problem.kernels.jit import inline
from trptw_cp.search.kernels.chance import scramble
from trptw_cp.search.kernels.workspace import COLUMN_LENGTH, Workspace


@inline
def keep_route(space: Workspace, columns: np.ndarray, technician: int) -> None:
    """Each crew and set of jobs has one row in `columns`, for its cheapest order, and counts its hits.

    Routes that fall on the same row wear its count down, and take it over at 0, so that those met often stay.
    """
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
    column = columns[(key >> np.uint64(32)) * np.uint64(len(columns)) >> np.uint64(32)]
    known = column.hits > 0 and column.key == np.uint32(key)
    column.hits += 1 if known else -1
    if column.hits > 0 and not (known and np.float32(cost) < column.cost):
        return
    column.hits = max(column.hits, 1)
    column.key, column.cost, column.technician, column.size = key, cost, technician, size
    for position in range(size):
        job = gaps[job].following
        column.jobs[position] = job
