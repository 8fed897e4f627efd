"""List every elementary route below a threshold, pruned by a finished backward pass."""

from trptw_cp.problem.kernels.jit import inline, kernel
from trptw_cp.proof.kernels.data import (
    FINISHED,
    FULL,
    LONGEST_PATH,
    PAUSED,
    Direction,
    Memory,
    Side,
    Subsets,
    Tariff,
)
from trptw_cp.proof.kernels.steps import (
    cheapest_completion,
    complete,
    extend,
    leg_value,
    lowest_bit,
    matrix_row,
    no_more_used,
    place_root,
    put,
)

_GOLDEN = 0x1E3779B97F4A7C15


@kernel
def enumerate_paths(
    way: Direction, back: Direction, memory: Memory, tariff: Tariff, side: Side, other: Side, subsets: Subsets,
    crew: int, work: int,
) -> int:  # fmt: skip
    """Extend paths in order of length. Resumable like a pass; `control.bucket` is the next label to extend."""
    day, control, home = way.day, side.control[0], len(way.day.duration)
    if control.labels == 0:
        place_root(way, tariff, side, crew)
    control.work = 0
    while control.bucket < control.labels:
        if control.work > work:
            return PAUSED
        label, own = control.bucket, side.labels[control.bucket]
        control.bucket += 1
        if own.dominated:
            continue
        row = matrix_row(way, control.technician, own.node)
        for word in range(side.arcs.shape[1]):
            heads = side.arcs[own.node, word] & ~subsets.visited[label, word]
            while heads:
                node = 64 * word + lowest_bit(heads)
                heads &= heads - 1
                control.work += 1
                column = day.end_node[control.technician] if node == home else node
                arrival = min(own.tired, own.rested) + day.travel_time[row, column]
                if arrival > day.shift_close[control.technician]:
                    continue
                value = own.value + leg_value(way, tariff, row, column)
                if value + cheapest_completion(back, other, node, arrival) >= control.threshold:
                    continue
                if complete(way, memory, tariff, side, other, label, node, control.threshold)[1] < 0:
                    continue
                if node == home:
                    subsets.closes[label] = True
                elif extend(way, memory, tariff, side, label, node):
                    _claim_unless_beaten(way, side, subsets, label, node)
                    if control.labels == len(subsets.cost) or own.depth >= LONGEST_PATH:
                        return FULL
    return FINISHED


@inline
def _claim_unless_beaten(way: Direction, side: Side, subsets: Subsets, parent: int, job: int) -> None:
    """Among paths over the same jobs to the same last one, only the true cost and the times matter.

    Where the labels only relax the day's rules, any order may be the truly cheapest, and all are kept.
    """
    control = side.control[0]
    label, new, key = control.labels, side.labels[control.labels], job
    for word in range(subsets.visited.shape[1]):
        subsets.visited[label, word] = subsets.visited[parent, word]
    put(subsets.visited, label, job)
    for word in range(subsets.visited.shape[1]):
        key = (key ^ (key >> 29) ^ subsets.visited[label, word]) * _GOLDEN
    slot = (((key ^ (key >> 32)) * _GOLDEN) >> 32) & (len(subsets.table) - 1)
    row = matrix_row(way, control.technician, side.labels[parent].node)
    subsets.cost[label] = subsets.cost[parent] + way.day.distance[row, job]
    rival = 0 if subsets.keeps_every_order else subsets.table[slot]
    while rival > 0:
        if side.labels[rival].node == job and _same_jobs(subsets, rival, label):
            if _beats(side, subsets, rival, label):
                return
            if _beats(side, subsets, label, rival):
                side.labels[rival].dominated = 1
        rival = side.labels[rival].next
    new.next, subsets.table[slot] = subsets.table[slot], label
    control.labels += 1
    control.work += 8


@inline
def _same_jobs(subsets: Subsets, one: int, other: int) -> bool:
    difference = 0
    for word in range(subsets.visited.shape[1]):
        difference |= subsets.visited[one, word] ^ subsets.visited[other, word]
    return difference == 0


@inline
def _beats(side: Side, subsets: Subsets, one: int, other: int) -> bool:
    first, second = side.labels[one], side.labels[other]
    sooner = min(first.tired, first.rested) <= min(second.tired, second.rested)
    return subsets.cost[one] <= subsets.cost[other] and sooner and no_more_used(first, second)
