"""Put the pool's jobs back, each where it costs least."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from trptw_cp.problem.kernels.jit import inline, wide
from trptw_cp.problem.kernels.schedule import surcharge
from trptw_cp.search.kernels.chance import below, uniform
from trptw_cp.search.kernels.exact import true_added
from trptw_cp.search.kernels.rings import insert, may_fit
from trptw_cp.search.kernels.screening import promising_gaps
from trptw_cp.search.kernels.workspace import AT_ONCE, BLOCK, LARGEST_LANE, NOBODY, Workspace

ANY_COST = 2**61
_NOWHERE = -1
_SHUFFLED_CHANCE = 0.3
_SEED_FIRST_CHANCE = 0.5
_BLINK_CHANCE = 0.015
_IDLE_BLINK_CHANCE = 0.3


@inline
def sort_pool(space: Workspace, seed: int) -> None:
    """Shuffle the pool, and mostly then sort it by one of the orders. An outsourced seed goes first."""
    state, pool = space.state[0], space.pool
    for index in range(1, state.n_pooled):
        other = below(state, index + 1)
        pool[index], pool[other] = pool[other], pool[index]
    if uniform(state) >= _SHUFFLED_CHANCE:
        order = below(state, len(space.orders))
        for index in range(1, state.n_pooled):
            job, place = pool[index], index
            while place > 0 and space.orders[order, pool[place - 1]] > space.orders[order, job]:
                pool[place] = pool[place - 1]
                place -= 1
            pool[place] = job
    if space.jobs[seed].rank_left_out != NOBODY and uniform(state) < _SEED_FIRST_CHANCE:
        for index in range(state.n_pooled - 1, 0, -1):
            if pool[index] == seed:
                pool[index], pool[index - 1] = pool[index - 1], pool[index]


@inline
def recreate(space: Workspace, ceiling: int, on_credit: bool, open_route: bool) -> bool:
    """Say whether the routes, with the prices of the pool's jobs that stay out, cost no more than the ceiling.

    `on_credit` also serves jobs that do not pay by themselves, and `open_route` gives the first job to someone idle.
    Both let a group of jobs in that pays only together.
    """
    state, is_filling, stuck = space.state[0], ceiling == ANY_COST, wide(NOBODY)
    for index in range(state.n_pooled):
        job = wide(space.pool[index])
        if space.gaps[job].technician != NOBODY:
            continue
        if stuck != NOBODY and goes_before(space.jobs[stuck], space.jobs[job]):
            continue  # as a rule it would only have to be taken off again
        price = space.jobs[job].price
        limit = ANY_COST if on_credit or open_route else price
        if state.metric:
            if state.driving > ceiling:
                return False
            limit = min(limit, ceiling - state.driving + 1)
        slot = _cheapest_gap(space, job, limit, open_route)
        open_route = False
        if slot == _NOWHERE:
            ceiling -= price
            stuck = job if is_filling else stuck
        else:
            insert(space, job, slot)
    return state.driving <= ceiling


@inline
def goes_before(one: np.record, other: np.record) -> bool:
    return one.chain == other.chain and one.depth < other.depth


@inline
def _cheapest_gap(space: Workspace, job: int, limit: int, idle_only: bool) -> int:
    """The slot before which the job adds least, and less than the limit. Now and then a gap is overlooked."""
    state, details = space.state[0], space.jobs[job]
    best, blink = _NOWHERE, _IDLE_BLINK_CHANCE if idle_only else _BLINK_CHANCE
    work, is_rich, pays_for_waiting = 0, state.answer != 0, state.pays_for_waiting
    for block in range(state.n_jobs // BLOCK if idle_only else 0, len(space.lanes)):
        # By the triangle inequality, a job that is `reach` further from the slot than the origin is adds twice that.
        reach = min(max(limit, 0) // 2 + 1, LARGEST_LANE) if state.metric else LARGEST_LANE
        needs = details.earliest, details.latest, details.duration, details.skill, reach
        cell = job * space.distance.shape[1] + block * BLOCK
        candidates = promising_gaps(space.lanes, space.distance, space.travel_time, cell, block, needs)
        while candidates:
            slot = np.uint32(block * BLOCK + wide(trailing_zeros(candidates)))  # type: ignore[call-arg]
            candidates &= candidates - np.uint64(1)
            work += 1
            gap = space.gaps[slot]
            added = space.distance_into[np.uint32(job), gap.origin] + space.distance[np.uint32(job), slot] - gap.saving
            added += surcharge(space.surcharge, gap.technician, job)
            if (added >= limit and not pays_for_waiting) or (idle_only and gap.origin != slot):
                continue
            if may_fit(space, job, slot) and uniform(state) >= blink:
                if is_rich:
                    if state.halt == AT_ONCE:
                        return best
                    start = max(
                        min(gap.free_tired, gap.free_rested) + space.time_into[job, gap.origin], details.earliest
                    )
                    arrival = start + details.duration + space.travel_time[job, slot]
                    added = true_added(state, job, gap, limit, added, start, arrival)
                if added < limit:
                    best, limit = slot, added
    state.work += work + len(space.lanes)
    return best
