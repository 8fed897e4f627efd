"""Spend a budget on a cheaper plan, on several threads."""

from concurrent.futures import ThreadPoolExecutor

from trptw_cp.heuristics.search import Search
from trptw_cp.model.budget import Budget
from trptw_cp.model.run import Run


def improve(run: Run, budget: Budget, workers: int) -> None:
    """Improve the incumbent until the budget is spent."""

    def anneal(worker: int) -> None:
        Search(run.problem, run.seed + worker).anneal(run.incumbent.routes, budget, run.incumbent)

    with ThreadPoolExecutor(workers) as threads:
        list(threads.map(anneal, range(workers)))
