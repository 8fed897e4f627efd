"""The true cost and times of a whole plan on a rich day, kept up to date as it changes, with two levels of undo.

Links make routes wait for each other. A job that starts too early for a link gets a *release*, its route is evaluated
again, and so on until all is quiet. That finds the cheapest joint timetable unless breaks or hourly pay meet links.
It may then find a dearer one, or none, so only a search may trust it that routes do not fit together.
"""

from typing import Any, NamedTuple

import numpy as np

from trptw_cp.problem.kernels.evaluation import STOP, evaluate_route, new_labels, record
from trptw_cp.problem.kernels.jit import inline, step, wide
from trptw_cp.problem.problem import INFEASIBLE, NEVER
from trptw_cp.problem.rich import FIRST, FROM_END, SERVED, TECHNICIAN, THEN, Rich
from trptw_cp.rules.links import ANY, IN_ORDER, SAME, TOGETHER

NOBODY = -1
STEP, TRIAL = 0, 1  # the levels of undo
_STAMP, _COUNT = 0, 1

# A job, or after the jobs a technician, through whom a route's jobs form a ring; and last the whole plan's `cost`.
SLOT = record(
    "following", "technician", "release", "deadline", "start", "end", "pushed_by", "cost", "waiting_cost", "busy"
)


class Ledger(NamedTuple):
    slots: np.ndarray
    saved: np.ndarray  # [level, slot]: as it was when the level began
    stamps: np.ndarray  # [level, slot]
    changed: np.ndarray  # [level]: the slots saved
    levels: np.ndarray  # [level, (stamp, count)]
    queue: np.ndarray  # how many routes are to be evaluated, and then which
    is_queued: np.ndarray
    batch: np.ndarray
    stops: np.ndarray
    labels: np.ndarray
    best_starts: np.ndarray  # of the tied jobs in a search's best plan, or -1


def new_ledger(rich: Rich) -> Ledger:
    """Call `clear` before anything else."""
    n_jobs, n_shifts = len(rich.jobs), len(rich.shifts)
    n_slots = n_jobs + n_shifts + 1
    return Ledger(
        slots=np.empty(n_slots, SLOT),
        saved=np.empty((2, n_slots), SLOT),
        stamps=np.zeros((2, n_slots), np.int64),
        changed=np.empty((2, n_slots), np.int64),
        levels=np.zeros((2, 2), np.int64),
        queue=np.zeros(n_shifts + 1, np.int64),
        is_queued=np.zeros(n_shifts, np.bool_),
        batch=np.empty(n_shifts, np.int64),
        stops=np.empty(n_jobs + 1, STOP),
        labels=new_labels(rich, int(rich.shifts["max_jobs"].max(initial=0))),
        best_starts=np.full(len(rich.tied_jobs), -1, np.int64),
    )


@inline
def total(ledger: Ledger) -> int:
    return ledger.slots[len(ledger.slots) - 1].cost


@inline
def clear(ledger: Ledger) -> None:
    for index in range(len(ledger.slots)):
        slot = ledger.slots[index]
        slot.following, slot.technician, slot.pushed_by = index, NOBODY, NOBODY
        slot.release = slot.start = slot.end = slot.cost = slot.waiting_cost = slot.busy = 0
        slot.deadline = NEVER
    for level in range(2):
        begin(ledger, level)


@inline
def begin(ledger: Ledger, level: int) -> None:
    ledger.levels[level, _STAMP] += 1
    ledger.levels[level, _COUNT] = 0


@inline
def restore(ledger: Ledger, level: int) -> None:
    for index in range(ledger.levels[level, _COUNT]):
        slot = ledger.changed[level, index]
        ledger.slots[slot] = ledger.saved[level, slot]


@step
def _save(ledger: Ledger, slot: int) -> None:
    for level in range(2):
        if ledger.stamps[level, slot] != ledger.levels[level, _STAMP]:
            ledger.stamps[level, slot], ledger.saved[level, slot] = ledger.levels[level, _STAMP], ledger.slots[slot]
            ledger.changed[level, ledger.levels[level, _COUNT]] = slot
            ledger.levels[level, _COUNT] += 1


@inline
def _edit(ledger: Ledger, slot: int) -> Any:
    _save(ledger, slot)
    return ledger.slots[slot]


@inline
def place(ledger: Ledger, job: int, origin: int, technician: int) -> None:
    """Put the job after the slot `origin`, and leave its route for `settle`."""
    own, before = _edit(ledger, job), _edit(ledger, origin)
    own.following, own.technician, before.following = before.following, technician, job
    _enqueue(ledger, technician)


