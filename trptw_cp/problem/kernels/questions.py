"""What the search and Python can ask of the ledger. A question has up to seven integers, and its answer is one."""

BEGIN_STEP, UNDO_STEP, KEEP_BEST = range(3)
PUT, TAKE = 3, 4  # (job or the slot after those taken, origin, technician): the plan's cost afterwards
# (job, origin, technician, limit, its relaxed cost, the job's earliest start, the earliest arrival after it)
ADDED_COST = 5
PARTNER = 6  # (job, number): its next teammate, and then the other job of each link; NOBODY past the last
UNPAIRED = 7  # a job that is served and lacks a partner, or NOBODY
ADDED_COST_ALONE = 8  # (job, origin, technician), where a job that lacks a partner is INFEASIBLE
# A whole plan is loaded from the end: PLACE takes (job, its start or -1, technician), and SETTLE gives the cost.
CLEAR, PLACE, SETTLE = 9, 10, 11
