"""What the methods built on OR-Tools have in common: limits, Ctrl-C, and the reference values."""

import math
import signal

import pytest

import trptw_cp as trptw
from tests.public_data import CASES, DATA, needs_public_data, table

METHODS = ["routing", "cpsat", "milp", "greedy", "vnd", "cg", "cg:pricer=labelling"]
TEN_JOB_DAYS = [row for row in table(DATA / "gotic" / "reference.csv") if "_10_ex" in row["day"]]


@pytest.mark.parametrize("method", METHODS)
def test_a_run_under_a_work_limit_repeats(method):
    day = trptw.generate(jobs=20, technicians=3, seed=2)
    first, second = (trptw.solve(day, method, work_limit=0.15, seed=3) for _ in range(2))
    assert first == second
    assert first.routes


@pytest.mark.parametrize("method", ["routing", "cpsat", "greedy:starts=10000", "vnd:starts=10000", "cg"])
def test_ctrl_c_ends_an_endless_run_with_its_plan(method):
    day, reports = trptw.generate(jobs=40, technicians=6, seed=2), []

    def press_at_the_second_plan(progress):
        reports.append(progress)
        if len(reports) == 2:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(trptw.Interrupted) as stop:
        trptw.solve(day, method, time_limit=math.inf, workers=2, progress=press_at_the_second_plan)
    assert stop.value.plan.cost <= reports[1].cost
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("method", ["cpsat", "milp"])
def test_a_day_too_large_for_the_model_gets_a_warning_and_a_plan(method):
    with pytest.warns(UserWarning, match="the limit is"):
        plan = trptw.solve(trptw.generate(jobs=400, technicians=60, seed=0), method)
    assert plan.routes
    assert plan.lower_bound is None


@needs_public_data
@pytest.mark.parametrize("method", ["cpsat", "milp", "milp:formulation=four-index"])
@pytest.mark.parametrize("row", TEN_JOB_DAYS, ids=lambda row: row["day"])
def test_the_ten_job_days_are_proven_at_their_reference(method, row):
    plan = trptw.solve(trptw.read(DATA / "gotic" / f"{row['day']}.txt"), method, workers=1)
    assert (plan.cost, plan.status) == (float(row["best"]), "optimal")


@needs_public_data
@pytest.mark.parametrize("method", ["cpsat", "routing", "cg:pricer=labelling"])
@pytest.mark.parametrize("row", table(CASES / "expected.csv"), ids=lambda row: row["case"])
def test_each_case_costs_what_is_expected(method, row):
    plan = trptw.solve(trptw.read(CASES / f"{row['case']}.json"), method, work_limit=0.05)
    assert plan.cost == float(row["cost"])
