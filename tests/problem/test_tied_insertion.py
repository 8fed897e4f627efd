"""Insertion serves jobs that go only together, and heeds its deadline."""

from itertools import count
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import trptw_cp as trptw
from bench.strenuous_days import one_chain
from trptw_cp.checking.planning import build_plan
from trptw_cp.checking.reasons import explain
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.evaluation import Evaluator
from trptw_cp.problem.insertion import Openings, fill

HERE = trptw.Place(x=0, y=0)


def crew(*skills):
    return [trptw.Technician(f"T{n}", HERE, (480, 1020), skills=list(own)) for n, own in enumerate(skills)]


def filled(day, routes=None):
    problem = compile_problem(day)
    return build_plan(day, problem, fill(problem, routes or problem.no_routes()))


def after_looks(most):
    looks = count()
    return SimpleNamespace(spent=lambda: next(looks) >= most)


@pytest.mark.parametrize("people", [2, 3, 10])
def test_idle_technicians_make_up_a_team(people):
    assert not filled(trptw.Instance(crew(*[""] * people), [trptw.Job("lift", HERE, 60, people=people)])).outsourced


def test_a_team_that_lacks_one_person_leaves_the_plan_as_it_was():
    jobs = [trptw.Job("tap", HERE, 500), trptw.Job("lift", HERE, 60, people=3)]
    plan = filled(trptw.Instance(crew("", "", ""), jobs), [(0,), (), ()])
    assert [[stop.job for stop in route.stops] for route in plan.routes] == [["tap"]]


def test_two_jobs_for_one_person_go_to_the_only_one_with_both_skills():
    jobs = [trptw.Job("gas", HERE, 60, skills=["g"]), trptw.Job("wire", HERE, 60, skills=["w"])]
    link = trptw.Link("gas", "wire", served="together", technician="same")
    plan = filled(trptw.Instance(crew(*"g" * 20, *"w" * 20, "gw"), jobs, links=[link]))
    assert [route.technician for route in plan.routes] == ["T40"]


def test_a_job_that_ends_the_day_is_moved_so_that_the_one_after_it_fits():
    jobs = [trptw.Job("long", HERE, 470), trptw.Job("dig", HERE, 60), trptw.Job("connect", HERE, 60)]
    day = trptw.Instance(crew("", ""), jobs, links=[trptw.Link("dig", "connect", (30, None))])
    assert not filled(day, [(0, 1), ()]).outsourced


@given(st.integers(0, 999))
def test_filled_plans_of_tied_days_pass_the_checker_and_miss_nothing(seed):
    features = ["links", "two_person_jobs", "hourly_pay", "overbooked"][: 2 + seed % 3]
    plan = filled(trptw.generate(jobs=10, technicians=3, trade="repair", seed=seed, features=features))
    assert plan.routes and "missed" not in {entry.reason for entry in plan.outsourced}


def test_each_job_of_a_chain_is_tried_once(monkeypatch):
    day, tried, ranked = one_chain(5, 30), [], Openings.ranked
    monkeypatch.setattr(Openings, "ranked", lambda self, job: tried.append(job) or ranked(self, job))
    assert not filled(trptw.Instance(day.technicians, day.jobs[::-1], links=day.links)).outsourced
    assert len(tried) == 30


def test_the_deadline_is_heeded_among_the_places_of_one_job(monkeypatch):
    day = trptw.generate(jobs=1, technicians=100, skills=1, features=["hourly_pay"])
    problem, trials, added_costs = compile_problem(day), [], Evaluator.added_costs
    monkeypatch.setattr(Evaluator, "added_costs", lambda *asked: trials.extend(asked[2]) or added_costs(*asked))
    fill(problem, problem.no_routes(), after_looks(2))
    assert len(trials) == 4


def test_a_reason_that_there_was_no_time_for_says_so():
    problem = compile_problem(day := trptw.Instance(crew(""), [trptw.Job(name, HERE, 60) for name in "ab"]))
    assert [entry.reason for entry in explain(day, problem, [()], after_looks(2))] == ["missed", "untried"]


def test_a_team_that_would_fit_is_said_to_be_missed():
    problem = compile_problem(day := trptw.Instance(crew("", ""), [trptw.Job(n, HERE, 500, people=2) for n in "ab"]))
    assert [entry.reason for entry in explain(day, problem, [(), ()])] == ["missed", "missed"]
