"""Lower bounds from the LP relaxations of the paper's formulations."""

import math
from collections.abc import Callable

from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.units import approximate_amount
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import Problem
from trptw_cp.registry import method_module
from trptw_cp.runtime.budget import Budget, stop_on_ctrl_c
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.session import Session, Settings

FORMULATIONS = ("extended", "three-index", "four-index")
MOST_COLUMNS = 1_000_000


def lower_bound(
    instance: Instance,
    formulation: str = "extended",
    *,
    cuts: bool = False,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> float:
    """The value of a formulation's LP relaxation. No plan costs less.

    Args:
        formulation: "extended" (over elementary routes, with any rich rules relaxed), "three-index" or "four-index".
        cuts: Add the paper's cuts (10) or (21), which the extended formulation already implies.
        time_limit: Seconds; by default there is none. A run that it cuts short returns a weaker bound, at worst 0.
        workers: Threads to use, by default the cores available.
        progress: Called as in `solve`.

    Raises:
        InputError: An argument is wrong, or the formulation cannot hold this day's rules or size.
    """
    require_instance(instance)
    if formulation not in FORMULATIONS:
        raise InputError(unknown("formulation", formulation, FORMULATIONS))
    session = Session(Settings(math.inf if time_limit is None else time_limit, workers=workers, progress=progress))
    with stop_on_ctrl_c(session.budget) as pressed:
        problem = compile_problem(instance)
        if not (problem.n_jobs and problem.n_technicians):
            bound = float(problem.penalty.sum())
        elif formulation == "extended":
            method_module("auto").RULES.require(problem, "the extended formulation")
            bound = _extended_bound(session.start(problem.relaxed()))
        else:
            bound = _compact_bound(problem, session.budget, formulation, cuts)
    if pressed.is_set():
        raise KeyboardInterrupt
    return approximate_amount(bound, problem.cost_unit, decimals=6)


def _extended_bound(run: Run) -> float:
    from trptw_cp.proof.extended_bound import extended_bound

    return extended_bound(run)


def _compact_bound(problem: Problem, budget: Budget, name: str, cuts: bool) -> float:
    from trptw_cp.backends.compact.linear import Formulation, LinearModel, count_columns
    from trptw_cp.backends.compact.milp import lp_bound

    formulation: Formulation = "four-index" if name == "four-index" else "three-index"
    method_module("milp").RULES.require(problem, f"the {name} formulation", instead="extended")
    if (columns := count_columns(problem, formulation)) > MOST_COLUMNS:
        size = f"{columns:,} variables, and the limit is {MOST_COLUMNS:,}"
        raise InputError(f'the {name} formulation of this day has {size}. Use "extended".')
    return lp_bound(LinearModel(problem, formulation, cuts), budget) or 0.0
