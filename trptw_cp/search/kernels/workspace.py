"""The day and the plan, laid out for the search.

A *slot* is a job or, after the jobs, a technician. A route is a ring of slots through its technician, who stands for
the start as an origin and for the end as a destination. Each slot on a ring owns the *gap* that leads to it.
"""

from typing import NamedTuple

import numpy as np

NOBODY = -1
BLOCK = 64  # gaps that are screened at once
FREE, DUE, LEG, SKILLS = range(4)  # the rows of a block of `lanes`
LARGEST_LANE = 2**31 - 1
GO_ON, AFTER_THIS_STEP, AT_ONCE = range(3)  # when to halt


def _record(**fields: type) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


JOB = _record(
    earliest=np.int32,
    latest=np.int32,
    duration=np.int32,
    skill=np.int32,  # one bit, shared by the jobs that the same technicians may do, and past 31 kinds by others too
    several_windows=np.bool_,
    chain=np.int16,  # shared by the jobs of a long chain of links, or NOBODY
    depth=np.int16,  # how many links of it lead up to this job
    load=np.int64,
    penalty=np.int64,
    price=np.int64,  # what the search pays for leaving the job out: at most the penalty
    pooled_at=np.int64,  # the last step that took the job up
    rank_left_out=np.int64,  # its place in `left_out`, or NOBODY
)
TECHNICIAN = _record(
    shift_open=np.int64,
    shift_close=np.int64,
    break_open=np.int64,
    break_close=np.int64,
    break_duration=np.int64,
    max_jobs=np.int64,
    capacity=np.int64,
    fixed_cost=np.int64,
    skills=np.int32,  # the bits of the jobs that they may do
    crew=np.int32,  # the first technician who is interchangeable with this one
    ruined_at=np.int64,
)
# "Tired" and "rested" are as in `problem.kernels.schedule`.
GAP = _record(
    free_tired=np.int64,  # the earliest departure from the origin
    free_rested=np.int64,
    due_tired=np.int64,  # the latest arrival at this slot
    due_rested=np.int64,
    saving=np.int64,  # the cost that goes when the leg is replaced
    route_load=np.int64,  # on a technician's slot only
    drive=np.int32,
    technician=np.int32,  # NOBODY for a job on no route
    origin=np.uint16,
    following=np.uint16,
    route_size=np.int32,  # on a technician's slot only
)
STATE = _record(
    random=np.uint64,
    n_jobs=np.int64,
    answer=np.int64,  # the addresses by which `exact` asks the ledger; 0 on a plain day
    rich=np.int64,
    ledger=np.int64,
    halt=np.int8,  # set by another thread
    is_linked=np.bool_,
    pays_for_waiting=np.bool_,  # so that an insertion can cost less than in the relaxation
    metric=np.bool_,  # whether detours cost something, as a rule, so that hopeless insertions can be cut short
    seed=np.int64,  # the job around which the last step worked
    step=np.int64,
    work=np.int64,
    driving=np.int64,  # the cost of the routes
    penalties=np.int64,
    best_cost=np.int64,
    n_pooled=np.int64,
    n_changed=np.int64,
    n_left_out=np.int64,
    n_unsaved=np.int64,
)
COLUMN_LENGTH = 56
COLUMN = np.dtype(
    [
        ("key", np.uint32),
        ("cost", np.float32),
        ("hits", np.int32),
        ("technician", np.int16),
        ("size", np.int16),
        ("jobs", np.int16, (COLUMN_LENGTH,)),
    ]
)
NOTE = _record(
    changed_at=np.int64,  # the last step that changed this slot's gap
    best_following=np.uint16,  # the slot that follows this one in the best plan
    unsaved=np.bool_,  # whether `best_following` may differ from the current plan
)


class Workspace(NamedTuple):
    """Everything that the kernels read and write. They cannot allocate."""

    state: np.ndarray  # one STATE
    jobs: np.ndarray
    crew: np.ndarray
    distance: np.ndarray  # [slot, slot], with rows padded to whole blocks
    travel_time: np.ndarray
    distance_into: np.ndarray  # [destination, origin], so that all the legs of a job lie together in memory
    time_into: np.ndarray
    allowed: np.ndarray  # [job, technician]
    surcharge: np.ndarray  # [technician, job], with no rows where there is none
    windows: np.ndarray  # [job, window, (opens, closes)]
    near_jobs: np.ndarray  # [job, rank], starting with the job itself
    near_crew: np.ndarray  # [job, rank]
    orders: np.ndarray  # [order, job]: keys by which to sort the pool
    gaps: np.ndarray
    lanes: np.ndarray  # [block, row, gap]: what screening reads of the gaps
    old_gaps: np.ndarray  # [slot]: the changed gaps as they were before this step
    notes: np.ndarray  # [slot]
    changed: np.ndarray  # the slots whose gaps this step has changed
    unsaved: np.ndarray  # the slots changed since the best plan
    pool: np.ndarray  # the jobs that this step has taken up
    left_out: np.ndarray  # the jobs on no route before this step
