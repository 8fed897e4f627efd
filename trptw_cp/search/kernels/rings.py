"""Change a route, keeping its times up to date and a record by which the step can be undone."""

from typing import Any

import numpy as np

from trptw_cp.problem.kernels.jit import inline, step, wide
from trptw_cp.problem.kernels.questions import PUT, TAKE, UNDO_STEP
from trptw_cp.problem.kernels.schedule import surcharge
from trptw_cp.search.kernels.exact import NO_LIMIT, ask, true_added
from trptw_cp.search.kernels.timing import arrives_in_time, due_before, free_after
from trptw_cp.search.kernels.workspace import AT_ONCE, BLOCK, DUE, FREE, LARGEST_LANE, LEG, NOBODY, SKILLS, Workspace


@inline
def _edit(space: Workspace, slot: int) -> np.record:
    """The slot's gap, with a copy kept as it was before this step."""
    state, note = space.state[0], space.notes[slot]
    if note.changed_at != state.step:
        note.changed_at = state.step
        space.old_gaps[slot] = space.gaps[slot]
        space.changed[state.n_changed] = slot
        state.n_changed += 1
    return space.gaps[slot]


@inline
def _show_times(lanes: np.ndarray, slot: int, gap: np.record) -> None:
    block, lane = np.uint32(slot) // np.uint32(BLOCK), np.uint32(slot) % np.uint32(BLOCK)
    lanes[block, FREE, lane] = min(gap.free_tired, gap.free_rested)
    lanes[block, DUE, lane] = max(gap.due_tired, gap.due_rested)


@inline
def show(space: Workspace, slot: int) -> None:
    """Copy the gap to where screening reads it."""
    gap = space.gaps[slot]
    block, lane = np.uint32(slot) // np.uint32(BLOCK), np.uint32(slot) % np.uint32(BLOCK)
    _show_times(space.lanes, slot, gap)
    space.lanes[block, LEG, lane] = gap.saving if gap.origin != slot else space.distance[slot, slot]
    space.lanes[block, SKILLS, lane] = space.crew[gap.technician].skills if gap.technician != NOBODY else 0


@inline
def _link(space: Workspace, origin: int, slot: int) -> None:
    """Make the slot follow the origin. A technician who follows themselves stays home."""
    _edit(space, origin).following = slot
    gap = _edit(space, slot)
    gap.origin = origin
    gap.drive = space.travel_time[origin, slot]
    gap.saving = space.distance[origin, slot] if origin != slot else -space.crew[gap.technician].fixed_cost
    space.state[0].driving += gap.saving


@inline
def _spread_times(space: Workspace, first: int, last: int) -> None:
    """Update the departures after the gap `first` and the deadlines before the gap `last`, as far as they change."""
    gaps, n_jobs = space.gaps, space.state[0].n_jobs
    worker = space.crew[gaps[first].technician]
    job: Any = np.uint16(first)
    gap = gaps[first]
    while job < n_jobs:
        tired, rested = free_after(
            worker, space.jobs[job], space.windows, job, gap.free_tired, gap.free_rested, gap.drive
        )
        job = gap.following
        if rested == gaps[job].free_rested and tired == gaps[job].free_tired:
            break
        gap = _edit(space, job)
        gap.free_tired, gap.free_rested = tired, rested
        _show_times(space.lanes, job, gap)
    gap = gaps[last]
    while gap.origin < n_jobs:
        job = gap.origin
        tired, rested = due_before(worker, space.jobs[job], space.windows, job, gap)
        if rested == gaps[job].due_rested and tired == gaps[job].due_tired:
            break
        gap = _edit(space, job)
        gap.due_tired, gap.due_rested = tired, rested
        _show_times(space.lanes, job, gap)


@inline
def fits(space: Workspace, job: int, slot: int) -> bool:
    """Whether the job can go into the gap before the slot, under every rule."""
    state, unknown = space.state[0], wide(0)
    if state.halt == AT_ONCE or not may_fit(space, job, slot):
        return False
    gap = space.gaps[slot]
    return not state.answer or true_added(state, job, gap, wide(NO_LIMIT), unknown, unknown, unknown) < NO_LIMIT


