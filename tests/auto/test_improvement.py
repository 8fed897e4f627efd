"""Cooling, refinement and recombination, as `auto` uses them on large days."""

from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.days import random_day, seeds
from tests.searching import annealed, is_valid
from trptw_cp import Instance, Job, Place, Technician, generate
from trptw_cp.auto.improvement import improve
from trptw_cp.auto.recombination import RoutePool, recombine
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.run import Run
from trptw_cp.search.parts import split


def improved(incumbent, work, workers=1):
    budget = Budget(work, repeatable=True)
    improve(Run(incumbent, budget, workers), budget, workers)
    return incumbent


@settings(max_examples=20)
@given(seeds, st.integers(1, 3))
def test_improving_part_by_part_keeps_every_rule(seed, workers):
    problem = compile_problem(random_day(seed, jobs=36, technicians=12, exact_size=True))
    incumbent, start = Incumbent(problem), annealed(problem, steps=1)[1]
    incumbent.offer(start)
    with (
        patch("trptw_cp.auto.refinement._JOBS_TO_REFINE", 12),
        patch("trptw_cp.search.parts._ROUTES_IN_PART", 1),
        patch("trptw_cp.auto.refinement._TURN_SECONDS", 0.002),
    ):
        improved(incumbent, 0.15, workers)
    assert is_valid(problem, incumbent.routes)
    assert problem.cost(incumbent.routes) == incumbent.cost <= problem.cost(start)


@pytest.mark.parametrize("jobs", [220, 500])
def test_a_longer_second_call_improves_on_the_first(jobs):
    incumbent = Incumbent(compile_problem(generate(jobs, seed=3, features=["breaks", "second_windows", "capacities"])))
    first = improved(incumbent, 0.05).cost
    assert improved(incumbent, 0.5).cost < first
    assert is_valid(incumbent.problem, incumbent.routes)


def test_a_work_limit_repeats_exactly():
    problem = compile_problem(generate(400, seed=4))
    assert improved(Incumbent(problem), 0.3).routes == improved(Incumbent(problem), 0.3).routes


@pytest.mark.parametrize(("jobs", "technicians", "work"), [(1, 1, np.inf), (1, 9, 0), (3, 2, 0.1), (600, 9, 0.1)])
@pytest.mark.parametrize("obstacle", [{"skills": ["rare"]}, {"windows": [(700, 800)]}, {"penalty": 0}])
def test_it_ends_on_a_day_with_nothing_to_do(jobs, technicians, work, obstacle):
    crew = [Technician(f"T{number}", Place(0, 0), (0, 600)) for number in range(technicians)]
    day = Instance(crew, [replace(Job(f"J{number}", Place(9, 1), 10), **obstacle) for number in range(jobs)])
    assert not any(improved(Incumbent(compile_problem(day)), work, workers=2).routes)


@settings(max_examples=30)
@given(seeds)
def test_recombination_finds_the_best_choice_of_routes(seed):
    problem = compile_problem(random_day(seed, jobs=12, technicians=3, exact_size=True))
    plans = [annealed(problem, steps=1, seed=own)[1] for own in range(4)]
    fleet = Fleet(problem)
    columns = fleet.columns(route for routes in plans for route in enumerate(routes))
    choices = map(list, product(*({(), *own} for own in zip(*plans, strict=True))))
    best = min(problem.cost(routes) for routes in choices if is_valid(problem, routes))
    found = recombine(fleet, plans[0], columns, len(columns), Budget())
    assert is_valid(problem, found.routes)
    assert problem.cost(found.routes) <= best  # below it where interchangeable technicians swap routes


@settings(max_examples=30)
@given(seeds)
def test_a_part_recombines_only_routes_that_are_its_own(seed):
    problem = compile_problem(random_day(seed, jobs=25, technicians=8, exact_size=True))
    search, routes = annealed(problem, steps=1000)
    pool = RoutePool(problem)
    pool.add([search.take_harvest()])
    for part in split(problem, routes, 2, np.random.default_rng(seed)):
        fleet, start = Fleet(problem.restrict(*part)), part.routes_within(routes)
        columns = pool.within(part, fleet)
        for (crew, visits), cost in zip(columns.routes(), columns.cost, strict=True):
            assert is_feasible(fleet.problem, fleet.leader[crew], visits)
            assert fleet.problem.route_cost(fleet.leader[crew], visits) == cost
        found = recombine(fleet, start, columns, 5, Budget())
        assert is_valid(fleet.problem, found.routes)
        assert fleet.problem.cost(found.routes) <= fleet.problem.cost(start)
