"""A cooling that looks above all for room for one more job.

The plans that serve one more often drive far more, so a cooling at the usual prices keeps away from them.
"""

from dataclasses import replace

import numpy as np

from trptw_cp.problem.problem import Problem, Routes
from trptw_cp.search.cooling import TRUE_PRICES_FROM, Cooling

_PRESSURES = 2, 8  # times the usual prices
_WARMING = np.array([0.4, 0.75, 0])  # the powers of the pressure by which the temperatures rise
_MOST_THRIFT = 1.2  # a minute of work, in minutes of driving
_EJECTING_FROM = 0.4
_URGENCY_RISE = 0.8
_LENGTH_NOISE = 1.5


class Squeeze:
    """First it saves time: a long job costs less to leave out than a short one, as if its minutes were driven.

    Then it gives up all the jobs left out but one, and pushes that one in by guided ejection (Nagata and Bräysy 2009):
    whichever job is out in its place grows dearer, until all fit. At the end prices are true, and travel is mended.
    No one strength suits every day, so each squeeze draws its own.
    """

    def __init__(self, problem: Problem, cooling: Cooling, rng: np.random.Generator) -> None:
        pressure = np.exp(rng.uniform(*np.log(_PRESSURES)))
        temperatures = np.minimum.accumulate(cooling.temperatures * pressure**_WARMING)
        self._cooling = replace(cooling, temperatures=temperatures, first_price=pressure * cooling.first_price)
        self.leg, self.temperature = cooling.leg, self._cooling.temperature
        roads = problem.has_road(0, slice(None))
        pace = problem.distance[0, roads].sum() / max(problem.travel_time[0, roads].sum(), 1)
        self._thrift = rng.uniform(0, _MOST_THRIFT) * pace * (problem.duration.max() - problem.duration)
        length = (problem.duration + 1) * rng.uniform(1, _LENGTH_NOISE, problem.n_jobs)
        self._shortest_first = np.lexsort((length, ~_dearest_jobs(problem)))
        self._given_up = np.zeros(problem.n_jobs, dtype=bool)
        self._is_ejecting = False

    def prices(self, progress: float) -> np.ndarray:
        prices = self._cooling.prices(progress)
        if progress >= TRUE_PRICES_FROM:
            return prices
        if self._is_ejecting:
            return np.where(self._given_up, 0, prices)
        return np.asarray(np.minimum(prices + self._thrift, self._cooling.penalty))

    def note_left_out(self, left_out: np.ndarray, progress: float) -> None:
        if progress < _EJECTING_FROM or not left_out.any():
            return
        if not self._is_ejecting or not (left_out & ~self._given_up).any():
            self._is_ejecting, self._given_up = True, left_out.copy()
            self._given_up[self._shortest_first[left_out[self._shortest_first].argmax()]] = False
        self._cooling.urge(left_out & ~self._given_up, _URGENCY_RISE)


def is_overbooked(problem: Problem, routes: Routes) -> bool:
    """Whether the plan leaves out one of the dearest jobs, and that job is worth a whole route."""
    left_out = problem.outsourced(routes)
    if not any(routes) or not _dearest_jobs(problem)[left_out].any():
        return False
    return bool(problem.penalty.max() > (problem.cost(routes) - problem.penalty[left_out].sum()) / len(routes))


def _dearest_jobs(problem: Problem) -> np.ndarray:
    """Flags for the jobs with the highest penalty that someone may do."""
    return np.asarray((problem.penalty == problem.penalty.max()) & problem.allowed.any(axis=0))
