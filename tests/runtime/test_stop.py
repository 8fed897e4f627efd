"""Another thread can stop a solve. With no time limit, a run that missed the event would never end."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import trptw_cp as trptw
from trptw_cp.runtime.budget import Budget


def test_the_event_spends_a_budget_and_its_parts():
    stop = threading.Event()
    part = (whole := Budget(stop=stop)).part()
    assert not part.spent()
    stop.set()
    assert whole.stopped and part.spent()


@pytest.mark.parametrize("method", ["auto:bound=false", "routing"])
def test_a_stopped_solve_returns_its_best_plan(method):
    day, stop, found, costs = trptw.generate(60), threading.Event(), threading.Event(), []

    def progress(state):
        costs.append(state.cost)
        if state.cost < sum(map(day.penalty, day.jobs)):
            found.set()

    with ThreadPoolExecutor() as pool:
        solving = pool.submit(trptw.solve, day, method, time_limit=math.inf, workers=1, progress=progress, stop=stop)
        found.wait(200)
        stop.set()
        plan = solving.result()
    assert plan.routes and plan.cost == min(costs) and trptw.check(day, plan) == []


def test_a_replan_stopped_before_it_began_keeps_the_old_routes():
    day, stop = trptw.generate(200), threading.Event()
    plan = trptw.solve(day, "greedy")
    stop.set()
    later = trptw.replan(day, plan, "08:00", work_limit=1e6, stop=stop)
    assert later.cost <= plan.cost and trptw.check(day, later) == []


@pytest.mark.parametrize("wrong", [True, threading.Event])
def test_only_an_event_is_taken(wrong):
    with pytest.raises(trptw.InputError, match="is not an event"):
        trptw.solve(trptw.generate(3), stop=wrong)
