"""The entry points: load a plan, and take steps of ruin and recreate from it."""

import math

import numpy as np

from trptw_cp.problem.kernels.jit import inline, kernel, wide
from trptw_cp.problem.kernels.questions import BEGIN_STEP, KEEP_BEST
from trptw_cp.problem.problem import NEVER, NO_BREAK
from trptw_cp.search.kernels.chance import below, uniform
from trptw_cp.search.kernels.columns import keep_route
from trptw_cp.search.kernels.exact import ask
from trptw_cp.search.kernels.partners import bring_partners_together, stays_within, take_up_partners
from trptw_cp.search.kernels.recreate import ANY_COST, recreate, sort_pool
from trptw_cp.search.kernels.rings import insert, show, take_up, undo
from trptw_cp.search.kernels.ruin import close_route, exchange_stretches, remove_strings
from trptw_cp.search.kernels.workspace import GO_ON, NOBODY, Workspace

_STAY_CHANCE = 0.96  # of working near the last seed, whose surroundings are still in the cache
_SEED_SPREAD = 8
_OUTSOURCED_SEED_CHANCE = 0.15
_EXCHANGE_CHANCE = 0.15
_OPEN_ROUTE_CHANCE = 0.03
_CLOSE_ROUTE_CHANCE = 0.005
_CREDIT_CHANCE = 0.04
_MEAN_REMOVED = 10.0
_MEAN_REMOVED_AFTER_EXCHANGE = 4.0


@kernel
def load(space: Workspace, visits: np.ndarray, technicians: np.ndarray) -> None:
    """Make the current and best plan the one in which `technicians[i]` does `visits[i]`, in the order listed."""
    state = space.state[0]
    _begin_step(state)
    state.driving = state.penalties = state.n_left_out = state.n_unsaved = 0
    for slot in range(len(space.gaps)):
        gap = space.gaps[slot]
        gap.origin = gap.following = slot
        gap.technician = max(slot - state.n_jobs, NOBODY)
        if slot >= state.n_jobs:
            _stay_home(gap, space.crew[gap.technician])
        show(space, slot)
    for index in range(len(visits)):
        insert(space, visits[index], state.n_jobs + technicians[index])
    for job in range(state.n_jobs):
        space.jobs[job].rank_left_out = NOBODY
        _note_whether_served(space, job)
    for slot in range(len(space.gaps)):
        space.notes[slot].best_following, space.notes[slot].unsaved = space.gaps[slot].following, False
    state.best_cost = state.driving + state.penalties


@kernel
def take_steps(space: Workspace, steps: int, temperature: float, fill: bool, columns: np.ndarray) -> None:
    """Ruin and recreate at one temperature. With `fill`, a step only tries to serve all the outsourced jobs.

    The routes that accepted steps rebuild go to `columns`, unless it is empty.
    """
    state = space.state[0]
    mean_route = _mean_route(space)
    for _ in range(steps):
        _begin_step(state)
        if state.answer:
            ask(state, BEGIN_STEP, 0, 0, 0)
        driving = state.driving
        if uniform(state) >= _STAY_CHANCE:
            state.seed = below(state, state.n_jobs)
        seed = wide(space.near_jobs[state.seed, below(state, min(space.near_jobs.shape[1], _SEED_SPREAD))])
        if state.n_left_out and uniform(state) < _OUTSOURCED_SEED_CHANCE:
            seed = space.left_out[below(state, state.n_left_out)]
        if not fill:
            removed = _MEAN_REMOVED
            if uniform(state) < _EXCHANGE_CHANCE:
                exchange_stretches(space, seed)
                removed = _MEAN_REMOVED_AFTER_EXCHANGE
            elif state.n_left_out and uniform(state) < _CLOSE_ROUTE_CHANCE:
                close_route(space, seed)
                removed = _MEAN_REMOVED_AFTER_EXCHANGE
            remove_strings(space, seed, removed, mean_route)
        for index in range(state.n_left_out if fill else min(state.n_left_out, 1)):
            take_up(space, space.left_out[index if fill else below(state, state.n_left_out)])
        if state.is_linked:
            take_up_partners(space)
        sort_pool(space, seed)
        if state.is_linked:
            bring_partners_together(space)
        ceiling = driving + _prices_at_stake(space) + int(-temperature * math.log(1 - uniform(state)))
        open_route = not fill and uniform(state) < _OPEN_ROUTE_CHANCE
        on_credit = not fill and uniform(state) < (0.5 if open_route else _CREDIT_CHANCE)
        ceiling = ANY_COST if fill else ceiling
        if recreate(space, ceiling, on_credit, open_route) and (not state.is_linked or stays_within(space, ceiling)):
            _accept(space)
            if len(columns):
                _keep_changed_routes(space, columns)
        else:
            undo(space)
            state.driving = driving
        state.work += 4 * state.n_changed
        if state.halt != GO_ON:
            break


