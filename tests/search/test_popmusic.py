"""Splitting a plan into parts, and searching them side by side."""

from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.days import random_day, seeds
from tests.searching import annealed, is_valid
from trptw_cp import generate
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.search.parts import count_parts, split
from trptw_cp.search.popmusic import Popmusic


@given(seeds, st.integers(1, 9))
def test_parts_share_nothing_and_make_up_the_plan(seed, count):
    problem = compile_problem(random_day(seed, jobs=25, technicians=8, exact_size=True))
    routes = annealed(problem, steps=50)[1]
    parts = split(problem, routes, count, np.random.default_rng(seed))
    for members in map(np.concatenate, zip(*parts, strict=True)):
        assert len(set(members)) == len(members)
    joined, cost = problem.no_routes(), problem.penalty.sum()
    for part in parts:
        own, smaller = part.routes_within(routes), problem.restrict(*part)
        assert is_valid(smaller, own)
        joined, cost = part.put_into(joined, own), cost + smaller.cost(own) - smaller.penalty.sum()
    assert (joined, cost) == (routes, problem.cost(routes))


def test_parts_of_a_large_day_are_of_similar_size():
    problem = compile_problem(generate(800, seed=1))
    parts = split(problem, annealed(problem, steps=1)[1], 4, np.random.default_rng(0))
    assert [100 < len(part.jobs) < 300 for part in parts] == [True] * 4


def test_long_routes_make_fewer_parts_but_one_for_each_worker():
    problem = compile_problem(generate(1000, 200))
    short, long = ([tuple(range(first, first + size)) for first in range(0, 1000, size)] for size in (5, 100))
    assert [count_parts(problem, routes, 250, workers=2) for routes in (short, long)] == [4, 2]


@settings(max_examples=25)
@given(seeds, st.integers(1, 3))
def test_every_plan_joined_from_parts_keeps_every_rule(seed, workers):
    problem = compile_problem(random_day(seed, jobs=40, technicians=12, exact_size=True))
    incumbent, offered = Incumbent(problem), []
    keep = incumbent.offer
    incumbent.offer = lambda routes: offered.append(routes) or keep(routes)
    with (
        patch.multiple("trptw_cp.search.popmusic", _JOBS_IN_PART=10, _SHORTEST_TURN=0.002),
        patch("trptw_cp.search.parts._ROUTES_IN_PART", 1),
    ):
        popmusic = Popmusic(incumbent, workers, np.random.default_rng(seed))
        popmusic.fill(Budget())
        popmusic.anneal(Budget(0.03, repeatable=True))
    assert popmusic.parts > 1
    assert len(offered) > 1
    assert all(is_valid(problem, routes) for routes in offered)
