"""The paper's three-index or four-index MILP in SCIP. Of the further rules it takes only surcharges."""

from dataclasses import dataclass

from trptw_cp.backends.compact.linear import Formulation, count_columns
from trptw_cp.backends.compact.milp import solve_milp
from trptw_cp.backends.starting import is_too_large, start_by_insertion
from trptw_cp.problem.support import SURCHARGES, Support
from trptw_cp.runtime.options import option
from trptw_cp.runtime.run import Run

MOST_COLUMNS = 300_000
RULES = Support(honours=SURCHARGES)


@dataclass(frozen=True)
class Options:
    formulation: Formulation = option("three-index", "a variable for each arc, or for each arc and rank in the route")
    cuts: bool = option(True, "add the cuts (10) or (21) against cycles of two jobs")


def run(run: Run, options: Options) -> None:
    start = start_by_insertion(run)
    if is_too_large(run, "milp", count_columns(run.problem, options.formulation), MOST_COLUMNS, "variables"):
        return
    plans, bound = solve_milp(run.problem, run.budget, start, options.formulation, options.cuts)
    run.incumbent.offer(plans[-1])
    if bound is not None:
        run.incumbent.raise_bound(bound)
