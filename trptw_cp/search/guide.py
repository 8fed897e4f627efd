"""Costs that steer the search on a day whose own say nothing about the roads."""

from dataclasses import replace

import numpy as np

from trptw_cp.basics.units import NO_ROAD
from trptw_cp.problem.problem import Problem

_TOKEN_SHARE = 0.05  # of the least penalty
_LARGEST_COST = 2**56


def guide_of(problem: Problem) -> Problem:
    """The problem itself or, where every leg is free or has the same token price, one that pays for time at the wheel.

    Every gap would otherwise look as good as any other, though time is what decides how many jobs fit. The other
    costs are scaled up so that no saving of time outweighs them.
    """
    if problem.rich or not _driving_is_free(problem):
        return problem
    all_time = int((problem.shift_close - problem.shift_open).sum())
    all_costs = int(problem.penalty.sum()) + problem.most_driving
    scale = max(min(all_time + 1, _LARGEST_COST // (all_costs + 1)), 1)
    return replace(problem.repriced(problem.penalty * scale, scale), distance=problem.travel_time)


def _driving_is_free(problem: Problem) -> bool:
    if _longest(problem.distance[:1]) > 1:  # one row settles it on nearly every day
        return False
    least_penalty = problem.penalty.min(initial=_LARGEST_COST, where=problem.penalty > 0)
    return _longest(problem.distance) <= min(1, _TOKEN_SHARE * least_penalty) and _longest(problem.travel_time) > 1


def _longest(legs: np.ndarray) -> int:
    return int(legs.max(initial=0, where=legs != NO_ROAD))
