"""Split a plan into groups of nearby routes, each of which is a small day of its own. Tied routes stay together."""

from collections.abc import Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np

from trptw_cp.problem.groups import restricted, tied_groups
from trptw_cp.problem.problem import Problem, Routes, TimedRoutes
from trptw_cp.search.search import Harvest

_FEWEST_TECHNICIANS = 4  # in a part, on average, so that jobs have other routes to go to
_ROUTES_IN_PART = 12
_PIVOT_TRIES = 4
_UNEVENNESS = 0.25  # of a part, by which a cut may miss the even split, so that cuts do not fall in the same places
_SHARING_CHANCE = 0.3
# Times the usual size. Ties join routes only within a part, so no knot of them grows beyond it from round to round.
_LARGEST_TIED_PART = 1.6


class Part(NamedTuple):
    """Some technicians, with all the jobs that they serve and some outsourced ones, in increasing order."""

    technicians: np.ndarray
    jobs: np.ndarray

    def of(self, problem: Problem) -> Problem:
        return restricted(problem, self.technicians, self.jobs)

    def routes_within(self, routes: Routes) -> Routes:
        """This part of the plan, numbered as in `Problem.restrict`."""
        number = {job: position for position, job in enumerate(self.jobs.tolist())}
        own = [tuple([number[job] for job in routes[technician]]) for technician in self.technicians.tolist()]
        return _timed(own, {number[job]: start for job, start in _starts(routes).items() if job in number})

    def put_into(self, routes: Routes, own: Routes) -> Routes:
        """The plan, with this part of it replaced."""
        jobs, starts, routes = self.jobs.tolist(), dict(_starts(routes)), list(routes)
        for job in starts.keys() & jobs:
            del starts[job]
        for technician, visits in zip(self.technicians.tolist(), own, strict=True):
            routes[technician] = tuple([jobs[job] for job in visits])
        return _timed(routes, starts | {jobs[job]: start for job, start in _starts(own).items()})

    def harvest_in_whole(self, own: Harvest) -> Harvest:
        return Harvest(self.technicians[own.technicians], np.append(self.jobs, -1).astype(np.int32)[own.visits])


def _starts(routes: Routes) -> Mapping[int, int]:
    return routes.starts if isinstance(routes, TimedRoutes) else {}


def _timed(routes: Routes, starts: Mapping[int, int]) -> Routes:
    return TimedRoutes(routes, starts) if starts else routes


def mean_route(routes: Routes) -> float:
    """The number of jobs for each working technician, and at least 1."""
    return max(sum(map(len, routes)), 1) / max(sum(map(bool, routes)), 1)


def count_parts(problem: Problem, routes: Routes, jobs_in_part: float, workers: int) -> int:
    """How many parts of about this size the day makes. Where there are enough, every worker gets equally many.

    Parts are larger where routes are long, since a few routes by themselves have little to trade.
    """
    by_routes = max(problem.n_jobs / _ROUTES_IN_PART / mean_route(routes), workers)
    count = max(round(min(problem.n_jobs / jobs_in_part, by_routes, problem.n_technicians / _FEWEST_TECHNICIANS)), 1)
    return round(count / workers) * workers if count > workers else count


