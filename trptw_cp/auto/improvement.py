"""Spend a budget on a cheaper plan, on several threads: cool the whole day, then refine it part by part."""

import numpy as np

from trptw_cp.auto.refinement import Refinement
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.run import Run
from trptw_cp.search.parts import mean_route
from trptw_cp.search.popmusic import Popmusic

# Seconds are those of one worker, for each job.
_QUICK_SECONDS, _QUICK_SHARE = 0.001, 0.1
_LEAST_COOLING_SECONDS, _MOST_COOLING_SECONDS = 0.004, 0.1
# Long routes seldom fit together in new ways, so one slow cooling does more for them than refinement.
_ROUTE_LENGTHS, _COOLING_SHARES = (8, 20), (0.3, 0.9)


def improve(run: Run, budget: Budget, workers: int) -> None:
    """Improve the incumbent until the budget is spent. A later call makes other random choices."""
    rng = np.random.default_rng([run.seed, abs(run.incumbent.cost)])
    jobs_per_worker = run.problem.n_jobs / workers
    popmusic = Popmusic(run.incumbent, workers, rng)
    from_nothing = not any(run.incumbent.routes)
    popmusic.fill(budget)
    if from_nothing and (seconds := _QUICK_SECONDS * jobs_per_worker) <= _QUICK_SHARE * budget.remaining:
        popmusic.anneal(budget.part(seconds))
    if popmusic.parts > 1:
        share = float(np.interp(mean_route(run.incumbent.routes), _ROUTE_LENGTHS, _COOLING_SHARES))
        seconds = max(share * budget.remaining, _LEAST_COOLING_SECONDS * jobs_per_worker)
        popmusic.anneal(budget.part(min(seconds, _MOST_COOLING_SECONDS * jobs_per_worker)))
    if not budget.spent():
        Refinement(run.incumbent, popmusic.harvests, workers, rng).run(budget)
