"""Headlines count money only, and give the gap on the part of it that a plan can change."""

from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.checking.roadside import day, job, planned, technician
from tests.days import seeds
from tests.rich_brute_force import outcomes
from tests.rich_days import rich_day, without
from trptw_cp.model.money import money_of
from trptw_cp.report import headline
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.summary import summary


def paid_plan(open_by=10):
    """T1 drives 20 and is paid for 140 minutes, of which 120 are work that T2 would do for half. Nobody can do B."""
    crew = technician("T1", cost_per_hour=60), technician("T2", at=200, cost_per_hour=30)
    plan = planned(day(*crew, job("A", duration=120, penalty=None), job("B", penalty=None, skills=["gas"])), T1="A")
    return replace(plan, lower_bound=plan.cost - open_by, most_jobs_served=1)


def test_the_avoidable_cost_is_without_stand_ins_and_the_least_pay_for_the_work():
    money = money_of((plan := paid_plan()).instance, plan)
    assert (money.cost, money.work_pay, money.avoidable, money.lower_bound, money.gap) == (160, 60, 100, 150, 0.1)
    assert money.stand_ins == plan.penalty_cost == plan.instance.default_penalty


def test_every_headline_gives_that_gap_and_no_stand_in(tmp_path):
    plan = paid_plan()
    for extension in "html", "xlsx":
        trptw.write(plan, tmp_path / f"plan.{extension}")
    page, text = (tmp_path / "plan.html").read_text(encoding="utf-8"), summary(plan.instance, plan)
    sheet = dict(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values)
    assert "Cost         160 = travel 20 + hours 140 + penalties 0" in text
    assert "Gap          10.00% of the avoidable cost" in text
    assert sheet["Status"] == "At most 10.00% of the avoidable cost could be saved" and sheet["Status"] in page
    assert [sheet[name] for name in ("Cost", "Penalty cost", "Avoidable cost", "Lower bound")] == [160, 0, 100, 150]
    assert not [shown for shown in (f"{plan.cost}", f"{plan.cost:,}") if shown in text + page]


@pytest.mark.parametrize("open_by", [100, 5000])
def test_a_bound_that_leaves_all_the_avoidable_cost_open_is_called_weak(open_by):
    assert headline.verdict(Agenda(paid_plan(open_by))) == "Valid plan, weak bound"


def test_a_limit_on_the_other_costs_does_not_cover_paying_a_stated_penalty():
    """Outsourcing A for 5 would save 15, though no plan that serves it drives less."""
    plan = replace(planned(day(job("A", penalty=5)), T1="A"), lower_bound=5, most_travel_saved=0)
    assert money_of(plan.instance, plan).most_saved == 15


@settings(max_examples=settings().max_examples // 3)
@given(seeds)
def test_no_plan_that_leaves_out_no_more_saves_more_than_is_said(seed):
    """No job states a penalty, and the plan is one that a short run leaves with a true bound."""
    drawn = without(rich_day(seed), "penalty", "priority")
    plan = trptw.solve(instance := trptw.read(drawn), "cg:pricer=labelling", work_limit=0.01, workers=1)
    drawn["jobs"] = [own | {"penalty": instance.default_penalty} for own in drawn["jobs"]]
    money = money_of(instance, plan)
    best = min(cost for _, cost, penalties in outcomes(drawn) if penalties <= money.stand_ins)
    assert money.gap is None or money.cost - best <= money.gap * money.avoidable + 1e-5


def test_the_plan_and_its_json_add_keys_and_keep_the_meaning_of_the_others():
    plan = paid_plan()
    stated, stand_in = plan.to_dict(), plan.instance.default_penalty
    keys = {"stand_in_cost": stand_in, "avoidable_cost": 100, "avoidable_gap": 0.1, "cost": stand_in + 160}
    assert {key: stated[key] for key in keys} == {key: getattr(plan, key) for key in keys} == keys
    assert stated["gap"] == 10 / plan.cost
    assert trptw.read_plan(stated, plan.instance).avoidable_gap == trptw.read_plan(stated).avoidable_gap == 0.1
