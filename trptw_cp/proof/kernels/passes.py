"""A pass of labelling in one direction, resumable so that it can be stopped at any time."""

import numpy as np

from trptw_cp.problem.kernels.jit import inline, kernel, step
from trptw_cp.proof.kernels.data import (
    BUCKETS,
    DROP,
    FINISHED,
    FULL,
    JOIN,
    LONGEST_PATH,
    PAUSED,
    UNREACHED,
    Direction,
    Memory,
    Side,
    Tariff,
)
from trptw_cp.proof.kernels.steps import (
    bucket_of,
    cheapest_completion,
    complete,
    enter_front,
    extend,
    has,
    is_outdone,
    leg_value,
    lowest_bit,
    matrix_row,
    narrow_heads,
    place_root,
    put,
)


@kernel
def lay_arcs(
    arcs: np.ndarray, arc_mask: np.ndarray, nodes: np.ndarray, forward: np.ndarray, backward: np.ndarray
) -> None:
    """Copy the arcs that are in the mask and join the `nodes`, a set in one row, and also write them reversed."""
    for origin in range(len(arcs)):
        for word in range(arcs.shape[1]):
            backward[origin, word] = 0
    for origin in range(len(arcs)):
        for word in range(arcs.shape[1]):
            heads = arcs[origin, word] & arc_mask[origin, word] & nodes[0, word] if has(nodes, 0, origin) else 0
            forward[origin, word] = heads
            while heads:
                put(backward, 64 * word + lowest_bit(heads), origin)
                heads &= heads - 1


@kernel
def run_pass(
    way: Direction, back: Direction, memory: Memory, tariff: Tariff, side: Side, other: Side, outlook: np.ndarray,
    crew: int, work: int,
) -> int:  # fmt: skip
    """Extend labels in order of time, for about this much work. A pass begins where `control.labels` is 0.

    `outlook`, unless it is empty, bounds the rest of a route from below, as `other.cheapest` would.
    """
    control = side.control[0]
    if control.labels == 0:
        place_root(way, tariff, side, crew)
        _begin(side)
    control.work = 0
    while control.bucket < BUCKETS:
        label = side.first_waiting[control.bucket]
        if label < 0:
            control.bucket += 1
            continue
        if control.work > work:
            return PAUSED
        side.first_waiting[control.bucket] = side.labels[label].next
        if not side.labels[label].dominated and not _spread(way, back, memory, tariff, side, other, outlook, label):
            return FULL
    _summarise(way, side)
    return FINISHED


@step
def _begin(side: Side) -> None:
    home, root = len(side.arcs) - 1, side.labels[0]
    for node in range(len(side.arcs)):
        side.front_size[node] = 0
        for word in range(side.arcs.shape[1]):
            side.used_arcs[node, word] = 0
    for bucket in range(BUCKETS):
        side.first_waiting[bucket] = -1
    entry = side.front[home, 0]
    entry.value, entry.time, entry.memory, entry.label = root.value, min(root.tired, root.rested), 0, 0
    side.front_size[home] = 1
    side.first_waiting[0] = side.last_waiting[0] = side.control[0].matches = 0


@inline
def _spread(
    way: Direction, back: Direction, memory: Memory, tariff: Tariff, side: Side, other: Side, outlook: np.ndarray,
    label: int,
) -> bool:  # fmt: skip
    """Take the label along each arc. False if there is no room for the result."""
    day, control, own, home = way.day, side.control[0], side.labels[label], len(way.day.duration)
    origin, so_far, free = own.node, own.value, min(own.tired, own.rested)
    row, end, closes = matrix_row(way, control.technician, origin), day.end_node[control.technician], -back.dawn
    limit, past_limit, fee = control.limit, control.past_limit, control.outlook_fee
    best, partner, work = control.threshold, -1, 0
    narrow_heads(memory, tariff, side, label)
    for word in range(side.arcs.shape[1]):
        heads = side.heads[word] & way.still_open[bucket_of(way, free), word]
        while heads:
            node = 64 * word + lowest_bit(heads)
            heads &= heads - 1
            work += 1
            column = end if node == home else node
            arrival = free + day.travel_time[row, column]
            if arrival > (closes if node == home else day.latest[node]):
                continue
            value = so_far + leg_value(way, tariff, row, column)
            if len(outlook) and node != home and value + outlook[node, bucket_of(back, -arrival)] - fee >= best:
                continue
            if node == home or _milestone(way, node, arrival) > limit:
                if past_limit == DROP or value + cheapest_completion(back, other, node, arrival) >= best:
                    continue
                total, found = complete(way, memory, tariff, side, other, label, node, best)
                if found >= 0 and past_limit == JOIN:
                    best, partner = total, found
                if found < 0 or past_limit == JOIN:
                    continue
                put(side.used_arcs, origin, node)
            if node == home:
                continue
            done = max(arrival, day.earliest[node]) + day.duration[node]
            if is_outdone(tariff, side, own, node, value - tariff.prize[node], done):
                continue
            if extend(way, memory, tariff, side, label, node) and enter_front(tariff, side):
                _enqueue(way, side)
                no_room = control.labels == len(side.labels) or side.front_size[node] == side.front.shape[1]
                if no_room or own.depth >= LONGEST_PATH:
                    return False
    control.work += work
    if partner >= 0:
        _keep_match(side, best, label, partner)
    return True


@inline
def _milestone(way: Direction, job: int, arrival: int) -> int:
    """The time that is held against the limit: the job's end, for which its start stands in the mirror.

    It errs on the early side in both directions, so that the two halves overlap rather than miss each other.
    """
    start = max(arrival, way.day.earliest[job])
    return start if way.mirrored else start + way.day.duration[job]


@inline
def _enqueue(way: Direction, side: Side) -> None:
    control = side.control[0]
    label, new = control.labels, side.labels[control.labels]
    bucket = bucket_of(way, min(new.tired, new.rested))
    if side.first_waiting[bucket] < 0:
        side.first_waiting[bucket] = label
    else:
        side.labels[side.last_waiting[bucket]].next = label
    side.last_waiting[bucket] = label
    control.labels += 1


@inline
def _keep_match(side: Side, value: int, forward: int, backward: int) -> None:
    """Keep the best routes in order. Once there are enough, only better ones are looked for."""
    control = side.control[0]
    slot = min(control.matches, control.most_matches - 1)
    control.matches = slot + 1
    while slot > 0 and side.matches[slot - 1].value > value:
        side.matches[slot] = side.matches[slot - 1]
        slot -= 1
    match = side.matches[slot]
    match.value, match.forward, match.backward = value, forward, backward
    if control.matches == control.most_matches:
        control.threshold = side.matches[control.matches - 1].value


@step
def _summarise(way: Direction, side: Side) -> None:
    for node in range(len(side.arcs)):
        unset = BUCKETS
        for slot in range(side.front_size[node]):
            entry = side.front[node, slot]
            while unset > bucket_of(way, entry.time):
                unset -= 1
                side.cheapest[node, unset] = entry.value
        if side.front_size[node]:
            for bucket in range(unset):
                side.cheapest[node, bucket] = UNREACHED


@kernel
def trace(forward: np.ndarray, backward: np.ndarray, matches: np.ndarray, visits: np.ndarray) -> None:
    """Write the jobs of each match, from its two labels, into a row of `visits`."""
    for row in range(len(matches)):
        label = matches[row].forward
        position = forward[label].depth
        while label > 0:
            visits[row, forward[label].depth - 1] = forward[label].node
            label = forward[label].parent
        label = matches[row].backward
        while label > 0:
            visits[row, position] = backward[label].node
            label, position = backward[label].parent, position + 1
