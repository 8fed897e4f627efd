"""What `auto` claims of a day with rich rules, against brute force, with no search to find the optimum first."""

import random

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.days import seeds
from tests.rich_brute_force import outcomes
from tests.rich_days import rich_day
from trptw_cp.auto import rich_day as auto

fewer = settings(max_examples=settings().max_examples // 3)


@pytest.mark.parametrize("cpsat", [False, True], ids=["relaxations", "cpsat"])
@fewer
@given(seed=seeds)
def test_without_the_search_every_claim_is_true_and_cpsat_ends_the_proof(seed, cpsat):
    links, rng = seed % 2, random.Random(seed)
    day = rich_day(seed, jobs=3 if links else 4, links=links)
    if rng.random() < 0.5:  # then the count and the travel are proven apart
        day["jobs"] = [job | {"penalty": 10**6, "priority": 1} for job in day["jobs"]]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto, "_search", lambda run, budget: None)
        patch.setattr(auto, "_MOST_JOBS_FOR_CPSAT", 40 * cpsat)
        plan = trptw.solve(trptw.read(day), work_limit=2 if cpsat else 0.1)
    assert plan.status == "optimal" or not cpsat
    for served, cost, penalties in outcomes(day):
        assert plan.lower_bound <= cost + penalties + 1e-5
        assert plan.most_jobs_served is None or served <= plan.most_jobs_served
        if penalties <= plan.penalty_cost:
            assert plan.cost - plan.penalty_cost - cost <= plan.most_travel_saved + 1e-5
