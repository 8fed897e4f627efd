"""The ascent and its relaxations, with no search to help, on days small enough to check."""

import itertools
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.brute_force import cheapest_by_served_set, optimum, route_costs
from tests.days import random_day, seeds
from tests.proof.test_tree import some_day
from trptw_cp import Instance, Job, Place, Technician
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof import prover
from trptw_cp.proof.ascent import ladder, relaxations
from trptw_cp.proof.ascent.duals import Duals
from trptw_cp.proof.ascent.grid import Grid, nearest_successors
from trptw_cp.proof.ascent.squads import Squad, form_squads
from trptw_cp.proof.ascent.states import States
from trptw_cp.proof.ascent.sweeper import Sweeper
from trptw_cp.proof.ascent.zones import ZoneFinder, Zones
from trptw_cp.proof.colgen import network, scouts
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import LabellingPricer
from trptw_cp.proof.colgen.rows import Count
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

JOBS = 6


def sweeper_of(fleet, rng, squads, listed, fineness=1):
    """With a few legs listed, and a memory of some random cycles."""
    n_jobs = fleet.problem.n_jobs
    nearest, shortest = nearest_successors(fleet.problem, listed)
    grid = Grid.of(fleet.problem, shortest, fineness)
    cycles = [rng.permutation(n_jobs)[: rng.integers(2, 5)].tolist() for _ in range(rng.choice([0, 4, 20]))]
    columns = fleet.columns((0, (*cycle, cycle[0])) for cycle in cycles)
    states = States.of(nearest).without_cycles(columns, np.ones(len(columns)), 3, 99)
    return Sweeper(fleet, states.graphs(grid), [Squad(fleet, grid, crews) for crews in form_squads(fleet, squads)])


def random_duals(formulation, rng):
    fleet = formulation.fleet
    n_jobs, unit = fleet.problem.n_jobs, 1000 / fleet.problem.cost_unit
    members = rng.random((rng.choice([0, 2, 70]), n_jobs)) < 0.5
    zones = ZoneFinder(fleet.problem).zones(members[members.any(axis=1)], rng.uniform(0.8, 1.2, n_jobs))
    fees = -rng.uniform(0, 40, len(fleet) + len(formulation.counts))
    values = [rng.uniform(-10, 50, n_jobs), fees, rng.uniform(0, 60 / (1 + len(zones)), len(zones))]
    return Duals(formulation, zones, unit * np.concatenate(values))


def entries(zones, visits):
    inside = zones.members[:, list(visits)].astype(int)
    return (np.diff(inside, prepend=0) > 0).sum(axis=1)


def values_of(columns, duals):
    return np.array([
        cost - duals.prizes[list(visits)].sum() - entries(duals.zones, visits) @ duals.bonuses / duals.scale
        for (_, visits), cost in zip(columns.routes(), columns.cost, strict=True)
    ])  # fmt: skip


@given(seeds)
def test_no_true_route_is_below_a_sweep_s_least_value_and_one_of_its_own_has_it(seed):
    day, rng = random_day(seed, JOBS, 3, exact_size=True), np.random.default_rng(seed)
    fleet = Fleet(compile_problem(day))
    duals = random_duals(Formulation(fleet), rng)
    sweeper = sweeper_of(fleet, rng, rng.choice([1, 3]), rng.choice([1, JOBS]), rng.choice([1, 3]))
    found, least = sweeper.price(duals, Budget(), complete=True)
    for crew, technician in enumerate(fleet.leader):
        routes = fleet.columns((technician, order) for order in route_costs(day, day.technicians[technician]))
        assert least[crew] <= values_of(routes, duals).min(initial=math.inf)
        own = values_of(found[found.crew == crew], duals)
        if len(own) and len(sweeper.squads) == len(fleet):
            assert own.min() == pytest.approx(least[crew], abs=0.05 * np.abs(duals.values).sum())


@settings(max_examples=8)
@given(seeds)
def test_listing_fewer_legs_changes_no_complete_sweep(seed):
    """Enough jobs for the legs to be looked through eight at a time, in more than one word."""
    fleet = Fleet(compile_problem(trptw.generate(75, 2, seed % 4, features=["breaks"])))
    duals, nearest = (
        random_duals(Formulation(fleet), np.random.default_rng(seed)),
        nearest_successors(fleet.problem, 75),
    )
    grid = Grid.of(fleet.problem, nearest[1])
    squads = [Squad(fleet, grid, crews) for crews in form_squads(fleet, 2)]
    few, every = (
        Sweeper(fleet, States.of(nearest[0][:, :count]).graphs(grid), squads).price(duals, Budget(), True)[1]
        for count in (1, 75)
    )
    assert few.tolist() == every.tolist()


@given(seeds)
def test_every_plan_enters_each_zone_often_enough(seed):
    day, rng = some_day(seed), np.random.default_rng(seed)
    problem = compile_problem(day)
    sets = np.array(list(itertools.product([False, True], repeat=problem.n_jobs))[1:])
    zones = ZoneFinder(problem).zones(sets, rng.uniform(0.9, 1.1, problem.n_jobs))
    orders = [[(), *route_costs(day, technician)] for technician in day.technicians]
    for _ in range(20):
        served, count = set(), np.zeros(len(zones))
        for own in orders:
            free = sorted((order for order in own if served.isdisjoint(order)), key=len)
            visits = free[-1 - min(int(rng.exponential(3)), len(free) - 1)]
            served.update(visits)
            count += entries(zones, visits)
        missed = ~np.isin(np.arange(problem.n_jobs), list(served))
        assert (count + (zones.witnesses & missed).sum(axis=1) >= zones.routes).all()


