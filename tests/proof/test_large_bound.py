"""The devices for large days, on days small enough to check."""

import numpy as np
import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.brute_force import optimum
from tests.days import random_day, seeds, small_days
from trptw_cp.auto import method as auto
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof.colgen import large_bound, scouts
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import LabellingPricer
from trptw_cp.runtime.budget import Budget


@pytest.fixture(scope="module", autouse=True)
def every_day_is_large():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto, "_MOST_JOBS_TO_PROVE", 0)
        patch.setattr(large_bound, "_FEWEST_CREWS_TO_SCOUT", 0)
        patch.setattr(scouts, "_CREWS_PER_SCOUT", 2)
        yield


@given(seeds)
def test_scouts_change_no_least_value(seed):
    fleet, rng = Fleet(compile_problem(random_day(seed, 9, 5, exact_size=True))), np.random.default_rng(seed)
    duals = np.append(rng.uniform(-10, 70, 9), -rng.uniform(0, 60, len(fleet)) * rng.integers(2, size=len(fleet)))
    prices = Formulation(fleet).prices(duals * 1000 / fleet.problem.cost_unit)
    plain, scouted = (
        LabellingPricer(Network.of(fleet), Labeller(9), scouts=guides)(prices, Budget()).least
        for guides in (None, scouts.Scouts(fleet))
    )
    assert scouted.tolist() == plain.tolist()


@given(small_days)
def test_the_bound_is_no_more_than_the_optimum(day):
    plan = trptw.solve(day, work_limit=0.05)
    assert plan.lower_bound <= optimum(day) <= plan.cost


@pytest.mark.parametrize("features", [[], ["overbooked"], ["breaks", "mixed_shifts"]], ids=str)
def test_the_bound_comes_close_to_that_of_the_simplex_method(features):
    day = trptw.generate(40, seed=1, features=features, penalties="uneven")
    exact = trptw.lower_bound(day)
    assert 0.98 * exact <= trptw.solve(day, work_limit=1.5).lower_bound <= np.ceil(exact)
