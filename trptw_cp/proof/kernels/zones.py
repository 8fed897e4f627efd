"""Sets of jobs that routes must enter: finding those that are entered too seldom, and charging for legs inside."""

import numpy as np

from trptw_cp.problem.kernels.jit import kernel


@kernel
def grow_zones(
    flow: np.ndarray, visits: np.ndarray, demand: np.ndarray, room: np.ndarray, orders: np.ndarray,
    shortfalls: np.ndarray, ties: np.ndarray,
) -> None:  # fmt: skip
    """From the first job of each of the `orders`, add again and again the job that is tied closest to those so far.

    `flow` counts both directions. `shortfalls[order, size - 1]` is by how much that many are entered too seldom.
    """
    for number in range(len(orders)):
        job, entries, most, missed = orders[number, 0], 0.0, 0.0, 0.0
        minutes = load = 0
        for other in range(len(ties)):
            ties[other] = 0.0
        for size in range(orders.shape[1]):
            orders[number, size] = job
            entries += visits[job] - ties[job]
            most, missed = max(most, min(visits[job], 1.0)), missed + max(1.0 - visits[job], 0.0)
            minutes, load = minutes + demand[0, job], load + demand[1, job]
            routes = max(-(-minutes // room[0]), -(-load // room[1]))
            shortfalls[number, size] = max(most, routes - missed) - entries
            ties[job], added, closest = -np.inf, job, -np.inf
            for other in range(len(ties)):
                ties[other] += flow[added, other]
                if ties[other] > closest:
                    job, closest = other, ties[other]
            if closest <= 0:
                break


@kernel
def charge_inside(first: np.ndarray, members: np.ndarray, tolls: np.ndarray, costs: np.ndarray) -> None:
    """Add each zone's toll to the legs between its members."""
    for zone in range(len(tolls)):
        if tolls[zone]:
            for origin in members[first[zone] : first[zone + 1]]:
                for destination in members[first[zone] : first[zone + 1]]:
                    costs[origin, destination] += tolls[zone]
