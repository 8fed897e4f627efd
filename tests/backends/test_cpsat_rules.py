"""CP-SAT states every rule exactly: its model, its plans and the brute force agree on the optimum."""

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.days import seeds
from tests.rich_brute_force import optimum
from tests.rich_days import rich_day
from trptw_cp.backends.compact.cpsat import solve_cpsat
from trptw_cp.checking.planning import build_plan
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.budget import Budget


@pytest.mark.parametrize("links", [False, True])
@settings(max_examples=settings().max_examples // 2)
@given(seed=seeds)
def test_from_no_plan_it_proves_the_optimum(seed, links):
    given_day = rich_day(seed, jobs=3 if links else 4, links=links)
    day = trptw.read(given_day)
    problem = compile_problem(day)
    outcome = solve_cpsat(problem, Budget())
    assert (
        outcome.bound
        == problem.cost(outcome.routes)
        <= problem.cost(outcome.plans[0])
        <= problem.penalty.sum() + problem.most_driving
    )
    plan = build_plan(day, problem, outcome.routes, outcome.bound)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(optimum(given_day), abs=1e-5))
    assert solve_cpsat(problem, Budget(), start=outcome.routes).bound == outcome.bound
