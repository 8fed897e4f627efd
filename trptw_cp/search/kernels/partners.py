"""Move linked jobs together. Only a linked day calls these."""

from trptw_cp.basics.units import MOST_LINKS
from trptw_cp.problem.kernels.jit import inline, wide
from trptw_cp.problem.kernels.questions import PARTNER, UNPAIRED
from trptw_cp.search.kernels.chance import uniform
from trptw_cp.search.kernels.exact import ask
from trptw_cp.search.kernels.recreate import ANY_COST, goes_before
from trptw_cp.search.kernels.rings import remove, take_up
from trptw_cp.search.kernels.workspace import AT_ONCE, NOBODY, Workspace

_FOLLOW_CHANCE = 0.75  # that a served job leaves its route with its partner
_MOST_FOLLOWERS = 40  # in a step, which would otherwise rebuild the whole of a day that links hold together


@inline
def take_up_partners(space: Workspace) -> None:
    """Add to the pool the partners of its jobs: those that are outsourced, and most of the others."""
    state, index = space.state[0], 0
    most = state.n_pooled + _MOST_FOLLOWERS
    while index < state.n_pooled:
        job, index = space.pool[index], index + 1
        for number in range(MOST_LINKS + 1):
            partner = ask(state, PARTNER, job, number, 0)
            if partner == NOBODY or state.n_pooled >= most:
                break
            if space.gaps[partner].technician == NOBODY:
                take_up(space, partner)
            elif space.jobs[partner].pooled_at != state.step and uniform(state) < _FOLLOW_CHANCE:
                remove(space, partner, wide(1))


@inline
def stays_within(space: Workspace, ceiling: int) -> bool:
    """Outsource the jobs that lack a partner, and say whether the step still costs no more than the ceiling."""
    state = space.state[0]
    job, unravelled = ask(state, UNPAIRED, 0, 0, 0), 0
    while job != NOBODY:
        unravelled += space.jobs[job].chain != NOBODY and (ceiling < ANY_COST or state.halt == AT_ONCE)
        if unravelled > _MOST_FOLLOWERS:
            return False
        remove(space, job, wide(1))
        job = ask(state, UNPAIRED, 0, 0, 0)
    for index in range(state.n_pooled):
        job = wide(space.pool[index])
        ceiling -= space.jobs[job].price if space.gaps[job].technician == NOBODY else 0
    return state.driving <= ceiling


@inline
def bring_partners_together(space: Workspace) -> None:
    """Reorder the pool so that a job's partners come right after it, while there is still room for them.

    A long chain goes in from its beginning, so that no job is placed where it leaves no time for those before it.
    """
    state, pool, placed = space.state[0], space.pool, 0
    for index in range(state.n_pooled):
        job, placed = pool[index], max(placed, index + 1)
        for number in range(MOST_LINKS + 1):
            partner = ask(state, PARTNER, job, number, 0)
            if partner == NOBODY:
                break
            for later in range(placed, state.n_pooled if partner != job else 0):
                if pool[later] == partner:
                    for moved in range(later, placed, -1):
                        pool[moved] = pool[moved - 1]
                    pool[placed], placed = partner, placed + 1
                    break
    for index in range(1, state.n_pooled):
        job, place = pool[index], index
        while place > 0 and goes_before(space.jobs[job], space.jobs[pool[place - 1]]):
            pool[place] = pool[place - 1]
            place -= 1
        pool[place] = job
