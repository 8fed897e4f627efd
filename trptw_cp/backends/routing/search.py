"""Local search on the routing model, within a budget."""

import math
import weakref
from collections.abc import Callable
from typing import Any

from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver.routing_enums_pb2 import FirstSolutionStrategy, LocalSearchMetaheuristic
from ortools.util.optional_boolean_pb2 import BOOL_FALSE, BOOL_TRUE

from trptw_cp.backends.routing.formulation import MOST_LEGS, Formulation, count_legs
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.problem.problem import Problem, Routes, Visits
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

_SET_UP_SECONDS_PER_LEG = 4e-7
_POLLS_PER_LOOK = 16  # at the budget; OR-Tools polls after every move that it tries
_WORK_PER_LOOK = 1e-4
_MOST_JOBS_FOR_REBUILDING = 200
_LONGEST_LIMIT = 1e8  # seconds; OR-Tools counts nanoseconds in 64 bits


def solve_routing(
    problem: Problem,
    budget: Budget,
    *,
    start: Routes | None = None,
    guided: bool = True,
    incumbent: Incumbent | None = None,
    met: set[tuple[int, Visits]] | None = None,
) -> list[Routes]:
    """The plans found, each cheaper than the last. Safe to call from several threads, though they take turns.

    Args:
        start: A plan to search from.
        guided: Go on by guided local search until the budget is spent, rather than stop at a local optimum.
        incumbent: Is offered each plan as it is found.
        met: Collects each technician's routes in every plan that the search passes through, unchecked.
    """
    legs = count_legs(problem)
    set_up = _SET_UP_SECONDS_PER_LEG * legs
    if legs > MOST_LEGS or budget.remaining <= set_up:  # it cannot be interrupted, so it must be able to end in time
        return []
    budget.charge(set_up)
    plans: list[Routes] = []

    def keep(routes: Routes) -> None:
        plans.append(routes)
        if incumbent:
            incumbent.offer(routes)

    search = Search(Formulation(problem), guided)
    search.met = met
    search.run(budget, start, keep)
    return plans


class Search:
    """It can be run more than once. The first run closes the model, to which a user may have `added` constraints."""

    def __init__(self, formulation: Formulation, guided: bool = True, added: bool = False) -> None:
        self.formulation = formulation
        self.met: set[tuple[int, Visits]] | None = None
        self._parameters = _parameters(formulation.problem, guided)
        if added or formulation.problem.is_linked:  # the usual moves never insert two jobs that are tied together
            self._parameters.local_search_operators.use_inactive_lns = BOOL_TRUE
        self._budget = self._first_plan_budget = Budget()
        self._on_plan: Callable[[Routes], object] = lambda routes: None
        self._best, self._polls = math.inf, 0
        self._checked: set[tuple[int, Visits]] = set()
        # The garbage collector cannot see what OR-Tools holds, so a plain reference would keep the model for ever.
        search, routing = weakref.proxy(self), formulation.routing
        # Solve holds the GIL. This call into Python is also what lets a Ctrl-C handler and other threads run.
        self._limit = routing.solver().CustomLimit(lambda: search._poll())
        routing.AddSearchMonitor(self._limit)
        routing.AddAtSolutionCallback(lambda: search._at_solution())

    def run(self, budget: Budget, start: Routes | None, on_plan: Callable[[Routes], object], grace: float = 0) -> None:
        """Call `on_plan` at each solution that is the best so far by the model's own objective.

        A `start` that the model rejects is ignored. The first solution may take `grace` seconds past the budget.
        """
        routing = self.formulation.routing
        self._budget, self._on_plan, self._best = budget, on_plan, math.inf
        self._first_plan_budget = Budget(budget.remaining + grace, repeatable=budget.repeatable)
        routing.CloseModelWithParameters(self._timed_parameters())
        if start is not None:
            routing.SolveFromAssignmentWithParameters(self.formulation.assignment(start), self._timed_parameters())
        if self._best == math.inf and not self._is_over():
            routing.SolveWithParameters(self._timed_parameters())

    def _timed_parameters(self) -> Any:
        """OR-Tools' insertion heuristics heed only its own clock."""
        seconds = math.inf if self._budget.repeatable else self._first_plan_budget.remaining
        self._parameters.time_limit.FromMilliseconds(1 + int(1000 * min(seconds, _LONGEST_LIMIT)))
        return self._parameters

    def _poll(self) -> bool:
        self._polls += 1
        return self._polls % _POLLS_PER_LOOK == 0 and self._is_over()

    def _is_over(self) -> bool:
        self._budget.charge(_WORK_PER_LOOK)
        if self._best < math.inf or self._budget.stopped:
            return self._budget.spent()
        self._first_plan_budget.charge(_WORK_PER_LOOK)
        return self._first_plan_budget.spent()

    def _at_solution(self) -> None:
        if self.met is not None:
            self.met.update(enumerate(self.formulation.current_routes()))
        cost = self.formulation.routing.CostVar().Min()
        if cost >= self._best:
            return
        routes = self.formulation.current_routes()
        changed = set(enumerate(routes)) - self._checked
        if all(is_feasible(self.formulation.problem, *route) for route in changed):
            self._best, self._checked = cost, set(enumerate(routes))
            self._on_plan(routes)


def _parameters(problem: Problem, guided: bool) -> Any:
    parameters = pywrapcp.DefaultRoutingSearchParameters()
    parameters.first_solution_strategy = FirstSolutionStrategy.LOCAL_CHEAPEST_INSERTION
    metaheuristic = LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH if guided else LocalSearchMetaheuristic.GREEDY_DESCENT
    parameters.local_search_metaheuristic = metaheuristic
    parameters.fallback_to_cp_sat_size_threshold = 0  # that fallback knows nothing of added constraints
    if (
        problem.n_jobs > _MOST_JOBS_FOR_REBUILDING
    ):  # a move that rebuilds a route then takes long, and cannot be stopped
        moves = parameters.local_search_operators
        moves.use_local_cheapest_insertion_path_lns = BOOL_FALSE
        moves.use_global_cheapest_insertion_path_lns = BOOL_FALSE
        moves.use_relocate_path_global_cheapest_insertion_insert_unperformed = BOOL_FALSE
    return parameters
