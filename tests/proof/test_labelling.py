"""Labelling against brute force, under every rule, at random prices and with random cuts."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from tests.brute_force import route_costs
from tests.days import random_day, seeds
from trptw_cp import Break, Instance, Job, Place, Technician
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import routes_as_columns
from trptw_cp.proof.colgen.rows import Cut, coefficients
from trptw_cp.runtime.budget import Budget

JOBS = 6


def priced_day(seed):
    """A task for the first crew, with all of its routes and their values. The threshold is the median value."""
    day, rng = random_day(seed, JOBS, 2, exact_size=True), np.random.default_rng(seed)
    fleet = Fleet(compile_problem(day))
    cuts = [
        Cut(tuple(rng.choice(JOBS + 1, 3, replace=False).tolist()), frozenset(rng.choice(JOBS, 2).tolist()))
        for _ in range(rng.choice([0, 3, 70]))
    ]
    unit = 1000 / fleet.problem.cost_unit
    duals = [rng.uniform(-10, 70, JOBS), np.zeros(len(fleet)), -rng.uniform(0, 60 / (1 + len(cuts)), len(cuts))]
    prices = Formulation(fleet, cuts=cuts).prices(unit * np.concatenate(duals))
    network = Network.of(fleet)
    there_and_back = [(0, (one, other, one)) for one in range(JOBS) for other in range(JOBS) if one != other]
    network = network.without_cycles(fleet.columns(there_and_back))
    network.halfway[:] = rng.integers(-1, fleet.problem.shift_close.max() + 2)
    routes = fleet.columns((0, order) for order in route_costs(day, day.technicians[0]))
    values = prices.values(routes)
    return Task(network, prices, 0, int(np.median(values)) if len(values) else 0, Budget()), routes, values


@given(seeds)
def test_the_least_value_is_that_of_the_best_route(seed):
    task, routes, values = priced_day(seed)
    visits, least = Labeller(JOBS).best_routes(task, 3)
    found = routes_as_columns(task.network, {0: visits})
    assert least == values.min(initial=task.threshold)
    assert least == task.prices.values(found).min(initial=task.threshold)
    assert set(found.routes()) <= set(routes[values < task.threshold].routes())


@given(seeds)
def test_elimination_keeps_exactly_the_arcs_of_routes_below_the_threshold(seed):
    task, routes, values = priced_day(seed)
    arcs = task.network.arcs.copy()
    arcs[0] = Labeller(JOBS).survey(task).arcs
    kept = {tuple(arc) for arc in np.argwhere(replace(task.network, arcs=arcs).arc_table()[0]).tolist()}
    below = [visits for _, visits in routes[values < task.threshold].routes()]
    assert kept == {arc for visits in below for arc in zip((JOBS, *visits), (*visits, JOBS), strict=True)}


@given(seeds)
def test_enumeration_has_each_set_of_jobs_whose_cheapest_orders_are_below_the_threshold(seed):
    task, routes, values = priced_day(seed)
    found = routes_as_columns(task.network, {0: Labeller(JOBS).all_routes(task, 5000)})
    assert set(found.routes()) <= set(routes[values < task.threshold].routes())
    listed = {(frozenset(visits), cost) for (_, visits), cost in zip(found.routes(), found.cost, strict=True)}
    orders = {}
    for (_, visits), cost, value in zip(routes.routes(), routes.cost, values, strict=True):
        orders.setdefault(frozenset(visits), []).append((cost, -value))
    for jobs, (cost, negated_value) in ((jobs, min(options)) for jobs, options in orders.items()):
        assert -negated_value >= task.threshold or (jobs, cost) in listed


def test_a_cut_forgets_a_visit_once_the_route_leaves_its_memory():
    fleet = Fleet(compile_problem(random_day(1, JOBS, 1, exact_size=True)))
    cuts = [Cut((0, 1, 2), frozenset({3})), Cut((0, 1, 2), None), Cut((0, 1, JOBS), frozenset())]
    routes = fleet.columns([(0, (0, 3, 1)), (0, (0, 4, 1)), (0, (4, 0, 1, 2)), (0, (5, 2))])
    counts = coefficients(routes, Formulation(fleet, cuts=cuts).masks, 3)
    assert counts.tolist() == [[1, 1, 1], [0, 1, 1], [1, 1, 1], [0, 0, 0]]


def test_full_buffers_give_no_answer_rather_than_a_wrong_one():
    task, _, _ = next(found for seed in range(99) if len((found := priced_day(seed))[1]) > 100)
    assert Labeller(JOBS, most_labels=3).best_routes(task, 3) is None
    assert Labeller(JOBS).all_routes(task, 3) is None


@pytest.mark.parametrize("catch", ["load", "jobs", "break", "toll"])
def test_a_cheaper_morning_does_not_dominate_one_that_leaves_room_for_the_best_job(catch):
    """A gains more than B, but then D is barred or pays a toll. B, C and D gain 70, or 60 with no room for B."""
    here = Place(0, 0)
    jobs = [
        Job(name, here, duration, [(start, start)], load=load)
        for name, start, duration, load in [("A", 10, 20, 3), ("B", 10, 10, 0), ("C", 30, 10, 0), ("D", 40, 10, 3)]
    ]
    limits = {"load": {"capacity": 3}, "jobs": {"max_jobs": 2}, "break": {"break_": Break((10, 45), 10)}}
    fleet = Fleet(compile_problem(Instance([Technician("T", here, (0, 60), **limits.get(catch, {}))], jobs)))
    cuts = [Cut((0, 3), None)] * (catch == "toll")
    prices = Formulation(fleet, cuts=cuts).prices(np.array([20.0, 10, 25, 35, 0, *[-30] * len(cuts)]))
    network = Network.of(fleet)
    network.halfway[:] = 60
    least = Labeller(4).best_routes(Task(network, prices, 0, 0, Budget()), 1)[1]
    assert least == -(60 if catch == "jobs" else 70) * prices.tariff.scale
