"""CP-SAT states every rule exactly: its model, its plans and the brute force agree on the optimum."""

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.days import seeds
from tests.public_data import DATA, needs_public_data, table
from tests.rich_brute_force import optimum
from tests.rich_days import rich_day
from trptw_cp import Instance, Job, Place, Technician, Travel
from trptw_cp.backends.compact.cpsat import solve_cpsat
from trptw_cp.checking.planning import build_plan
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import INFEASIBLE
from trptw_cp.runtime.budget import Budget


@pytest.mark.parametrize("links", [False, True])
@settings(max_examples=settings().max_examples // 3)
@given(seed=seeds)
def test_from_no_plan_it_proves_the_optimum(seed, links):
    given_day = rich_day(seed, jobs=3 if links else 4, links=links)
    day = trptw.read(given_day)
    problem = compile_problem(day)
    outcome = solve_cpsat(problem, Budget())
    assert outcome.bound == problem.cost(outcome.routes)
    assert problem.driving(outcome.plans[0]) < INFEASIBLE  # no later one is dearer
    plan = build_plan(day, problem, outcome.routes, outcome.bound)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(optimum(given_day), abs=1e-5))
    assert solve_cpsat(problem, Budget(), start=outcome.routes).bound == outcome.bound


def test_the_bound_on_a_rich_day_is_exact_where_a_double_is_not():
    """Eleven jobs of almost 1e12 are out of reach together. The twelfth takes 2.002 of travel and 62.002 of pay."""
    jobs = [Job(f"J{i}", Place(1.001, 0), 60, [(10, 10)], penalty=10**12 - 0.125) for i in range(12)]
    day = Instance([Technician("T1", Place(0, 0), (0, 100), cost_per_hour=60)], jobs, Travel(speed=60))
    problem = compile_problem(day)
    for start, workers in (None, 1), ([(3,)], 2):
        outcome = solve_cpsat(problem, Budget(), start=start, workers=workers)
        assert outcome.bound == problem.cost(outcome.routes) == 11 * (10**15 - 125) + 2002 + 62_002


@needs_public_data
@pytest.mark.parametrize("name", ["m10_1", "m10_3", "m10_8"])
def test_the_smallest_home_care_days_are_proven(name):
    folder = DATA / "home_care"
    plan = trptw.solve(trptw.read(folder / f"{name}.json"), "cpsat", work_limit=30)
    assert plan.status == "optimal"
    assert plan.cost <= next(float(row["published"]) for row in table(folder / "reference.csv") if row["day"] == name)
