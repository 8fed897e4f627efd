"""The compact model in CP-SAT, under every rule: exact on small days, and a valid bound when stopped early."""

from dataclasses import dataclass

from trptw_cp.backends.compact.cpsat import OF_ONE_ROUTE, solve_cpsat
from trptw_cp.backends.compact.network import model_size
from trptw_cp.backends.starting import is_too_large, start_by_insertion
from trptw_cp.problem.support import Support
from trptw_cp.runtime.run import Run

MOST_ARCS = 500_000
RULES = Support(honours=OF_ONE_ROUTE | {"links", "people"})


@dataclass(frozen=True)
class Options:
    pass


def run(run: Run, options: Options) -> None:
    start, incumbent = start_by_insertion(run), run.incumbent
    if is_too_large(run, "cpsat", model_size(run.problem), MOST_ARCS, "arcs"):
        return
    outcome = solve_cpsat(run.problem, run.budget, start=start, workers=run.workers, seed=run.seed, incumbent=incumbent)
    if outcome.bound is not None:
        incumbent.raise_bound(outcome.bound)
