"""The routing model admits exactly the plans that keep the rules which it declares, and knows what they cost."""

from itertools import permutations

import pytest
from hypothesis import given, settings
from ortools.constraint_solver import pywrapcp

import trptw_cp as trptw
from tests.days import seeds
from tests.rich_brute_force import optimum
from tests.rich_days import rich_day, without
from trptw_cp import InputError, Instance, Job, Place, RoutingModel, Technician
from trptw_cp.backends.compact.cpsat import solve_cpsat
from trptw_cp.backends.routing.formulation import Formulation
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.runtime.budget import Budget

fewer = settings(max_examples=settings().max_examples // 3)


def routing_day(seed, **sizes):
    """Without setups, and without either the breaks or the rules of working time."""
    dropped = ["breaks"] if seed % 2 else ["cost_per_hour", "workload", "max_working_time"]
    return without(rich_day(seed, **sizes), "setup", "setups", *dropped)


def judge(problem):
    """A function that gives the model's cost of a plan, or None."""
    formulation, parameters = Formulation(problem), pywrapcp.DefaultRoutingSearchParameters()
    parameters.solution_limit = 1
    formulation.routing.CloseModelWithParameters(parameters)

    def cost(routes):
        restored = formulation.routing.RestoreAssignment(formulation.assignment(routes))
        return restored and restored.ObjectiveValue()

    return cost


@fewer
@given(seeds)
def test_each_route_is_admitted_at_its_true_cost_or_refused(seed):
    problem = compile_problem(trptw.read(routing_day(seed, jobs=3)))
    cost = judge(problem)
    for technician in range(problem.n_technicians):
        able = (problem.allowed[technician] & (problem.latest >= 0)).nonzero()[0].tolist()
        for order in (order for size in (1, 2, 3) for order in permutations(able, size)):
            routes = problem.no_routes()
            routes[technician] = order
            expected = problem.cost(routes) if is_feasible(problem, technician, order) else None
            assert cost(routes) == expected


@fewer
@given(seeds)
def test_the_best_linked_plan_is_admitted(seed):
    problem = compile_problem(trptw.read(routing_day(seed, jobs=3, links=True)))
    best = solve_cpsat(problem, Budget())
    assert judge(problem)(best.routes) >= best.bound


@pytest.mark.parametrize("links", [False, True])
@settings(max_examples=settings().max_examples // 8)
@given(seed=seeds)
def test_its_plans_keep_every_rule(seed, links):
    given_day = routing_day(seed, jobs=3, links=links)
    day = trptw.read(given_day)
    for plan in RoutingModel(day).solve(work_limit=0.01), trptw.solve(day, "routing", work_limit=0.01):
        assert not trptw.check(day, plan)
        assert plan.cost >= optimum(given_day) - 1e-5


def week():
    shifts = [{"shift": (480, 1020)}, {"shift": (1920, 2460)}]
    crew = [Technician(name, Place(0, 0), shifts=shifts) for name in ("Ann", "Bo")]
    late = {"cost_per_hour": 60}
    return Instance(crew, [Job("boiler", Place(3, 4), 60, [(480, 600)], penalty=10_000, people=2, late=late)])


def test_a_constraint_can_name_a_shift_and_one_of_a_team():
    """Put off until 09:00 on the second day, the job is 1980 - 600 minutes late, and two people drive 10."""
    model = RoutingModel(week())
    second = model.index("boiler", person=1)
    model.routing.VehicleVar(second).SetValues([-1, model.vehicle("Bo", shift=1)])
    model.time.CumulVar(second).SetMin(model.model_time(1980))
    plan = model.solve(work_limit=0.05)
    assert [(route.technician, route.shift, route.stops[0].start) for route in plan.routes] == [
        ("Ann", 1, 1980),
        ("Bo", 1, 1980),
    ]
    assert (plan.cost, plan.other_costs) == (1400, {"lateness": 1380})


def test_a_shift_or_a_person_that_is_unclear_is_refused():
    model = RoutingModel(week())
    with pytest.raises(InputError, match='"Ann" has 2 shifts. Say which'):
        model.vehicle("Ann")
    with pytest.raises(InputError, match="no shift -1"):
        model.vehicle("Ann", -1)
    with pytest.raises(InputError, match="no person 2"):
        model.index("boiler", 2)
