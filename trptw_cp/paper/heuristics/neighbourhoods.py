"""The paper's three neighbourhoods (4.5.2). Each is a part of the day and a fixing, which CP-SAT solves."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from trptw_cp.backends.compact.cpsat import solve_cpsat
from trptw_cp.backends.compact.fixing import Fixing, assignment
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.runtime.budget import Budget

Keeping = Literal["equal", "at-most"]  # the operator, [23] or [24], that holds the jobs which are not freed

_TECHNICIANS_PER_JOB = 8


class Part:
    """Some technicians with their routes and some outsourced jobs, as a smaller problem."""

    def __init__(self, problem: Problem, routes: Routes, technicians: Iterable[int], others: Iterable[int]) -> None:
        self._whole = routes
        self.technicians = sorted({int(technician) for technician in technicians})
        self.jobs = sorted({*map(int, others), *(job for member in self.technicians for job in routes[member])})
        self.problem = problem.restrict(self.technicians, self.jobs)
        number = {job: position for position, job in enumerate(self.jobs)}
        self.routes = [tuple(number[job] for job in routes[technician]) for technician in self.technicians]
        self.x = assignment(self.problem, self.routes)

    def merged(self, routes: Routes) -> Routes:
        """The whole plan, with these routes for the part."""
        whole = list(self._whole)
        for technician, visits in zip(self.technicians, routes, strict=True):
            whole[technician] = tuple(self.jobs[job] for job in visits)
        return whole


class Neighbourhood(NamedTuple):
    part: Part
    fixing: Fixing

    def best(self, budget: Budget, effort: float, start: Routes | None = None) -> Routes:
        """The whole plan after the search, which begins at the part's routes, or `start`, and is never worse."""
        outcome = solve_cpsat(self.part.problem, budget, self.fixing, start=start or self.part.routes, effort=effort)
        return self.part.merged(outcome.plans[-1])


def of_technician(problem: Problem, routes: Routes, technician: int, jobs: np.ndarray) -> Neighbourhood:
    """The technician's route is free and may take any of the jobs. The others can only lose jobs."""
    part = Part(problem, routes, [technician, *_owners(routes, jobs)], jobs)
    others = np.not_equal(part.technicians, technician)
    on_offer = np.isin(part.jobs, [*jobs, *routes[technician]])
    orders = [visits if other else () for visits, other in zip(part.routes, others, strict=True)]
    return Neighbourhood(part, Fixing.free(part.problem).at_most(part.x, others[:, None] | ~on_offer).in_order(orders))


def of_pair(problem: Problem, routes: Routes, pair: tuple[int, int], outsourced: np.ndarray) -> Neighbourhood:
    """Two routes are free, over their own jobs and these outsourced ones."""
    part = Part(problem, routes, pair, outsourced)
    return Neighbourhood(part, Fixing.free(part.problem))


def of_jobs(
    problem: Problem,
    routes: Routes,
    jobs: np.ndarray,
    keeping: Keeping = "at-most",
    keep_order: bool = True,
    nearest: int = _TECHNICIANS_PER_JOB,
) -> Neighbourhood:
    """The jobs are free to go to any technician who passes near. The other jobs keep their technician."""
    reach = remoteness(problem, routes, jobs)
    near = reach <= np.sort(reach, axis=0)[:nearest][-1]
    near &= np.cumsum(near, axis=0) <= 2 * nearest
    near &= np.isfinite(reach)
    part = Part(problem, routes, [*np.flatnonzero(near.any(axis=1)), *_owners(routes, jobs)], jobs)
    kept, open_to = ~np.isin(part.jobs, jobs), part.x.copy()
    open_to[:, np.searchsorted(part.jobs, jobs)] |= near[part.technicians]
    fixing = Fixing.free(part.problem).at_most(open_to)
    if keeping == "equal":
        fixing = fixing.equal(part.x, kept)
    if keep_order:
        fixing = fixing.in_order([tuple(job for job in visits if kept[job]) for visits in part.routes])
    return Neighbourhood(part, fixing)


def remoteness(problem: Problem, routes: Routes, jobs: np.ndarray) -> np.ndarray:
    """[technician, job]: the distance to the job from the nearest place on the route; infinite if it is not allowed."""
    nodes = [node for start, visits in zip(problem.start_node, routes, strict=True) for node in (start, *visits)]
    firsts = np.cumsum([0, *(1 + len(visits) for visits in routes[:-1])])
    nearest = np.minimum.reduceat(problem.distance[np.ix_(np.array(nodes), jobs)], firsts, axis=0)
    return np.where(problem.allowed[:, jobs], nearest, np.inf)


def nearest_jobs(problem: Problem, routes: Routes, crew: Iterable[int], jobs: np.ndarray, most: int) -> np.ndarray:
    """Of the jobs that one of the crew may do, those nearest to their routes."""
    crew = list(crew)
    jobs = jobs[problem.allowed[np.ix_(np.array(crew), jobs)].any(axis=0)]
    nodes = [node for technician in crew for node in (problem.start_node[technician], *routes[technician])]
    return jobs[np.argsort(problem.distance[np.ix_(np.array(nodes), jobs)].min(axis=0), kind="stable")[:most]]


def _owners(routes: Routes, jobs: np.ndarray) -> list[int]:
    wanted = set(jobs.tolist())
    return [technician for technician, visits in enumerate(routes) if not wanted.isdisjoint(visits)]