@inline
def may_fit(space: Workspace, job: int, slot: int) -> bool:
    """The same under the plain rules, in O(1)."""
    gap, details = space.gaps[slot], space.jobs[job]
    worker, route = space.crew[gap.technician], space.gaps[space.state[0].n_jobs + gap.technician]
    drive = space.time_into[job, gap.origin]
    tired, rested = free_after(worker, details, space.windows, job, gap.free_tired, gap.free_rested, drive)
    return (
        arrives_in_time(worker, tired, rested, space.travel_time[job, slot], gap)
        and route.route_load + details.load <= worker.capacity
        and route.route_size < worker.max_jobs
        and space.allowed[job, gap.technician]
    )


@inline
def insert(space: Workspace, job: int, slot: int) -> None:
    """Put the job into the gap before the slot. As a call it would copy the workspace, and halve the search's speed."""
    state, after, own = space.state[0], space.gaps[slot], _edit(space, job)
    own.technician, own.free_tired, own.free_rested = after.technician, after.free_tired, after.free_rested
    route = _edit(space, state.n_jobs + own.technician)
    route.route_size += 1
    route.route_load += space.jobs[job].load
    state.driving += surcharge(space.surcharge, own.technician, job) - after.saving
    _link(space, after.origin, job)
    _link(space, job, slot)
    # These are no true times, so that the update cannot stop at either of the two new legs.
    own.due_rested = after.free_rested = LARGEST_LANE
    _spread_times(space, job, slot)
    show(space, job)
    show(space, slot)
    if state.answer:
        state.driving = ask(state, PUT, job, own.origin, own.technician)


@inline
def take_up(space: Workspace, job: int) -> None:
    """Add a job that is on no route to the pool, unless it is there."""
    state = space.state[0]
    if space.jobs[job].pooled_at != state.step:
        space.jobs[job].pooled_at = state.step
        space.pool[state.n_pooled] = job
        state.n_pooled += 1


@step
def remove(space: Workspace, first: int, count: int) -> int:
    """Move a string of jobs to the pool, and return the slot that followed it.

    Where the direct road is slower than the detour, or missing, the string grows until the route is feasible again.
    """
    state, gaps = space.state[0], space.gaps
    technician = gaps[first].technician
    worker, home = space.crew[technician], state.n_jobs + technician
    route = _edit(space, home)
    job, slot = first, first
    while True:
        gap = _edit(space, job)
        if job == slot:
            slot = gap.following
        if job == first:
            origin, tired, rested = gap.origin, gap.free_tired, gap.free_rested
        gap.technician = NOBODY
        space.lanes[job // BLOCK, SKILLS, job % BLOCK] = 0
        route.route_size -= 1
        route.route_load -= space.jobs[job].load
        state.driving -= gap.saving + surcharge(space.surcharge, technician, job)
        take_up(space, job)
        count -= 1
        if count > 0 and slot != home:
            job = slot
        elif route.route_size == 0 or arrives_in_time(
            worker, tired, rested, space.travel_time[origin, slot], gaps[slot]
        ):
            break
        elif slot != home:
            job = slot
        else:
            job = first = origin
    after = _edit(space, slot)
    after.free_tired, after.free_rested = tired, rested
    state.driving -= after.saving
    _link(space, origin, slot)
    _spread_times(space, slot, slot)
    show(space, slot)
    if state.answer:
        state.driving = ask(state, TAKE, slot, origin, technician)
    return slot


@inline
def undo(space: Workspace) -> None:
    if space.state[0].answer:
        ask(space.state[0], UNDO_STEP, 0, 0, 0)
    for index in range(space.state[0].n_changed):
        slot = space.changed[index]
        space.gaps[slot] = space.old_gaps[slot]
        show(space, slot)
