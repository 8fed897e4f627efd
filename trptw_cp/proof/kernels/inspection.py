"""Questions about routes that are already known. A row of `visits` is a route's jobs, padded with -1."""

import numpy as np

from trptw_cp.problem.kernels.jit import kernel
from trptw_cp.proof.kernels.data import Memory, Tariff
from trptw_cp.proof.kernels.steps import carried_memory, forbids, has, lowest_bit, tolls


@kernel
def route_values(tariff: Tariff, crew: np.ndarray, cost: np.ndarray, visits: np.ndarray, values: np.ndarray) -> None:
    """Each route's cost, less its prizes, plus its tolls."""
    for route in range(len(crew)):
        value, length = tariff.scale * cost[route], 0
        while length < visits.shape[1] and visits[route, length] >= 0:
            value -= tariff.prize[visits[route, length]]
            length += 1
        for word in range(tariff.member_of.shape[1]):
            odd = tariff.member_of[len(tariff.prize) + crew[route], word]
            for position in range(length):
                job = visits[route, position]
                odd &= tariff.remembered_by[job, word]
                value += tolls(tariff, word, odd & tariff.member_of[job, word])
                odd ^= tariff.member_of[job, word]
        values[route] = value


@kernel
def cut_coefficients(
    member_of: np.ndarray, remembered_by: np.ndarray, crew: np.ndarray, visits: np.ndarray, counts: np.ndarray
) -> None:
    """Add to `counts[route, cut]` how often the route pays the cut's toll."""
    for route in range(len(crew)):
        for word in range(member_of.shape[1]):
            odd = member_of[len(remembered_by) + crew[route], word]
            for position in range(visits.shape[1]):
                job = visits[route, position]
                if job < 0:
                    break
                odd &= remembered_by[job, word]
                paid = odd & member_of[job, word]
                odd ^= member_of[job, word]
                while paid:
                    counts[route, 64 * word + lowest_bit(paid)] += 1
                    paid &= paid - 1


@kernel
def admitted(arcs: np.ndarray, memory: Memory, crew: np.ndarray, visits: np.ndarray, verdicts: np.ndarray) -> None:
    """Whether each route keeps to its crew's arcs, and returns to no job that it still remembers."""
    home = arcs.shape[1] - 1
    for route in range(len(crew)):
        own, node, remembered, fine = arcs[crew[route]], home, 0, True
        for position in range(visits.shape[1]):
            job = visits[route, position]
            if job < 0 or not fine:
                break
            fine = has(own, node, job) and not forbids(memory, node, remembered, job)
            node, remembered = job, carried_memory(memory, node, remembered, job)
        verdicts[route] = fine and has(own, node, home)
