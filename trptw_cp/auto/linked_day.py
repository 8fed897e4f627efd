"""How `auto` treats a day whose routes wait for each other: the search keeps the links, and the bound relaxes them."""

import numpy as np

from trptw_cp.auto.improvement import improve
from trptw_cp.auto.large_day import bound_alone
from trptw_cp.auto.proving import prove_compactly
from trptw_cp.problem.problem import Problem
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.workers import on_workers
from trptw_cp.search.search import Search

_FIRST_PLAN_SHARE, _BOUND_SHARE = 0.15, 0.25  # of the time
_FIRST_PLAN_SECONDS_PER_JOB_SQUARED = 0.0005
_COOLINGS = 4  # of a linked day, in any span of time
_MOST_SECONDS_PER_JOB_SQUARED = 0.002  # for one of them
_HEATS = 0.4, 1.2
_FEWEST_JOBS_TO_CUT = 700  # of a linked day: parts gained at 1,000 jobs, and not at 400
_MOST_JOBS_WHOLE = 1500  # a search of more is slow to start, and takes much memory
_MOST_TIED_PER_SHIFT = 0.5  # tied jobs; at 1, random ties begin to join most routes into one group


def plan_linked_day(run: Run, with_bound: bool) -> None:
    seconds, n_jobs = run.budget.remaining, run.problem.n_jobs
    if with_bound:
        _search(run, run.budget.part(min(_FIRST_PLAN_SHARE * seconds, _FIRST_PLAN_SECONDS_PER_JOB_SQUARED * n_jobs**2)))
        bound_alone(run, run.budget.part(_BOUND_SHARE * seconds))
        prove_compactly(run)
    if not run.budget.spent() and not run.incumbent.proven:
        _search(run, run.budget)


def _search(run: Run, budget: Budget) -> None:
    """A day is annealed whole where it is small, or where ties would join most of its routes."""
    if _can_be_cut(run.problem):
        improve(run, budget, run.workers)
        return
    seconds = min(budget.remaining / _COOLINGS, _MOST_SECONDS_PER_JOB_SQUARED * run.problem.n_jobs**2 + 0.01)
    coolings = _COOLINGS * 20 if budget.remaining == np.inf else np.inf

    def work(worker: int) -> None:
        rng = np.random.default_rng([run.seed, worker, abs(run.incumbent.cost)])
        search, done = Search(run.problem, int(rng.integers(2**62))), 0
        while not done or (not budget.spent() and not run.incumbent.proven and done < coolings):
            search.anneal(run.incumbent.routes, budget.part(seconds), run.incumbent, heat=rng.uniform(*_HEATS))
            done += 1

    on_workers(run.workers, work, budget)


def _can_be_cut(problem: Problem) -> bool:
    tied = len(problem.rich.tied_jobs) if problem.rich else 0
    has_few_ties = tied <= _MOST_TIED_PER_SHIFT * problem.n_technicians
    return problem.n_jobs > _MOST_JOBS_WHOLE or (problem.n_jobs >= _FEWEST_JOBS_TO_CUT and has_few_ties)
