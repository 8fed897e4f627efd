"""`evaluate_route`: the cheapest timetable of one route under every rule, and its cost.

Nobody is paid for staying at home, so what is free to choose is `first`, the start of the first job, with a leg for
each break and a window for each job. Everything else is as early as it can be. A *label* is one set of such choices
up to a stop. Under it the stop is over at `max(free, first + busy)`, for any `first` up to `latest`, and the cost
of the route is convex in `first`. For someone `on_clock`, whose day has begun, it is the opening of the shift.
"""

from typing import Any

import numpy as np

from trptw_cp.basics.units import UNLIMITED
from trptw_cp.problem.kernels.jit import inline, step
from trptw_cp.problem.problem import INFEASIBLE, NEVER
from trptw_cp.problem.rich import Rich


def record(*names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names], align=True)


# A job on a route. It may start from `release` to `deadline`, and evaluation gives it a `start` and `work`.
STOP = record("job", "release", "deadline", "start", "work")
# `free` and `busy` count the breaks taken since the stop, and `clock` is when the last of those can be over.
# The stop starts at `max(start, first + offset)`. `lateness` is the cost so far if nothing is put off.
LABEL = record("free", "busy", "latest", "clock", "breaks", "lateness", "start", "offset", "previous")
# Past this many labels at one stop the rest are dropped, so that a cost is then only that of some valid timetable.
LABELS_PER_STOP = 96
BREAKS_PER_SHARE = 4  # each so many breaks of a shift give it that many labels again


def new_labels(rich: Rich, stops: int) -> np.ndarray:
    """Room to evaluate any route of at most so many stops."""
    shares = 1 + rich.break_durations.shape[1] // BREAKS_PER_SHARE
    return np.empty((stops + 2) * shares * LABELS_PER_STOP, LABEL)


