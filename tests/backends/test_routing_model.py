"""The routing model keeps every rule, and whatever the user adds."""

import gc
import weakref

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.brute_force import optimum, route_costs
from tests.days import random_day, seeds
from trptw_cp import Instance, Job, Place, Technician, Travel
from trptw_cp.backends.routing.formulation import Formulation
from trptw_cp.backends.routing.search import Search, solve_routing
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.budget import Budget

WORK = 0.02


def street(penalty=1000):
    """Two technicians at the ends of a street of 100, and a job 10 away from each. A unit takes a minute."""
    crew = [Technician("T1", Place(0, 0), ("08:00", "17:00")), Technician("T2", Place(100, 0), ("08:00", "17:00"))]
    jobs = [Job("A", Place(10, 0), 30, penalty=penalty), Job("B", Place(90, 0), 30, penalty=penalty)]
    return Instance(crew, jobs, Travel(speed=60))


def stops(plan):
    return {stop.job: (route.technician, stop.start) for route in plan.routes for stop in route.stops}


@given(seeds)
def test_the_model_accepts_each_feasible_route_at_its_cost(seed):
    day = random_day(seed, jobs=4, technicians=2, exact_size=True)
    problem = compile_problem(day)
    formulation = Formulation(problem)
    formulation.routing.CloseModel()
    for visits in list(route_costs(day, day.technicians[0]))[:12]:
        solution = formulation.routing.RestoreAssignment(formulation.assignment([visits, ()]))
        assert solution.ObjectiveValue() == problem.cost([visits, ()])


@settings(max_examples=30)
@given(seeds)
def test_plans_are_valid_under_every_rule(seed):
    day = random_day(seed)
    for plan in trptw.solve(day, "routing", work_limit=WORK), trptw.RoutingModel(day).solve(work_limit=WORK):
        assert not trptw.check(day, plan)
        assert plan.cost >= optimum(day)


def test_a_technician_who_cannot_reach_their_end_stays_home():
    stranded = Technician("T3", Place(0, 0), (480, 490), end=Place(500, 0))
    day = Instance([stranded, *street().technicians], street().jobs, Travel(speed=60))
    assert trptw.RoutingModel(day).solve(work_limit=WORK).cost == 40


def test_a_job_goes_to_the_technician_that_the_user_names():
    """T2 then does both, on one round trip of 2·90."""
    model = trptw.RoutingModel(street())
    model.routing.solver().Add(model.routing.VehicleVar(model.index("A")) == model.vehicle("T2"))
    plan = model.solve(work_limit=WORK)
    assert (plan.cost, stops(plan)["A"][0]) == (180, "T2")


def test_two_jobs_can_be_tied_to_one_technician():
    model = trptw.RoutingModel(street())
    a, b = (model.routing.VehicleVar(model.index(job)) for job in "AB")
    model.routing.solver().Add(a == b)
    assert model.solve(work_limit=WORK).cost == 180


def test_a_compulsory_job_is_served_though_outsourcing_all_is_cheaper():
    model = trptw.RoutingModel(street(penalty=1))
    model.routing.ActiveVar(model.index("A")).SetValue(1)
    assert model.solve(work_limit=WORK).cost == 20 + 1


def test_the_plan_shows_times_that_keep_the_added_constraints():
    model = trptw.RoutingModel(street())
    a, b = (model.time.CumulVar(model.index(job)) for job in "AB")
    model.routing.solver().Add(a >= model.model_time("10:00"))
    model.routing.solver().Add(b >= a + model.model_duration(45))
    plan = model.solve(work_limit=WORK)
    assert stops(plan) == {"A": ("T1", 600), "B": ("T2", 645)}
    assert [route.departure for route in plan.routes] == [590, 635]


def test_a_late_departure_that_the_user_asks_for_shows_in_the_plan():
    model = trptw.RoutingModel(street())
    model.time.CumulVar(model.routing.Start(model.vehicle("T1"))).SetMin(model.model_time("12:00"))
    assert model.solve(work_limit=WORK).routes[0].departure == 720


def test_constraints_that_cannot_be_kept_are_an_error():
    model = trptw.RoutingModel(street())
    model.routing.solver().Add(model.routing.ActiveVar(model.index("A")) == 1)
    model.routing.solver().Add(model.time.CumulVar(model.index("A")) <= model.model_time("08:05"))
    with pytest.raises(trptw.NoPlanError, match="added constraints"):
        model.solve(work_limit=WORK)


def test_a_model_solves_again_after_using_up_its_time():
    model = trptw.RoutingModel(street())
    first = model.solve(time_limit=0.02, start_from=model.solve(work_limit=WORK))
    assert first.cost == model.solve(time_limit=0, start_from=first).cost == 40


def test_an_unknown_id_or_time_is_named():
    model = trptw.RoutingModel(street())
    for call, wrong in (model.index, "Z"), (model.vehicle, "T9"), (model.model_time, "soon"):
        with pytest.raises(trptw.InputError, match=wrong):
            call(wrong)


def test_duals_in_a_finer_unit_price_a_route():
    """The round trip to A costs 20, so a dual of 20.01 pays for it and one of 19.99 does not."""
    alone = compile_problem(street()).restrict([0], [0])
    for dual, routes in (2001, [(0,)]), (1999, [()]):
        assert solve_routing(alone.repriced([dual], 100), Budget(), guided=False)[-1] == routes


def test_a_finished_search_is_freed():
    search = Search(Formulation(compile_problem(street())), guided=False)
    search.run(Budget(), None, lambda routes: None)
    model = weakref.ref(search.formulation)
    del search
    gc.collect()
    assert model() is None


def test_an_added_constraint_that_moves_a_time_prints_nothing(capfd):
    model = trptw.RoutingModel(street())
    first, second = (model.time.CumulVar(model.index(job)) for job in "AB")
    model.routing.solver().Add(second >= first + model.model_duration(120))
    starts = {job: start for job, (_, start) in stops(model.solve(work_limit=WORK)).items()}
    assert (starts["B"] - starts["A"] >= 120, capfd.readouterr().err) == (True, "")
