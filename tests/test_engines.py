"""Each method takes the rules that it declares, and refuses the rest. Run this file to print the docs' table."""

from pathlib import Path

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.days import seeds
from tests.rich_brute_force import optimum
from tests.rich_days import rich_day, without
from trptw_cp.bounds import FORMULATIONS
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.registry import METHOD_NAMES, method_module
from trptw_cp.rules import every_rule
from trptw_cp.rules.rule import Rule

few = settings(max_examples=max(settings().max_examples // 10, 1))


def cell(rule, support):
    if others := [f"`{other}`" for one, other in sorted(support.apart) if one == rule.name]:
        return f"not with {' or '.join(others)}"
    return (
        "yes"
        if rule.compiled_away or rule.name in support.honours
        else "yes ¹"
        if rule.name in support.relaxes
        else "no"
    )


def table():
    rules = sorted([*every_rule(), Rule("move cost")], key=lambda rule: rule.name)
    rows = [["Rule", *(f"`{name}`" for name in METHOD_NAMES)], ["---"] * (1 + len(METHOD_NAMES))]
    rows += [[f"`{rule.name}`", *(cell(rule, method_module(name).RULES) for name in METHOD_NAMES)] for rule in rules]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def test_the_table_in_the_docs_is_what_the_engines_declare():
    assert f"\n\n{table()}\n" in (Path(__file__).parents[1] / "docs" / "engines.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_an_engine_declares_only_rules_that_exist(method):
    support = method_module(method).RULES
    assert {*support.honours, *support.relaxes} <= {"move cost", *(rule.name for rule in every_rule())}


def test_a_rule_that_no_engine_has_heard_of_is_refused_by_all(monkeypatch):
    rules = (*every_rule(), Rule("ferries", in_force=lambda problem: True))
    monkeypatch.setattr("trptw_cp.problem.problem.every_rule", lambda: rules)
    day = trptw.generate(jobs=3, technicians=1)
    uses = [(trptw.solve, name) for name in METHOD_NAMES] + [(trptw.lower_bound, name) for name in FORMULATIONS]
    for function, *arguments in [*uses, (trptw.RoutingModel,)]:
        with pytest.raises(trptw.InputError, match='cannot honour the rule "ferries"'):
            function(day, *arguments)


def test_rules_that_an_engine_takes_only_apart_are_refused_together():
    paid = trptw.Technician("T1", trptw.Place(0, 0), (0, 100), cost_per_hour=1, break_=trptw.Break((10, 20), 5))
    day = trptw.Instance([paid], [trptw.Job("J1", trptw.Place(1, 1), 10)])
    for use in trptw.RoutingModel, lambda day: trptw.solve(day, "routing"):
        with pytest.raises(trptw.InputError, match='the rule "cost_per_hour" together with "break"'):
            use(day)


def plain_week(seed):
    """Shifts, priorities, surcharges and prices that all share, with no rule that any engine refuses."""
    day = rich_day(seed, share=1)
    kept = {"id", "start", "end", "skills", "shift", "fixed_cost"}
    crew = [{key: own[key] for key in kept & set(own)} for own in day["technicians"][:2]]
    shifts = [{"shift": [480, 640]}, {"shift": [1920, 2080]}]
    prices = {"cost_per_distance": 0.35, "cost_per_driving_hour": 45.5, "shifts": shifts}
    jobs = without(day["jobs"], "late", "durations", "setup", "setups", "load", "preferred")
    jobs = [job | {"windows": job["windows"][:1]} for job in jobs]
    jobs = [job | {"excluded": [name for name in job.get("excluded", []) if name != "T2"]} for job in jobs]
    jobs[0]["preferred"] = {"technicians": ["T0"], "cost": 7}
    return day | {"technicians": [without(own, "shift") | prices for own in crew], "jobs": jobs}


@pytest.mark.parametrize("method", METHOD_NAMES)
@few
@given(seed=seeds)
def test_every_method_plans_a_week_with_priorities_and_shared_prices(method, seed):
    week = plain_week(seed)
    day, best = trptw.read(week), optimum(week)
    assert not compile_problem(day).rich
    plan = trptw.solve(day, method, work_limit=0.02 if method in ("routing", "vnd") else 1, workers=1)
    assert (plan.lower_bound or 0) - 1e-5 <= best <= plan.cost + 1e-5
    if method in ("auto", "cpsat", "milp", "cg"):
        assert plan.cost == pytest.approx(best)


@pytest.mark.parametrize("formulation", FORMULATIONS)
@few
@given(seed=seeds)
def test_every_formulation_bounds_such_a_week(formulation, seed):
    week = plain_week(seed)
    assert 0 < trptw.lower_bound(trptw.read(week), formulation) <= optimum(week) + 1e-5


@pytest.mark.parametrize(
    "method",
    [
        "greedy",
        "greedy:algorithm=1",
        "greedy:algorithm=3",
        "vnd:starts=2",
        "cg",
        "cg:pricer=labelling",
        "cg:pricer=cpsat,scheme=cg5",
    ],
)
@few
@given(seed=seeds)
def test_the_papers_methods_keep_every_rule_of_a_single_route(method, seed):
    given_day = rich_day(seed)
    plan, best = trptw.solve(trptw.read(given_day), method, work_limit=0.1, workers=1), optimum(given_day)
    assert (plan.lower_bound or 0) - 1e-5 <= best <= plan.cost + 1e-5


if __name__ == "__main__":
    print(table(), end="")
