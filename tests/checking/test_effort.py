"""The checker comes after the time limit, so its work must stay in proportion to the plan."""

import pytest

import trptw_cp as trptw
from bench.strenuous_days import many_breaks, narrow_breaks, narrow_windows, one_chain
from trptw_cp.checking import joint
from trptw_cp.checking.planning import build_plan
from trptw_cp.checking.timetable import Trip
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill


def counting(monkeypatch, owner, name):
    calls, function = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: calls.append(arguments) or function(*arguments))
    return calls


@pytest.mark.parametrize(
    ("day", "most_ways"),
    [(narrow_breaks(8), 20), (narrow_windows(1, 30), 1), (narrow_windows(1, 30, 30), 100), (many_breaks(3, 90), 32)],
)
def test_few_ways_to_reach_a_stop_are_compared(monkeypatch, day, most_ways):
    problem, ways = compile_problem(day), counting(monkeypatch, Trip, "_served")
    routes = [tuple(range(first, first + 20)) for first in range(0, len(day.jobs), 30)]
    cost, stops = problem.user_cost(problem.cost(routes)), 20 * len(routes)
    assert build_plan(day, problem, routes).cost == cost and len(ways) <= most_ways * stops


def test_a_delay_goes_down_a_chain_in_one_sweep(monkeypatch):
    """The chain runs against the order of the routes and of the links."""
    day = one_chain(40, 40)
    day = trptw.Instance(day.technicians, day.jobs, links=day.links[::-1])
    looks = counting(monkeypatch, Trip, "earliest_start")
    plan = build_plan(day, compile_problem(day), [(job,) for job in range(40)][::-1])
    assert len(plan.routes) == 40 and len(looks) <= 4 * 40


def test_the_knots_of_a_plan_share_one_allowance_for_cheaper_timetables(monkeypatch):
    monkeypatch.setattr(joint, "_MOST_SIZE_TO_IMPROVE", 40)  # three knots of two visits
    here = trptw.Place(x=0, y=0)
    crew = [trptw.Technician(f"T{n}", here, (480, 1020), cost_per_hour=30) for n in range(20)]
    day = trptw.Instance(crew, [trptw.Job(f"J{n}", here, 500, people=2) for n in range(10)])
    problem, models = compile_problem(day), counting(monkeypatch, joint, "_optimised")
    assert not build_plan(day, problem, fill(problem, problem.no_routes())).outsourced and len(models) == 3
