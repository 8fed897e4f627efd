"""The tree alone, with no search and with limits so small that every device and fallback runs."""

import logging
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.brute_force import optimum
from tests.days import random_day, seeds
from tests.searching import annealed
from trptw_cp import Instance, Job, Place, Technician
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof.colgen.columns import NO_COLUMNS
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.linear_program import LinearProgram
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Certificate
from trptw_cp.proof.colgen.quick_bound import quick_bound
from trptw_cp.proof.exact.node import Limits
from trptw_cp.proof.exact.tree import Tree
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent, InvalidBoundWarning

DEVICES = {
    "branching": Limits(pool=0, cut_rounds=0),
    "cuts": Limits(pool=0, probes=1),
    "pool": Limits(mip_columns=0),
    "integer master": Limits(),
    "small pool": Limits(paths=12, pool=15, mip_columns=4, cut_rounds=1, probes=2),
}


def explore(day, limits, work=60):
    """The cost and the bound when no node is left, in the day's units."""
    problem = compile_problem(day)
    incumbent, budget = Incumbent(problem), Budget(work, repeatable=True)
    incumbent.raise_bound(quick_bound(problem))
    tree = Tree(Network.of(Fleet(problem)), NO_COLUMNS, incumbent, budget, limits)
    while not budget.spent() and tree.explore_next():
        pass
    return incumbent.cost * problem.cost_unit / 1000, incumbent.bound * problem.cost_unit / 1000


def crowded_day(seed, jobs=7):
    """Villages of three jobs, and technicians with time for two: the relaxation takes half of each pair."""
    rng = random.Random(seed)
    prices = rng.choice([[1000], [90, 120, 150], [80, 1000, 10**6]])
    villages = [(rng.choice([-25, 25]), rng.randint(-25, 25)) for _ in range(jobs)]

    def near(x, y):
        return Place(x + rng.randint(-6, 6), y + rng.randint(-6, 6))

    names = "ABCDEF"[: jobs // 2 + rng.randint(0, 1)]
    crew = [Technician(name, near(0, 0), (0, rng.randint(290, 350)), fixed_cost=rng.choice([0, 15])) for name in names]
    if rng.random() < 0.3:
        crew[1] = Technician(**{**vars(crew[0]), "id": "B"})
    work = [
        Job(f"J{job}", near(*villages[job // 3]), rng.choice([90, 100]), penalty=rng.choice(prices))
        for job in range(jobs)
    ]
    return Instance(crew, work)


def some_day(seed):
    return crowded_day(seed) if seed % 3 else random_day(seed, exact_size=True)


@given(seeds)
def test_each_device_proves_the_optimum_of_brute_force(seed):
    day, names = some_day(seed), random.Random(seed).sample(sorted(DEVICES), 2)
    best = pytest.approx(optimum(day), abs=1e-4)
    assert {name: explore(day, DEVICES[name]) for name in names} == dict.fromkeys(names, (best, best))


def test_a_node_that_no_plan_fits_is_not_split_for_ever():
    """With 21 labels pricing proves nothing, so such a node cannot be closed either."""
    for seed in range(6):
        cost, bound = explore(crowded_day(seed), Limits(labels=21), work=math.inf)
        assert bound - 1e-4 <= optimum(crowded_day(seed)) <= cost + 1e-4


def test_huge_penalties_do_not_lose_the_proof():
    """Leaving out only two jobs is barely infeasible, which takes duals many times the penalty to show."""
    day = trptw.generate(24, seed=25, features=["overbooked"])
    cost, bound = explore(replace(day, jobs=[replace(job, penalty=10**9) for job in day.jobs]), Limits())
    assert cost == bound and cost // 10**9 == 3


def test_the_devices_agree_on_larger_days_and_all_of_them_run(caplog):
    caplog.set_level(logging.DEBUG, "trptw_cp.proof.exact")
    days = [crowded_day(seed, 10) for seed in range(4)]
    days += [trptw.generate(22, seed=seed, penalties="uneven", features=["overbooked"]) for seed in (2, 4, 10)]
    for day in days:
        assert len({value for limits in DEVICES.values() for value in explore(day, limits)}) == 1
    traces = [
        "on MoreThan",
        "on Served\n",
        "on ServedBy",
        "on Follows",
        "cuts 2",
        "eliminated",
        "too many",
        "proven: True",
    ]
    assert [trace for trace in traces if trace not in caplog.text] == []


@pytest.mark.parametrize("seed", range(3))
def test_the_tree_agrees_with_cpsat(seed):
    day = trptw.generate(13, seed=seed, penalties="uneven", features=["overbooked", "breaks", "second_windows"])
    plan = trptw.solve(day, "cpsat", work_limit=60)
    assert plan.status == "optimal"
    assert explore(day, DEVICES["small pool"]) == (plan.cost, plan.cost)


@given(seeds)
def test_full_label_buffers_weaken_the_bound_at_worst(seed):
    day = some_day(seed)
    cost, bound = explore(day, Limits(labels=4 + seed % 60))
    assert bound - 1e-4 <= optimum(day) <= cost + 1e-4


@given(seeds)
def test_a_failing_or_inexact_linear_program_weakens_the_bound_at_worst(seed):
    day, rng = some_day(seed), np.random.default_rng(seed)
    solve, duals = LinearProgram.solve, LinearProgram.duals
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LinearProgram, "solve", lambda *given, **named: solve(*given, **named) and rng.random() < 0.8)
        if seed % 4:
            patch.setattr(LinearProgram, "duals", lambda self: (true := duals(self)) * rng.normal(1, 0.01, len(true)))
        cost, bound = explore(day, DEVICES["small pool"], work=0.3)
    assert bound - 1e-4 <= optimum(day) <= cost + 1e-4


@given(seeds)
def test_the_bound_is_valid_wherever_time_runs_out(seed):
    day = some_day(seed)
    cost, bound = explore(day, DEVICES["small pool"], work=random.Random(seed).uniform(0, 0.02))
    assert bound - 1e-4 <= optimum(day) <= cost + 1e-4


def test_a_false_certificate_is_not_taken_for_a_proof(monkeypatch):
    true = Certificate.scaled_bound.fget
    monkeypatch.setattr(Certificate, "scaled_bound", property(lambda self: 2 * true(self)))
    problem = compile_problem(crowded_day(1))
    incumbent = Incumbent(problem)
    incumbent.offer(annealed(problem)[1])
    incumbent.raise_bound(0)
    with pytest.warns(InvalidBoundWarning):
        Tree(Network.of(Fleet(problem)), NO_COLUMNS, incumbent, Budget(), Limits()).explore_next()
    assert incumbent.bound is None
