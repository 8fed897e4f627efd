"""The least value of a path to each job by each time, on a grid of time. Its cost is known before it starts.

Time is counted in cells, at the middle of a job. Every step between jobs takes at least `LANES` cells, so that many
are worked out at once. Layer 0 holds paths that have the break still to take, and layer 1 the others.
"""

from typing import NamedTuple

import numpy as np

from trptw_cp.problem.kernels.jit import inline, kernel
from trptw_cp.proof.kernels.lanes import (
    LANES,
    Lanes,
    below,
    greater,
    lane,
    lesser,
    load,
    load_integers,
    plus,
    spread,
    store,
)
from trptw_cp.proof.kernels.steps import lowest_bit

ARC = np.dtype([("source", np.int32), ("cells", np.int32), ("cost", np.float32)])
RAMP = np.repeat(np.array([np.inf, 0], dtype=np.float32), LANES)


class Legs(NamedTuple):
    """Every leg between jobs, for a backward sweep to look through beyond the arcs that are listed."""

    cost: np.ndarray
    travel_time: np.ndarray
    head: np.ndarray  # [job]: the time from its start to its middle
    tail: np.ndarray
    listed: np.ndarray  # [job]: the successors that have an arc, and the job itself
    width: int  # of `LANES` cells


class Graph(NamedTuple):
    """A state is a job with the visits that are remembered there. Row `states + job` is the best of a job's states.

    Arcs are grouped by where they lead. A near arc joins two states, and a far arc two jobs, forgetting all.
    """

    first_state: np.ndarray  # [job]
    job: np.ndarray  # [row]
    takes_far: np.ndarray  # [state]
    gives_far: np.ndarray
    first_near: np.ndarray  # [state]
    near: np.ndarray
    first_far: np.ndarray  # [job]
    far: np.ndarray


class Shift(NamedTuple):
    """One crew's day in cells."""

    opens: np.ndarray  # [layer, job]
    closes: np.ndarray
    from_home: np.ndarray  # [job]: the first cell in which it is reached
    home_cost: np.ndarray
    value: np.ndarray  # [job]: what a visit adds
    pause: int  # the cells of the break, or -1


class Table(NamedTuple):
    values: np.ndarray  # [layer, row, LANES + cell], never rising with the cell; infinite before cell 0
    least: np.ndarray  # [layer, 1 + block, job]: the job's best at the end of each block of cells
    ramp: np.ndarray


@kernel
def sweep(graph: Graph, shift: Shift, legs: Legs, table: Table, blocks: tuple[int, int], complete: bool) -> int:
    """Fill these blocks of the table, and return the work done. Only a backward sweep can be `complete`."""
    values, n_jobs, states, work = table.values, len(shift.value), len(graph.takes_far), 0
    stride, last_tired = values.shape[2], -LANES - 1
    for job in range(n_jobs if shift.pause >= 0 else 0):
        last_tired = max(last_tired, shift.closes[0, job])
    for block in range(blocks[0], blocks[1]):
        cell = LANES * block
        for layer in range(0 if cell <= last_tired + LANES else 1, 2):
            origin = layer * values.shape[1] * stride + LANES + cell
            for job in range(n_jobs):
                opens, closes = shift.opens[layer, job], shift.closes[layer, job]
                is_open, far, best = max(opens, cell) <= min(closes, cell + LANES - 1), spread(np.inf), spread(np.inf)
                if is_open:
                    reached = shift.from_home[job] + layer * max(shift.pause, 0)
                    far = plus(_from(table, reached - cell), spread(shift.home_cost[job]))
                    far = _along(graph.far, graph.first_far[job], graph.first_far[job + 1], values, origin, cell, far)
                    work += graph.first_far[job + 1] - graph.first_far[job]
                    if complete:
                        far, looked_at = _along_the_rest(legs, table, states, layer, cell, job, opens, far)
                        work += looked_at
                rests = layer == 1 and 0 <= shift.pause < cell + LANES and cell - shift.pause <= shift.closes[0, job]
                for state in range(graph.first_state[job], graph.first_state[job + 1]):
                    lanes = spread(values[layer, state, LANES + cell - 1])
                    if is_open:
                        first, last = graph.first_near[state], graph.first_near[state + 1]
                        own = far if graph.takes_far[state] else spread(np.inf)
                        own = plus(_along(graph.near, first, last, values, origin, cell, own), spread(shift.value[job]))
                        if closes < cell + LANES - 1:
                            own = greater(own, spread(lane(own, closes - cell)))
                        lanes = lesser(lanes, plus(own, _from(table, opens - cell)))
                        work += last - first
                    if rests:
                        lanes = lesser(lanes, load(values, state * stride + LANES + cell - shift.pause))
                    store(values, origin + state * stride, lanes)
                    if graph.gives_far[state]:
                        best = lesser(best, lanes)
                store(values, origin + (states + job) * stride, best)
                table.least[layer, block + 1, job] = lane(best, LANES - 1)
            work += 4 * (states + n_jobs)
    return work


@inline
def _from(table: Table, first: int) -> Lanes:
    """Infinite in the lanes before `first`, and 0 from there."""
    return load(table.ramp, LANES - min(max(first, 0), LANES))


@inline
def _along(arcs: np.ndarray, first: int, last: int, values: np.ndarray, origin: int, cell: int, lanes: Lanes) -> Lanes:
    for number in range(first, last):
        arc = arcs[np.uint64(number)]
        before = min(arc.cells, cell + LANES)
        lanes = lesser(lanes, plus(load(values, origin + arc.source * values.shape[2] - before), spread(arc.cost)))
    return lanes


@inline
def leg_cells(legs: Legs, job: int, following: int) -> int:
    time = legs.tail[job] + legs.travel_time[job, following] + legs.head[following]
    return max(LANES * time // legs.width, LANES)


@inline
def _along_the_rest(
    legs: Legs, table: Table, states: int, layer: int, cell: int, job: int, opens: int, lanes: Lanes
) -> tuple[Lanes, int]:
    """Most legs cannot help even if they take no time, which is seen for eight of them at once."""
    values, n_jobs, first_lane = table.values, len(legs.head), max(opens - cell, 0)
    block = max(cell + 2 * LANES - 1 - max(LANES * legs.tail[job] // legs.width, LANES), 0) // LANES
    least, row = (layer * table.least.shape[1] + block) * n_jobs, job * legs.cost.shape[1]
    worst, work = spread(lane(lanes, first_lane)), n_jobs // LANES
    for first in range(0, n_jobs, 64):
        count = min(n_jobs - first, 64)
        hopeful = ((1 << count % LANES) - 1) << (count - count % LANES) % 64
        for offset in range(0, count - LANES + 1, LANES):
            soonest = plus(load(table.least, least + first + offset), load_integers(legs.cost, row + first + offset))
            hopeful |= below(soonest, worst) << offset
        hopeful &= ~legs.listed[job, first >> 6]
        while hopeful:
            other = first + lowest_bit(hopeful)
            hopeful &= hopeful - 1
            start = (layer * values.shape[1] + states + other) * values.shape[2] + LANES + cell
            before = min(leg_cells(legs, job, other), cell + LANES)
            lanes = lesser(lanes, plus(load(values, start - before), spread(np.float32(legs.cost[job, other]))))
            work += 5
        worst = spread(lane(lanes, first_lane))
    return lanes, work