@inline
def _room(shift: Any) -> int:
    return (1 + shift.n_breaks // BREAKS_PER_SHARE) * LABELS_PER_STOP


@inline
def pair(table: np.ndarray, technician: int, job: int) -> int:
    return table[min(technician, len(table) - 1), job]


@step
def evaluate_route(
    rich: Rich, technician: int, stops: np.ndarray, count: int, labels: np.ndarray
) -> tuple[int, int, int]:
    """The cost or INFEASIBLE, the part of it that pays for waiting, and the time spent driving and working."""
    if count == 0:
        return 0, 0, 0
    shift = rich.shifts[technician]
    cost, unavoidable = _untimed(rich, technician, stops, count)
    if cost == INFEASIBLE or unavoidable > shift.max_working_time:
        return INFEASIBLE, 0, 0
    if rich.has_plain_times and shift.n_breaks == 0:
        timed, waiting_cost = _without_choices(rich, shift, stops, count, unavoidable)
        return cost + timed if timed < INFEASIBLE else INFEASIBLE, waiting_cost, unavoidable
    waiting_matters = shift.hour_rate > 0 or shift.workload_rate > 0 or shift.max_working_time < UNLIMITED
    root = labels[0]
    root.free = root.clock = shift.shift_open
    root.busy, root.latest, root.breaks, root.lateness = -NEVER, NEVER, 0, 0
    if shift.on_clock:
        root.busy, root.latest = 0, shift.shift_open
    begin, end, node = 0, 1, shift.start_node
    for position in range(count):
        job = stops[position].job
        drive = rich.travel_time[shift.profile, node, job]
        end = _take_breaks(rich, technician, stops, position, drive, labels, begin, end, waiting_matters)
        begin, end = end, _serve(rich, technician, stops, position, drive, labels, begin, end, waiting_matters)
        if begin == end:
            return INFEASIBLE, 0, 0
        node = job

    way_home = rich.travel_time[shift.profile, node, shift.end_node]
    best, best_label, best_first, best_end = INFEASIBLE, 0, 0, 0
    for served in range(begin, end):
        # Waiting for a break after the last job is free, so ways to take those compare only within one label.
        labels[end] = labels[served]
        top = _take_breaks(rich, technician, stops, count, way_home, labels, end, end + 1, waiting_matters)
        for index in range(end, top):
            label = labels[index]
            day_ends = max(label.free + way_home, label.clock)
            if label.breaks == shift.n_breaks and day_ends <= shift.shift_close:
                timed, first = label.lateness, -NEVER
                if waiting_matters:
                    timed, first = _best_first_start(rich, shift, stops, count, labels, index, unavoidable)
                if timed < INFEASIBLE:
                    timed += shift.overtime_rate * max(day_ends - shift.overtime_from, 0)
                    if timed < best or (timed == best and label.start < best_end):
                        best, best_label, best_first, best_end = timed, served, first, label.start
    if best == INFEASIBLE:
        return INFEASIBLE, 0, 0
    waiting = labels[best_label].start - labels[best_label].offset - best_first if waiting_matters else 0
    for position in range(count - 1, -1, -1):
        label = labels[best_label]
        stops[position].start, best_label = max(label.start, best_first + label.offset), label.previous
    return cost + best, _pay(shift, unavoidable + waiting) - _pay(shift, unavoidable), unavoidable


@inline
def _untimed(rich: Rich, technician: int, stops: np.ndarray, count: int) -> tuple[int, int]:
    """What no timetable changes: the cost without pay for working time, and the time spent driving and working.

    Each stop gets its `work`, and a `deadline` that leaves time for it.
    """
    shift = rich.shifts[technician]
    node, site = shift.start_node, shift.start_site
    cost, distance, driving, work = shift.fixed_cost, 0, 0, 0
    for position in range(count):
        stop = stops[position]
        job, details = stop.job, rich.jobs[stop.job]
        if not rich.allowed[technician, job]:
            return INFEASIBLE, 0
        distance += rich.distance[shift.profile, node, job]
        driving += rich.travel_time[shift.profile, node, job]
        stop.work = pair(rich.work, technician, job) + (
            pair(rich.setup, technician, job) if details.site != site else 0
        )
        stop.deadline = min(stop.deadline, details.finish_by - stop.work)
        work += stop.work
        cost += pair(rich.surcharge, technician, job)
        node, site = job, details.site
    distance += rich.distance[shift.profile, node, shift.end_node]
    driving += rich.travel_time[shift.profile, node, shift.end_node]
    if count > shift.max_jobs or driving > shift.max_driving_time or distance > shift.max_distance:
        return INFEASIBLE, 0
    for kind in range(rich.loads.shape[1]):
        room = rich.capacities[technician, kind]
        for position in range(count):
            room -= rich.loads[stops[position].job, kind]
        if room < 0:
            return INFEASIBLE, 0
    if driving + work > shift.shift_close - shift.shift_open:  # so too a missing road, before its price can overflow
        return INFEASIBLE, 0
    return cost + shift.distance_rate * distance + shift.driving_rate * driving + shift.task_rate * work, driving + work


@inline
def _without_choices(rich: Rich, shift: Any, stops: np.ndarray, count: int, unavoidable: int) -> tuple[int, int]:
    """The pay, and its part for waiting, of a route that has one label. The stops get no `start`, which none needs."""
    node, free, busy, latest = shift.start_node, shift.shift_open, 0, shift.shift_open if shift.on_clock else NEVER
    for position in range(count):
        job, work = stops[position].job, stops[position].work
        drive = rich.travel_time[shift.profile, node, job]
        closes = min(rich.windows[job, 0, 1], stops[position].deadline)
        start, offset = max(free + drive, rich.windows[job, 0, 0]), busy + drive if position or shift.on_clock else 0
        if start > closes:
            return INFEASIBLE, 0
        node, free, busy, latest = job, start + work, offset + work, min(latest, closes - offset)
    day_ends = free + rich.travel_time[shift.profile, node, shift.end_node]
    working = unavoidable + max(free - busy - latest, 0)
    if day_ends > shift.shift_close or working > shift.max_working_time:
        return INFEASIBLE, 0
    pay = _pay(shift, working)
    return pay + shift.overtime_rate * max(day_ends - shift.overtime_from, 0), pay - _pay(shift, unavoidable)


@inline
def _take_breaks(
    rich: Rich, technician: int, stops: np.ndarray, leg: int, drive: int, labels: np.ndarray, begin: int, end: int,
    waiting_matters: bool,
) -> int:  # fmt: skip
    """Add the labels that take further breaks on the coming leg, and return the new end."""
    index, windows, shift = begin, rich.break_windows, rich.shifts[technician]
    while index < end:
        old = labels[index]
        index += 1
        if old.breaks == shift.n_breaks:
            continue
        duration, last_close = rich.break_durations[technician, old.breaks], -1
        for window in range(windows.shape[2]):
            opens, closes = windows[technician, old.breaks, window, 0], windows[technician, old.breaks, window, 1]
            if old.clock > closes or closes == last_close or end - begin == _room(shift):
                continue
            labels[end] = old
            new, last_close = labels[end], closes
            new.clock, new.latest = max(old.clock, opens) + duration, min(old.latest, closes - old.busy)
            new.free, new.busy, new.breaks = old.free + duration, old.busy + duration, old.breaks + 1
            new.free = max(new.free, new.clock - drive)  # to be free any sooner is only to wait
            if shift.n_breaks == 1 or not _is_outdone(rich, stops, leg - 1, labels, begin, end, waiting_matters):
                end += 1
            if new.latest == old.latest:  # a later window would allow no later first start
                break
    return end


@inline
def _serve(
    rich: Rich, technician: int, stops: np.ndarray, position: int, drive: int, labels: np.ndarray, begin: int, end: int,
    waiting_matters: bool,
) -> int:  # fmt: skip
    """Extend the labels from `begin` to `end` to this stop, after them, and return the end of the new ones."""
    stop, shift = stops[position], rich.shifts[technician]
    details, windows, top = rich.jobs[stop.job], rich.windows, end
    for index in range(begin, end):
        old = labels[index]
        arrival, offset = (
            max(old.free + drive, old.clock, stop.release),
            old.busy + drive if position or shift.on_clock else 0,
        )
        last_close, over_by = -1, shift.shift_close
        if old.breaks < shift.n_breaks:
            over_by = min(over_by, rich.break_windows[technician, old.breaks, -1, 1])
        for window in range(windows.shape[1]):
            start, closes = max(arrival, windows[stop.job, window, 0]), min(windows[stop.job, window, 1], stop.deadline)
            if start > closes or closes == last_close:
                continue
            if start + stop.work > over_by or top - end == _room(shift) // 2:
                break
            new, last_close = labels[top], closes
            new.start, new.offset, new.previous, new.breaks = start, offset, index, old.breaks
            new.free = new.clock = start + stop.work
            new.busy, new.latest = offset + stop.work, min(old.latest, closes - offset)
            new.lateness = old.lateness + details.late_rate * max(start - details.late_from, 0)
            is_unhindered = new.latest == old.latest
            top = _keep_unless_outdone(rich, stops, position, labels, end, top, waiting_matters)
            if is_unhindered or not waiting_matters:
                break
    return top


@inline
def _is_outdone(
    rich: Rich, stops: np.ndarray, position: int, labels: np.ndarray, begin: int, top: int, waiting_matters: bool
) -> bool:
    for index in range(begin, top):
        if labels[index].breaks == labels[top].breaks and labels[index].clock <= labels[top].clock:  # noqa: SIM102
            if _outdoes(rich, stops, position, labels, index, top, waiting_matters):
                return True
    return False


@inline
def _keep_unless_outdone(
    rich: Rich, stops: np.ndarray, position: int, labels: np.ndarray, begin: int, top: int, waiting_matters: bool
) -> int:
    """The label at `top` is dropped, or is added in place of all that it outdoes."""
    if _is_outdone(rich, stops, position, labels, begin, top, waiting_matters):
        return top
    kept = begin
    for index in range(begin, top + 1):
        is_rival = index < top and labels[index].breaks == labels[top].breaks
        if not is_rival or not _outdoes(rich, stops, position, labels, top, index, waiting_matters):
            labels[kept] = labels[index]
            kept += 1
    return kept


@step
def _outdoes(
    rich: Rich, stops: np.ndarray, position: int, labels: np.ndarray, better: int, worse: int, waiting_matters: bool
) -> bool:
    """What is to come depends on `first` only through `first + busy`, so the two are compared where that is equal."""
    one, other = labels[better], labels[worse]
    if one.free > other.free or one.lateness > other.lateness:
        return False
    first = other.latest + other.busy - one.busy
    return not waiting_matters or (
        first <= one.latest and _lateness(rich, stops, position + 1, labels, better, first) <= other.lateness
    )


@step
def _lateness(rich: Rich, stops: np.ndarray, count: int, labels: np.ndarray, index: int, first: int) -> int:
    cost = 0
    for position in range(count - 1, -1, -1):
        label, details = labels[index], rich.jobs[stops[position].job]
        cost += details.late_rate * max(max(label.start, first + label.offset) - details.late_from, 0)
        index = label.previous
    return cost


@inline
def _pay(shift: Any, working: int) -> int:
    return shift.hour_rate * working + shift.workload_rate * max(working - shift.workload_from, 0)


@inline
def _best_first_start(
    rich: Rich, shift: Any, stops: np.ndarray, count: int, labels: np.ndarray, index: int, unavoidable: int
) -> tuple[int, int]:
    """The least pay and lateness under a whole route's label, and the `first` that gives it."""
    last = labels[index]
    no_waiting = last.start - last.offset  # each unit of time by which `first` is earlier is spent waiting
    high, low = min(last.latest, no_waiting), no_waiting + unavoidable - shift.max_working_time
    if low > high:
        return INFEASIBLE, 0
    late = _lateness(rich, stops, count, labels, index, high)
    best, best_first = _pay(shift, unavoidable + no_waiting - high) + late, high
    if late == last.lateness:
        return best, best_first
    # The least of a convex function is at an end or a kink: where a job begins to be put off, or the workload is met.
    at = index
    for position in range(count - 1, -3, -1):
        first = low if position == -2 else no_waiting + unavoidable - shift.workload_from
        if position >= 0:
            label = labels[at]
            first, at = max(label.start, rich.jobs[stops[position].job].late_from) - label.offset, label.previous
        if max(low, shift.shift_open) <= first < high:
            cost = _pay(shift, unavoidable + no_waiting - first) + _lateness(rich, stops, count, labels, index, first)
            if cost < best:
                best, best_first = cost, first
    return best, best_first