@step
def take(rich: Rich, ledger: Ledger, origin: int, slot: int, technician: int) -> None:
    """Remove the jobs between two slots, and let whatever waited for their route start earlier once it is settled."""
    job = ledger.slots[origin].following
    while job != slot:
        own = _edit(ledger, job)
        own.technician, own.pushed_by, own.release, own.deadline, job = NOBODY, NOBODY, 0, NEVER, own.following
    _edit(ledger, origin).following = slot
    _enqueue(ledger, technician)
    queued = 0
    while queued < ledger.queue[0]:
        queued = ledger.queue[0]
        for tied in rich.tied_jobs:
            if ledger.slots[tied].pushed_by != NOBODY and ledger.is_queued[ledger.slots[tied].pushed_by]:
                own = _edit(ledger, tied)
                own.release, own.pushed_by = 0, NOBODY
                _enqueue(ledger, own.technician)


@inline
def _enqueue(ledger: Ledger, technician: int) -> None:
    if not ledger.is_queued[technician]:
        ledger.queue[0] += 1
        ledger.is_queued[technician], ledger.queue[ledger.queue[0]] = True, technician


@step
def settle(rich: Rich, ledger: Ledger, rounds: int, cutoff: int) -> None:
    """Evaluate the queued routes, and those that they push. On failure the total is INFEASIBLE until it is undone."""
    n_jobs, failed = len(rich.jobs), total(ledger) >= INFEASIBLE
    while ledger.queue[0]:
        count, ledger.queue[0], rounds = ledger.queue[0], 0, rounds - 1
        for index in range(count):
            technician = ledger.batch[index] = ledger.queue[index + 1]
            ledger.is_queued[technician] = False
            failed = failed or rounds < 0 or not _evaluate(rich, ledger, technician)
        if failed or total(ledger) >= cutoff:
            _edit(ledger, len(ledger.slots) - 1).cost = INFEASIBLE
            return
        for index in range(count if len(rich.tied_jobs) else 0):
            job = ledger.slots[n_jobs + ledger.batch[index]].following
            while job < n_jobs:
                if _is_tied(rich, job):
                    _keep_links(rich, ledger, job)
                job = ledger.slots[job].following


@inline
def _is_tied(rich: Rich, job: int) -> bool:
    return rich.jobs[job].linked != 0 or rich.jobs[job].people > 1


@inline
def added_to_route(rich: Rich, ledger: Ledger, job: int, origin: int, technician: int) -> int:
    """What the job adds after the slot `origin`, or INFEASIBLE, if no route waits for another. Nothing is changed."""
    own, before = ledger.slots[job], ledger.slots[origin]
    former, own.following, before.following = own.following, before.following, job
    count = _list_stops(rich, ledger, technician)
    own.following, before.following = former, own.following
    cost = evaluate_route(rich, technician, ledger.stops, count, ledger.labels)[0]
    return cost - ledger.slots[len(rich.jobs) + technician].cost if cost < INFEASIBLE else INFEASIBLE


@inline
def _list_stops(rich: Rich, ledger: Ledger, technician: int) -> int:
    n_jobs, count = len(rich.jobs), wide(0)
    job = ledger.slots[n_jobs + technician].following
    while job < n_jobs:
        stop, own = ledger.stops[count], ledger.slots[job]
        stop.job, stop.release, stop.deadline = job, own.release, own.deadline
        job, count = own.following, count + 1
    return count


@step
def _evaluate(rich: Rich, ledger: Ledger, technician: int) -> bool:
    n_jobs, count = len(rich.jobs), _list_stops(rich, ledger, technician)
    cost, waiting_cost, busy = evaluate_route(rich, technician, ledger.stops, count, ledger.labels)
    if cost == INFEASIBLE:
        return False
    route = _edit(ledger, n_jobs + technician)
    whole = _edit(ledger, len(ledger.slots) - 1)
    whole.cost += cost - route.cost
    route.cost, route.waiting_cost, route.busy = cost, waiting_cost, busy
    for position in range(0 if rich.has_plain_times else count):
        stop = ledger.stops[position]
        own, is_watched = ledger.slots[stop.job], _is_tied(rich, stop.job) or rich.jobs[stop.job].late_rate != 0
        if is_watched and (own.start != stop.start or own.end != stop.start + stop.work):
            _save(ledger, stop.job)
            own.start, own.end = stop.start, stop.start + stop.work
    return True


