"""How `auto` treats a day with rich rules: the search keeps them all, and the bound comes from a relaxation.

A relaxation seldom meets the plan's cost, so a small day is finished by CP-SAT, which states every rule exactly.
"""

from dataclasses import replace

import numpy as np

from trptw_cp.auto.improvement import improve
from trptw_cp.auto.large_day import bound_alone
from trptw_cp.auto.proving import prove
from trptw_cp.problem.problem import Problem
from trptw_cp.proof import prover, timed
from trptw_cp.proof.colgen.pricers import threads
from trptw_cp.proof.colgen.quick_bound import quick_bound
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.workers import on_workers
from trptw_cp.search.search import Search

_MOST_JOBS_FOR_CPSAT = 40
_SHARES, _LARGE_DAY_SHARES = (0.15, 0.3), (0.05, 0.12)  # of the time, for a first plan and for the bound
_PLAIN_SHARE, _OVERBOOKED_PLAIN_SHARE = 0.15, 0.7  # of the bound's time
_FIRST_PLAN_SECONDS_PER_JOB_SQUARED = 0.0005
_COOLINGS = 4  # of a linked day, in any span of time
_MOST_SECONDS_PER_JOB_SQUARED = 0.002  # for one of them
_HEATS = 0.4, 1.2
_FEWEST_JOBS_TO_CUT = 700  # of a linked day: parts gained at 1,000 jobs, and not at 400
_MOST_TIED_PER_SHIFT = 0.5  # tied jobs; at 1, random ties begin to join most routes into one group


def plan_rich_day(run: Run, with_bound: bool) -> None:
    seconds, n_jobs = run.budget.remaining, run.problem.n_jobs
    if with_bound:
        first_share, bound_share = _LARGE_DAY_SHARES if _is_large(run) and not _is_timed(run) else _SHARES
        _search(run, run.budget.part(min(first_share * seconds, _FIRST_PLAN_SECONDS_PER_JOB_SQUARED * n_jobs**2)))
        _bound(run, run.budget.part(bound_share * seconds))
        if n_jobs <= _MOST_JOBS_FOR_CPSAT and not run.budget.spent():
            _prove_compactly(run)
    if not run.budget.spent() and not run.incumbent.proven:
        _search(run, run.budget)


def _search(run: Run, budget: Budget) -> None:
    """A day is annealed whole where it is small and linked, or where ties would join most of its routes."""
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
    return not tied or (problem.n_jobs >= _FEWEST_JOBS_TO_CUT and tied <= _MOST_TIED_PER_SHIFT * problem.n_technicians)


def _is_large(run: Run) -> bool:
    return run.problem.n_jobs > prover.MOST_JOBS_TO_PROVE


def _is_timed(run: Run) -> bool:
    return run.problem.n_jobs <= timed.MOST_JOBS and bool(timed.PRICED_RULES & set(run.problem.rules))


def _bound(run: Run, budget: Budget) -> None:
    """The plain relaxation has the whole prover behind it, and counts jobs. The timed one knows more of the prices."""
    problem, (routes, cost) = run.problem, run.incumbent.best()
    is_timed = _is_timed(run) and any(routes)
    is_mostly_penalties = problem.driving(routes) < cost / 2
    share = 1 if not is_timed else _OVERBOOKED_PLAIN_SHARE if is_mostly_penalties else _PLAIN_SHARE
    _bound_relaxation(run, budget.part(share * budget.remaining))
    if is_timed and not budget.spent():
        with threads(run.workers) as mapper:
            timed.raise_timed_bound(run.incumbent, budget, mapper)


def _bound_relaxation(run: Run, budget: Budget) -> None:
    def pass_on(relaxed: Incumbent) -> None:
        if relaxed.refuted:
            run.incumbent.withdraw_bound()
        elif relaxed.bound is not None:
            run.incumbent.raise_bound(relaxed.bound)
        if relaxed.proven:
            budget.stop()

    relaxed = Incumbent(run.problem.relaxed(), pass_on)
    relaxed.offer(list(run.incumbent.routes))
    relaxed.raise_bound(quick_bound(relaxed.problem))
    if not budget.stopped:
        (bound_alone if _is_large(run) else prove)(replace(run, incumbent=relaxed, budget=budget))
    run.incumbent.offer(relaxed.routes)


def _prove_compactly(run: Run) -> None:
    from trptw_cp.backends import cpsat

    if not cpsat.RULES.unknown(run.problem):
        cpsat.run(replace(run, budget=run.budget.part(0.8 * run.budget.remaining)), cpsat.Options())
