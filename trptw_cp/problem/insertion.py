"""Where a job fits into a plan as it stands, under every rule. A plain day needs no compiled code."""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from trptw_cp.problem.problem import INFEASIBLE, NEVER, NO_BREAK, Problem, Routes, Visits


class Deadline(Protocol):
    def spent(self) -> bool: ...


class Insertion(NamedTuple):
    added_cost: int
    technician: int
    position: int


class _Gap(NamedTuple):
    """A leg of a route, or arrays of them. "Tired" is before the break, "rested" after it or with none to take."""

    technician: Any
    position: Any
    origin: Any
    destination: Any
    free_tired: Any  # the earliest departure from the origin
    free_rested: Any
    due_tired: Any  # the latest arrival at the destination
    due_rested: Any
    spare_load: Any  # -1 on a route that has its most jobs
    saving: Any  # the cost that goes when the leg is replaced


class Openings:
    """The legs of a plan, against which a job is tried all at once."""

    def __init__(self, problem: Problem, routes: Routes) -> None:
        self.problem, self.routes = problem, list(routes)
        self._evaluator = None
        if problem.rich:
            from trptw_cp.problem.evaluation import Evaluator

            self._evaluator = Evaluator(problem.rich, routes)
            self.routes = self._evaluator.timed(self.routes)
        gaps = [gap for technician, visits in enumerate(routes) for gap in _gaps(problem, technician, visits)]
        self._table = np.array(gaps, dtype=np.int64).reshape(-1, len(_Gap._fields)).T.copy()

    def cheapest(self, job: int) -> Insertion | None:
        return next(self.ranked(job), None)

    def ranked(self, job: int) -> Iterator[Insertion]:
        """Every place where the job fits, from the cheapest up."""
        problem, gaps = self.problem, _Gap(*self._table)
        done = np.maximum(np.minimum(gaps.free_tired, gaps.free_rested), problem.earliest[job]) + problem.duration[job]
        roomy = (done <= np.maximum(gaps.due_rested, gaps.due_tired)) & (gaps.spare_load >= problem.load[job])
        gaps = _Gap(*self._table[:, roomy & problem.allowed[gaps.technician, job]])
        if not len(gaps.technician):
            return
        free = _serve(problem, gaps.technician, gaps.origin, job, gaps.free_tired, gaps.free_rested)
        tired, rested = _drive(problem, gaps.technician, job, gaps.destination, *free)
        fits = np.flatnonzero((tired <= gaps.due_tired) | (rested <= gaps.due_rested))
        if not len(fits):
            return
        gaps = _Gap(*(values[fits] for values in gaps))
        if self._evaluator:
            added = self._evaluator.added_costs(job, gaps.technician, np.where(gaps.position > 0, gaps.origin, -1))
        else:
            detour = problem.distance[gaps.origin, job].astype(np.int64) + problem.distance[job, gaps.destination]
            added = detour - gaps.saving + problem.surcharges(gaps.technician, job)
        for best in np.argsort(added, kind="stable"):
            if added[best] < INFEASIBLE:
                yield Insertion(int(added[best]), int(gaps.technician[best]), int(gaps.position[best]))

    def insert(self, job: int, where: Insertion) -> None:
        visits = self.routes[where.technician]
        visits = self.routes[where.technician] = (*visits[: where.position], int(job), *visits[where.position :])
        if self._evaluator:
            self._evaluator.insert(job, where.technician, visits[where.position - 1] if where.position else -1)
            self.routes = self._evaluator.timed(self.routes)
        first, last = np.searchsorted(_Gap(*self._table).technician, [where.technician, where.technician + 1])
        gaps = np.array(_gaps(self.problem, where.technician, visits), dtype=np.int64).T
        self._table = np.hstack([self._table[:, :first], gaps, self._table[:, last:]])


def fill(problem: Problem, routes: Routes, budget: Deadline | None = None) -> Routes:
    """Insert outsourced jobs, dearest first, until none is left that both fits and pays, or the budget is spent."""
    chances = problem.allowed.sum(axis=0) * (problem.latest - problem.earliest + 1)  # the hardest to place go first
    waiting = sorted(problem.outsourced(routes), key=lambda job: (-problem.penalty[job], chances[job]))
    if not waiting:
        return routes
    openings = Openings(problem, routes)
    while True:
        left = []
        for job in waiting:
            if budget and budget.spent():
                return openings.routes
            where = openings.cheapest(job)
            if where and where.added_cost < problem.penalty[job]:
                openings.insert(job, where)
            else:
                left.append(job)
        if len(left) == len(waiting):
            return openings.routes
        waiting = left