@inline
def _begin_step(state: np.record) -> None:
    state.step += 1
    state.n_pooled = state.n_changed = 0


@inline
def _stay_home(gap: np.record, worker: np.record) -> None:
    rested = worker.break_duration == NO_BREAK
    gap.free_tired, gap.free_rested = (NEVER, worker.shift_open) if rested else (worker.shift_open, NEVER)
    gap.due_tired, gap.due_rested = -NEVER, worker.shift_close
    gap.saving = -worker.fixed_cost
    gap.route_size = gap.route_load = 0


@inline
def _mean_route(space: Workspace) -> float:
    state, working = space.state[0], 0
    for slot in range(state.n_jobs, len(space.gaps)):
        working += space.gaps[slot].route_size > 0
    return max((state.n_jobs - state.n_left_out) / max(working, 1), 2.0)


@inline
def _prices_at_stake(space: Workspace) -> int:
    """What the plan paid, before this step, for the outsourced jobs that are now in the pool."""
    total = 0
    for index in range(space.state[0].n_pooled):
        details = space.jobs[space.pool[index]]
        total += details.price if details.rank_left_out != NOBODY else 0
    return total


@inline
def _note_whether_served(space: Workspace, job: int) -> None:
    state, details = space.state[0], space.jobs[job]
    served = space.gaps[job].technician != NOBODY
    if served and details.rank_left_out != NOBODY:
        state.n_left_out -= 1
        last = space.left_out[details.rank_left_out] = space.left_out[state.n_left_out]
        space.jobs[last].rank_left_out = details.rank_left_out
        details.rank_left_out = NOBODY
        state.penalties -= details.penalty
    elif not served and details.rank_left_out == NOBODY:
        space.left_out[state.n_left_out], details.rank_left_out = job, state.n_left_out
        state.n_left_out += 1
        state.penalties += details.penalty


@inline
def _accept(space: Workspace) -> None:
    """Let the step stand. A new best plan is saved by copying only the links that changed since the last."""
    state = space.state[0]
    for index in range(state.n_pooled):
        _note_whether_served(space, space.pool[index])
    for index in range(state.n_changed):
        slot = space.changed[index]
        if not space.notes[slot].unsaved:
            space.notes[slot].unsaved, space.unsaved[state.n_unsaved] = True, slot
            state.n_unsaved += 1
    if state.driving + state.penalties < state.best_cost:
        state.best_cost = state.driving + state.penalties
        if state.is_linked:
            ask(state, KEEP_BEST, 0, 0, 0)
        for index in range(state.n_unsaved):
            slot = space.unsaved[index]
            space.notes[slot].best_following, space.notes[slot].unsaved = space.gaps[slot].following, False
        state.n_unsaved = 0


@inline
def _keep_changed_routes(space: Workspace, columns: np.ndarray) -> None:
    state = space.state[0]
    for index in range(state.n_changed):
        if space.changed[index] >= state.n_jobs:
            keep_route(space, columns, space.changed[index] - state.n_jobs)
