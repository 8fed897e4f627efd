"""Dominance against brute force, on days so tight that one minute, one unit of load or one cut decides."""

import numpy as np
import pytest

from tests.brute_force import route_costs
from trptw_cp import Break, Instance, Job, Place, Technician, Travel
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import routes_as_columns
from trptw_cp.proof.colgen.rows import Cut
from trptw_cp.runtime.budget import Budget

DAYS = 40
CUTS_IN_A_WORD = 64


def tight_day(rng, windows, duration, **limits):
    """Legs take 0 to 2 minutes whatever their length, and the shift ends soon after the last window."""
    size = len(windows) + 1
    legs = (rng.integers(most, size=(size, size)) * (1 - np.eye(size, dtype=int)) for most in (10, 3))
    travel = Travel(distances=next(legs).tolist(), durations=next(legs).tolist())
    jobs = [
        Job(f"J{number}", Place(index=number), duration, [window], load=int(rng.integers(4)), penalty=99)
        for number, window in enumerate(windows, 1)
    ]
    shift = 0, max(close for _, close in windows) + duration + 2
    return Instance([Technician("T", Place(index=0), shift, **limits)], jobs, travel)


def task_and_routes(day, rng, cuts=(), tolls=()):
    """Forward labels cover the whole day, and every route is below the threshold."""
    fleet = Fleet(compile_problem(day))
    prices = Formulation(fleet, cuts=cuts).prices(np.r_[rng.uniform(5, 25, len(day.jobs)), 0, -np.array(tolls)])
    network = Network.of(fleet)
    network.halfway[:] = fleet.problem.shift_close.max()
    routes = fleet.columns((0, order) for order in route_costs(day, day.technicians[0]))
    return Task(network, prices, 0, 10**4 * prices.tariff.scale, Budget()), routes


@pytest.mark.parametrize("scarce", ["time", "load", "cuts", "cuts in a second word"])
def test_the_best_route_survives_whatever_is_scarce(scarce):
    """No job can be repeated, so labels remember nothing and only what is scarce keeps them apart."""
    for seed in range(DAYS):
        rng = np.random.default_rng(seed)
        windows = [(opens, opens + 2) for opens in rng.integers(18, size=10).tolist()]
        day = tight_day(rng, windows, 3, capacity=5 if scarce == "load" else None)
        tolls = [0.01] * CUTS_IN_A_WORD * scarce.endswith("word") + [12] * 6 * scarce.startswith("cuts")
        cuts = [Cut(tuple(rng.choice(len(windows), 3, replace=False).tolist()), None) for _ in tolls]
        task, routes = task_and_routes(day, rng, cuts, tolls)
        assert Labeller(len(windows)).best_routes(task, 1)[1] == task.prices.values(routes).min(), seed


@pytest.mark.parametrize("pause", [None, Break((3, 7), 2)], ids=["no break", "break"])
def test_enumeration_keeps_a_dearer_order_that_leaves_time_for_more(pause):
    def cheapest(columns):
        dearest_first = sorted(zip(columns.cost.tolist(), columns.routes(), strict=True), reverse=True)
        return {frozenset(visits): cost for cost, (_, visits) in dearest_first}

    for seed in range(DAYS):
        rng = np.random.default_rng(seed)
        windows = [(opens, opens + 6) for opens in rng.integers(7, size=6).tolist()]
        task, routes = task_and_routes(tight_day(rng, windows, 1, break_=pause), rng)
        found = routes_as_columns(task.network, {0: Labeller(len(windows)).all_routes(task, 5000)})
        assert cheapest(found) == cheapest(routes), seed
