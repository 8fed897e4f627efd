"""The technicians as crews, so that those who are interchangeable are priced once."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from trptw_cp.problem.evaluation import route_costs
from trptw_cp.problem.problem import INFEASIBLE, Problem, Routes, Visits
from trptw_cp.proof.colgen.columns import Columns, padded

LARGEST_PRICE = 2**49  # in units of 1/scale; see LONGEST_PATH in the kernels
_FINEST_SCALE = 2**20


class Fleet:
    """A problem's crews, and the finest fixed-point `scale` in which its prices are exact integers.

    One that `is_relaxed` costs the routes of a rich day by its plain arrays, as a bound does.
    """

    def __init__(self, problem: Problem, is_relaxed: bool = False) -> None:
        self.problem, self._is_relaxed = problem, is_relaxed
        self.members = problem.crews
        self.size = np.array([len(crew) for crew in self.members], dtype=np.int64)
        self.leader = np.array([crew[0] for crew in self.members], dtype=np.int64)
        self.crew_of = np.zeros(problem.n_technicians, dtype=np.int64)
        for crew, technicians in enumerate(self.members):
            self.crew_of[technicians] = crew
        dearest = int(problem.penalty.max(initial=1)) + problem.most_driving - int(problem.fixed_cost.min(initial=0))
        self.scale = min(_FINEST_SCALE, max(1, LARGEST_PRICE >> (16 * dearest).bit_length()))

    def __len__(self) -> int:
        return len(self.members)

    def kinds(self, skill_sets: int) -> np.ndarray:
        """A number for each crew, shared with those of about the same hours and the nearest of the commonest skills."""
        problem, allowed = self.problem, self.problem.allowed[self.leader]
        commonest = Counter(row.tobytes() for row in allowed).most_common(skill_sets)
        skills = np.argmin([(allowed != np.frombuffer(row, bool)).sum(axis=1) for row, _ in commonest], axis=0)
        middle = (problem.shift_open + problem.shift_close)[self.leader] // 2
        hours = (middle - middle.min()) // (int((problem.shift_close - problem.shift_open).max()) // 2 + 1)
        return np.unique(hours * skill_sets + skills, return_inverse=True)[1]

    def costed(self, crew: np.ndarray, visits: np.ndarray) -> Columns:
        """The columns for these rows of jobs, which must be feasible and not empty."""
        problem, technician, used = self.problem, self.leader[crew], visits >= 0
        if problem.rich and not self._is_relaxed:
            return Columns(crew, route_costs(problem.rich, technician, visits), visits)
        last = visits[np.arange(len(crew)), used.sum(axis=1) - 1]
        origins = np.column_stack([problem.start_node[technician], visits[:, :-1]])
        legs = problem.distance[origins, visits].astype(np.int64)
        if problem.surcharge is not None:
            legs += problem.surcharges(technician[:, None], visits)
        ending = problem.fixed_cost[technician] + problem.distance[last, problem.end_node[technician]]
        return Columns(crew, legs.sum(axis=1, where=used) + ending, visits)

    def truly_costed(self, columns: Columns) -> Columns:
        """Those that keep every rule of a single route, at their true costs."""
        if self.problem.rich is None or not len(columns):
            return columns
        costs = route_costs(self.problem.rich, self.leader[columns.crew], columns.visits)
        return Columns(columns.crew, costs, columns.visits)[costs < INFEASIBLE]

    def start_costs(self, crews: np.ndarray) -> np.ndarray:
        """[crew, job]: what it costs to work at all, and to drive to the job from home."""
        problem, technician = self.problem, self.leader[crews]
        return problem.distance[problem.start_node[technician], : problem.n_jobs] + problem.fixed_cost[technician, None]

    def end_costs(self, crews: np.ndarray) -> np.ndarray:
        """[crew, job]: what it costs to drive home from the job."""
        return self.problem.distance[: self.problem.n_jobs, self.problem.end_node[self.leader[crews]]].T

    def columns(self, routes: Iterable[tuple[int, Visits]]) -> Columns:
        """The columns for pairs of a technician and their jobs, such as `enumerate(routes)`."""
        working = [(technician, visits) for technician, visits in routes if visits]
        crew = self.crew_of[[technician for technician, _ in working]]
        return self.costed(crew, padded([visits for _, visits in working]))

    def cost_shares(self, columns: Columns) -> np.ndarray:
        """Each job's mean share of a route's cost, going by the legs on either side of it. Infinite if it has none."""
        problem, technician, used = self.problem, self.leader[columns.crew, None], columns.visits >= 0
        homes = problem.start_node[technician], problem.end_node[technician]
        nodes = np.hstack([homes[0], np.where(used, columns.visits, homes[1]), homes[1]])
        legs = problem.distance[nodes[:, :-1], nodes[:, 1:]] + 1.0
        weights = (legs[:, 1:] + legs[:, :-1]) * used
        shares = weights * (columns.cost / weights.sum(axis=1))[:, None]
        totals, counts = (np.bincount(columns.visits[used], part, problem.n_jobs) for part in (shares[used], None))
        return np.where(counts > 0, totals / np.maximum(counts, 1), np.inf)

    def plan(self, columns: Columns) -> Routes:
        """Take each column in turn, unless it repeats a job or its crew has nobody left."""
        routes, served, idle = self.problem.no_routes(), set[int](), [crew[::-1] for crew in self.members]
        for crew, visits in (self.truly_costed(columns) if self._is_relaxed else columns).routes():
            if idle[crew] and served.isdisjoint(visits) and len(set(visits)) == len(visits):
                routes[idle[crew].pop()] = visits
                served.update(visits)
        return routes
