"""The search does as well whichever way a day's costs are written."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from tests.days import random_day, seeds
from tests.searching import annealed, is_valid
from trptw_cp import generate
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.search.cooling import Cooling
from trptw_cp.search.guide import guide_of


def at_a_flat_price(problem, price):
    return replace(problem, distance=np.where(problem.has_road(..., slice(None)), np.int32(price), problem.distance))


@pytest.mark.parametrize("price", [0, 1])
def test_free_driving_loses_no_more_penalties_than_priced_driving(price):
    priced = compile_problem(generate(70, 2, features=["short_jobs"], penalties="uneven"))
    priced = replace(priced, distance=priced.travel_time, penalty=priced.penalty * 1000)
    free = at_a_flat_price(priced, price)
    lost = [
        sum(problem.penalty[problem.outsourced(annealed(problem, seed=seed)[1])].sum() for seed in range(3))
        for problem in (free, priced)
    ]
    assert 0 < lost[0] <= 1.005 * lost[1]


def test_a_day_with_real_distances_is_its_own_guide():
    problem = compile_problem(generate(20))
    assert guide_of(problem) is problem


@settings(max_examples=30)
@given(seeds)
def test_the_guide_ranks_plans_as_the_true_costs_do(seed):
    problem = at_a_flat_price(compile_problem(random_day(seed, jobs=12, technicians=3, exact_size=True)), 0)
    plans = [annealed(problem, steps=1, seed=own)[1] for own in range(4)]
    costs = [problem.cost(routes) for routes in sorted(plans, key=guide_of(problem).cost)]
    assert costs == sorted(costs)
    assert all(is_valid(problem, routes) for routes in plans)


def test_the_temperature_is_the_same_where_an_address_repeats_only_nearly():
    exact = compile_problem(generate(60, trade="care"))
    nearly, routes = replace(exact, distance=np.maximum(exact.distance, 1)), annealed(exact, steps=500)[1]
    assert Cooling.of(nearly, routes).temperature(0) == Cooling.of(exact, routes).temperature(0)
