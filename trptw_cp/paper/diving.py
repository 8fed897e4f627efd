"""A plan from the master: fix its heaviest routes, generate columns for the rest of the day, and repeat."""

from collections.abc import Callable

import numpy as np

from trptw_cp.problem.insertion import fill
from trptw_cp.problem.problem import Visits
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.master import Master
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

Route = tuple[int, Visits]  # a technician and their jobs

_NEARLY_WHOLE = 0.9
_JOBS_FOR_A_ROUTE = 60  # a step fixes one more route for so many jobs left
_COLUMNS_PER_JOB = 8  # that the next step starts with
_SHARE_FOR_STEPS = 0.9  # the rest is for insertion, should they not reach the end
_LONGEST_STEP = 0.4  # of the time left
_WORK_PER_STEP = 0.01


def dive(
    master: Master,
    generate: Callable[[Master, Budget], object],
    incumbent: Incumbent,
    budget: Budget,
    rng: np.random.Generator,
) -> list[Route]:
    """Offer the plan reached, and return the routes that the masters used on the way."""
    problem, used = incumbent.problem, []
    plan, technicians, jobs = problem.no_routes(), np.arange(problem.n_technicians), np.arange(problem.n_jobs)
    rounded, steps = plan, budget.part(_SHARE_FOR_STEPS * budget.remaining)
    while master.solve(steps) is not None:
        fleet, (_, columns, weights, _) = master.formulation.fleet, master.relaxation()
        used += [(int(technicians[fleet.leader[crew]]), _named(jobs, visits)) for crew, visits in columns.routes()]
        order = np.argsort(-weights * np.where(weights > _NEARLY_WHOLE, 2, rng.uniform(0.7, 1.3, len(weights))))
        count = max(int((weights > _NEARLY_WHOLE).sum()), 1 + len(jobs) // _JOBS_FOR_A_ROUTE)
        fixed, rounded = fleet.plan(columns[order[:count]]), list(plan)
        for technician, visits, guess in zip(technicians, fixed, fleet.plan(columns[order]), strict=True):
            plan[technician], rounded[technician] = _named(jobs, visits), _named(jobs, guess)
        free, left = np.flatnonzero([not visits for visits in fixed]), fleet.problem.outsourced(fixed)
        if count >= len(columns) or not len(free) or not len(left):
            break
        incumbent.offer(rounded)
        master, technicians, jobs = _remainder(master, free, left), technicians[free], jobs[left]
        budget.charge(_WORK_PER_STEP)
        generate(master, steps.part(steps.remaining * min(_LONGEST_STEP, 1.5 * count / weights.sum())))
    incumbent.offer(fill(problem, rounded, budget))
    return used


def _named(jobs: np.ndarray, visits: Visits) -> Visits:
    return tuple(jobs[list(visits)].tolist())


def _remainder(master: Master, technicians: np.ndarray, jobs: np.ndarray) -> Master:
    """The master of these technicians and jobs, with the best of the routes that they can still drive."""
    fleet, known = master.formulation.fleet, master.by_promise()
    smaller = Fleet(fleet.problem.restrict(technicians, jobs))
    number = np.full(fleet.problem.n_jobs + 1, -1, dtype=np.int32)
    number[jobs] = np.arange(len(jobs))
    crew = np.full(len(fleet), -1)
    crew[fleet.crew_of[technicians]] = smaller.crew_of
    whole = ((number[known.visits] >= 0) == (known.visits >= 0)).all(axis=1)
    kept = known[whole & (crew[known.crew] >= 0)][: _COLUMNS_PER_JOB * len(jobs)]
    return Master(Formulation(smaller), smaller.costed(crew[kept.crew], number[kept.visits]), master.cap)
