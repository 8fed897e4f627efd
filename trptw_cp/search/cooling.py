"""How temperature and prices change over one annealing run, on the day's own scale."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from trptw_cp.problem.problem import Problem, Routes

_HOT, _COLD = 1.7, 0.06  # in typical legs
_FIRST_PRICE = 2.5  # in shares of a route
_PRICE_GROWTH = 2  # over the cooling
_URGENCY_RISE, _URGENCY_DECAY = 0.25, 0.98  # in a slice
TRUE_PRICES_FROM = 0.78
_STAGES = 0, TRUE_PRICES_FROM, 1
_BONUS, _BONUS_UNTIL = 1.0, 0.7  # at first, as a share of the penalty
_HEAVIEST, _TIER = 10, 100  # ratios of penalties
_NEXT_DOOR = 0.05  # of the mean leg


@dataclass(frozen=True, eq=False)
class Cooling:
    """Progress runs from 0 to 1. Until near the end, the search pays a *price* for a job left out, not its penalty.

    A penalty far above the temperature is a wall: no step may leave a job out, even on the way to a better plan.
    Its price is lower, and rises as long as the job stays out. A penalty near the temperature lets routes melt away,
    and they do not grow back where jobs pay only together. Its price has a bonus, which fades.
    """

    leg: float
    temperatures: np.ndarray  # at first, when the prices become true, and at last
    penalty: np.ndarray
    first_price: np.ndarray
    urgency: np.ndarray  # the factor by which each job's price has risen
    bonus: float

    @staticmethod
    def of(problem: Problem, routes: Routes, heat: float = 1.0) -> "Cooling":
        """The scale comes from the routes, which should serve the jobs that they can."""
        leg, penalty = _typical_leg(problem, routes), problem.penalty
        lowest = _FIRST_PRICE * np.maximum(_route_shares(problem, routes), leg)
        hot = _HOT * heat * leg
        temperatures = hot * min(_COLD * leg / hot, 1) ** np.array(_STAGES)
        first_price = lowest * _weights(penalty, penalty > lowest)
        return Cooling(leg, temperatures, penalty, first_price, np.ones(len(penalty)), _BONUS * min(heat, 1))

    def temperature(self, progress: float) -> float:
        return float(np.exp(np.interp(progress, _STAGES, np.log(self.temperatures))))

    def prices(self, progress: float) -> np.ndarray:
        if progress >= TRUE_PRICES_FROM:
            return self.penalty
        most = self.penalty * (1 + self.bonus * max(1 - progress / _BONUS_UNTIL, 0))
        return np.asarray(np.minimum(self.first_price * self.urgency * _PRICE_GROWTH**progress, most))

    def note_left_out(self, left_out: np.ndarray, progress: float) -> None:
        self.urge(left_out, _URGENCY_RISE)

    def urge(self, jobs: np.ndarray, rise: float) -> None:
        """The jobs flagged share one rise, so that prices stay calm on a day when many must stay out."""
        change = np.where(jobs, 1 + rise / max(int(jobs.sum()), 1), _URGENCY_DECAY)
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


def _weights(penalty: np.ndarray, is_wall: np.ndarray) -> np.ndarray:
    """Walls keep their ratios around the median. Those of a far higher tier, as of unpriced jobs, do not shift it."""
    if not is_wall.any():
        return np.ones(len(penalty))
    walls = penalty[is_wall]
    typical = np.median(walls[walls / _TIER <= walls.min()])
    return np.where(is_wall, np.minimum(penalty / typical, _HEAVIEST), 1)


def _typical_leg(problem: Problem, routes: Routes) -> float:
    """The median length of the legs into jobs, without those within one address."""
    origins = (
        (start, *visits[:-1]) for start, visits in zip(problem.start_node.tolist(), routes, strict=True) if visits
    )
    legs = problem.distance[list(chain.from_iterable(origins)), list(chain.from_iterable(routes))]
    if not legs.any():
        return max(float(np.median(problem.penalty)), 1.0)
    return float(np.median(legs[legs > _NEXT_DOOR * legs.mean()]))
