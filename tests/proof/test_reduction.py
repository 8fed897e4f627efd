"""What is thrown away for a cutoff, against brute force. A plan that is cheaper by a single unit must survive."""

import numpy as np
from hypothesis import given, settings

from tests.brute_force import optimum, route_costs
from tests.days import random_day, seeds
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.integer_master import solve_integer_master
from trptw_cp.proof.colgen.labeller import Labeller
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Certificate
from trptw_cp.proof.exact.reduction import eliminate_arcs, within_gap
from trptw_cp.runtime.budget import Budget

JOBS = 4
fewer = settings(max_examples=settings().max_examples // 3)


def lone_technician(seed):
    """The day, its fleet, all routes, the cost of each as a plan, and the certificate that pays jobs their penalty."""
    day = random_day(seed, JOBS, 1, exact_size=True)
    fleet = Fleet(problem := compile_problem(day))
    routes = fleet.columns((0, order) for order in route_costs(day, day.technicians[0]))
    costs = np.array([problem.cost([visits]) for _, visits in routes.routes()], dtype=np.int64)
    prices = Formulation(fleet).prices(np.append(problem.penalty, 0.0))
    return day, fleet, routes, costs, Certificate(prices, np.array([prices.values(routes).min(initial=0)]))


@fewer
@given(seeds)
def test_the_gap_holds_exactly_the_routes_of_cheaper_plans(seed):
    _, _, routes, costs, certificate = lone_technician(seed)
    for cutoff in {*costs.tolist(), *(costs + 1).tolist()}:
        assert within_gap(routes, certificate, cutoff).tolist() == (costs < cutoff).tolist()


@fewer
@given(seeds)
def test_elimination_spares_cheaper_plans_even_where_labels_do_not_fit(seed):
    _, fleet, routes, costs, certificate = lone_technician(seed)
    cutoff = int(costs.min(initial=fleet.problem.penalty.sum())) + 1
    for most_labels in (2, 5000):
        network = eliminate_arcs(Network.of(fleet), certificate, cutoff, Labeller(JOBS, most_labels), Budget())
        assert network.admits(routes[costs < cutoff]).all()


@fewer
@given(seeds)
def test_the_integer_master_finds_a_plan_one_unit_below_the_cutoff(seed):
    day, fleet, routes, costs, _ = lone_technician(seed)
    cutoff = int(costs.min(initial=fleet.problem.penalty.sum())) + 1
    found = solve_integer_master(Formulation(fleet), routes, cutoff, Budget()).routes
    assert found is not None
    assert fleet.problem.user_cost(fleet.problem.cost(found)) == optimum(day)
