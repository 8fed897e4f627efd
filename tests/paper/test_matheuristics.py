"""The greedy constructions and the VND."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.brute_force import optimum
from tests.days import random_day, seeds
from trptw_cp import Instance, Job, Place, Technician, Travel
from trptw_cp.paper.heuristics.greedy import job_order
from trptw_cp.paper.heuristics.neighbourhoods import of_jobs, of_pair, of_technician
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.budget import Budget


def street():
    """T1 lives at 0 and T2 at 100. Job A is at 10 and B at 90."""
    crew = [Technician("T1", Place(0, 0), (0, 600)), Technician("T2", Place(100, 0), (0, 600))]
    return Instance(crew, [Job("A", Place(10, 0), 30), Job("B", Place(90, 0), 30)], Travel(speed=60))


@pytest.mark.parametrize(
    "method",
    [
        "greedy:algorithm=1",
        "greedy:algorithm=1,fixing=at-most,starts=2",
        "greedy:bucket=1,order=random",
        "greedy:bucket=2,order=nbTec,fixing=at-most",
        "greedy:bucket=2,keep_order=false",
        "greedy:algorithm=3,bucket=1",
        "greedy:algorithm=3,bucket=2,fixing=at-most",
        "vnd:starts=2,bucket=2",
    ],
)
@settings(max_examples=12)
@given(seed=seeds)
def test_plans_are_valid_under_every_rule(method, seed):
    day = random_day(seed)
    plan = trptw.solve(day, method, workers=2)
    assert not trptw.check(day, plan)
    assert plan.cost >= optimum(day)


@pytest.mark.parametrize("method", ["greedy:bucket=6", "vnd:starts=1,neighbourhoods=jobs"])
@settings(max_examples=15)
@given(seed=seeds)
def test_a_bucket_that_holds_every_job_gives_the_optimum(method, seed):
    day = random_day(seed)
    assert trptw.solve(day, method).cost == optimum(day)


def test_the_second_technician_takes_a_job_from_the_first_only_under_at_most():
    """T1 does both for 2·90, unless T2 may take B: then each drives 2·10."""
    assert trptw.solve(street(), "greedy:algorithm=1,fixing=equal").cost == 180
    assert trptw.solve(street(), "greedy:algorithm=1,fixing=at-most").cost == 40


def test_each_neighbourhood_hands_a_job_to_the_nearer_technician():
    problem, routes, far_job = compile_problem(street()), [(0, 1), ()], np.array([1])
    for neighbourhood in (
        of_technician(problem, routes, 1, far_job),
        of_pair(problem, routes, (0, 1), far_job[:0]),
        of_jobs(problem, routes, far_job),
    ):
        assert neighbourhood.best(Budget(), effort=1) == [(0,), (1,)]


def test_a_job_that_is_not_freed_keeps_its_technician():
    problem = compile_problem(street())
    assert of_jobs(problem, [(1,), (0,)], np.array([0])).best(Budget(), effort=1)[1] == ()


def test_the_orders_put_the_hardest_job_first():
    """Only T1 may do A, but all day long; both may do B, for ten minutes."""
    day = street()
    jobs = [replace(day.jobs[0], technicians=["T1"]), replace(day.jobs[1], windows=[(100, 110)])]
    problem, rng = compile_problem(replace(day, jobs=jobs)), np.random.default_rng(0)
    assert job_order(problem, "nbTec", 0, rng).tolist() == [0, 1]
    assert job_order(problem, "timeJob", 0, rng).tolist() == [1, 0]


def test_a_far_job_has_less_time_than_its_window_says():
    """Both are open all day. The drives leave T1 600 - 30 - 2·250 minutes to start the far one, 550 the near."""
    day = street()
    day = replace(day, technicians=day.technicians[:1], jobs=[day.jobs[0], Job("far", Place(250, 0), 30)])
    assert job_order(compile_problem(day), "timeJob", 0, np.random.default_rng(0)).tolist() == [1, 0]


def test_a_job_is_offered_to_a_far_technician_when_the_near_ones_have_no_time():
    crew = [Technician(f"N{number}", Place(number, 0), (0, 20)) for number in range(10)]
    day = Instance([*crew, Technician("far", Place(100, 0), (0, 600))], [Job("A", Place(0, 0), 30)], Travel(speed=60))
    assert trptw.solve(day, "greedy").cost == 200
