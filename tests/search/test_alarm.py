"""However slow its steps, a search under rich rules ends when it is told to."""

import threading

import pytest

import trptw_cp as trptw
from bench.strenuous_days import dense_links, one_chain
from trptw_cp.auto.improvement import improve
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.budget import Budget, Grace
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.run import Run
from trptw_cp.search import alarm, popmusic
from trptw_cp.search.kernels.workspace import AFTER_THIS_STEP, AT_ONCE, GO_ON
from trptw_cp.search.search import Search

COUNTED = Budget(repeatable=True)


def loaded(day):
    search = Search(problem := compile_problem(day), 0)
    search.load(problem.no_routes())
    return search


def served(routes):
    return sum(map(len, routes))


def test_endless_steps_end_with_the_budget():
    search, budget = loaded(dense_links(3, 20, 5)), Budget()
    threading.Timer(0.01, budget.stop).start()
    search._take_steps(budget, 10**15, temperature=1.0, fill=False, keep_routes=False)
    assert search._state["halt"] == GO_ON


@pytest.mark.parametrize(("is_run_over", "halt"), [(False, AFTER_THIS_STEP), (True, AT_ONCE)])
def test_only_the_end_of_the_whole_run_breaks_a_step_off(monkeypatch, is_run_over, halt):
    monkeypatch.setattr(alarm, "_SECONDS_TO_END_A_STEP", 0)
    state, whole = {"halt": GO_ON}, Budget(0) if is_run_over else Budget()
    with alarm.alarm(state, whole.part(0)):
        while state["halt"] == GO_ON:
            threading.Event().wait(0.01)
        assert state["halt"] == halt


def test_a_halted_fill_tries_no_more_places():
    search = loaded(dense_links(3, 20, 5))
    search._state["halt"] = AT_ONCE
    search.fill(COUNTED)
    assert served(search.best()) == 0


def test_a_step_does_not_take_up_the_whole_of_a_chain():
    """A ruin takes up to about 40 jobs, and as many may follow them."""
    search, pools = loaded(one_chain(30, 300)), []
    search.fill(COUNTED)
    for _ in range(30):
        search._take_steps(COUNTED, 1, temperature=0.0, fill=False, keep_routes=False)
        pools.append(search._state["n_pooled"])
    assert 40 < max(pools) <= 120


def test_a_deep_chain_is_spread_over_the_day():
    """One person could do only about 45 of these, one after another, and then the day would be over for the rest."""
    crew, jobs, links = (day := one_chain(40, 90)).technicians, day.jobs, day.links
    jobs = [trptw.Job(job.id, trptw.Place(x=number % 9, y=0), 10) for number, job in enumerate(jobs)]
    search = loaded(trptw.Instance(crew, jobs, links=links))
    search.fill(COUNTED)
    assert served(search.best()) == 90


@pytest.mark.parametrize(("grace", "is_planned"), [(1e9, True), (0, False)])
def test_a_first_plan_is_made_after_the_limit_while_its_grace_lasts(monkeypatch, grace, is_planned):
    monkeypatch.setattr(popmusic, "_FIRST_PLAN_GRACE", grace)
    run = Run(Incumbent(compile_problem(trptw.generate(jobs=600))), Budget(0))
    improve(run, run.budget, 1)
    assert (served(run.incumbent.routes) > 500) == is_planned


def test_a_work_limit_ends_no_grace():
    budget = Budget(1, repeatable=True)
    budget.charge(2)
    assert budget.spent() and not Grace(budget, 0).spent()
