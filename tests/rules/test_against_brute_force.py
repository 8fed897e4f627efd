"""The evaluator, the checker and `auto` each agree with a brute force that shares no code with them."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.checking.roadside import day, job, technician
from tests.days import seeds
from tests.rich_brute_force import optimum, shifts, timetables
from tests.rich_days import rich_day, without
from trptw_cp.checking.checker import Audit
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.evaluation import Evaluator
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.problem.problem import INFEASIBLE
from trptw_cp.proof.exact.node import Limits
from trptw_cp.proof.prover import Prover
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

fewer = settings(max_examples=settings().max_examples // 2)


@fewer
@given(seeds)
def test_each_order_of_jobs_has_the_cost_of_its_cheapest_timetable(seed):
    given_day = rich_day(seed)
    instance = trptw.read(given_day)
    problem, roster = compile_problem(instance), roster_of(instance)
    relaxed = problem.relaxed()
    for number, own in enumerate(shifts(given_day)):
        cheapest = {order: options[()] for order, options in timetables(given_day, own).items()}
        for order in (order for size in range(1, 5) for order in permutations(range(4), size)):
            assert is_feasible(problem, number, order) == (order in cheapest)
            bare = trptw.Route(
                own["id"], tuple(trptw.Stop(f"J{stop}") for stop in order), shift=roster.position[number]
            )
            audit = Audit(instance, [bare])
            assert (not audit.violations()) == (order in cheapest)
            if order in cheapest:
                assert problem.user_cost(problem.route_cost(number, order)) == pytest.approx(cheapest[order])
                assert audit.costs()["cost"] - audit.costs()["penalty_cost"] == pytest.approx(cheapest[order], abs=1e-5)
                assert is_feasible(relaxed, number, order)
                assert relaxed.route_cost(number, order) <= problem.route_cost(number, order)


@pytest.mark.parametrize("one_timetable", [False, True])
@fewer
@given(seed=seeds)
def test_an_insertion_adds_the_difference_between_two_cheapest_timetables(seed, one_timetable):
    """Every route is near a limit on working time, and many stops share a place and its setup."""
    given_day = without(rich_day(seed), "shifts", "max_working_time", *["late", "breaks"] * one_timetable)
    for own in given_day["technicians"]:
        own |= {"shift": [480, 680], "max_working_time": 60 + 10 * (seed % 9)}
    for number, own in enumerate(given_day["jobs"]):
        own |= {"windows": own["windows"][: 2 - one_timetable], "setup": 20 * (number % 2)}
    problem = compile_problem(trptw.read(given_day))
    cheapest = {order: options[()] for order, options in timetables(given_day, next(iter(shifts(given_day)))).items()}
    for order, cost in cheapest.items():
        evaluator = Evaluator(problem.rich, [order, *problem.no_routes()[1:]])
        for new in set(range(4)) - set(order):
            found = evaluator.added_costs(new, np.zeros(len(order) + 1, int), np.array([-1, *order]))
            for place, added in enumerate(found.tolist()):
                longer = cheapest.get((*order[:place], new, *order[place:]))
                assert (added == INFEASIBLE) == (longer is None)
                assert longer is None or problem.user_cost(added) == pytest.approx(longer - cost, abs=1e-5)


@pytest.mark.parametrize("links", [False, True])
@fewer
@given(seed=seeds)
def test_auto_finds_the_optimum_and_never_bounds_above_it(seed, links):
    given_day = rich_day(seed, jobs=3 if links else 4, links=links)
    best = optimum(given_day)
    plan = trptw.solve(trptw.read(given_day), work_limit=0.05)
    assert plan.lower_bound <= best + 1e-5
    assert plan.cost == pytest.approx(best, abs=1e-5)
    assert plan.status == "optimal"


@given(seeds)
def test_a_day_is_read_back_as_it_was_written(seed):
    instance = trptw.read(rich_day(seed, links=True))
    assert trptw.read(instance.to_dict()) == instance


def test_the_timed_bound_charges_lateness_overtime_and_a_second_technician():
    """Each drives 20, starts 10 minutes late at 60 an hour, and is home 20 minutes after the shift at 30 an hour."""
    crew = [technician(name, shift=(480, 510), overtime=trptw.Rate(90, 30)) for name in ("T1", "T2")]
    jobs = [job(name, windows=[(480, 480)], late=trptw.Rate(cost_per_hour=60)) for name in "AB"]
    problem = compile_problem(day(*crew, *jobs, links=[trptw.Link("A", "B", technician="different")]))
    Prover(incumbent := Incumbent(problem), Budget(0.5, repeatable=True), limits=Limits(pool=0)).run()
    assert problem.user_cost(incumbent.bound) == pytest.approx(2 * (20 + 10 + 10), rel=0.02)


def test_a_job_fits_a_full_day_by_taking_the_place_of_the_next_one_s_setup():
    """20 minutes of driving, 30 of setup and 10 of work. B is at A's door, needs no setup, and spares A its own."""
    jobs = job("A", duration=10, setup=30), job("B", duration=25)
    problem = compile_problem(day(technician(max_working_time=60), *jobs))
    assert Evaluator(problem.rich, [(0,)]).added_costs(1, np.array([0, 0]), np.array([-1, 0])).tolist() == [
        0,
        INFEASIBLE,
    ]
