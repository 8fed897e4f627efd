"""Extending, comparing and joining labels."""

from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from trptw_cp.problem.kernels.jit import inline, step
from trptw_cp.problem.kernels.schedule import leave_home, rested_arrival, serve, surcharge
from trptw_cp.proof.kernels.charges import at_home, at_job
from trptw_cp.proof.kernels.data import BUCKETS, UNREACHED, Direction, Memory, Side, Tariff

_MOST_RIVALS = 16


@inline
def lowest_bit(word: int) -> int:
    return trailing_zeros(word)  # type: ignore[call-arg]


@inline
def has(words: np.ndarray, row: int, member: int) -> bool:
    return (words[row, member >> 6] >> (member & 63)) & 1 == 1


@inline
def put(words: np.ndarray, row: int, member: int) -> None:
    words[row, member >> 6] |= 1 << (member & 63)


@inline
def bucket_of(way: Direction, time: int) -> int:
    return min(max(time - way.dawn, 0) >> way.bucket_bits, BUCKETS - 1)


@inline
def tolls(tariff: Tariff, word: int, cuts: int) -> int:
    total = 0
    while cuts:
        total += tariff.toll[64 * word + lowest_bit(cuts)]
        cuts &= cuts - 1
    return total


@inline
def forbids(memory: Memory, node: int, remembered: int, job: int) -> bool:
    bit = memory.bit[node, job]
    return bit >= 0 and (remembered >> bit) & 1 == 1


@inline
def carried_memory(memory: Memory, node: int, remembered: int, job: int) -> int:
    """What is still remembered on moving from `node` to `job`."""
    bit = memory.bit[job, node]
    carried = 1 << bit if bit >= 0 else 0
    while remembered:
        bit = memory.bit[job, memory.neighbours[node, lowest_bit(remembered)]]
        if bit >= 0:
            carried |= 1 << bit
        remembered &= remembered - 1
    return carried


@inline
def matrix_row(way: Direction, technician: int, node: int) -> int:
    return way.day.start_node[technician] if node == len(way.day.duration) else node


@inline
def leg_value(way: Direction, tariff: Tariff, row: int, column: int) -> int:
    """What a leg adds to a label. `Fleet.costed` must agree with it, and the ascent must charge no more."""
    return tariff.scale * way.day.distance[row, column]


@step
def place_root(way: Direction, tariff: Tariff, side: Side, crew: int) -> None:
    """Make label 0, which stands at home. The forward one carries all that a route pays once."""
    control, root, home = side.control[0], side.labels[0], len(way.day.duration)
    root.node, root.parent, root.next = home, -1, -1
    root.depth = root.memory = root.load = root.jobs = root.dominated = 0
    root.value = 0 if way.mirrored else control.start_value
    root.tired, root.rested = leave_home(way.day, control.technician)
    if len(way.late):
        side.leisure[0].lazy, side.leisure[0].credit = way.pay[0].lazy, way.pay[0].credit
    for word in range(tariff.member_of.shape[1]):
        side.odd_cuts[0, word] = 0 if way.mirrored else tariff.member_of[home + crew, word]
    control.labels, control.bucket = 1, 0


@inline
def extend(way: Direction, memory: Memory, tariff: Tariff, side: Side, parent: int, job: int) -> bool:
    """Write the extension into the first free label, without claiming it. False if it breaks a rule."""
    day, control, old = way.day, side.control[0], side.labels[parent]
    technician, child = control.technician, control.labels
    row = matrix_row(way, technician, old.node)
    tired, rested = serve(day, technician, old.tired, old.rested, day.travel_time[row, job], job)
    load, jobs = old.load + control.uses_load * day.load[job], old.jobs + control.uses_jobs
    if min(tired, rested) > day.shift_close[technician] or forbids(memory, old.node, old.memory, job):
        return False
    if load > day.capacity[technician] or jobs > day.max_jobs[technician]:
        return False
    value = old.value + leg_value(way, tariff, row, job)
    value += tariff.scale * surcharge(day.surcharge, technician, job) - tariff.prize[job]
    if len(way.late):
        before, after = side.leisure[parent], side.leisure[child]
        lazy = before.lazy + day.travel_time[row, job]
        charge, after.lazy, after.credit = at_job(way, job, tired, rested, lazy, before.credit)
        value += tariff.scale * charge
    for word in range(tariff.member_of.shape[1]):
        odd = side.odd_cuts[parent, word] & tariff.remembered_by[job, word]
        value += tolls(tariff, word, odd & tariff.member_of[job, word])
        side.odd_cuts[child, word] = odd ^ tariff.member_of[job, word]
    new = side.labels[child]
    new.node, new.parent, new.depth, new.value = job, parent, old.depth + 1, value
    new.tired, new.rested, new.load, new.jobs = tired, rested, load, jobs
    new.memory, new.next, new.dominated = carried_memory(memory, old.node, old.memory, job), -1, 0
    return True


@inline
def no_more_used(one: Any, other: Any) -> bool:
    return one.rested <= other.rested and one.load <= other.load and one.jobs <= other.jobs


@inline
def outlasts(tariff: Tariff, side: Side, better: int, worse: int, margin: int) -> bool:
    """Whether a label that is earlier, and cheaper by `margin`, stays so whatever the rest of the route."""
    if not no_more_used(side.labels[better], side.labels[worse]):
        return False
    wage = side.control[0].wage
    if wage:
        one, other = side.leisure[better], side.leisure[worse]
        margin -= wage * (max(other.lazy - one.lazy, 0) + max(other.credit - one.credit, 0))
        if margin < 0:
            return False
    for word in range(tariff.member_of.shape[1]):
        at_risk = side.odd_cuts[better, word] & ~side.odd_cuts[worse, word]
        while at_risk:
            margin -= tariff.toll[64 * word + lowest_bit(at_risk)]
            if margin < 0:
                return False
            at_risk &= at_risk - 1
    return True


