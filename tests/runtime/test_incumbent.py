"""A false bound must never turn into a proof."""

import pytest

import trptw_cp as trptw
from trptw_cp import Instance, Job, Place, Technician
from trptw_cp.auto import method as auto
from trptw_cp.runtime.incumbent import InvalidBoundWarning

# Serving the job costs 10, there and back.
DAY = Instance([Technician("A", Place(0, 0), (0, 100))], [Job("J", Place(3, 4), 10, penalty=50)])


def plan_then_bound(run, options):
    run.incumbent.offer([(0,)])
    run.incumbent.raise_bound(run.incumbent.cost + 1)
    run.incumbent.raise_bound(run.incumbent.cost)


def bound_then_plan(run, options):
    run.incumbent.raise_bound(run.problem.cost([(0,)]) + 1)
    run.incumbent.offer([(0,)])


@pytest.mark.parametrize("method", [plan_then_bound, bound_then_plan])
def test_a_bound_above_a_plan_leaves_the_plan_with_no_bound_and_a_warning(monkeypatch, method):
    monkeypatch.setattr(auto, "run", method)
    with pytest.warns(InvalidBoundWarning, match="no bound"):
        plan = trptw.solve(DAY)
    assert (plan.status, plan.cost, plan.lower_bound, plan.most_travel_saved) == ("feasible", 10, None, None)
    assert {bound for _, _, bound in plan.stats["history"]} == {None}


def test_any_other_test_fails_on_such_a_bound(monkeypatch):
    monkeypatch.setattr(auto, "run", plan_then_bound)
    with pytest.raises(InvalidBoundWarning):
        trptw.solve(DAY)
