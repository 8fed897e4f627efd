"""Routes and plans under the rich rules, from Python."""

from itertools import chain
from typing import Any

import numpy as np

from trptw_cp.problem.kernels.answers import ask_each, connect, cost_routes
from trptw_cp.problem.kernels.evaluation import LABELS_PER_STOP, STOP, new_labels
from trptw_cp.problem.kernels.ledger import NOBODY, new_ledger
from trptw_cp.problem.kernels.questions import (
    ADDED_COST_ALONE,
    BEGIN_STEP,
    CLEAR,
    KEEP_BEST,
    PLACE,
    PUT,
    SETTLE,
    TAKE,
    UNDO_STEP,
)
from trptw_cp.problem.kernels.references import WORDS
from trptw_cp.problem.problem import INFEASIBLE, Routes, TimedRoutes, Visits
from trptw_cp.problem.rich import Rich


def costs_are_certain(rich: Rich, technicians: np.ndarray, visits: np.ndarray) -> bool:
    """Whether `route_costs` has room for every way to time these rows, so that none is any cheaper than it says.

    A way is a window for each job, and a leg and a window for each break.
    """

    def count(windows: np.ndarray) -> np.ndarray:
        return 1.0 + (np.diff(windows[..., 1], axis=-1) != 0).sum(axis=-1)

    breaks, legs = rich.shifts["n_breaks"][technicians], (visits >= 0).sum(axis=1) + 1
    ways = np.append(count(rich.windows), 1)[visits].prod(axis=1) * count(rich.break_windows).prod(axis=1)[technicians]
    for number in range(int(breaks.max(initial=0))):
        ways *= np.where(number < breaks, (legs + number) / (number + 1), 1)
    return bool(np.all(ways <= LABELS_PER_STOP // 2))


def route_costs(rich: Rich, technicians: np.ndarray, visits: np.ndarray) -> np.ndarray:
    """The cost, or `INFEASIBLE`, of each row of jobs, padded with -1. Links play no part."""
    costs, length = np.empty(len(technicians), np.int64), visits.shape[1]
    stops, labels = np.empty(length + 1, STOP), new_labels(rich, length)
    cost_routes(rich, np.empty(WORDS, np.int64), _integers(technicians), _integers(visits), stops, labels, costs)
    return costs


def flattened(routes: Routes) -> tuple[np.ndarray, np.ndarray]:
    """Every job on the routes in order, and whose each is."""
    technicians = np.repeat(np.arange(len(routes)), [len(visits) for visits in routes])
    return np.fromiter(chain.from_iterable(routes), np.int64), technicians


class Evaluator:
    """A plan's `cost` without penalties, and what a job would add to it. Starts that come with the routes are kept."""

    def __init__(self, rich: Rich, routes: Routes) -> None:
        self._rich, self._ledger, self._memory = rich, new_ledger(rich), np.empty((2, WORDS), np.int64)
        self._answer = connect(rich, self._ledger, self._memory)
        self.load(routes)

    def addresses(self) -> tuple[int, int, int]:
        """Of the function that answers a search's questions, and of its first two arguments."""
        return self._answer, self._memory[0].ctypes.data, self._memory[1].ctypes.data

    def load(self, routes: Routes) -> None:
        visits, technicians = flattened(routes)
        pins = np.full(len(self._rich.jobs), -1, dtype=np.int64)
        if isinstance(routes, TimedRoutes):
            pins[list(routes.starts)] = list(routes.starts.values())
        self._ask(CLEAR, 0, 0, 0)
        self._ask(PLACE, visits[::-1], pins[visits][::-1], technicians[::-1])
        self.cost = int(self._ask(SETTLE, 0, 0, 0)[0])

    def load_loosely(self, routes: Routes) -> Routes:
        """Keep the routes' starts only if that is cheaper, and drop a plan that is infeasible. Return what is held."""
        self.load(routes)
        if isinstance(routes, TimedRoutes):
            pinned = self.cost
            self.load(list(routes))
            if self.cost > pinned:
                self.load(routes)
        if self.cost == INFEASIBLE:
            routes = [()] * len(routes)
            self.load(routes)
        self._ask(KEEP_BEST, 0, 0, 0)
        return routes

    def timed(self, routes: Routes, best: bool = False) -> Routes:
        """The routes that this holds, or that it last kept as the `best`, with the starts of any linked jobs."""
        return TimedRoutes(routes, self.starts(best)) if len(self._rich.tied_jobs) else routes

    def starts(self, best: bool = False) -> dict[int, int]:
        tied, slots = self._rich.tied_jobs, self._ledger.slots
        starts = self._ledger.best_starts if best else np.where(slots["technician"] == NOBODY, -1, slots["start"])[tied]
        return {job: start for job, start in zip(tied.tolist(), starts.tolist(), strict=True) if start >= 0}

    def timetable(self, technician: int, visits: Visits) -> dict[int, int]:
        """The start of each job on this route, which must have a break or a choice of windows. Tied jobs need pins."""
        self.remove_between(technician, -1, visits[0])  # nothing, which leaves the route's stops in the ledger
        stops = self._ledger.stops[: len(visits)]
        is_timed = self.cost < INFEASIBLE and tuple(stops["job"].tolist()) == visits
        return dict(zip(visits, stops["start"].tolist(), strict=True)) if is_timed else {}

    def added_costs(self, job: int, technicians: np.ndarray, origins: np.ndarray) -> np.ndarray:
        """For the job after each of the `origins`, where -1 is the technician's start."""
        return self._ask(ADDED_COST_ALONE, job, self._slots(technicians, origins), technicians)

    def insert(self, job: int, technician: int, origin: int) -> None:
        self.cost = int(self._ask(PUT, job, self._slots(technician, origin), technician)[0])

    def remove_between(self, technician: int, origin: int, following: int) -> None:
        """Either may be -1, for the route's start and its end."""
        slots = self._slots(technician, following), self._slots(technician, origin)
        self.cost = int(self._ask(TAKE, *slots, technician)[0])

    def mark(self) -> None:
        self._marked_cost = self.cost
        self._ask(BEGIN_STEP, 0, 0, 0)

    def undo(self) -> None:
        """Go back to the last `mark`, which stays in place."""
        self._ask(UNDO_STEP, 0, 0, 0)
        self.cost = self._marked_cost

    def _slots(self, technicians: Any, origins: Any) -> np.ndarray:
        return np.where(origins >= 0, origins, len(self._rich.jobs) + technicians)

    def _ask(self, question: int, *arguments: Any) -> np.ndarray:
        """Once for each element of the arguments, which broadcast."""
        rows = np.empty((np.broadcast(*arguments).size, 3), np.int64)
        rows[:, 0], rows[:, 1], rows[:, 2] = arguments
        answers = np.empty(len(rows), np.int64)
        ask_each(*self.addresses(), question, rows, answers)
        return answers


def _integers(values: object) -> np.ndarray:
    return np.ascontiguousarray(values, dtype=np.int64)