@given(seeds)
def test_any_duals_bound_the_plans_that_keep_to_a_limit(seed):
    day, rng = random_day(seed, JOBS, 2, exact_size=True), np.random.default_rng(seed)
    problem, counted, limit = compile_problem(day), rng.random(JOBS) < 0.7, int(rng.integers(4))
    problem = replace(problem, penalty=np.where(counted, 0, problem.penalty))
    duals = random_duals(Formulation(Fleet(problem), counts=[Count(counted, 1, limit)]), rng)
    bound = duals.bound(sweeper_of(duals.formulation.fleet, rng, 2, JOBS).price(duals, Budget(), True)[1])
    for served, driving in cheapest_by_served_set(day).items():
        missed = ~np.isin(np.arange(JOBS), list(served))
        assert (missed & counted).sum() > limit or bound <= driving // problem.cost_unit + problem.penalty[missed].sum()


def test_prizes_too_small_for_32_bits_do_not_vanish_from_the_least_value():
    """On a day that costs nothing, a bound of 1e-64 would be rounded up to 1."""
    fleet = Fleet(compile_problem(Instance([Technician("A", Place(0, 0), (0, 99))], [Job("J", Place(0, 0), 10)])))
    duals = Duals(Formulation(fleet), Zones.none(1), np.array([1e-64, 0]))
    grid, states = Grid.of(fleet.problem, np.array([10])), States.of(np.array([[-1]]))
    sweeper = Sweeper(fleet, states.graphs(grid), [Squad(fleet, grid, np.array([0]))])
    assert duals.bound(sweeper.price(duals, Budget(), True)[1]) <= 0


@given(seeds)
def test_scouts_change_no_least_value(seed):
    fleet, rng = Fleet(compile_problem(random_day(seed, 9, 5, exact_size=True))), np.random.default_rng(seed)
    duals = np.append(rng.uniform(-10, 70, 9), -rng.uniform(0, 60, len(fleet)) * rng.integers(2, size=len(fleet)))
    prices = Formulation(fleet).prices(duals * 1000 / fleet.problem.cost_unit)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scouts, "_CREWS_PER_SCOUT", 2)
        plain, scouted = (
            LabellingPricer(Network.of(fleet), Labeller(9), scouts=guides)(prices, Budget()).least
            for guides in (None, scouts.Scouts(fleet))
        )
    assert scouted.tolist() == plain.tolist()


def ascended(day, work, labels=True, squads=24, neighbours=8):
    """The bound of the ascent alone, in the day's units."""
    problem = compile_problem(day)
    incumbent = Incumbent(problem)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ladder, "MOST_JOBS_TO_LABEL", labels * problem.n_jobs)
        patch.setattr(ladder, "_MOST_FIRST_SQUADS", squads)
        patch.setattr(relaxations, "_FEWEST_CREWS_TO_SCOUT", 0)
        patch.setattr(network, "_FIRST_NEIGHBOURS", neighbours)
        ascent = ladder.Ascent(Formulation(Fleet(problem)), incumbent)
        ascent.run(Budget(work, repeatable=True), Labeller(problem.n_jobs), lambda: None)
    return problem.user_cost(incumbent.bound or 0)


@given(seeds)
def test_the_bound_is_no_more_than_the_optimum(seed):
    day = some_day(seed)
    assert ascended(day, 0.06, labels=seed % 2, squads=1 + seed % 5, neighbours=seed % 3) <= optimum(day)


def test_labelling_learns_the_cycles_that_its_first_memory_allows(monkeypatch):
    day = trptw.generate(20, seed=1, trade="repair")
    elementary = trptw.lower_bound(day)
    monkeypatch.setattr(prover, "MOST_JOBS_TO_PROVE", 0)
    monkeypatch.setattr(network, "_FIRST_NEIGHBOURS", 0)
    assert trptw.solve(day, work_limit=2).lower_bound >= 0.995 * elementary


@pytest.mark.parametrize(("rounds_left", "widens"), [(3, False), (1000, True)])
def test_labelling_widens_its_memory_only_with_time_for_many_complete_rounds(monkeypatch, rounds_left, widens):
    monkeypatch.setattr(network, "_FIRST_NEIGHBOURS", 0)
    fleet = Fleet(compile_problem(trptw.generate(20, seed=1, trade="repair")))
    formulation, cycle = Formulation(fleet), fleet.columns([(0, (0, 1, 0))])
    duals = Duals(formulation, Zones.none(20), formulation.duals_for(np.ones(20)))
    labels, one_round = relaxations.Labels.on(Network.of(fleet), Labeller(20), map), Budget(9, repeatable=True)
    labels.price(duals, one_round, True)
    bundle = SimpleNamespace(columns=cycle, weights=np.ones(1), keep=lambda kept: None)
    first = labels.pricer.network
    for _ in range(3):
        labels.tighten(bundle, Budget(rounds_left * one_round.elapsed, repeatable=True))
    assert (labels.pricer.network is not first) == widens


def test_a_route_cannot_circle_in_a_far_village_in_place_of_driving_there():
    """Twelve visits at one address, 50 away. Without a cut, a fifth of a route would go and make sixty."""
    jobs = [Job(f"J{number}", Place(50, 0), 10, penalty=1000) for number in range(12)]
    assert ascended(Instance([Technician("A", Place(0, 0), (0, 700))], jobs), 2, labels=False) == 100


@pytest.mark.parametrize("features", [["overbooked"], ["breaks", "mixed_shifts"]], ids=str)
def test_a_large_day_s_bound_comes_close_to_that_of_the_simplex_method(monkeypatch, features):
    monkeypatch.setattr(prover, "MOST_JOBS_TO_PROVE", 0)
    day = trptw.generate(40, seed=1, features=features, penalties="uneven")
    assert trptw.solve(day, work_limit=2).lower_bound >= 0.98 * trptw.lower_bound(day)
