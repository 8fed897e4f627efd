"""The paper's constructive matheuristics, Algorithms 1 to 3. Each adds to the routes that it is given."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from trptw_cp.paper.heuristics.neighbourhoods import Keeping, Neighbourhood, nearest_jobs, of_jobs, of_technician
from trptw_cp.problem.insertion import Openings
from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.runtime.budget import Budget

JobOrder = Literal["nbTec", "timeJob", "random"]

_EFFORT = 0.3
_JOBS_ON_OFFER = 40  # to one technician in Algorithm 1
_TECHNICIANS_PER_JOB = 20  # the nearest, which on the paper's days is everyone
_SHORTLIST = 3  # times the bucket size, in Algorithm 3
_GRASP_RUNS, _GRASP_INSERTIONS = 30, 2_000
_WORK_PER_TRIAL = 2e-4


@dataclass(frozen=True)
class Insert:
    """The insertion operator of 4.3: how many jobs at a time, and what is kept of the plan so far."""

    size: int = 1
    keeping: Keeping = "equal"
    keep_order: bool = True

    @property
    def needs_solver(self) -> bool:
        return self != Insert()

    def neighbourhood(self, problem: Problem, routes: Routes, jobs: np.ndarray) -> Neighbourhood:
        return of_jobs(problem, routes, jobs, self.keeping, self.keep_order, _TECHNICIANS_PER_JOB)


def by_technician(problem: Problem, routes: Routes, budget: Budget, order: np.ndarray, keeping: Keeping) -> Routes:
    """Algorithm 1. With "at-most", a technician may also take jobs from the routes made before."""
    for technician in order.tolist():
        if budget.spent():
            break
        available = problem.outsourced(routes) if keeping == "equal" else np.arange(problem.n_jobs)
        jobs = nearest_jobs(problem, routes, [technician], available, _JOBS_ON_OFFER)
        routes = of_technician(problem, routes, technician, jobs).best(budget, _EFFORT)
    return routes


def by_bucket(problem: Problem, routes: Routes, budget: Budget, order: np.ndarray, insert: Insert) -> Routes:
    """Algorithm 2: insert the outsourced jobs in this order, a bucket at a time."""
    waiting = order[np.isin(order, problem.outsourced(routes))]
    if not insert.needs_solver:
        return _one_by_one(problem, routes, budget, waiting)
    for first in range(0, len(waiting), insert.size):
        if budget.spent():
            break
        neighbourhood = insert.neighbourhood(problem, routes, waiting[first : first + insert.size])
        routes = neighbourhood.best(budget, _EFFORT, _filled(neighbourhood))
    return routes


def by_best_insertion(problem: Problem, routes: Routes, budget: Budget, insert: Insert) -> Routes:
    """Algorithm 3: make the best few insertions among all outsourced jobs, until none pays."""
    while len(ranked := _by_gain(problem, routes, budget)):
        if not insert.needs_solver:
            routes = _one_by_one(problem, routes, budget, ranked[:1])
            continue
        part, fixing = insert.neighbourhood(problem, routes, ranked[: _SHORTLIST * insert.size])
        limited = Neighbourhood(part, fixing.near(part.x, insert.size))  # [26]
        start = _filled(limited, np.searchsorted(part.jobs, ranked[: insert.size]))
        routes, before = limited.best(budget, _EFFORT, start), routes
        if routes == before:  # the job fits only a technician who does not pass near
            routes = _one_by_one(problem, routes, budget, ranked[:1])
    return routes


def grasp(problem: Problem, routes: Routes, budget: Budget, rng: np.random.Generator) -> Routes:
    """The best of some quick, randomised runs of Algorithm 2. Jobs that one leaves out go early in the next."""
    order, plans = job_order(problem, "timeJob", 0.5, rng), []
    for _ in range(np.clip(_GRASP_INSERTIONS // problem.n_jobs, 1, _GRASP_RUNS)):
        plans.append(by_bucket(problem, routes, budget, order, Insert()))
        ranks = np.argsort(order)
        ranks[problem.outsourced(plans[-1])] -= problem.n_jobs // 2
        order = _sorted(ranks, 0.25, rng)
    return min(plans, key=problem.cost)


def technician_order(problem: Problem, noise: float, rng: np.random.Generator) -> np.ndarray:
    """Specialists first, so that those with many skills are left for the jobs that remain."""
    return _sorted(problem.allowed.sum(axis=1), noise, rng)


def job_order(problem: Problem, order: JobOrder, noise: float, rng: np.random.Generator) -> np.ndarray:
    """The jobs that are hardest to place first: by how many technicians may do them, or for how long in all.

    A technician's time for a job leaves room to drive there from home, do the work and drive back.
    """
    if order == "random":
        return rng.permutation(problem.n_jobs)
    if order == "nbTec":
        return _sorted(problem.allowed.sum(axis=0), noise, rng)
    time = np.zeros(problem.n_jobs, dtype=np.int64)
    distinct = np.diff(problem.window_open, axis=1, prepend=-2) > 0
    jobs = slice(problem.n_jobs)
    for technician, allowed in enumerate(problem.allowed):
        first = problem.shift_open[technician] + problem.travel_time[problem.start_node[technician], jobs]
        way_home = problem.travel_time[jobs, problem.end_node[technician]]
        last = problem.shift_close[technician] - problem.duration - way_home
        overlap = np.minimum(problem.window_close, last[:, None]) - np.maximum(problem.window_open, first[:, None]) + 1
        time += allowed * np.maximum(overlap, 0).sum(axis=1, where=distinct)
    return _sorted(time, noise, rng)


def _sorted(keys: np.ndarray, noise: float, rng: np.random.Generator) -> np.ndarray:
    """GRASP: a weighted sum of each key's rank and a random number. No noise sorts, and a noise of 1 shuffles."""
    ranks = np.searchsorted(np.sort(keys), keys) / len(keys)
    return np.argsort((1 - noise) * ranks + noise * rng.random(len(keys)), kind="stable")


def _one_by_one(problem: Problem, routes: Routes, budget: Budget, jobs: np.ndarray) -> Routes:
    openings = Openings(problem, routes)
    for job in jobs.tolist():
        if budget.spent():
            break
        budget.charge(_WORK_PER_TRIAL)
        if (where := openings.cheapest(job)) and where.added_cost < problem.penalty[job]:
            openings.insert(job, where)
    return openings.routes


def _by_gain(problem: Problem, routes: Routes, budget: Budget) -> np.ndarray:
    """The outsourced jobs that fit and pay, the best first. None once the budget is spent."""
    openings, gains = Openings(problem, routes), np.zeros(problem.n_jobs, dtype=np.int64)
    for job in problem.outsourced(routes).tolist():
        if budget.spent():
            return np.arange(0)
        budget.charge(_WORK_PER_TRIAL)
        if where := openings.cheapest(job):
            gains[job] = problem.penalty[job] - where.added_cost
    return np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 0)]


def _filled(neighbourhood: Neighbourhood, jobs: np.ndarray | None = None) -> Routes:
    """A start for the solver: the part with its outsourced jobs, or these, put in one by one as the fixing allows."""
    part, fixing = neighbourhood
    narrowed = replace(part.problem, allowed=fixing.may)
    return _one_by_one(narrowed, part.routes, Budget(), narrowed.outsourced(part.routes) if jobs is None else jobs)
