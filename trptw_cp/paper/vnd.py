"""The paper's variable neighbourhood descent with CP-SAT, from several greedy plans in parallel. It gives no bound."""

from dataclasses import dataclass
from typing import Literal

from trptw_cp.backends.compact.cpsat import OF_ONE_ROUTE
from trptw_cp.paper.heuristics.vnd import ALL_KINDS, multi_start
from trptw_cp.problem.support import Support
from trptw_cp.runtime.options import option
from trptw_cp.runtime.run import Run

RULES = Support(honours=OF_ONE_ROUTE)


@dataclass(frozen=True)
class Options:
    neighbourhoods: Literal["all", "technician", "pair", "jobs"] = option("all", "which of the three to search")
    starts: int = option(8, "descents, each from its own greedy plan", least=1, most=10_000)
    bucket: int = option(10, "jobs set free at a time in the jobs neighbourhood", least=1, most=100)


def run(run: Run, options: Options) -> None:
    kinds = ALL_KINDS if options.neighbourhoods == "all" else (options.neighbourhoods,)
    costs = multi_start(run, options.starts, kinds, options.bucket)
    run.stats["descents"] = [run.problem.user_cost(cost) for cost in costs]