def split(problem: Problem, routes: Routes, count: int, rng: np.random.Generator) -> list[Part]:
    """About `count` parts with similar numbers of jobs, by cutting in two again and again in random directions."""
    owner = np.full(problem.n_jobs, -1)
    owner[list(chain.from_iterable(routes))] = np.repeat(np.arange(len(routes)), [len(visits) for visits in routes])
    knots, usual = _knots(problem, owner), problem.n_jobs / count

    def divide(part: Part, count: int) -> list[Part]:
        if knots and len(part.jobs) > _LARGEST_TIED_PART * usual * count:
            count = max(round(len(part.jobs) / usual), 2)
        if count == 1 or len(part.technicians) < 2 or len(part.jobs) < 2:
            return [part]
        share = (count // 2 + rng.uniform(-1, 1) * _UNEVENNESS) / count
        first, second = _cut(problem, part, owner, knots, share, rng)
        if knots and not (len(first.jobs) and len(second.jobs)):
            return [part]
        return divide(first, count // 2) + divide(second, count - count // 2)

    whole = Part(np.arange(problem.n_technicians), np.arange(problem.n_jobs))
    return [part for part in divide(whole, count) if len(part.technicians) and len(part.jobs)] or [whole]


class _Knots(NamedTuple):
    """The number of the group that ties hold each technician and job in, or -1."""

    of_crew: np.ndarray
    of_jobs: np.ndarray


def _knots(problem: Problem, owner: np.ndarray) -> _Knots | None:
    if not problem.is_linked:
        return None
    of_crew, of_jobs = np.full(problem.n_technicians, -1), np.full(problem.n_jobs, -1)
    for number, (technicians, jobs) in enumerate(tied_groups(problem, owner)):
        of_crew[technicians] = of_jobs[jobs] = number
    return _Knots(of_crew, np.where(owner >= 0, of_crew[owner], of_jobs))


def _cut(
    problem: Problem, part: Part, owner: np.ndarray, knots: _Knots | None, share: float, rng: np.random.Generator
) -> tuple[Part, Part]:
    """Put this share of the jobs on one side. A route or a knot goes whole, by the mean position of its jobs."""
    technicians, jobs = part
    position = _positions(problem, jobs, rng)
    job_position, owners = position[jobs], owner[jobs]
    served = owners >= 0
    sizes, sums = (
        np.bincount(owners[served], weights, problem.n_technicians) for weights in (None, job_position[served])
    )
    idle = sizes == 0
    crew_position = np.where(idle, position[problem.start_node], sums / np.maximum(sizes, 1))
    job_position[served] = crew_position[owners[served]]
    if knots:
        _gather(knots.of_jobs[jobs], job_position, knots.of_crew, crew_position)
    border = np.sort(job_position)[int(share * len(jobs))]
    if knots:  # one of them may be more than the share
        border = np.nextafter(border, np.inf) if border == job_position.min() else border
        share = float(np.mean(job_position < border))
    job_side, crew_side = job_position < border, crew_position[technicians] < border
    # Idle technicians may all live on one side, and be needed on the other. Those at a depot are always shared.
    starts = problem.start_node[technicians]
    sharing = not served.any() or rng.random() < _SHARING_CHANCE
    spare = np.flatnonzero(idle[technicians] & (sharing | (np.bincount(starts)[starts] > len(technicians) / 2)))
    ranks = np.lexsort((rng.random(len(spare)), crew_position[technicians[spare]]))
    crew_side[spare[ranks]] = np.arange(len(spare)) + rng.random() < share * len(spare)
    # An outsourced job that nobody on its side may do changes sides.
    waiting = np.flatnonzero(~served & (knots.of_jobs[jobs] < 0) if knots else ~served)
    able = problem.allowed[technicians][:, jobs[waiting]] if len(waiting) else np.zeros((len(technicians), 0), bool)
    job_side[waiting] ^= ~np.where(job_side[waiting], able[crew_side].any(axis=0), able[~crew_side].any(axis=0))
    return Part(technicians[crew_side], jobs[job_side]), Part(technicians[~crew_side], jobs[~job_side])


def _gather(of_jobs: np.ndarray, job_position: np.ndarray, of_crew: np.ndarray, crew_position: np.ndarray) -> None:
    """Move the jobs and the technicians of each knot to the mean position of its jobs."""
    tied, count = of_jobs >= 0, max(of_jobs.max(), of_crew.max()) + 1
    sizes, sums = (np.bincount(of_jobs[tied], weights, count) for weights in (None, job_position[tied]))
    means = sums / np.maximum(sizes, 1)
    job_position[tied], crew_position[of_crew >= 0] = means[of_jobs[tied]], means[of_crew[of_crew >= 0]]


def _positions(problem: Problem, jobs: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Where each node lies along the line between two jobs that are far apart. It needs no coordinates."""
    ones, others = rng.choice(jobs, (2, _PIVOT_TRIES))
    widest = np.argmax(problem.distance[ones, others] * problem.has_road(ones, others))
    squares = problem.distance[[ones[widest], others[widest]]].astype(float) ** 2
    # The noise parts the jobs at one address.
    return np.asarray(squares[0] - squares[1] + rng.random(squares.shape[1]))
