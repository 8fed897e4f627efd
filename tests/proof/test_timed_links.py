"""The timed bound may use a link only where every plan is held to it. Against brute force, with no search."""

from itertools import product

import pytest

import trptw_cp as trptw
from tests.rich_brute_force import optimum
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof.exact.node import Limits
from trptw_cp.proof.prover import Prover
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent


def job(name, start, penalty=1000):
    """Each minute after `start` costs 1."""
    timing = {"duration": 10, "windows": [[start, start]], "late": {"cost_per_hour": 60}}
    return {"id": name, "place": {"index": 1}, "skills": [], "penalty": penalty, **timing}


def link(first, then, **terms):
    plain = {"lag": None, "from": "start", "served": "independently", "technician": "any"}
    return {"first": first, "then": then, **plain, **terms}


def bound_and_optimum(jobs, links):
    """Two technicians live 10 from the one address of all jobs."""
    crew = [{"id": name, "start": {"index": 0}, "shift": [480, 620], "skills": []} for name in ("T1", "T2")]
    legs = [[0, 10], [10, 0]]
    day = {"travel": {"distances": legs, "durations": legs}, "technicians": crew, "jobs": jobs, "links": links}
    incumbent = Incumbent(problem := compile_problem(trptw.read(day)))
    Prover(incumbent, Budget(0.05, repeatable=True), limits=Limits(pool=0)).run()
    return problem.user_cost(incumbent.bound), optimum(day)


@pytest.mark.parametrize("served", ["independently", "in_order", "together"])
@pytest.mark.parametrize("penalty", [0, 1000], ids=["partner left out", "partner served"])
def test_a_lag_delays_a_job_only_if_it_cannot_be_served_without_its_partner(served, penalty):
    jobs = [job("early", 490), job("partner", 560, penalty)]
    for pair, lag, origin in product([jobs, jobs[::-1]], [[10, None], [None, 10]], ["start", "end"]):
        tie = link(*(own["id"] for own in pair), lag=lag, served=served, **{"from": origin})
        bound, best = bound_and_optimum(jobs, [tie])
        assert bound <= best, tie


@pytest.mark.parametrize("pairs", [["AB", "BC"], ["AB", "CB"], ["BA", "BC"], ["BA", "CB"]], ids="-".join)
def test_two_jobs_that_each_avoid_a_third_may_share_a_route(pairs):
    """One technician does A and C, and the other B: 2·20."""
    jobs = [job("A", 490), job("B", 510), job("C", 530)]
    bound, best = bound_and_optimum(jobs, [link(*pair, technician="different") for pair in pairs])
    assert bound <= best == 40
