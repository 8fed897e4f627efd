"""The states that a sweep runs over, and the routes that its tables hold."""

from typing import Any

import numpy as np

from trptw_cp.problem.kernels.jit import inline, kernel, step
from trptw_cp.proof.kernels.data import Memory
from trptw_cp.proof.kernels.lanes import LANES
from trptw_cp.proof.kernels.steps import carried_memory, forbids, has
from trptw_cp.proof.kernels.sweep import Graph, Legs, Shift, Table, leg_cells


@kernel
def unfold(
    memory: Memory, first_pair: np.ndarray, successor: np.ndarray, first_slot: np.ndarray, slots: np.ndarray,
    states: np.ndarray, arcs: np.ndarray,
) -> tuple[int, int]:  # fmt: skip
    """List the `states` (job, memory) that can be reached along these pairs of jobs, and the `arcs` between them.

    State `job` remembers nothing. `slots`, all 0, has room for each memory of each job. Returns how many of each
    there are.
    """
    found, state, count = len(first_pair) - 1, 0, 0
    for job in range(found):
        states[job, 0], states[job, 1] = job, 0
    while state < found:
        job, remembered = states[state, 0], states[state, 1]
        for pair in range(first_pair[job], first_pair[job + 1]):
            following = successor[pair]
            if forbids(memory, job, remembered, following):
                continue
            carried = carried_memory(memory, job, remembered, following)
            slot = first_slot[following] + carried
            if carried and not slots[slot]:
                slots[slot], states[found, 0], states[found, 1] = found, following, carried
                found += 1
            arcs[count, 0], arcs[count, 1], arcs[count, 2] = state, slots[slot] if carried else following, pair
            count += 1
        state += 1
    return found, count


@kernel
def best_meetings(
    graph: Graph, shift: Shift, forward: Table, backward: Table, cells: int, values: np.ndarray, places: np.ndarray
) -> None:
    """For each job, the value of the best route through it, and its place: the forward layer, state and cell."""
    for job in range(len(shift.value)):
        best = np.inf
        for layer in range(0 if shift.pause >= 0 else 1, 2):
            other = 1 - layer if shift.pause >= 0 else 1
            for state in range(graph.first_state[job], graph.first_state[job + 1]):
                # Neither side changes much from one cell to the next, and any route that is found will do.
                for cell in range(shift.closes[layer, job], shift.opens[layer, job] - 1, -2):
                    value = forward.values[layer, state, LANES + cell]
                    value += backward.values[other, state, LANES + cells - 1 - cell]
                    if value < best:
                        best, places[job, 0], places[job, 1], places[job, 2] = value, layer, state, cell
        values[job] = best - shift.value[job]


@kernel
def trace_routes(
    graphs: tuple[Graph, Graph], shifts: tuple[Shift, Shift], tables: tuple[Table, Table], legs: Legs, cells: int,
    places: np.ndarray, covered: np.ndarray, visits: np.ndarray,
) -> int:  # fmt: skip
    """Write the route through each place into a row of `visits`, unless its job is `covered` by an earlier route.

    A place in a job's best row is the start of a route. Returns the number of routes.
    """
    count, states = 0, len(graphs[0].takes_far)
    for number in range(len(places)):
        layer, row, cell = places[number, 0], places[number, 1], places[number, 2]
        if count == len(visits) or (row < states and covered[graphs[0].job[row]]):
            continue
        route, length = visits[count], 0
        if row < states:
            length = _follow(graphs[0], shifts[0], tables[0], legs, layer, row, cell, route, np.int64(0)) - 1
            for position in range((length + 1) // 2):
                route[position], route[length - position] = route[length - position], route[position]
            layer = 1 - layer if shifts[0].pause >= 0 else 1
        length = _follow(graphs[1], shifts[1], tables[1], legs, layer, row, cells - 1 - cell, route, length)
        for position in range(length):
            covered[route[position]] = True
        count += 1
    return count


@step
def _follow(
    graph: Graph, shift: Shift, table: Table, legs: Legs, layer: int, row: int, cell: int, route: np.ndarray,
    length: Any,
) -> int:  # fmt: skip
    """Append the jobs of the best path to this cell, from the last to the first, and return the new length."""
    values, states = table.values, len(graph.takes_far)
    while row >= 0:
        job, value = graph.job[row], values[layer, row, LANES + cell]
        if row >= states:
            row = graph.first_state[job]
            while not graph.gives_far[row] or values[layer, row, LANES + cell] > value:
                row += 1
        route[length], length = job, length + 1
        tired = min(cell - shift.pause, shift.closes[0, job])
        if layer == 1 and shift.pause >= 0 and tired >= 0 and values[0, row, LANES + tired] <= value:
            layer, cell = 0, tired
        cell, visit = min(cell, shift.closes[layer, job]), shift.value[job]
        arc = _arc_to(graph.near, graph.first_near[row], graph.first_near[row + 1], values[layer], cell, visit, value)
        if arc >= 0:
            row, cell = graph.near[arc].source, cell - graph.near[arc].cells
            continue
        if shift.from_home[job] + layer * max(shift.pause, 0) <= cell and shift.home_cost[job] + visit <= value:
            break
        arc = _arc_to(graph.far, graph.first_far[job], graph.first_far[job + 1], values[layer], cell, visit, value)
        if arc >= 0:
            row, cell = graph.far[arc].source, cell - graph.far[arc].cells
            continue
        row = -1
        for other in range(len(shift.value)):
            before, leg = max(cell - leg_cells(legs, job, other), -1), np.float32(legs.cost[job, other])
            if (
                not has(legs.listed, job, other)
                and values[layer, states + other, LANES + before] + leg + visit <= value
            ):
                row, cell = states + other, before
                break
    return length


@inline
def _arc_to(arcs: np.ndarray, first: int, last: int, values: np.ndarray, cell: int, visit: float, value: float) -> int:
    for number in range(first, last):
        arc = arcs[number]
        if arc.cells <= cell and values[arc.source, LANES + cell - arc.cells] + arc.cost + visit <= value:
            return number
    return -1
