"""The entry points of the rich rules: the cost of routes by themselves, and the ledger's answers to `questions`."""

import numpy as np

from trptw_cp.problem.kernels import questions
from trptw_cp.problem.kernels.evaluation import evaluate_route, pair
from trptw_cp.problem.kernels.jit import inline, kernel, step, wide
from trptw_cp.problem.kernels.ledger import (
    NOBODY,
    STEP,
    TRIAL,
    Ledger,
    added_to_route,
    begin,
    clear,
    missing_partner,
    people_agree,
    place,
    restore,
    settle,
    take,
    total,
)
from trptw_cp.problem.kernels.references import address_for, call, stored
from trptw_cp.problem.problem import INFEASIBLE, NEVER
from trptw_cp.problem.rich import FIRST, THEN, Rich

_TRIAL_ROUNDS, _MOST_ROUNDS = 16, 400  # of pushes, after which they are taken to run in a cycle


@kernel
def cost_routes(
    rich: Rich, memory: np.ndarray, technicians: np.ndarray, visits: np.ndarray, stops: np.ndarray, labels: np.ndarray,
    costs: np.ndarray,
) -> None:  # fmt: skip
    """Each row of `visits`, padded with -1, by itself."""
    reference = stored(rich, memory)
    for route in range(len(costs)):
        count = 0
        while count < visits.shape[1] and visits[route, count] >= 0:
            stop = stops[count]
            stop.job, stop.release, stop.deadline = visits[route, count], 0, NEVER
            count += 1
        costs[route] = evaluate_route(reference, technicians[route], stops, wide(count), labels)[0]


@kernel
def connect(rich: Rich, ledger: Ledger, memory: np.ndarray) -> int:
    """Store the two in the rows of `memory`, and return the address of `_answer`."""
    some = len(memory)
    return address_for(
        _answer, (stored(rich, memory[0]), stored(ledger, memory[1]), some, some, some, some, some, some, some, some)
    )


@kernel
def ask_each(answer: int, rich: int, ledger: int, question: int, rows: np.ndarray, answers: np.ndarray) -> None:
    for row in range(len(rows)):
        answers[row] = call(answer, (rich, ledger, question, rows[row, 0], rows[row, 1], rows[row, 2], 0, 0, 0, 0))


@step
def _answer(
    rich: Rich, ledger: Ledger, question: int, job: int, origin: int, technician: int, limit: int, relaxed: int,
    start: int, arrival: int,
) -> int:  # fmt: skip
    before, rounds, cutoff = total(ledger), _MOST_ROUNDS, INFEASIBLE
    is_trial = question == questions.ADDED_COST or question == questions.ADDED_COST_ALONE
    if question == questions.ADDED_COST:
        if _least_added(rich, ledger, job, origin, technician, relaxed, start, arrival) >= limit:
            return INFEASIBLE
        rounds, cutoff = _TRIAL_ROUNDS, before + limit
    elif question == questions.ADDED_COST_ALONE and missing_partner(rich, ledger, job) != NOBODY:
        return INFEASIBLE
    if is_trial and (before >= INFEASIBLE or _is_too_long(rich, ledger, job, origin, technician)):
        return INFEASIBLE
    if is_trial and not len(rich.tied_jobs):
        added = added_to_route(rich, ledger, job, origin, technician)
        return added if added < cutoff - before else INFEASIBLE
    if is_trial:
        begin(ledger, wide(TRIAL))
    if is_trial or question == questions.PUT:
        place(ledger, job, origin, technician)
        rounds = rounds if people_agree(rich, ledger, job) else 0
    elif question == questions.TAKE:
        take(rich, ledger, origin, job, technician)
    elif question == questions.SETTLE:
        rounds = 2 * len(rich.tied_jobs) + 20 if _is_whole(rich, ledger) else 0
    else:
        return _answer_without_timing(rich, ledger, question, job, origin, technician)
    settle(rich, ledger, rounds, cutoff)
    after = total(ledger)
    if is_trial:
        restore(ledger, wide(TRIAL))
    return after - before if is_trial and after < INFEASIBLE else after


@inline
def _answer_without_timing(rich: Rich, ledger: Ledger, question: int, job: int, number: int, technician: int) -> int:
    if question == questions.PARTNER:
        lead = rich.jobs[job].lead
        if number == 0:
            return rich.jobs[job].teammate
        if rich.first_tie[lead] + number <= rich.first_tie[lead + 1]:
            link = rich.tie_numbers[rich.first_tie[lead] + number - 1]
            return rich.ties[link, FIRST] + rich.ties[link, THEN] - lead
    elif question == questions.BEGIN_STEP:
        begin(ledger, wide(STEP))
    elif question == questions.UNDO_STEP:
        restore(ledger, wide(STEP))
    elif question == questions.UNPAIRED:
        return _unpaired(rich, ledger)
    elif question == questions.KEEP_BEST:
        for index in range(len(rich.tied_jobs)):
            own = ledger.slots[rich.tied_jobs[index]]
            ledger.best_starts[index] = own.start if own.technician != NOBODY else -1
    elif question == questions.CLEAR:
        clear(ledger)
    elif question == questions.PLACE:
        place(ledger, job, len(rich.jobs) + technician, technician)
        if number >= 0:
            ledger.slots[job].release = ledger.slots[job].deadline = number
    return NOBODY


@inline
def _least_added(
    rich: Rich, ledger: Ledger, job: int, origin: int, technician: int, relaxed: int, start: int, arrival: int
) -> int:
    """Sharpen the relaxed cost of an insertion in O(1): less the paid waiting that it may fill, plus its lateness."""
    least = relaxed - ledger.slots[len(rich.jobs) + technician].waiting_cost
    least += rich.jobs[job].late_rate * max(start - rich.jobs[job].late_from, 0)
    after = ledger.slots[origin].following
    if after < len(rich.jobs):
        least += rich.jobs[after].late_rate * max(
            arrival - max(ledger.slots[after].start, rich.jobs[after].late_from), 0
        )
    return least


@inline
def _is_too_long(rich: Rich, ledger: Ledger, job: int, origin: int, technician: int) -> bool:
    """Whether driving and work alone would pass the limit on working time, in O(1). The next job may lose its setup."""
    n_jobs, shift, after = len(rich.jobs), rich.shifts[technician], ledger.slots[origin].following
    if origin == after:
        return False
    before, times = origin if origin < n_jobs else shift.start_node, rich.travel_time
    busy = ledger.slots[n_jobs + technician].busy + pair(rich.work, technician, job)
    busy, after = (busy - pair(rich.setup, technician, after), after) if after < n_jobs else (busy, shift.end_node)
    busy += times[shift.profile, before, job] - times[shift.profile, before, after] + times[shift.profile, job, after]
    return busy > shift.max_working_time


@step
def _unpaired(rich: Rich, ledger: Ledger) -> int:
    for index in range(len(rich.tied_jobs)):
        job = rich.tied_jobs[index]
        if ledger.slots[job].technician != NOBODY and missing_partner(rich, ledger, job) != NOBODY:
            return job
    return NOBODY


@inline
def _is_whole(rich: Rich, ledger: Ledger) -> bool:
    """Whether the plan keeps what its links and teams ask, times apart."""
    for index in range(len(rich.tied_jobs)):
        if not people_agree(rich, ledger, rich.tied_jobs[index]):
            return False
    return _unpaired(rich, ledger) == NOBODY
