"""Links, and jobs for several people, as constraints on the routing model."""

from itertools import combinations, product
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp

from trptw_cp.backends.teams import teams_of
from trptw_cp.problem.problem import Problem
from trptw_cp.problem.rich import Rich
from trptw_cp.rules.links import ANY, IN_ORDER, SAME, TOGETHER


class Ties:
    """`work` is [vehicle][node]."""

    def __init__(
        self, problem: Problem, rich: Rich, routing: pywrapcp.RoutingModel, time: pywrapcp.RoutingDimension,
        indices: list[int], work: list[np.ndarray],
    ) -> None:  # fmt: skip
        self._rich, self._routing, self._solver, self._work = rich, routing, routing.solver(), work
        self._teams = teams_of(problem)
        tied = rich.tied_jobs.tolist()
        self._served = {job: routing.ActiveVar(indices[job]) for job in tied}
        self._start = {job: time.CumulVar(indices[job]) for job in tied}
        self._vehicle = {job: routing.VehicleVar(indices[job]) for job in tied}
        self._longest = int(problem.shift_close.max()) + max(int(own.max()) for own in work)  # of any lag

    def add(self) -> None:
        solver, served = self._solver, self._served
        for start in self._start.values():
            self._routing.AddVariableMinimizedByFinalizer(start)
        for one, other in (pair for team in self._teams.values() for pair in combinations(team, 2)):
            solver.Add(served[one] == served[other])
            solver.Add(self._start[one] == self._start[other])
            solver.Add(self._is_one_person(one, other) + served[one] <= 1)
        links = zip(self._rich.ties.tolist(), self._rich.lags.tolist(), strict=True)
        for (first, then, from_end, serving, wish), (least, most) in links:
            if serving in (IN_ORDER, TOGETHER):
                solver.Add(served[then] <= served[first])
            if serving == TOGETHER:
                solver.Add(served[first] <= served[then])
            missing = 2 - served[first] - served[then]
            lag = self._start[then] - self._start[first] - (self._duration(first) if from_end else 0)
            if least > -self._longest:
                solver.Add(lag + (least + self._longest) * missing >= least)
            if most < self._longest:
                solver.Add(lag - (self._longest - most) * missing <= most)
            if wish != ANY:
                pairs = product(self._teams[first], self._teams[then])
                shared = solver.Max([self._is_one_person(*pair) for pair in pairs])
                solver.Add(shared + missing >= 1 if wish == SAME else shared <= missing)

    def _by_vehicle(self, job: int, values: list[int]) -> Any:
        """The value for whoever does the job. If nobody does, it is the least."""
        return self._solver.Element([min(values), *values], (self._vehicle[job] + 1).Var()).Var()

    def _duration(self, job: int) -> Any:
        """That of the slowest of its people."""
        own = [int(work[job]) for work in self._work]
        return self._solver.Max([self._by_vehicle(visit, own) for visit in self._teams[job]])

    def _is_one_person(self, one: int, other: int) -> Any:
        people = self._rich.shifts["person"].tolist()
        return self._solver.IsEqualVar(self._by_vehicle(one, people), self._by_vehicle(other, people))
