"""The paper's constructive matheuristics, Algorithms 1 to 3, and their GRASP variants. They give no bound."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trptw_cp.backends.compact.cpsat import OF_ONE_ROUTE
from trptw_cp.paper.heuristics import greedy
from trptw_cp.paper.heuristics.neighbourhoods import Keeping
from trptw_cp.problem.insertion import fill
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.problem.support import Support
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.options import option
from trptw_cp.runtime.run import Run

_SHARE_OF_TIME = 0.8  # if the algorithm has not ended by then, the rest goes to cheapest insertion
RULES = Support(honours=OF_ONE_ROUTE)


@dataclass(frozen=True)
class Options:
    algorithm: Literal[1, 2, 3] = option(2, "1 technician by technician, 2 jobs in buckets, 3 best insertions first")
    order: greedy.JobOrder = option("timeJob", "Algorithm 2 begins with the jobs of fewest technicians or least time")
    bucket: int = option(5, "jobs inserted at a time by Algorithms 2 and 3", least=1, most=100)
    fixing: Keeping = option("equal", "planned jobs keep their technician (23), or may be taken away (24)")
    keep_order: bool = option(True, "Algorithms 2 and 3 keep the order of planned jobs (25)")
    starts: int = option(1, "GRASP: constructions, all but the first in a randomised order", least=1, most=10_000)
    noise: float = option(0.5, "GRASP: the weight of chance in the order", most=1)


def run(run: Run, options: Options) -> None:
    problem, given = run.problem, run.incumbent.routes
    budget = run.budget.part(_SHARE_OF_TIME * run.budget.remaining)

    def construct(number: int) -> None:
        if not budget.spent():
            rng = np.random.default_rng([run.seed, number])
            run.incumbent.offer(_construct(problem, given, budget, options, options.noise if number else 0, rng))

    with ThreadPoolExecutor(run.workers) as pool:
        list(pool.map(construct, range(1 if options.algorithm == 3 else options.starts)))
    if budget.spent():
        run.stats["cut_short"] = True
        run.incumbent.offer(fill(problem, run.incumbent.routes, run.budget))


def _construct(
    problem: Problem, routes: Routes, budget: Budget, options: Options, noise: float, rng: np.random.Generator
) -> Routes:
    if options.algorithm == 1:
        order = greedy.technician_order(problem, noise, rng)
        return greedy.by_technician(problem, routes, budget, order, options.fixing)
    insert = greedy.Insert(options.bucket, options.fixing, options.keep_order)
    if options.algorithm == 2:
        return greedy.by_bucket(problem, routes, budget, greedy.job_order(problem, options.order, noise, rng), insert)
    return greedy.by_best_insertion(problem, routes, budget, insert)
