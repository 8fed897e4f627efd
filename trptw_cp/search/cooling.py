"""How temperature and prices change over one annealing run, on the day's own scale."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from trptw_cp.problem.problem import Problem, Routes

_HOT, _COLD = 1.7, 0.06  # in typical legs
_FIRST_PRICE = 2.5  # in shares of a route
_PRICE_GROWTH = 2  # over the cooling
_URGENCY_RISE, _URGENCY_DECAY = 0.25, 0.98  # in a slice
_TRUE_PRICES_FROM = 0.78


@dataclass(frozen=True, eq=False)
class Cooling:
    """Progress runs from 0 to 1.

    A penalty far above the temperature is a wall: no step may leave a job out, even on the way to a better plan.
    So until near the end the search pays a lower *price*, which rises for a job as long as it stays out.
    """

    leg: float
    hot: float
    cold: float
    penalty: np.ndarray
    first_price: np.ndarray
    urgency: np.ndarray  # the factor by which each job's price has risen

    @staticmethod
    def of(problem: Problem, routes: Routes, heat: float = 1.0) -> "Cooling":
        """The scale comes from the routes, which should serve the jobs that they can."""
        leg, penalty = _typical_leg(problem, routes), problem.penalty
        lowest = _FIRST_PRICE * np.maximum(_route_shares(problem, routes), leg)
        weight = np.clip(penalty / penalty.min(initial=penalty.max() + 1, where=penalty > lowest), 1, 10)
        hot = _HOT * heat * leg
        return Cooling(leg, hot, min(_COLD * leg, hot), penalty, lowest * weight, np.ones(len(penalty)))

    def temperature(self, progress: float) -> float:
        return float(self.hot * (self.cold / self.hot) ** progress)

    def prices(self, progress: float) -> np.ndarray:
        if progress >= _TRUE_PRICES_FROM:
            return self.penalty
        return np.minimum(self.first_price * self.urgency * _PRICE_GROWTH**progress, self.penalty)

    def note_left_out(self, left_out: np.ndarray) -> None:
        """The jobs flagged share one rise, so that prices stay calm on a day when many must stay out."""
        change = np.where(left_out, 1 + _URGENCY_RISE / max(int(left_out.sum()), 1), _URGENCY_DECAY)
        np.clip(self.urgency * change, 1, 1e6, out=self.urgency)

    def restrict(self, jobs: np.ndarray) -> "Cooling":
        return replace(self, penalty=self.penalty[jobs], first_price=self.first_price[jobs], urgency=self.urgency[jobs])


def _route_shares(problem: Problem, routes: Routes) -> np.ndarray:
    """Each job's equal share of its route's cost, and at least the mean. Below that, whole routes would be dropped."""
    shares = np.zeros(problem.n_jobs)
    for technician, visits in enumerate(routes):
        if visits:
            shares[list(visits)] = problem.route_cost(technician, visits) / len(visits)
    return np.maximum(shares, shares.sum() / max(sum(map(len, routes)), 1))


def _typical_leg(problem: Problem, routes: Routes) -> float:
    """The median length of the legs into jobs, without those of length 0."""
    origins = (
        (start, *visits[:-1]) for start, visits in zip(problem.start_node.tolist(), routes, strict=True) if visits
    )
    legs = problem.distance[list(chain.from_iterable(origins)), list(chain.from_iterable(routes))]
    return max(float(np.median(legs[legs > 0] if legs.any() else problem.penalty)), 1.0)
