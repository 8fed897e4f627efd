"""The paper's column generation against brute force, under every rule."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp

import trptw_cp as trptw
from tests.brute_force import optimum, route_costs
from tests.days import random_day, seeds
from tests.public_data import DATA, needs, table

SCHEMES = ["cg1", "cg2", "cg3", "cg4", "cg5"]
TEN_JOB_DAYS = [row for row in table(DATA / "gotic" / "reference.csv") if "_10_ex" in row["day"]]

options = st.fixed_dictionaries(
    {
        "scheme": st.sampled_from(SCHEMES),
        "primal": st.sampled_from(["rmp_int_heur", "lag_heur", "lag_rins", "lag_rins+vnd"]),
        "group": st.integers(1, 3),
        "k": st.integers(1, 3),
        "m": st.integers(1, 3),
        "columns": st.sampled_from(["one", "several"]),
        "warm_start": st.booleans(),
        "schedule": st.sampled_from(["all", "size", "epsilon-greedy"]),
        "smoothing": st.sampled_from([0, 0.7]),
        "near_misses": st.booleans(),
        "workers": st.integers(1, 2),
    }
)


def lp_over_all_routes(day):
    solver = pywraplp.Solver.CreateSolver("CLP")
    served = [solver.Constraint(1, 1) for _ in day.jobs]

    def add(cost, rows):
        variable = solver.NumVar(0, 1, "")
        solver.Objective().SetCoefficient(variable, cost)
        for row in rows:
            row.SetCoefficient(variable, 1)

    for job, row in zip(day.jobs, served, strict=True):
        add(day.penalty(job), [row])
    for technician in day.technicians:
        works = solver.Constraint(0, 1)
        for order, cost in route_costs(day, technician).items():
            add(cost / 1000, [works, *(served[job] for job in order)])
    assert solver.Solve() == solver.OPTIMAL
    return solver.Objective().Value()


@pytest.mark.parametrize("pricer", ["labelling", "cpsat", "cascade"])
@settings(max_examples=settings.default.max_examples // 4)
@given(seeds, options)
def test_an_exact_pricer_converges_to_the_lp_over_all_routes(pricer, seed, chosen):
    day = random_day(seed, exact_size=True)
    plan = trptw.solve(day, "cg", pricer=pricer, **chosen)
    assert plan.lower_bound <= optimum(day) <= plan.cost
    assert plan.stats["lp_bound"] == pytest.approx(lp_over_all_routes(day), rel=1e-6, abs=0.01)


@settings(max_examples=settings.default.max_examples // 10)
@given(seeds, options)
def test_the_routing_pricer_claims_no_convergence(seed, chosen):
    day = random_day(seed, exact_size=True)
    plan = trptw.solve(day, "cg", pricer="routing", **chosen)
    assert plan.lower_bound <= optimum(day) <= plan.cost
    assert not plan.stats["converged"]


@given(seeds, st.sampled_from(["labelling", "cpsat", "cascade"]), st.sampled_from([0.003, 0.01, 0.03]))
def test_a_run_stopped_early_has_a_valid_bound(seed, pricer, work):
    day = random_day(seed)
    plan = trptw.solve(day, "cg", pricer=pricer, work_limit=work)
    assert (plan.lower_bound or 0) <= optimum(day) <= plan.cost


@needs(DATA / "gotic" / "reference.csv")
@pytest.mark.parametrize("pricer", ["labelling", "cpsat"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_each_scheme_reaches_the_reference_bound(scheme, pricer):
    """CP-SAT is slower, so it takes one day for each scheme. The benchmarks run it on all."""
    for row in TEN_JOB_DAYS if pricer == "labelling" else [TEN_JOB_DAYS[2 * SCHEMES.index(scheme) + 1]]:
        day = trptw.read(DATA / "gotic" / f"{row['day']}.txt")
        plan = trptw.solve(day, "cg:primal=rmp_int_heur", scheme=scheme, pricer=pricer, workers=1)
        assert plan.stats["lp_bound"] == pytest.approx(float(row["lp_bound"]), abs=0.001)
