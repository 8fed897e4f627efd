"""Both MILP formulations against brute force, and their LP bounds."""

from dataclasses import replace

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.brute_force import optimum, route_costs
from tests.days import random_day, seeds
from trptw_cp import Break, Instance, Job, Place, Technician, Travel
from trptw_cp.backends.compact.linear import LinearModel
from trptw_cp.backends.compact.milp import lp_bound
from trptw_cp.backends.compact.network import legs
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.runtime.budget import Budget

each_formulation = pytest.mark.parametrize("formulation", ["three-index", "four-index"])


@each_formulation
@settings(max_examples=40)
@given(seed=seeds)
def test_milp_brackets_the_optimum_and_proves_it_where_doubles_can(formulation, seed):
    day = random_day(seed, jobs=5, all_rules=False)
    plan = trptw.solve(day, "milp", formulation=formulation, cuts=bool(seed % 2))
    assert plan.lower_bound <= optimum(day) <= plan.cost
    if plan.cost < 1000:
        assert plan.status == "optimal"


@each_formulation
@settings(max_examples=30)
@given(seed=seeds)
def test_cuts_and_arc_removal_raise_the_lp_bound_but_not_past_the_optimum(formulation, seed):
    day = random_day(seed, jobs=5, all_rules=False, exact_size=True)
    problem = compile_problem(day)
    weakest = lp_bound(LinearModel(problem, formulation, False), Budget(), remove_arcs=False) * problem.cost_unit / 1000
    plain, cut = (trptw.lower_bound(day, formulation, cuts=cuts) for cuts in (False, True))
    noise = 1e-3 + 1e-8 * cut
    assert weakest - noise <= plain <= cut + noise
    assert cut <= optimum(day)


class HeldToRoute(LinearModel):
    """The model with cuts, in which the first technician must drive these jobs."""

    def __init__(self, problem, formulation, visits):
        super().__init__(problem, formulation, cuts=True)
        self.visits = visits

    def finish(self, must):
        super().finish(must)
        for leg in legs(self.visits):
            self._row(1, 1, (1, self._flows[0][leg]))


@each_formulation
@settings(max_examples=15)
@given(seed=seeds)
def test_the_cuts_bar_no_feasible_route(formulation, seed):
    """That includes a route of one job, which the same cut on the arcs of a home would bar."""
    day = random_day(seed, jobs=4, all_rules=False, exact_size=True)
    problem = compile_problem(day)
    for visits in filter(None, route_costs(day, day.technicians[0])):
        assert lp_bound(HeldToRoute(problem, formulation, visits), Budget()) is not None


@each_formulation
def test_jobs_of_no_length_at_one_address_still_need_the_drive(formulation):
    jobs = [Job(name, Place(30, 0), 0, penalty=25) for name in "ABC"]
    day = Instance([Technician("T1", Place(0, 0), (0, 480))], jobs, Travel(speed=60))
    plan = trptw.solve(day, "milp", formulation=formulation, cuts=False)
    assert (plan.cost, plan.status) == (60, "optimal")


def test_a_route_that_is_late_by_less_than_the_tolerance_is_not_taken():
    """Any two of the jobs fit the shift. All three overrun it by a thousandth of a minute."""
    jobs = [
        Job(name, Place(0, 0), minutes, penalty=5) for name, minutes in zip("ABC", (1e4, 1e4, 10000.001), strict=True)
    ]
    plan = trptw.solve(Instance([Technician("T1", Place(0, 0), (0, 30_000))], jobs), "milp")
    assert (plan.cost, plan.status) == (5, "optimal")


def test_a_rule_that_is_not_modelled_is_refused_by_name():
    day = trptw.generate(jobs=5, technicians=1, seed=0)
    day = replace(day, technicians=[replace(day.technicians[0], break_=Break((720, 780), 30), max_jobs=2)])
    for call in lambda: trptw.solve(day, "milp"), lambda: trptw.lower_bound(day, "three-index"):
        with pytest.raises(trptw.InputError, match='"break" or "max_jobs"'):
            call()
