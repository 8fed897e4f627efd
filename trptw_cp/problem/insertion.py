"""Where a job fits into a plan as it stands, under every rule. A plain day needs no compiled code."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from trptw_cp.problem.groups import Bundle, bundles
from trptw_cp.problem.problem import INFEASIBLE, NEVER, NO_BREAK, Problem, Routes, Visits


class Deadline(Protocol):
    def spent(self) -> bool: ...


class _NoDeadline:
    def spent(self) -> bool:
        return False


NO_DEADLINE: Deadline = _NoDeadline()
_FIRST_BATCH, _BATCH_GROWTH = 4, 4  # of exact trials between looks at the deadline
_CHEAPEST_FIRST, _IDLE_TRIED, _CHEAPEST_TRIED = 3, 6, 12  # places for a visit whose partners are still to be placed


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
    """The legs of a plan, against which a job is tried all at once. Past the deadline, places are overlooked."""

    def __init__(self, problem: Problem, routes: Routes, deadline: Deadline = NO_DEADLINE) -> None:
        self.problem, self._routes, self._deadline = problem, list(routes), deadline
        self._evaluator = None
        if problem.rich:
            from trptw_cp.problem.evaluation import Evaluator

            self._evaluator = Evaluator(problem.rich, routes)
        gaps = [gap for technician, visits in enumerate(routes) for gap in _gaps(problem, technician, visits)]
        self._table = np.array(gaps, dtype=np.int64).reshape(-1, len(_Gap._fields)).T.copy()

    @property
    def routes(self) -> Routes:
        return self._evaluator.timed(self._routes) if self._evaluator else self._routes

    def cheapest(self, job: int) -> Insertion | None:
        return next(self.ranked(job), None)

    def ranked(self, job: int) -> Iterator[Insertion]:
        """Every place where the job fits, from the cheapest up."""
        gaps = self._fitting(job)
        if not len(gaps.technician):
            return
        added = self._true_costs(job, gaps) if self._evaluator else self._plain_costs(job, gaps)
        for best in np.argsort(added, kind="stable"):
            if added[best] < INFEASIBLE:
                yield Insertion(int(added[best]), int(gaps.technician[best]), int(gaps.position[best]))

    def insert(self, job: int, where: Insertion) -> None:
        visits = self._routes[where.technician]
        if self._evaluator:
            self._evaluator.insert(job, where.technician, visits[where.position - 1] if where.position else -1)
        self._set_route(where.technician, (*visits[: where.position], int(job), *visits[where.position :]))

    def insert_if_it_pays(self, job: int) -> bool:
        where = self.cheapest(job)
        if where is None or where.added_cost >= self.problem.penalty[job]:
            return False
        self.insert(job, where)
        return True

    def insert_together(self, waiting: Sequence[int], moved: Sequence[int] = ()) -> bool:
        """All of these tied visits, if a way is found that pays, or none. Those to be `moved` get new places with them.

        Each place for the first is one attempt. The next ones take the first that fits, and the last the cheapest.
        """
        evaluator, jobs = self._evaluator, [*moved, *waiting]
        assert evaluator is not None
        ceiling = evaluator.cost + int(self.problem.penalty[list(waiting)].sum())
        routes, table = self._routes, self._table

        def go_back() -> None:
            evaluator.undo()
            self._routes, self._table = list(routes), table

        def start_again(places: Sequence[Insertion]) -> None:
            go_back()
            for job in moved:
                self._remove(job)
            for job, where in zip(jobs, places, strict=False):
                self.insert(job, where)

        def extends(places: list[Insertion], options: Sequence[Insertion]) -> bool:
            for where in options:
                if self._deadline.spent():
                    break
                self.insert(jobs[len(places)], where)
                if evaluator.cost < INFEASIBLE:
                    places.append(where)
                    return True
                start_again(places)
            return False

        evaluator.mark()
        start_again([])
        for first in self._shortlist(jobs, []) if evaluator.cost < INFEASIBLE else ():
            places: list[Insertion] = []
            goes_on = extends(places, [first])
            while goes_on and len(places) < len(jobs) - 1:
                goes_on = extends(places, self._shortlist(jobs, places))
            if goes_on and (last := self.cheapest(jobs[-1])) and evaluator.cost + last.added_cost < ceiling:
                self.insert(jobs[-1], last)
                return True
            if places:
                start_again([])
        go_back()
        return False

    def would_pay_together(self, jobs: Sequence[int]) -> bool:
        assert self._evaluator is not None
        before = self._routes, self._table
        pays = self.insert_together(jobs)
        self._evaluator.undo()
        self._routes, self._table = before
        return pays

    def _remove(self, job: int) -> None:
        assert self._evaluator is not None
        gaps = _Gap(*self._table)
        into = np.argmax(gaps.destination == job)
        technician, position = int(gaps.technician[into]), int(gaps.position[into])
        visits = self._routes[technician]
        origin, following = (-1, *visits, -1)[position : position + 3 : 2]
        self._evaluator.remove_between(technician, origin, following)
        self._set_route(technician, visits[:position] + visits[position + 1 :])

    def _set_route(self, technician: int, visits: Visits) -> None:
        self._routes[technician] = visits
        first, last = np.searchsorted(_Gap(*self._table).technician, [technician, technician + 1])
        gaps = np.array(_gaps(self.problem, technician, visits), dtype=np.int64).T
        self._table = np.hstack([self._table[:, :first], gaps, self._table[:, last:]])

    def _shortlist(self, jobs: Sequence[int], places: Sequence[Insertion]) -> list[Insertion]:
        """For the next of the jobs: the cheapest places, those beside its partners, and idle shifts of each kind.

        A busy route has little time to offer, and an empty one can wait for anybody.
        """
        problem, job = self.problem, jobs[len(places)]
        gaps = self._fitting(job)
        added = self._plain_costs(job, gaps)
        order = np.argsort(added, kind="stable")
        beside = order[np.isin(gaps.technician[order], [where.technician for where in places])]
        idle = order[((gaps.origin >= problem.n_jobs) & (gaps.destination >= problem.n_jobs))[order]]
        crew = gaps.technician[idle]
        kinds = np.column_stack(
            [problem.shift_open[crew], problem.shift_close[crew], problem.allowed[crew[:, None], jobs]]
        )
        one_of_each = idle[np.sort(np.unique(kinds, axis=0, return_index=True)[1])]
        idle = np.concatenate([one_of_each[: 2 * _IDLE_TRIED], idle[: _IDLE_TRIED + len(places)]])
        chosen = dict.fromkeys(
            np.concatenate([order[:_CHEAPEST_FIRST], beside, idle, order[:_CHEAPEST_TRIED]]).tolist()
        )
        return [Insertion(int(added[gap]), int(gaps.technician[gap]), int(gaps.position[gap])) for gap in chosen]

    def _fitting(self, job: int) -> _Gap:
        """The gaps that take the job under the plain rules."""
        problem, gaps = self.problem, _Gap(*self._table)
        done = np.maximum(np.minimum(gaps.free_tired, gaps.free_rested), problem.earliest[job]) + problem.duration[job]
        roomy = (done <= np.maximum(gaps.due_rested, gaps.due_tired)) & (gaps.spare_load >= problem.load[job])
        gaps = _Gap(*self._table[:, roomy & problem.allowed[gaps.technician, job]])
        if not len(gaps.technician):
            return gaps
        free = _serve(problem, gaps.technician, gaps.origin, job, gaps.free_tired, gaps.free_rested)
        tired, rested = _drive(problem, gaps.technician, job, gaps.destination, *free)
        fits = np.flatnonzero((tired <= gaps.due_tired) | (rested <= gaps.due_rested))
        return _Gap(*(values[fits] for values in gaps))

    def _plain_costs(self, job: int, gaps: _Gap) -> np.ndarray:
        problem = self.problem
        detour = problem.distance[gaps.origin, job].astype(np.int64) + problem.distance[job, gaps.destination]
        return np.asarray(detour - gaps.saving + problem.surcharges(gaps.technician, job))

    def _true_costs(self, job: int, gaps: _Gap) -> np.ndarray:
        assert self._evaluator is not None
        origins, added = np.where(gaps.position > 0, gaps.origin, -1), np.full(len(gaps.origin), INFEASIBLE)
        batch = slice(0, len(added) if self._deadline is NO_DEADLINE else _FIRST_BATCH)
        while batch.start < len(added) and not self._deadline.spent():
            added[batch] = self._evaluator.added_costs(job, gaps.technician[batch], origins[batch])
            batch = slice(batch.stop, batch.stop * _BATCH_GROWTH)
        return added


def fill(problem: Problem, routes: Routes, budget: Deadline = NO_DEADLINE) -> Routes:
    """Insert outsourced jobs, dearest first, until none is left that both fits and pays, or the budget is spent."""
    chances = problem.allowed.sum(axis=0) * (problem.latest - problem.earliest + 1)  # the hardest to place go first
    jobs = sorted(problem.outsourced(routes).tolist(), key=lambda job: (-problem.penalty[job], chances[job]))
    if not jobs:
        return routes
    openings, unserved = Openings(problem, routes, budget), set(jobs)

    def is_served(bundle: Bundle) -> bool:
        own = bundle.jobs
        if not unserved.isdisjoint(bundle.needed):
            return False
        fits = openings.insert_together(own) if len(own) > 1 else openings.insert_if_it_pays(own[0])
        moved = [job for job in bundle.linked if job not in unserved]
        if fits or (moved and openings.insert_together(own, moved)):
            unserved.difference_update(own)
        return own[0] not in unserved

    waiting = bundles(problem, jobs)
    while len(left := [bundle for bundle in waiting if budget.spent() or not is_served(bundle)]) < len(waiting):
        waiting = left
        if problem.is_linked and left and not budget.spent():  # with their starts fixed, the routes may offer more
            openings = Openings(problem, openings.routes, budget)
    return openings.routes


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
