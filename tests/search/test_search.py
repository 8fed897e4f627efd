"""Ruin and recreate, against brute force."""

from math import cos, sin, tau

import pytest
from hypothesis import given

from tests.brute_force import optimum
from tests.days import random_day, seeds
from tests.searching import annealed, is_valid
from trptw_cp import Instance, Job, Place, Technician
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.search.search import Search


@given(seeds)
def test_every_route_met_keeps_every_rule(seed):
    problem = compile_problem(random_day(seed, jobs=20, technicians=4, exact_size=True))
    search, routes = annealed(problem)
    assert is_valid(problem, routes)
    assert all(is_feasible(problem, *route) for route in search.take_routes())


def test_small_days_are_nearly_always_solved_to_the_optimum():
    days = [random_day(seed, jobs=6, technicians=2, exact_size=True) for seed in range(100)]
    problems = map(compile_problem, days)
    costs = [problem.user_cost(problem.cost(annealed(problem)[1])) for problem in problems]
    assert sum(cost == optimum(day) for cost, day in zip(costs, days, strict=True)) >= 97


@given(seeds)
def test_a_second_cooling_never_gives_a_dearer_plan(seed):
    problem = compile_problem(random_day(seed, jobs=20, technicians=4, exact_size=True))
    search, start = annealed(problem, steps=300)
    routes = search.anneal(start, Budget(), Incumbent(problem), steps=100, heat=5)
    assert is_valid(problem, routes)
    assert problem.cost(routes) <= problem.cost(start)


def test_a_route_opens_for_jobs_that_pay_only_together():
    """The trip costs 2·50 + 20 for the technician. Each of the four jobs saves 40, and all of them 160."""
    jobs = [Job(f"J{number}", Place(50, 0), 10, penalty=40) for number in range(4)]
    problem = compile_problem(Instance([Technician("T", Place(0, 0), (0, 600), fixed_cost=20)], jobs))
    assert problem.user_cost(problem.cost(annealed(problem)[1])) == 120


def test_a_whole_route_is_handed_to_a_cheaper_technician():
    """Moving some of the 30 jobs would pay both fixed costs. Moving all of them saves 1,000 - 900."""
    crew = [Technician(f"T{cost}", Place(0, 0), (0, 600), fixed_cost=cost) for cost in (1000, 900)]
    problem = compile_problem(Instance(crew, [Job(f"J{number}", Place(5, 0), 10) for number in range(30)]))
    routes = Search(problem, 0).anneal([tuple(range(30)), ()], Budget(), Incumbent(problem), steps=1000)
    assert [len(visits) for visits in routes] == [0, 30]


def test_a_served_job_makes_way_for_a_dearer_one():
    jobs = [Job(f"J{penalty}", Place(5, 0), 60, windows=[(100, 100)], penalty=penalty) for penalty in (500, 600)]
    problem = compile_problem(Instance([Technician("T", Place(0, 0), (0, 600))], jobs))
    assert Search(problem, 0).anneal([(0,)], Budget(), Incumbent(problem), steps=100) == [(1,)]


def test_long_routes_do_not_melt_away_where_jobs_pay_only_together():
    """Thirty jobs lie on a ring of radius 100 around the depot, 21 apart. The tour costs 807 and saves 30·30."""
    places = [Place(100 * cos(tau * step / 30), 100 * sin(tau * step / 30)) for step in range(30)]
    jobs = [Job(f"J{number}", place, 1, penalty=30) for number, place in enumerate(places)]
    problem = compile_problem(Instance([Technician("T", Place(0, 0), (0, 1400))], jobs))
    assert problem.user_cost(problem.cost(annealed(problem)[1])) == pytest.approx(806.3, abs=0.1)
