"""The OR-Tools routing solver with guided local search, under every rule. It gives no bound."""

from dataclasses import dataclass

from trptw_cp.backends.routing.formulation import MOST_NODES
from trptw_cp.backends.routing.search import solve_routing
from trptw_cp.backends.starting import is_too_large, start_by_insertion
from trptw_cp.problem.support import PLAIN, Support
from trptw_cp.runtime.run import Run

RULES = Support(honours=PLAIN)


@dataclass(frozen=True)
class Options:
    pass


def run(run: Run, options: Options) -> None:
    start = start_by_insertion(run)
    if not is_too_large(run, "routing", len(run.problem.distance), MOST_NODES, "places"):
        solve_routing(run.problem, run.budget, start=start, incumbent=run.incumbent)
