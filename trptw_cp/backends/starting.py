"""How a method that hands the whole day to one solver begins."""

import warnings

from trptw_cp.problem.insertion import fill
from trptw_cp.problem.problem import Routes
from trptw_cp.runtime.run import Run


def start_by_insertion(run: Run) -> Routes:
    """Complete the starting plan, so that there is a fair one even if the solver finds none in time."""
    run.incumbent.offer(fill(run.problem, run.incumbent.routes, run.budget))
    return run.incumbent.routes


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
