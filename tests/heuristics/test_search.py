"""Ruin and recreate, against brute force."""

from hypothesis import given

from tests.brute_force import optimum
from tests.days import random_day, seeds
from trptw_cp.heuristics.search import Search
from trptw_cp.model.budget import Budget
from trptw_cp.model.compilation import compile_problem
from trptw_cp.model.incumbent import Incumbent
from trptw_cp.model.insertion import is_feasible


def annealed(problem, steps=3000, seed=0):
    search = Search(problem, seed)
    return search, search.anneal(problem.no_routes(), Budget(), Incumbent(problem), steps=steps)


@given(seeds)
def test_every_route_met_keeps_every_rule(seed):
    problem = compile_problem(random_day(seed, jobs=20, technicians=4, exact_size=True))
    search, routes = annealed(problem)
    assert all(is_feasible(problem, *route) for route in [*enumerate(routes), *search.take_routes()])
    assert sum(map(len, routes)) + len(problem.outsourced(routes)) == problem.n_jobs


def test_small_days_are_nearly_always_solved_to_the_optimum():
    days = [random_day(seed, jobs=6, technicians=2, exact_size=True) for seed in range(100)]
    problems = map(compile_problem, days)
    costs = [problem.user_cost(problem.cost(annealed(problem)[1])) for problem in problems]
    assert sum(cost == optimum(day) for cost, day in zip(costs, days, strict=True)) >= 97
