"""CP-SAT equals brute force, on the whole day and under each fixing operator."""

import numpy as np
from hypothesis import given, settings

import trptw_cp as trptw
from tests.brute_force import optimum, route_costs
from tests.days import random_day, seeds
from trptw_cp import Instance, Job, Place, Technician, Travel
from trptw_cp.backends.compact.cpsat import NO_PLAN, solve_cpsat
from trptw_cp.backends.compact.fixing import Fixing, assignment
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.runtime.budget import Budget


def all_plans(day):
    first, second = ([(), *route_costs(day, technician)] for technician in day.technicians)
    return [[one, other] for one in first for other in second if not set(one) & set(other)]


@given(seeds)
def test_cpsat_proves_the_optimum_under_every_rule(seed):
    day = random_day(seed)
    plan = trptw.solve(day, "cpsat", workers=1)
    assert plan.cost == plan.lower_bound == optimum(day)


def test_the_bound_is_exact_where_a_double_is_not():
    """Eleven jobs of almost 1e12 are out of reach together; in thousandths that is past 2**53."""
    jobs = [Job(f"J{i}", Place(1.001, 0), 60, [(10, 10)], penalty=10**12 - 0.125) for i in range(12)]
    problem = compile_problem(Instance([Technician("T1", Place(0, 0), (0, 100))], jobs, Travel(speed=60)))
    outcome = solve_cpsat(problem, Budget())
    assert outcome.bound == problem.cost(outcome.routes) == 11 * (10**15 - 125) + 2002


@settings(max_examples=40)
@given(seeds)
def test_each_operator_gives_the_best_plan_that_it_admits(seed):
    day, rng = random_day(seed, jobs=4, technicians=2, exact_size=True), np.random.default_rng(seed)
    problem = compile_problem(day).repriced(rng.integers(-20_000, 300_000, 4), 7)
    plans = all_plans(day)
    x, kept = assignment(problem, plans[rng.integers(len(plans))]), rng.random(4) < 0.5
    free = Fixing.free(problem)
    for fixing, admits in (
        (free.equal(x, kept), lambda y: (x == y)[:, kept].all()),
        (free.at_most(x, kept), lambda y: (y <= x)[:, kept].all()),
        (free.other_than(x).near(x, 2), lambda y: 1 <= (x != y).sum() <= 2),
    ):
        best = min((problem.cost(plan) for plan in plans if admits(assignment(problem, plan))), default=NO_PLAN)
        outcome = solve_cpsat(problem, Budget(), fixing, effort=5)
        assert outcome.bound == best == (problem.cost(outcome.routes) if outcome.routes else NO_PLAN)


@given(seeds)
def test_a_fixed_order_loses_no_plan_that_keeps_it(seed):
    day = random_day(seed, jobs=4, technicians=2, exact_size=True)
    problem, plans = compile_problem(day), all_plans(day)
    longest = max(plans, key=lambda plan: len(plan[0]))[0]
    order = longest[:1] + longest[2:]
    x = assignment(problem, [order, ()])
    fixing = Fixing.free(problem).equal(x, x).in_order([order, ()])
    routes = solve_cpsat(problem, Budget(), fixing, effort=5).routes
    in_order = [plan for plan in plans if tuple(job for job in plan[0] if job in order) == order]
    assert problem.cost(routes) <= min(map(problem.cost, in_order))
    assert all(is_feasible(problem, *route) for route in enumerate(routes))


def test_a_search_cut_short_has_a_valid_bound():
    problem = compile_problem(trptw.generate(jobs=14, technicians=2, seed=1))
    best = solve_cpsat(problem, Budget()).bound
    bounds = [solve_cpsat(problem, Budget(), effort=effort).bound for effort in (0, 1e-4, 1e-3, 1e-2)]
    assert bounds[0] < best
    assert max(bounds) <= best
