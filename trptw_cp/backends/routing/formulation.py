"""A `Problem` as an OR-Tools routing model. Vehicles are its technicians, and nodes its jobs."""

from collections.abc import Callable

import numpy as np
from ortools.constraint_solver import pywrapcp

from trptw_cp.backends.legs import Legs, break_terms, legs_between, load_terms, shift_terms
from trptw_cp.backends.routing.ties import Ties
from trptw_cp.basics.units import UNLIMITED
from trptw_cp.problem.problem import Problem, Routes, TimedRoutes
from trptw_cp.problem.rich import Rich

MOST_NODES = 4_000  # OR-Tools takes each matrix as Python lists, and keeps two copies of it
MOST_LEGS = MOST_NODES**2

_TERMS_OF_LEGS = ("profile", "distance_rate", "driving_rate", "hour_rate", "task_rate")


def count_legs(problem: Problem) -> int:
    """Technicians who differ in speed, pace or price each need matrices of their own."""
    return len(_kinds(problem)) * len(problem.distance) ** 2


class Formulation:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        starts, ends = problem.start_node.tolist(), problem.end_node.tolist()
        # OR-Tools would have a route visit any node that is neither a start nor an end, such as the open end.
        self._nodes = np.concatenate([np.arange(problem.n_jobs), np.unique(starts + ends)])
        starts, ends = (np.searchsorted(self._nodes, depots).tolist() for depots in (starts, ends))
        self.manager = pywrapcp.RoutingIndexManager(len(self._nodes), problem.n_technicians, starts, ends)
        self.routing = pywrapcp.RoutingModel(self.manager)
        self.indices: list[int] = [self.manager.NodeToIndex(job) for job in range(problem.n_jobs)]
        self._shifts = [shift_terms(problem, vehicle) for vehicle in range(problem.n_technicians)]
        kinds = [(crew, legs_between(problem, _longest(problem, crew), self._nodes)) for crew in _kinds(problem)]
        own = {vehicle: legs.work[-1].copy() for crew, legs in kinds for vehicle in crew}
        work = [own[vehicle] for vehicle in range(problem.n_technicians)]
        self._add_costs(kinds)
        self.time = self._add_time(kinds)
        self._add_jobs()
        self._add_limits(kinds)
        for vehicle in range(problem.n_technicians):
            self._add_breaks(vehicle, work[vehicle])
        if problem.rich:
            self._add_prices_of_time(problem.rich.jobs)
            self._add_deadlines(problem.rich)
            Ties(problem, problem.rich, self.routing, self.time, self.indices, work).add()

    def current_routes(self) -> Routes:
        """The routes of the solution at which the search stands."""
        routing, routes = self.routing, []
        for vehicle in range(self.problem.n_technicians):
            visits, index = [], routing.Start(vehicle)
            while not routing.IsEnd(index := routing.NextVar(index).Value()):
                visits.append(self.manager.IndexToNode(index))
            routes.append(tuple(visits))
        if not self.problem.rich or not self.problem.is_linked:
            return routes
        tied = set(self.problem.rich.tied_jobs.tolist()).intersection(job for visits in routes for job in visits)
        timed = TimedRoutes(routes, {job: self.time.CumulVar(self.indices[job]).Min() for job in tied})
        return min(timed, routes, key=self.problem.cost)  # OR-Tools times one route at a time, so seldom at its best

    def assignment(self, routes: Routes) -> pywrapcp.Assignment:
        """The routes as OR-Tools holds them, unchecked. The model has to be closed."""
        # ReadAssignmentFromRoutes would return None once an earlier search has used up its time limit.
        assignment = self.routing.solver().Assignment()
        indices = [[self.indices[job] for job in visits] for visits in routes]
        self.routing.RoutesToAssignment(indices, False, True, assignment)
        return assignment

    def _per_node(self, of_jobs: np.ndarray) -> list[int]:
        return np.pad(of_jobs, (0, len(self._nodes) - len(of_jobs))).tolist()

    def _register(self, kinds: list[tuple[list[int], Legs]], measure: Callable[[Legs], np.ndarray]) -> list[int]:
        """Each vehicle's callback."""
        callbacks = np.zeros(self.problem.n_technicians, dtype=np.int64)
        for crew, legs in kinds:
            matrix = measure(legs)
            # Only an idle technician goes straight from start to end, and OR-Tools would hold them to that drive.
            matrix[self.problem.n_jobs :, self.problem.n_jobs :] = 0
            callbacks[crew] = self.routing.RegisterTransitMatrix(matrix.tolist())
        return callbacks.tolist()

    def _add_costs(self, kinds: list[tuple[list[int], Legs]]) -> None:
        for vehicle, callback in enumerate(self._register(kinds, lambda legs: legs.cost)):
            self.routing.SetArcCostEvaluatorOfVehicle(callback, vehicle)
            self.routing.SetFixedCostOfVehicle(max(int(self.problem.fixed_cost[vehicle]), 0), vehicle)

    def _add_time(self, kinds: list[tuple[list[int], Legs]]) -> pywrapcp.RoutingDimension:
        """A missing road outlasts every shift, so this dimension also keeps routes off it."""
        problem, routing = self.problem, self.routing
        horizon = int(max(problem.shift_close.max(), problem.latest.max(initial=0)))
        transits = self._register(kinds, lambda legs: legs.drive + legs.work[-1][:, None])
        routing.AddDimensionWithVehicleTransits(transits, horizon, horizon, False, "time")
        time = routing.GetDimensionOrDie("time")
        for vehicle, shift in enumerate(zip(problem.shift_open.tolist(), problem.shift_close.tolist(), strict=True)):
            time.CumulVar(routing.Start(vehicle)).SetRange(*shift)
            time.CumulVar(routing.End(vehicle)).SetRange(*shift)
        return time

    def _add_jobs(self) -> None:
        problem, routing = self.problem, self.routing
        for job, index in enumerate(self.indices):
            routing.AddDisjunction([index], max(int(problem.penalty[job]), 0))  # below 0 it would be mandatory
            windows = np.column_stack([problem.window_open[job], problem.window_close[job]]).tolist()
            if windows[-1][1] < 0 or not problem.allowed[:, job].any():
                routing.ActiveVar(index).SetValue(0)
                continue
            # Without -1 among the values, OR-Tools treats the job as mandatory.
            routing.VehicleVar(index).SetValues([-1, *np.flatnonzero(problem.allowed[:, job]).tolist()])
            self.time.CumulVar(index).SetRange(windows[0][0], windows[-1][1])
            _remove_gaps(self.time.CumulVar(index), windows)

    def _add_deadlines(self, rich: Rich) -> None:
        """For the jobs whose last start depends on who does them. One that nobody does may start at any time."""
        solver, horizon = self.routing.solver(), int(self.problem.latest.max(initial=0))
        for job in np.flatnonzero(rich.jobs["finish_by"] < UNLIMITED).tolist():
            work = np.broadcast_to(rich.work[:, job], self.problem.n_technicians)
            last_starts, index = [horizon, *(rich.jobs["finish_by"][job] - work).tolist()], self.indices[job]
            solver.Add(
                self.time.CumulVar(index) <= solver.Element(last_starts, (self.routing.VehicleVar(index) + 1).Var())
            )

    def _add_breaks(self, vehicle: int, work: np.ndarray) -> None:
        routing, solver, pauses = self.routing, self.routing.solver(), list[pywrapcp.IntervalVar]()
        for windows, duration in break_terms(self.problem, vehicle):
            last = min(windows[-1][1], int(self.problem.shift_close[vehicle]) - duration)
            first = max(windows[0][0], int(self.problem.shift_open[vehicle]))
            pause = solver.FixedDurationIntervalVar(first, last, duration, False, f"break {vehicle}")
            if windows[0] != windows[-1]:
                _remove_gaps(pause.StartExpr().Var(), windows)
            if pauses:
                solver.Add(pause.StartsAfterEnd(pauses[-1]))
            pauses.append(pause)
        if pauses:
            at_indices = work[[self.manager.IndexToNode(index) for index in range(routing.Size())]]
            self.time.SetBreakIntervalsOfVehicle(pauses, vehicle, at_indices.tolist())
            if self._shifts[vehicle].get("overtime_rate"):  # a break after the last drive is overtime too
                solver.Add(self.time.CumulVar(routing.End(vehicle)) >= pauses[-1].EndExpr())

    def _add_limits(self, kinds: list[tuple[list[int], Legs]]) -> None:
        problem, routing = self.problem, self.routing
        loads = {f"capacity {kind}" if kind else "capacity": terms for kind, terms in enumerate(load_terms(problem))}
        for name, (use, limit) in {"max_jobs": (np.ones_like(problem.load), problem.max_jobs), **loads}.items():
            if np.any(limit < use.sum()):
                transit = routing.RegisterUnaryTransitVector(self._per_node(use))
                routing.AddDimensionWithVehicleCapacity(transit, 0, limit.tolist(), True, name)
        for name, measure in ("max_driving_time", lambda legs: legs.drive), ("max_distance", lambda legs: legs.length):
            if name in problem.rules:
                limits = [shift[name] for shift in self._shifts]
                routing.AddDimensionWithVehicleTransitAndCapacity(self._register(kinds, measure), 0, limits, True, name)

    def _add_prices_of_time(self, jobs: np.ndarray) -> None:
        """With no break in it, a route's span is its working time, and its slack is the waiting."""
        time = self.time
        for index, due, rate in zip(self.indices, jobs["late_from"].tolist(), jobs["late_rate"].tolist(), strict=True):
            if rate:
                time.SetCumulVarSoftUpperBound(index, due, rate)
        for vehicle, shift in enumerate(self._shifts):
            if shift["overtime_rate"]:
                time.SetCumulVarSoftUpperBound(
                    self.routing.End(vehicle), shift["overtime_from"], shift["overtime_rate"]
                )
            if shift["hour_rate"]:
                time.SetSlackCostCoefficientForVehicle(shift["hour_rate"], vehicle)
            if shift["workload_rate"]:
                time.SetSoftSpanUpperBoundForVehicle(
                    pywrapcp.BoundCost(shift["workload_from"], shift["workload_rate"]), vehicle
                )
            if shift["max_working_time"] < UNLIMITED:
                time.SetSpanUpperBoundForVehicle(shift["max_working_time"], vehicle)


def _kinds(problem: Problem) -> list[list[int]]:
    """The technicians, grouped so that a leg takes and costs the same throughout a group."""
    tables = [] if problem.surcharge is None else [problem.surcharge]
    if rich := problem.rich:
        tables = [rich.surcharge, rich.work, np.column_stack([rich.shifts[name] for name in _TERMS_OF_LEGS])]
    kinds: dict[tuple[bytes, ...], list[int]] = {}
    for technician in range(problem.n_technicians):
        key = tuple(table[technician].tobytes() for table in tables if len(table) > 1)
        kinds.setdefault(key, []).append(technician)
    return list(kinds.values())


def _longest(problem: Problem, crew: list[int]) -> int:
    """The member of the longest shift, who can drive any leg that another can."""
    return crew[int(np.argmax((problem.shift_close - problem.shift_open)[crew]))]


def _remove_gaps(start: pywrapcp.IntVar, windows: list[list[int]]) -> None:
    for (_, closed), (reopened, _) in zip(windows, windows[1:], strict=False):
        if closed + 1 < reopened:
            start.RemoveInterval(closed + 1, reopened - 1)
