"""The ways from a master to a plan, against brute force under every rule."""

from functools import partial

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import trptw_cp as trptw
from tests.brute_force import optimum, route_costs
from tests.days import random_day, seeds
from trptw_cp.paper import primal
from trptw_cp.paper.cg_options import Options
from trptw_cp.paper.cg_plans import Plans, solve_part
from trptw_cp.paper.partition import best_partition
from trptw_cp.paper.parts import improve_by_parts
from trptw_cp.paper.schemes.assembly import Scheme
from trptw_cp.paper.schemes.labelling import Labelling
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill, is_feasible
from trptw_cp.proof.colgen.columns import NO_COLUMNS
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.colgen.prices import Certificate
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.run import Run


def priced_day(seed):
    """A day, all its routes, and prices that are far from the master's."""
    day, rng = random_day(seed, exact_size=True), np.random.default_rng(seed)
    fleet = Fleet(compile_problem(day))
    duals = np.concatenate([rng.uniform(-10, 70, len(day.jobs)), -rng.uniform(0, 20, len(fleet))])
    routes = fleet.columns((one, order) for one in fleet.leader for order in route_costs(day, day.technicians[one]))
    return day, routes, Formulation(fleet).prices(duals * (1000 // fleet.problem.cost_unit))


def is_valid(problem, routes):
    served = [job for visits in routes for job in visits]
    return len(set(served)) == len(served) and all(is_feasible(problem, *route) for route in enumerate(routes))


@given(seeds)
def test_closing_the_gap_from_any_prices_proves_the_optimum(seed):
    day, routes, prices = priced_day(seed)
    least, incumbent = np.zeros_like(prices.threshold), Incumbent(prices.fleet.problem)
    np.minimum.at(least, routes.crew, prices.values(routes))
    scheme = Scheme(Options(), prices.fleet, np.random.default_rng(0))
    primal.close_gap(Certificate(prices, least), scheme.labelling, incumbent, Budget())
    assert incumbent.proven
    assert incumbent.problem.user_cost(incumbent.cost) == optimum(day)


@given(seeds, st.booleans())
def test_the_integer_master_over_all_routes_gives_the_optimum(seed, covering):
    """A cover can lose by giving up a job's second visit, so it only has to be valid."""
    day, routes, prices = priced_day(seed)
    problem = prices.fleet.problem
    plan = best_partition(routes.distinct(), prices, problem.no_routes(), covering, Budget())
    assert is_valid(problem, plan)
    assert covering or problem.user_cost(problem.cost(plan)) == optimum(day)


@given(seeds)
def test_near_misses_are_feasible_routes(seed):
    _, routes, prices = priced_day(seed)
    scheme = Scheme(Options(), prices.fleet, np.random.default_rng(0))
    misses = scheme.near_misses(routes[:3], prices, 1e9, Budget())
    assert set(misses.routes()) <= set(routes.routes())


@settings(max_examples=20)
@given(seeds)
def test_a_dive_ends_in_a_valid_plan(seed):
    _, routes, prices = priced_day(seed)
    fleet, incumbent = prices.fleet, Incumbent(prices.fleet.problem)
    master = Master(Formulation(fleet), routes[::2] if len(routes) else NO_COLUMNS)
    scheme = Scheme(Options(), fleet, np.random.default_rng(seed))
    used = Plans(Options(), scheme, master, -np.inf, incumbent).dive(1, Budget())
    assert is_valid(fleet.problem, incumbent.routes)
    assert set(used.routes()) <= set(routes.routes())


def test_parts_on_two_workers_improve_a_plan_and_keep_it_valid():
    problem = compile_problem(trptw.generate(jobs=30, technicians=8, seed=1))
    run = Run(Incumbent(problem), Budget(1.5, repeatable=True), workers=2)
    run.incumbent.offer(fill(problem, problem.no_routes()))
    before = run.incumbent.cost
    improve_by_parts(run, partial(solve_part, Options()), 12, run.budget)
    assert is_valid(problem, run.incumbent.routes)
    assert run.incumbent.cost < before


def test_the_default_takes_no_route_from_labelling(monkeypatch):
    """With each route from labelling replaced by a job that does not exist, the optimum is still proven."""
    exactly = Labelling.exactly

    def spoilt(*arguments):
        answer = exactly(*arguments)
        return answer._replace(plans=[[(10**6,)] for _ in answer.plans])

    monkeypatch.setattr(Labelling, "exactly", spoilt)
    monkeypatch.delattr(Labelling, "roughly")
    monkeypatch.delattr(Labelling, "near_misses")
    plan = trptw.solve(trptw.generate(jobs=25, technicians=5, seed=3), "cg", work_limit=30)
    assert plan.stats["converged"]
    assert plan.status == "optimal"
