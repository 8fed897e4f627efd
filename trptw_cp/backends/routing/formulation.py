"""A `Problem` as an OR-Tools routing model, under every rule. Vehicles are its technicians, and nodes its jobs."""

import numpy as np
from ortools.constraint_solver import pywrapcp

from trptw_cp.problem.problem import NO_BREAK, Problem, Routes

MOST_NODES = 4_000  # OR-Tools takes each matrix as Python lists, and keeps two copies of it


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
        self._add_costs()
        self.time = self._add_time()
        self._add_jobs()
        self._add_breaks()
        self._add_limits()

    def current_routes(self) -> Routes:
        """The routes of the solution at which the search stands."""
        routing, routes = self.routing, []
        for vehicle in range(self.problem.n_technicians):
            visits, index = [], routing.Start(vehicle)
            while not routing.IsEnd(index := routing.NextVar(index).Value()):
                visits.append(self.manager.IndexToNode(index))
            routes.append(tuple(visits))
        return routes

    def assignment(self, routes: Routes) -> pywrapcp.Assignment:
        """The routes as OR-Tools holds them, unchecked. The model has to be closed."""
        # ReadAssignmentFromRoutes would return None once an earlier search has used up its time limit.
        assignment = self.routing.solver().Assignment()
        indices = [[self.indices[job] for job in visits] for visits in routes]
        self.routing.RoutesToAssignment(indices, False, True, assignment)
        return assignment

    def _per_node(self, of_jobs: np.ndarray) -> np.ndarray:
        return np.pad(of_jobs, (0, len(self._nodes) - len(of_jobs)))

    def _register(self, legs: np.ndarray, before_leaving: np.ndarray | int = 0) -> int:
        matrix = legs[np.ix_(self._nodes, self._nodes)] + before_leaving
        # Only an idle technician goes straight from start to end, and OR-Tools would hold them to that drive's time.
        matrix[self.problem.n_jobs :, self.problem.n_jobs :] = 0
        return self.routing.RegisterTransitMatrix(matrix.tolist())

    def _add_costs(self) -> None:
        self.routing.SetArcCostEvaluatorOfAllVehicles(self._register(self.problem.distance))
        for vehicle, cost in enumerate(self.problem.fixed_cost.tolist()):
            self.routing.SetFixedCostOfVehicle(max(cost, 0), vehicle)

    def _add_time(self) -> pywrapcp.RoutingDimension:
        """A missing road outlasts every shift, so this dimension also keeps routes off it."""
        problem, routing = self.problem, self.routing
        horizon = int(max(problem.shift_close.max(), problem.latest.max(initial=0)))
        transit = self._register(problem.travel_time, self._per_node(problem.duration)[:, None])
        routing.AddDimension(transit, horizon, horizon, False, "time")
        time = routing.GetDimensionOrDie("time")
        for vehicle, shift in enumerate(zip(problem.shift_open.tolist(), problem.shift_close.tolist(), strict=True)):
            time.CumulVar(routing.Start(vehicle)).SetRange(*shift)
            time.CumulVar(routing.End(vehicle)).SetRange(*shift)
        return time

    def _add_jobs(self) -> None:
        problem, routing = self.problem, self.routing
        for job, index in enumerate(self.indices):
            routing.AddDisjunction([index], max(int(problem.penalty[job]), 0))  # below 0 it would be mandatory
            opens, closes = problem.window_open[job].tolist(), problem.window_close[job].tolist()
            if closes[-1] < 0 or not problem.allowed[:, job].any():
                routing.ActiveVar(index).SetValue(0)
                continue
            # Without -1 among the values, OR-Tools treats the job as mandatory.
            routing.VehicleVar(index).SetValues([-1, *np.flatnonzero(problem.allowed[:, job]).tolist()])
            start = self.time.CumulVar(index)
            start.SetRange(opens[0], closes[-1])
            for closed, reopened in zip(closes, opens[1:], strict=False):
                if closed + 1 < reopened:
                    start.RemoveInterval(closed + 1, reopened - 1)

    def _add_breaks(self) -> None:
        problem, routing = self.problem, self.routing
        durations = self._per_node(problem.duration).tolist()
        work = [durations[self.manager.IndexToNode(index)] for index in range(routing.Size())]
        for vehicle in np.flatnonzero(problem.break_duration != NO_BREAK).tolist():
            terms = (int(term[vehicle]) for term in (problem.break_open, problem.break_close, problem.break_duration))
            pause = routing.solver().FixedDurationIntervalVar(*terms, False, f"break {vehicle}")
            self.time.SetBreakIntervalsOfVehicle([pause], vehicle, work)

    def _add_limits(self) -> None:
        problem = self.problem
        limits = (
            ("max_jobs", np.ones_like(problem.load), problem.max_jobs),
            ("capacity", problem.load, problem.capacity),
        )
        for rule, use, limit in limits:
            if rule in problem.rules:
                transit = self.routing.RegisterUnaryTransitVector(self._per_node(use).tolist())
                self.routing.AddDimensionWithVehicleCapacity(transit, 0, limit.tolist(), True, rule)
