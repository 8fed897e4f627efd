"""Solve a problem, narrowed by any fixing, with CP-SAT."""

from ortools.sat.python import cp_model

from trptw_cp.backends.compact.circuits import Circuits
from trptw_cp.backends.compact.draft import OutOfTimeError
from trptw_cp.backends.compact.fixing import Fixing
from trptw_cp.backends.compact.network import network
from trptw_cp.backends.compact.outcome import Outcome
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.problem.support import PLAIN, SURCHARGES
from trptw_cp.runtime.background import within
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

NO_PLAN = 2**62  # the bound of a fixing that admits no plan

# The rules in the model that tie no routes together, so that it also holds them on any part of a day.
OF_ONE_ROUTE = PLAIN | SURCHARGES | {
    "breaks", "cost_per_distance", "cost_per_hour", "cost_per_task_hour", "durations", "finish_by", "kinds of load",
    "late", "max_distance", "max_driving_time", "max_working_time", "overtime", "profile", "setup", "workload",
}  # fmt: skip

# The proof rests on the full linear relaxation, which the first of several workers would otherwise do without.
_FOR_RICH_DAYS = """
    use_sat_inprocessing: false
    cp_model_probing_level: 0
    subsolver_params { name: "default_lp" linearization_level: 2 }
"""
_EFFORT_TO_TIME = 1.0
_WORK_PER_MODEL = 2e-3
_WORK_PER_ARC = 3e-5
_WORK_PER_DETERMINISTIC_SECOND = 3.5


def solve_cpsat(
    problem: Problem,
    budget: Budget,
    fixing: Fixing | None = None,
    *,
    start: Routes | None = None,
    below: int | None = None,
    effort: float | None = None,
    cuts: bool = False,
    workers: int = 1,
    seed: int = 0,
    incumbent: Incumbent | None = None,
) -> Outcome:
    """The plans found, each cheaper than the last, and a bound that is valid however early the budget ends.

    Safe to call from several threads at once.

    Args:
        start: A plan that the fixing admits, to search from. It is the first of the plans returned.
        below: In place of a start: only plans that cost less are admitted.
        effort: Marks a small model that is one of many: the set-up is light, and the search ends after this much
            work, whatever the machine's speed.
        cuts: Add those of `compact.cuts` in place of CP-SAT's own. They pay where jobs are optional, as in pricing.
        incumbent: Is offered each plan as it is found.
    """
    fixing = fixing or Fixing.free(problem)
    plans = [] if start is None else [start]
    if start is not None:
        fixing = fixing.no_dearer_than(problem, problem.cost(start))
    if below is not None:
        fixing = fixing.no_dearer_than(problem, below - 1)
    circuits = _build(problem, fixing, budget, cuts)
    if circuits is None or budget.spent():
        return Outcome(plans, None)
    if start is not None:
        circuits.hint(start)
        if problem.rich and effort is None:
            _complete_hint(circuits.model, budget)
    if below is not None:
        circuits.model.proto.objective.domain.extend([-NO_PLAN, below - 1 - circuits.offset])
    solver = new_solver(budget, effort, workers, seed)
    if problem.rich and effort is None:
        solver.parameters.merge_text_format(_FOR_RICH_DAYS)
    if cuts:
        solver.parameters.cut_level = 0
    status = run_solver(solver, circuits.model, budget, _Collector(circuits, plans, incumbent))
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        # `best_objective_bound` is a double, which large penalties with decimals do not fit.
        return Outcome(plans, circuits.offset + solver.response_proto.inner_objective_lower_bound)
    if status == cp_model.INFEASIBLE and start is None:
        return Outcome(plans, NO_PLAN)
    # With no solution, the bound that CP-SAT reports may be invalid.
    return Outcome(plans, circuits.offset + sum(min(price, 0) for price in circuits.model.proto.objective.coeffs))


def _build(problem: Problem, fixing: Fixing, budget: Budget, cuts: bool) -> Circuits | None:
    budget.charge(_WORK_PER_MODEL)
    networks = []
    for technician in range(problem.n_technicians):
        if budget.spent():
            return None
        networks.append(network(problem, technician, fixing))
    circuits = Circuits(problem, networks, budget)
    try:
        for technician in range(problem.n_technicians):
            circuits.add_technician(technician, cuts)
            budget.charge(_WORK_PER_ARC * len(networks[technician].arcs))
        circuits.finish(fixing)
    except OutOfTimeError:
        return None
    return circuits


def _complete_hint(model: cp_model.CpModel, budget: Budget) -> None:
    """Left to itself, CP-SAT gives hinted routes some timetable, which may cost far more than their best."""
    solver = new_solver(budget, _EFFORT_TO_TIME)
    solver.parameters.fix_variables_to_their_hinted_value = solver.parameters.cp_model_presolve = True
    if run_solver(solver, model, budget) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        solution, objective = list(solver.response_proto.solution), model.proto.objective
        cost = sum(price * solution[index] for index, price in zip(objective.vars, objective.coeffs, strict=True))
        objective.domain.extend([-NO_PLAN, cost])  # presolve then narrows each time that has a price
        model.clear_hints()
        model.proto.solution_hint.vars.extend(range(len(model.proto.variables)))
        model.proto.solution_hint.values.extend(solution)


def new_solver(budget: Budget, effort: float | None = None, workers: int = 1, seed: int = 0) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.catch_sigint_signal = False  # it would remove Python's handler, and abort the process from a thread
    settings.absolute_gap_limit = 0  # the gap is taken in doubles, where two large costs can look equal
    settings.num_workers = workers
    settings.random_seed = seed % 2**31
    settings.linearization_level = 2 if effort is None else 1
    work = budget.remaining if budget.repeatable else float("inf")
    if effort is not None:
        work = min(work, effort)
        settings.cp_model_presolve = False
        settings.cp_model_probing_level = settings.symmetry_level = 0
        settings.use_sat_inprocessing = False
    settings.max_deterministic_time = work / _WORK_PER_DETERMINISTIC_SECOND
    return solver


def run_solver(
    solver: cp_model.CpSolver,
    model: cp_model.CpModel,
    budget: Budget,
    callback: cp_model.CpSolverSolutionCallback | None = None,
) -> cp_model.CpSolverStatus:
    status = within(budget, lambda: solver.solve(model, callback), solver.stop_search)
    budget.charge(_WORK_PER_DETERMINISTIC_SECOND * solver.response_proto.deterministic_time)
    return status


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, circuits: Circuits, plans: list[Routes], incumbent: Incumbent | None) -> None:
        super().__init__()
        self._circuits, self._plans, self._incumbent = circuits, plans, incumbent

    def on_solution_callback(self) -> None:
        routes, cost = self._circuits.routes(list(self.response_proto.solution)), self._circuits.problem.cost
        if not self._plans or cost(routes) < cost(self._plans[-1]):
            self._plans.append(routes)
            if self._incumbent:
                self._incumbent.offer(routes)