@inline
def enter_front(tariff: Tariff, side: Side) -> bool:
    """Add the first free label to its node's front unless it is dominated, and drop those that it dominates.

    A heuristic pass compares value and time alone, and lets a cheaper label be later by `leeway`.
    """
    control = side.control[0]
    label, new = control.labels, side.labels[control.labels]
    node, value, time, remembered = new.node, new.value, min(new.tired, new.rested), new.memory
    front, size, exact = side.front, side.front_size[node], control.exact
    slot = size
    while slot > 0 and front[node, slot - 1].value > value:
        slot -= 1
    for cheaper in range(slot - 1, -1, -1):
        old = front[node, cheaper]
        if old.time <= time + control.leeway and (
            not exact or (old.memory & ~remembered == 0 and outlasts(tariff, side, old.label, label, value - old.value))
        ):
            control.work += (size - cheaper) >> 3
            return False
    control.work += size >> 2
    kept = slot
    for dearer in range(slot, size):
        old = front[node, dearer]
        if time <= old.time + control.leeway and (
            not exact or (remembered & ~old.memory == 0 and outlasts(tariff, side, label, old.label, old.value - value))
        ):
            side.labels[old.label].dominated = 1
        else:
            front[node, kept] = old
            kept += 1
    for later in range(kept, slot, -1):
        front[node, later] = front[node, later - 1]
    entry = front[node, slot]
    entry.value, entry.time, entry.memory, entry.label = value, time, remembered, label
    side.front_size[node] = kept + 1
    return True


@inline
def narrow_heads(memory: Memory, tariff: Tariff, side: Side, label: int) -> None:
    """Set `side.heads` to the label's successors, less those to which another label does at least as well.

    A label that is better in all but memory does so wherever its further memories are forgotten.
    """
    own, control = side.labels[label], side.control[0]
    node, time, rivals = own.node, min(own.tired, own.rested), 0
    for word in range(len(side.heads)):
        side.heads[word] = side.arcs[node, word]
    for slot in range(side.front_size[node] if control.exact else 0):
        old = side.front[node, slot]
        if old.value > own.value:
            break
        is_ahead = old.time <= time and (old.value < own.value or old.label < label)  # of two equals, one goes on
        if is_ahead and outlasts(tariff, side, old.label, label, own.value - old.value):
            for word in range(len(side.heads)):
                kept, further = 0, old.memory & ~own.memory
                while further:
                    kept |= memory.keepers[memory.neighbours[node, lowest_bit(further)], word]
                    further &= further - 1
                side.heads[word] &= kept
            rivals += 1
            if rivals == _MOST_RIVALS:
                break
    control.work += side.front_size[node] >> 4


@inline
def cheapest_completion(back: Direction, other: Side, node: int, arrival: int) -> int:
    """A quick lower bound on the value of the opposite labels at `node` that allow this arrival."""
    return other.cheapest[node, bucket_of(back, -arrival)] if other.front_size[node] else UNREACHED


@inline
def is_outdone(tariff: Tariff, side: Side, parent: Any, node: int, value: int, time: int) -> bool:
    """A quick test, before `parent` is extended to the node, for a label there that is sure to dominate the result.

    The result will be no cheaper than `value` and no earlier than `time`.
    """
    exact = side.control[0].exact
    if exact and (len(tariff.toll) or side.control[0].wage):
        return False
    for slot in range(side.front_size[node]):
        entry = side.front[node, slot]
        if entry.value > value:
            return False
        if entry.time <= time + side.control[0].leeway and not (exact and entry.memory):
            old = side.labels[entry.label]
            return not exact or (old.rested <= time and old.load <= parent.load and old.jobs <= parent.jobs + 1)
    return False


@inline
def complete(
    way: Direction, memory: Memory, tariff: Tariff, side: Side, other: Side, label: int, node: int, threshold: int
) -> tuple[int, int]:
    """Join the label, by one leg, to the opposite labels at `node`: the least value below `threshold`, and with which.

    The label is -1 if there is none. An opposite label's times are the negated latest starts.
    """
    day, control, own = way.day, side.control[0], side.labels[label]
    technician, home = control.technician, len(day.duration)
    if forbids(memory, own.node, own.memory, node):
        return threshold, -1
    row, column = matrix_row(way, technician, own.node), day.end_node[technician] if node == home else node
    drive = day.travel_time[row, column]
    soonest, rested = min(own.tired, own.rested) + drive, rested_arrival(day, technician, own.tired, own.rested, drive)
    so_far = own.value + leg_value(way, tariff, row, column)
    if len(way.late) and node == home:
        so_far += tariff.scale * at_home(way, technician, rested)
    remembered = carried_memory(memory, own.node, own.memory, node)
    partner = -1
    for slot in range(other.front_size[node]):
        entry = other.front[node, slot]
        value = so_far + entry.value
        if value >= threshold:
            control.work += slot >> 3
            break
        if soonest + entry.time > 0 or remembered & entry.memory:
            continue
        rest = other.labels[entry.label]
        if rested + entry.time > 0 and soonest + rest.rested > 0:
            continue
        if own.load + rest.load > day.capacity[technician] or own.jobs + rest.jobs > day.max_jobs[technician]:
            continue
        for word in range(tariff.member_of.shape[1]):
            value += tolls(tariff, word, side.odd_cuts[label, word] & other.odd_cuts[entry.label, word])
        control.work += 1
        if value < threshold:
            threshold, partner = value, entry.label
    return threshold, partner
