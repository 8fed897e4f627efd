"""Take jobs off the plan around a seed job."""

from trptw_cp.problem.kernels.jit import inline, wide
from trptw_cp.problem.problem import NEVER
from trptw_cp.search.kernels.chance import below, uniform
from trptw_cp.search.kernels.rings import fits, insert, remove, take_up
from trptw_cp.search.kernels.workspace import NOBODY, Workspace

_LONGEST_STRING = 10.0
_SEVERAL_STRINGS_CHANCE = 0.5  # of shorter strings, several to a route: a long one may pass the seed more than once
_SPARING_CHANCE = 0.3
_MOST_OUTSOURCED = 16
_OUTSOURCED_REACH = 20  # in neighbours of the seed
_ABLE_ONLY_CHANCE = 0.3  # of ruining only the routes that could take the seed
_NEAR_HOME_CHANCE = 0.5  # of an exchange with someone who lives near the seed, not someone who passes by


@inline
def remove_strings(space: Workspace, seed: int, mean_removed: float, mean_route: float) -> None:
    """Remove a string from each of a few routes near the seed, and take up the outsourced jobs met on the way."""
    state = space.state[0]
    longest = min(_LONGEST_STRING, mean_route)
    several = mean_route > _LONGEST_STRING and uniform(state) < _SEVERAL_STRINGS_CHANCE
    if several:
        longest = 1 + (longest - 1) * uniform(state)
    strings = 1 + below(state, max(4 * mean_removed / (1 + longest) - 1, 1.0))
    outsourced = 1 + below(state, _MOST_OUTSOURCED)
    able_only = uniform(state) < _ABLE_ONLY_CHANCE
    for rank in range(space.near_jobs.shape[1]):
        job = space.near_jobs[seed, rank]
        technician = space.gaps[job].technician
        if technician == NOBODY:
            if outsourced > 0 and space.jobs[job].pooled_at != state.step:
                outsourced -= 1
                take_up(space, job)
        elif (
            strings > 0
            and (several or space.crew[technician].ruined_at != state.step)
            and (space.allowed[seed, technician] or not able_only)
        ):
            space.crew[technician].ruined_at = state.step
            _remove_string(space, job, longest)
            strings -= 1
        if strings == 0 and (outsourced == 0 or state.n_left_out == 0 or rank > _OUTSOURCED_REACH):
            break


@inline
def _remove_string(space: Workspace, job: int, longest: float) -> None:
    """Remove a string through the job. Sometimes a few jobs in its middle are spared."""
    state, gaps = space.state[0], space.gaps
    size = gaps[state.n_jobs + gaps[job].technician].route_size
    length = 1 + below(state, min(size, longest))
    spared = 0
    if 1 < length < size and uniform(state) < _SPARING_CHANCE:
        spared = 1 + below(state, (size - length) * uniform(state))
    first = last = job
    for _ in range(length + spared - 1):
        backwards = gaps[last].following >= state.n_jobs or (uniform(state) < 0.5 and gaps[first].origin < state.n_jobs)
        first, last = (gaps[first].origin, last) if backwards else (first, gaps[last].following)
    before_spared = 1 + below(state, length - 1) if spared else length
    slot = remove(space, wide(first), before_spared)
    for _ in range(spared):
        slot = gaps[slot].following if slot < state.n_jobs else slot
    if spared and slot < state.n_jobs:
        remove(space, slot, length - before_spared)


@inline
def close_route(space: Workspace, seed: int) -> None:
    """Remove the seed's whole route, which may not pay although each string of it does."""
    technician = space.gaps[seed].technician
    if technician != NOBODY:
        _remove_stretch(space, technician, -NEVER, NEVER)


@inline
def exchange_stretches(space: Workspace, seed: int) -> None:
    """Let the seed's technician and another swap their mornings, their afternoons or their whole days.

    The other may be idle, which hands the route over. Jobs that do not fit their new route stay in the pool.
    """
    state, gaps = space.state[0], space.gaps
    own = gaps[seed].technician
    if uniform(state) < _NEAR_HOME_CHANCE:
        other = wide(space.near_crew[seed, below(state, space.near_crew.shape[1] * uniform(state))])
    else:
        other = gaps[space.near_jobs[seed, below(state, space.near_jobs.shape[1] * uniform(state) * 0.5)]].technician
    if min(own, other) == NOBODY or own == other:
        return
    cut, kind = _finish(space, seed), below(state, 3)
    since, until = (cut if kind == 0 else -NEVER), (cut if kind == 1 else NEVER)
    own_slot = _remove_stretch(space, own, since, until)
    own_count = state.n_pooled
    other_slot = _remove_stretch(space, other, since, until)
    for index in range(state.n_pooled):
        job, slot = wide(space.pool[index]), other_slot if index < own_count else own_slot
        if fits(space, job, slot):
            insert(space, job, slot)


@inline
def _finish(space: Workspace, job: int) -> int:
    gap = space.gaps[space.gaps[job].following]
    return min(gap.free_tired, gap.free_rested)


@inline
def _remove_stretch(space: Workspace, technician: int, since: int, until: int) -> int:
    """Remove the jobs that finish in this span of time, and return the slot that followed them."""
    gaps, home = space.gaps, space.state[0].n_jobs + technician
    first = wide(gaps[home].following)
    while first != home and _finish(space, first) < since:
        first = gaps[first].following
    slot, count = first, 0
    while slot != home and _finish(space, slot) <= until:
        slot, count = gaps[slot].following, count + 1
    return remove(space, first, count) if count else first
