"""Spend a budget on a cheaper plan, on several threads."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from trptw_cp.heuristics.popmusic import Popmusic
from trptw_cp.heuristics.search import Search
from trptw_cp.model.budget import Budget
from trptw_cp.model.run import Run

_JOBS_IN_PART = 250


def improve(run: Run, budget: Budget, workers: int) -> None:
    """Improve the incumbent until the budget is spent."""
    parts = round(run.problem.n_jobs / _JOBS_IN_PART)
    if parts > 1:
        popmusic = Popmusic(run.incumbent, parts, workers, np.random.default_rng(run.seed))
        popmusic.fill(budget)
        popmusic.anneal(budget)
        return

    def anneal(worker: int) -> None:
        Search(run.problem, run.seed + worker).anneal(run.incumbent.routes, budget, run.incumbent)

    with ThreadPoolExecutor(workers) as threads:
        list(threads.map(anneal, range(workers)))
