"""A pricing sub-problem, and the round in which those at one set of prices are solved."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trptw_cp.problem.problem import Routes, Visits
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.prices import Prices, Pricing
from trptw_cp.runtime.budget import Budget

Group = tuple[int, ...]  # a crew for each of its members


class Tabu(NamedTuple):
    """A route's jobs differ from those of each route `seen` [42], and from the last in few `changes` [43]."""

    seen: tuple[Visits, ...]
    changes: int

    def admits(self, visits: Visits) -> bool:
        differences = [len(set(visits) ^ set(other)) for other in self.seen]
        return all(differences) and differences[-1] <= self.changes


@dataclass(frozen=True, eq=False)
class Subproblem:
    """[35] for one member and [36] for several: routes on disjoint jobs, with the least sum of reduced costs."""

    round: "Round"
    group: Group
    jobs: np.ndarray | None = None  # flags for those that may be used, or None for all
    tabu: Tabu | None = None
    arcs: np.ndarray | None = None  # [tail, head]: for one member, the only arcs worth driving

    @property
    def is_whole(self) -> bool:
        """Whether it covers every route of one crew, so that its bound counts towards the Lagrangian one."""
        return len(self.group) == 1 and self.jobs is None and self.tabu is None


class Answer(NamedTuple):
    """Each plan has a route for each member, which improves the master or else is empty. The best comes first."""

    plans: list[Routes]
    reduced_cost: int = 0  # of the best plan
    floor: int | None = None  # no plan's reduced cost is below it; None from a heuristic

    @property
    def visits(self) -> Visits:
        """The first member's route in the best plan."""
        return self.plans[0][0] if self.plans else ()


Solver = Callable[[Subproblem, Budget], Answer]
Step = Callable[["Round", Group], None]  # a way to look for a group's routes, which the round collects


class Round:
    """It keeps the routes found, `several` or one for each sub-problem, and solves no sub-problem twice."""

    def __init__(self, prices: Prices, budget: Budget, solver: Solver, known: Columns, several: bool) -> None:
        self.prices, self.budget, self.fleet = prices, budget, prices.fleet
        self._solver, self._known, self._several = solver, known, several
        self._answers: dict[tuple[Group, bytes | None, Tabu | None], Answer] = {}
        self._found: list[set[Visits]] = [set() for _ in range(len(self.fleet))]
        self._promising: dict[tuple[int, int], list[Visits]] = {}
        self.best: dict[int, tuple[int, Visits]] = {}  # each crew's least reduced cost so far, with its route

    def solve(self, group: Group, jobs: np.ndarray | None = None, tabu: Tabu | None = None) -> Answer:
        jobs = None if jobs is None or jobs.all() else jobs
        key = group, None if jobs is None else jobs.tobytes(), tabu
        if key not in self._answers:
            if self.budget.spent():
                return Answer([])
            self._answers[key] = answer = self._solver(Subproblem(self, group, jobs, tabu), self.budget)
            self.keep(group, answer)
        return self._answers[key]

    def keep(self, group: Group, answer: Answer) -> None:
        for plan in answer.plans if self._several else answer.plans[:1]:
            for crew, visits in zip(group, plan, strict=True):
                self._found[crew].add(visits)
        if len(group) == 1 and answer.reduced_cost < self.best.get(group[0], (0,))[0]:
            self.best[group[0]] = answer.reduced_cost, answer.visits

    def without(self, *routes: Visits) -> np.ndarray:
        """Flags for the jobs that these routes leave."""
        jobs = np.ones(self.fleet.problem.n_jobs, dtype=bool)
        jobs[[job for visits in routes for job in visits]] = False
        return jobs

    def gain(self, crew: int, visits: Visits) -> int:
        """By how much the route improves the master: 0 unless that is more than the rounding of its prices."""
        tariff = self.prices.tariff
        cost = tariff.scale * self.fleet.problem.route_cost(int(self.fleet.leader[crew]), visits)
        gain = int(self.prices.threshold[crew] + tariff.prize[list(visits)].sum()) - cost
        return gain if visits and gain > len(visits) else 0

    def succeeded(self, crew: int) -> bool:
        return any(self._found[crew])

    def promising(self, crew: int, most: int) -> list[Visits]:
        """The crew's best routes, of those found and those known beforehand."""
        if (crew, most) not in self._promising:
            known = self._ranked[np.flatnonzero(self._ranked.crew == crew)[:most]]
            self._promising[crew, most] = [visits for _, visits in known.routes()]
        return [*self.best.get(crew, (0,))[1:], *self._promising[crew, most]][:most]

    @cached_property
    def _ranked(self) -> Columns:
        return self._known[np.argsort(self.prices.values(self._known), kind="stable")]

    def pricing(self) -> Pricing:
        found = zip(self.fleet.leader.tolist(), self._found, strict=True)
        columns = self.fleet.columns((leader, visits) for leader, routes in found for visits in sorted(routes))
        floors = [self._answers.get(((crew,), None, None), Answer([])).floor for crew in range(len(self.fleet))]
        return Pricing(columns, None if None in floors else self.prices.threshold + np.array(floors, dtype=np.int64))


def appeal(prices: Prices, crew: int, visits: Visits) -> np.ndarray:
    """Each job's prize less the shortest detour to it from the route, whatever the clock says."""
    problem, technician = prices.fleet.problem, prices.fleet.leader[crew]
    nodes, jobs = np.array([problem.start_node[technician], *visits, problem.end_node[technician]]), problem.n_jobs
    detours = problem.distance[nodes[:-1], :jobs].astype(np.float64) + problem.distance[:jobs, nodes[1:]].T
    if visits:
        detours -= problem.distance[nodes[:-1], nodes[1:], None]
    worth = prices.tariff.prize / prices.tariff.scale - detours.min(axis=0)
    return np.where(problem.allowed[technician], worth, -np.inf)