def is_feasible(problem: Problem, technician: int, visits: Visits) -> bool:
    """Whether the technician can do these jobs in this order, under every rule but the links."""
    if not visits:
        return True
    jobs = list(visits)
    if len(jobs) > problem.max_jobs[technician] or problem.load[jobs].sum() > problem.capacity[technician]:
        return False
    if problem.rich:
        return len(set(jobs)) == len(jobs) and problem.route_cost(technician, visits) < INFEASIBLE
    last = _Gap(*_gaps(problem, technician, visits)[-1])
    _, rested = _drive(problem, technician, last.origin, last.destination, last.free_tired, last.free_rested)
    return bool(rested <= last.due_rested and problem.allowed[technician, jobs].all() and len(set(jobs)) == len(jobs))


def _drive(
    problem: Problem, technician: Any, origin: Any, destination: Any, tired: Any, rested: Any
) -> tuple[Any, Any]:
    """The earliest arrivals, tired and rested, from the earliest departures. The break may be taken on this leg."""
    drive = problem.travel_time[origin, destination].astype(np.int64)
    after_break = np.maximum(tired + drive, problem.break_open[technician]) + problem.break_duration[technician]
    after_break = np.where(tired <= problem.break_close[technician], after_break, NEVER)
    return tired + drive, np.minimum(rested + drive, after_break)


def _serve(problem: Problem, technician: Any, origin: Any, job: int, tired: Any, rested: Any) -> tuple[Any, Any]:
    arrivals = np.array(_drive(problem, technician, origin, job, tired, rested))
    window = np.searchsorted(problem.window_close[job], arrivals)
    done = np.maximum(arrivals, np.append(problem.window_open[job], NEVER)[window]) + problem.duration[job]
    return done[0], done[1]


def _gaps(problem: Problem, technician: int, visits: Visits) -> list[tuple[int, ...]]:
    """The legs of one route. It works on Python's integers, which are faster than NumPy's one at a time."""
    nodes = [int(problem.start_node[technician]), *visits, int(problem.end_node[technician])]
    jobs = list(visits)
    drives = problem.travel_time[nodes[:-1], nodes[1:]].tolist()
    durations = problem.duration[jobs].tolist()
    windows = np.stack([problem.window_open[jobs], problem.window_close[jobs]], axis=2).tolist()
    opens, closes = int(problem.break_open[technician]), int(problem.break_close[technician])
    pause, leaves = int(problem.break_duration[technician]), int(problem.shift_open[technician])

    frees = [(NEVER, leaves) if pause == NO_BREAK else (leaves, NEVER)]
    for drive, duration, own in zip(drives, durations, windows, strict=False):
        tired, rested = frees[-1]
        after_break = max(tired + drive, opens) + pause if tired <= closes else NEVER
        arrivals = tired + drive, min(rested + drive, after_break)
        tired, rested = (next((max(time, a) for a, b in own if time <= b), NEVER) + duration for time in arrivals)
        frees.append((tired, rested))

    dues = [(-NEVER, int(problem.shift_close[technician]))]
    for drive, duration, own in zip(drives[::-1], durations[::-1], windows[::-1], strict=False):
        tired, rested = dues[-1]
        before_break = min(rested - pause - drive, closes) if pause != NO_BREAK and opens + pause <= rested else -NEVER
        starts = max(tired - drive, before_break) - duration, rested - drive - duration
        tired, rested = (next((min(time, b) for a, b in own[::-1] if a <= time), -NEVER) for time in starts)
        dues.append((tired, rested))

    full = len(jobs) >= problem.max_jobs[technician]
    spare = -1 if full else int(problem.capacity[technician] - problem.load[jobs].sum())
    savings = problem.distance[nodes[:-1], nodes[1:]].tolist() if jobs else [-int(problem.fixed_cost[technician])]
    return [
        (technician, leg, nodes[leg], nodes[leg + 1], *frees[leg], *dues[-1 - leg], spare, savings[leg])
        for leg in range(len(drives))
    ]
