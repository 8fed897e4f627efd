"""The peers' models give plans that our checker accepts, and no run is made twice."""

import time

import pytest

import trptw_cp as trptw
from bench.days import generated
from bench.lab import Lab
from bench.solvers import Solvers
from trptw_cp.batch.indicators import Score
from trptw_cp.checking.planning import build_plan
from trptw_cp.problem.compilation import compile_problem

pyvrp_model = pytest.importorskip("bench.peers.pyvrp_model", reason='the extra "bench" is not installed')
vroom_model = pytest.importorskip("bench.peers.vroom_model", reason='the extra "bench" is not installed')


@pytest.mark.parametrize(
    ("model", "core", "features"),
    [
        (pyvrp_model, 0, ["second_windows", "capacities"]),
        (pyvrp_model, 1, ["second_windows", "capacities"]),
        (pyvrp_model, 0, ["overbooked", "mixed_shifts"]),
        (vroom_model, 0, ["breaks", "second_windows", "capacities"]),
        (vroom_model, 0, ["overbooked", "mixed_shifts"]),
    ],
)
def test_a_peer_plans_a_valid_day(model, core, features):
    day = trptw.generate(20, seed=3, features=features)
    problem = compile_problem(day)
    plan = build_plan(day, problem, model.solve(problem, time.perf_counter() + 0.1, 0, core, 1))
    assert trptw.check(day, plan) == []
    assert plan.routes


def test_a_stored_run_is_made_once_and_redone_only_for_trptw(tmp_path):
    day, made = generated(3, 0), []

    def measure(solver, **options):
        def run():
            made.append(solver)
            return Score("", solver, cost=len(made))

        return Lab(tmp_path, tmp_path, Solvers(1), **options).measure(day, solver, "1 s", 1, run)

    assert measure("trptw", mode="report") is None
    assert measure("trptw", chosen=["pyvrp"]) is None
    assert [measure(solver).cost for solver in ("trptw", "pyvrp", "trptw")] == [1, 2, 1]
    assert [measure(solver, redo=True).cost for solver in ("trptw", "pyvrp")] == [3, 2]
