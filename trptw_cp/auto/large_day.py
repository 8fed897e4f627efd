"""How `auto` treats a day too large to prove: a quick plan, then a bound, and most of the time on the plan."""

from trptw_cp.auto.improvement import improve
from trptw_cp.proof.colgen.large_bound import raise_large_bound
from trptw_cp.proof.colgen.pricers import threads
from trptw_cp.runtime.run import Run

_FIRST_PLAN_SHARE = 0.08
_MOST_FIRST_PLAN_SECONDS = 10
_BOUND_SHARE = 0.15
_LEAST_BOUND_SECONDS_PER_JOB = 0.004  # on one worker; with less, the time is better spent on the plan


def plan_and_bound(run: Run) -> None:
    seconds = run.budget.remaining
    if _BOUND_SHARE * seconds * run.workers >= _LEAST_BOUND_SECONDS_PER_JOB * run.problem.n_jobs:
        improve(run, run.budget.part(min(_FIRST_PLAN_SHARE * seconds, _MOST_FIRST_PLAN_SECONDS)), run.workers)
        if not run.budget.spent():
            with threads(run.workers) as mapper:
                raise_large_bound(run.incumbent, run.budget.part(_BOUND_SHARE * seconds), mapper)
    improve(run, run.budget, run.workers)
