"""How `auto` treats a day too large to prove: a quick plan, then a bound, and most of the time on the plan."""

from trptw_cp.auto.improvement import improve
from trptw_cp.proof.colgen.pricers import threads
from trptw_cp.proof.prover import Prover
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.run import Run

_FIRST_PLAN_SHARE = 0.08
_MOST_FIRST_PLAN_SECONDS = 5
_BOUND_SHARE = 0.3  # at most: an ascent that stalls leaves the rest to the plan
_LAST_BOUND_SHARE = 0.08
_LEAST_BOUND_SECONDS_PER_JOB = 0.0015  # on one worker; with less, the time is better spent on the plan


def plan_and_bound(run: Run) -> None:
    budget, seconds = run.budget, run.budget.remaining
    if _BOUND_SHARE * seconds * run.workers < _LEAST_BOUND_SECONDS_PER_JOB * run.problem.n_jobs:
        improve(run, budget, run.workers)
        return
    improve(run, budget.part(min(_FIRST_PLAN_SHARE * seconds, _MOST_FIRST_PLAN_SECONDS)), run.workers)
    prover = Prover(run.incumbent, budget)
    _ascend(prover, budget.part(_BOUND_SHARE * seconds), run.workers)
    if prover.may_serve_more and seconds < float("inf"):
        # A plan that serves more jobs has to drive further, which is a new question.
        improve(run, budget.part(budget.remaining - _LAST_BOUND_SHARE * seconds), run.workers)
        _ascend(prover, budget.part(_LAST_BOUND_SHARE * seconds), run.workers)
    if not budget.spent():
        improve(run, budget, run.workers)


def bound_alone(run: Run, budget: Budget) -> None:
    """For a day whose plan is made elsewhere. A prover that stalls leaves the rest of the budget."""
    if budget.remaining * run.workers >= _LEAST_BOUND_SECONDS_PER_JOB * run.problem.n_jobs:
        _ascend(Prover(run.incumbent, budget), budget, run.workers)


def _ascend(prover: Prover, turn: Budget, workers: int) -> None:
    with threads(workers) as mapper:
        while not turn.spent() and prover.step(mapper=mapper, seconds=turn.remaining):
            pass