@step
def _team(rich: Rich, ledger: Ledger, job: int) -> tuple[int, int, int, int]:
    """Of the job's visits that are made: how many, the last start, the last end, and whose that start is."""
    count, start, end, technician, visit = 0, -NEVER, -NEVER, NOBODY, job
    for _ in range(rich.jobs[job].people):
        own = ledger.slots[visit]
        if own.technician != NOBODY:
            technician = own.technician if own.start > start else technician
            count, start, end = count + 1, max(start, own.start), max(end, own.end)
        visit = rich.jobs[visit].teammate
    return count, start, end, technician


@step
def _push(rich: Rich, ledger: Ledger, job: int, time: int, cause: int) -> None:
    """Let no visit of the job start before this time, for the sake of the technician `cause`."""
    for _ in range(rich.jobs[job].people):
        own = ledger.slots[job]
        if own.technician != NOBODY and max(own.start, own.release) < time:
            _save(ledger, job)
            own.release, own.pushed_by = time, cause
            _enqueue(ledger, own.technician)
        job = rich.jobs[job].teammate


@inline
def _keep_links(rich: Rich, ledger: Ledger, job: int) -> None:
    lead = rich.jobs[job].lead
    if rich.jobs[job].people > 1:
        _, start, _, technician = _team(rich, ledger, lead)
        _push(rich, ledger, lead, start, technician)
    for index in range(rich.first_tie[lead], rich.first_tie[lead + 1]):
        link = rich.tie_numbers[index]
        first, then = rich.ties[link, FIRST], rich.ties[link, THEN]
        firsts, start, end, first_by = _team(rich, ledger, first)
        thens, then_starts, _, then_by = _team(rich, ledger, then)
        if firsts and thens:
            counted_from = end if rich.ties[link, FROM_END] else start
            _push(rich, ledger, then, counted_from + rich.lags[link, 0], first_by)
            if then_starts - counted_from > rich.lags[link, 1]:
                _push(rich, ledger, first, start + then_starts - counted_from - rich.lags[link, 1], then_by)


@step
def _shared_people(rich: Rich, ledger: Ledger, one: int, other: int) -> int:
    """How many pairs of visits, one of each job, one person makes."""
    shared = 0
    for _ in range(rich.jobs[one].people):
        for _ in range(rich.jobs[other].people):
            mine, theirs = ledger.slots[one].technician, ledger.slots[other].technician
            shared += min(mine, theirs) != NOBODY and rich.shifts[mine].person == rich.shifts[theirs].person
            other = rich.jobs[other].teammate
        one = rich.jobs[one].teammate
    return shared


@step
def people_agree(rich: Rich, ledger: Ledger, job: int) -> bool:
    """Whether the job's visits are by different people, and its links' wishes about people can still hold."""
    lead = rich.jobs[job].lead
    if rich.jobs[job].people > 1 and _shared_people(rich, ledger, lead, lead) > _team(rich, ledger, lead)[0]:
        return False
    for index in range(rich.first_tie[lead], rich.first_tie[lead + 1]):
        link = rich.tie_numbers[index]
        first, then, wish = rich.ties[link, FIRST], rich.ties[link, THEN], rich.ties[link, TECHNICIAN]
        if wish != ANY and (_shared_people(rich, ledger, first, then) > 0) != (wish == SAME):
            made = _team(rich, ledger, first)[0] + _team(rich, ledger, then)[0]
            if wish != SAME or made == rich.jobs[first].people + rich.jobs[then].people:
                return False
    return True


@step
def missing_partner(rich: Rich, ledger: Ledger, job: int) -> int:
    """Another visit that is not made, and without which this one may not be. NOBODY if there is none."""
    visit, lead = rich.jobs[job].teammate, rich.jobs[job].lead
    while visit != job:
        if ledger.slots[visit].technician == NOBODY:
            return visit
        visit = rich.jobs[visit].teammate
    for index in range(rich.first_tie[lead], rich.first_tie[lead + 1]):
        link = rich.tie_numbers[index]
        other, served = rich.ties[link, FIRST] + rich.ties[link, THEN] - lead, rich.ties[link, SERVED]
        is_needed = served == TOGETHER or (served == IN_ORDER and other == rich.ties[link, FIRST])
        if is_needed and ledger.slots[other].technician == NOBODY:
            return other
    return NOBODY
