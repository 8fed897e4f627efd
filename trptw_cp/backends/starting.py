"""How a method that hands the whole day to one solver begins."""

import warnings

from trptw_cp.problem.insertion import fill
from trptw_cp.problem.problem import Routes
from trptw_cp.runtime.run import Run


def start_by_insertion(run: Run) -> Routes:
    """Complete the starting plan, so that there is a fair one even if the solver finds none in time."""
    run.incumbent.offer(completed(run))
    return run.incumbent.routes


def completed(run: Run) -> Routes:
    """The run's plan with every job that fits and pays. Only the search's insertion takes partners together."""
    problem, routes = run.problem, run.incumbent.routes
    if problem.is_linked and len(problem.outsourced(routes)):
        from trptw_cp.runtime.warmup import ensure_compiled
        from trptw_cp.search.search import Search, compile_search

        ensure_compiled(run, compile_search)
        if not run.budget.spent():
            search = Search(problem, run.seed)
            search.load(routes)
            search.fill(run.budget)
            routes = min(routes, search.best(), key=problem.cost)
    return fill(problem, routes, run.budget)


def is_too_large(run: Run, method: str, size: int, limit: int, unit: str) -> bool:
    """Whether the model is past the method's limit. If so, the user is told that the solver did not run."""
    if size > limit:
        run.stats["too_large"] = True
        message = (
            f'this day is too large for method "{method}": its model has {size:,} {unit}, and the limit is {limit:,}. '
            'The plan comes from cheapest insertion alone. Use "auto".'
        )
        warnings.warn(message, stacklevel=2)
    return size > limit
