import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.brute_force import cheapest_by_served_set, milli, optimum
from tests.days import small_days
from tests.public_data import CASES, DATA, needs_public_data, table


@given(small_days)
def test_auto_proves_the_optimum_of_brute_force(day):
    plan = trptw.solve(day, work_limit=20)
    assert (plan.status, plan.cost, plan.lower_bound) == ("optimal", optimum(day), optimum(day))
    assert "missed" not in {entry.reason for entry in plan.outsourced}
    assert plan.most_jobs_served in (None, max(map(len, cheapest_by_served_set(day))))


@given(small_days)
def test_the_extended_bound_is_no_more_than_the_optimum(day):
    assert trptw.lower_bound(day, workers=1) <= optimum(day) * (1 + 1e-15)


@pytest.mark.parametrize("work", [0.001, 0.02, 0.1])
def test_a_run_stopped_early_has_a_valid_bound_that_only_rose(work):
    day = trptw.generate(30, seed=3, features=["overbooked"])
    best, plan = trptw.solve(day, work_limit=60), trptw.solve(day, work_limit=work)
    bounds = [bound for _, _, bound in plan.stats["history"] if bound is not None]
    assert best.status == "optimal"
    assert bounds == sorted(bounds)
    assert plan.lower_bound <= best.cost <= plan.cost


def test_a_run_with_a_work_limit_repeats_exactly():
    day = trptw.generate(70, seed=1, features=["overbooked", "breaks"])
    assert trptw.solve(day, work_limit=0.5, seed=4) == trptw.solve(day, work_limit=0.5, seed=4)


def test_a_wide_gap_ends_the_run_before_the_proof():
    plan = trptw.solve(trptw.generate(60, seed=2), work_limit=60, gap=0.9)
    assert plan.status == "feasible"
    assert 0 < plan.gap <= 0.9


def test_the_bound_can_be_skipped():
    plan = trptw.solve(trptw.generate(10), work_limit=0.05, bound=False)
    assert (plan.status, plan.lower_bound) == ("feasible", None)


@needs_public_data
@pytest.mark.parametrize("case", table(CASES / "expected.csv"), ids=lambda case: case["case"])
def test_each_reported_case_has_its_cost_and_reasons(case):
    plan = trptw.solve(trptw.read(CASES / f"{case['case']}.json"))
    assert (plan.status, plan.cost) == ("optimal", float(case["cost"]))
    assert " ".join(f"{entry.job}={entry.reason}" for entry in plan.outsourced) == case["outsourced"]


@needs_public_data
@pytest.mark.parametrize("row", table(DATA / "gotic" / "reference.csv")[::19], ids=lambda row: row["day"])
def test_public_days_have_their_reference_optimum_and_bound(row):
    day = trptw.read(DATA / "gotic" / f"{row['day']}.txt")
    plan = trptw.solve(day, work_limit=60)
    assert (plan.status, plan.cost) == ("optimal", int(row["best"]))
    assert trptw.lower_bound(day) == pytest.approx(float(row["lp_bound"]), abs=0.01)


@given(small_days)
def test_no_plan_that_pays_at_most_these_penalties_saves_more_travel(day):
    plan, penalties = trptw.solve(day, work_limit=0.003), [milli(day.penalty(job)) for job in day.jobs]
    rivals = [
        driving
        for served, driving in cheapest_by_served_set(day).items()
        if sum(penalties) - sum(penalties[job] for job in served) <= milli(plan.penalty_cost)
    ]
    assert milli(plan.travel_cost + plan.fixed_cost) - min(rivals) <= milli(plan.most_travel_saved)
