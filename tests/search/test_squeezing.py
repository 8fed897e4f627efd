"""Making room for one more job."""

from unittest.mock import patch

import numpy as np
from hypothesis import given, settings

from tests.days import random_day, seeds
from tests.searching import annealed, is_valid
from trptw_cp import Instance, Job, Place, Technician
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.search.cooling import Cooling
from trptw_cp.search.search import Search
from trptw_cp.search.squeezing import Squeeze

JOBS = [Job(f"J{minutes}", Place(5, 0), minutes, penalty=10_000) for minutes in (10, 30, 40, 50)]
PROBLEM = compile_problem(Instance([Technician("T", Place(0, 0), (0, 50))], JOBS))


def test_a_squeeze_saves_time_and_then_pushes_in_one_job_at_a_time():
    squeeze = Squeeze(PROBLEM, Cooling.of(PROBLEM, [(0,)]), np.random.default_rng(0))
    assert np.all(np.diff(squeeze.prices(0)) < 0)
    squeeze.note_left_out(np.array([False, True, True, True]), 0.5)
    served, pushed, *given_up = squeeze.prices(0.5)
    assert pushed > served > 0
    assert given_up == [0, 0]
    squeeze.note_left_out(np.array([False, False, True, True]), 0.5)
    assert (squeeze.prices(0.5) > 0).tolist() == [True, True, True, False]
    assert squeeze.prices(0.9).tolist() == PROBLEM.penalty.tolist()


def test_no_time_goes_on_room_once_the_bound_shows_that_there_is_none():
    def squeezes(bound):
        search, incumbent = Search(PROBLEM, 0), Incumbent(PROBLEM)
        incumbent.raise_bound(bound)
        with patch.object(Squeeze, "prices", autospec=True, side_effect=Squeeze.prices) as prices:
            for _ in range(10):
                search.anneal([(0,)], Budget(), incumbent, steps=1)
        return prices.called

    assert squeezes(0)
    assert not squeezes(PROBLEM.cost([(0,)]) - 1)


@settings(max_examples=30)
@given(seeds)
def test_a_squeeze_keeps_every_rule_and_never_gives_a_dearer_plan(seed):
    problem = compile_problem(random_day(seed, jobs=20, technicians=2, exact_size=True))
    search, start = annealed(problem, steps=10)
    with patch("trptw_cp.search.search._SQUEEZE_CHANCE", 1), patch("trptw_cp.search.search.is_overbooked"):
        routes = search.anneal(start, Budget(), Incumbent(problem), steps=200)
    assert is_valid(problem, routes)
    assert problem.cost(routes) <= problem.cost(start)
