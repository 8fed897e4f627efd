"""What the prover claims of a day with rich rules, against brute force, with no search to find the optimum first."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.days import seeds
from tests.rich_brute_force import outcomes
from tests.rich_days import rich_day
from trptw_cp.auto.proving import prove_compactly
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.evaluation import costs_are_certain, route_costs
from trptw_cp.problem.problem import INFEASIBLE
from trptw_cp.proof.colgen.columns import Columns, padded
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.exact.node import Limits
from trptw_cp.proof.prover import Prover
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.session import Session, Settings
from trptw_cp.underway.situation import Situation

fewer = settings(max_examples=settings().max_examples // 3)
DEVICES = {"labels": Limits(pool=0), "pool": Limits(mip_columns=0), "integer master": Limits(), "cpsat": None}


def proven(day, limits, work=1):
    def method(run):
        run.incumbent.raise_bound(0)
        prove_compactly(run) if limits is None else Prover(run.incumbent, run.budget, limits=limits).run()

    return Session(Settings(work_limit=work)).plan(trptw.read(day), "prover", method)


@pytest.mark.parametrize("device", DEVICES)
@fewer
@given(seed=seeds)
def test_without_the_search_every_claim_is_true(seed, device):
    links, rng = seed % 3 == 0, random.Random(seed)
    day = rich_day(seed, jobs=3 if links else 4, links=links)
    if rng.random() < 0.5:  # then the count and the rest are proven apart
        day["jobs"] = [job | {"penalty": 10**6, "priority": 1} for job in day["jobs"]]
    plan = proven(day, DEVICES[device], work=2 if device == "cpsat" else 0.3)
    assert plan.status == "optimal" or device != "cpsat" or not compile_problem(plan.instance).rich
    for served, cost, penalties in outcomes(day):
        assert plan.lower_bound <= cost + penalties + 1e-5
        assert plan.most_jobs_served is None or served <= plan.most_jobs_served
        if penalties <= plan.penalty_cost:
            assert plan.cost - plan.penalty_cost - cost <= plan.most_travel_saved + 1e-5


def paid_day(seed, jobs=6):
    """Narrow windows through one day, so that waiting, lateness, lunch and overtime all trade against each other."""
    rng = random.Random(seed)

    def job(number):
        opens = rng.randrange(480, 760, 5)
        windows = [(opens, opens + rng.choice([0, 20, 60]))] + [(opens + 90, opens + 110)] * (rng.random() < 0.15)
        late = rng.choice([None, trptw.Rate(30, 20), trptw.Rate(40, 60), trptw.Rate(None, 90)])
        place, setup = (rng.randint(0, 12), rng.randint(0, 3)), rng.choice([0, 0, 0, 5])
        return trptw.Job(f"J{number}", place, rng.choice([5, 15, 30]), windows, late=late, setup=setup, penalty=400)

    lunch = trptw.Break((opens := rng.randrange(520, 700, 10), opens + rng.choice([0, 30, 90])), rng.choice([15, 45]))
    breaks = rng.choice([[], [lunch], [lunch], [trptw.Break((490, 515), 5), lunch]])
    pay = {"cost_per_hour": 60, "overtime": trptw.Rate(90, 30), "breaks": breaks}
    crew = [trptw.Technician("T", (0, 0), (480, 760), duration_factor=rng.choice([1, 1.2]), **pay)]
    day = trptw.Instance(crew, list(map(job, range(jobs))), trptw.Travel(speed=60, rounding="tenths_down"))
    if rng.random() < 0.7:
        return day
    first = trptw.Job("first", (3, 0), 5, actual=trptw.Actual(483, 485, "T"))  # then waiting is paid from now on
    return Situation(
        replace(day, jobs=[*day.jobs, first]), trptw.Plan("feasible", 0, 0, 0, 0, None, (), ()), now=486
    ).rest


def every_route(problem):
    orders = [order for size in range(1, problem.n_jobs + 1) for order in permutations(range(problem.n_jobs), size)]
    crew, visits = np.zeros(len(orders), dtype=np.int64), padded(orders)
    costs = route_costs(problem.rich, crew, visits)
    return Columns(crew, costs, visits)[costs < INFEASIBLE]


@given(seeds)
def test_timed_labels_charge_no_route_more_than_it_costs_and_miss_none(seed):
    problem, rng = compile_problem(paid_day(seed)), np.random.default_rng(seed)
    routes, fleet = every_route(problem), Fleet(problem, is_relaxed=True)
    network, labeller = Network.of(fleet).timed(), Labeller(problem.n_jobs)
    assert (network.recosted(routes).cost <= routes.cost).all()
    for _ in range(8):
        prices = Formulation(fleet).prices(np.append(problem.penalty * rng.uniform(0, 0.4, problem.n_jobs), 0))
        least = labeller.best_routes(Task(network, prices, 0, 2**58, Budget()), 5)[1]
        assert least <= prices.values(routes).min(initial=2**58)


@fewer
@given(seeds)
def test_the_tree_proves_a_paid_route_at_its_true_cost(seed):
    problem = compile_problem(paid_day(seed))
    routes = every_route(problem)
    best = (routes.cost - np.append(problem.penalty, 0)[routes.visits].sum(axis=1)).min(initial=0)
    run = Session(Settings(work_limit=2)).start(problem)
    Prover(run.incumbent, run.budget).run()
    assert run.incumbent.bound <= best + problem.penalty.sum() <= run.incumbent.cost
    assert run.incumbent.proven or not costs_are_certain(problem.rich, routes.crew, routes.visits)


def test_labels_charge_for_the_waiting_that_lunch_does_not_fill():
    """Two hours lie between the jobs, of which 30 minutes are lunch. The work itself takes 20 minutes."""
    jobs = [trptw.Job(name, (0, 0), 10, [(start, start)]) for name, start in (("A", 600), ("B", 730))]
    crew = [trptw.Technician("T", (0, 0), (480, 1020), cost_per_hour=60, break_=trptw.Break((660, 690), 30))]
    fleet = Fleet(problem := compile_problem(trptw.Instance(crew, jobs)), is_relaxed=True)
    (cost,) = Network.of(fleet).timed().recosted(fleet.columns([(0, (0, 1))])).cost
    assert problem.user_cost(cost) == 20 + 120 - 30


def test_a_bound_is_never_below_the_pay_for_the_work():
    day = trptw.generate(300, seed=1, trade="meters")
    day = replace(day, technicians=[replace(own, cost_per_hour=60) for own in day.technicians])
    assert trptw.solve(day, work_limit=0.01).lower_bound >= sum(job.duration for job in day.jobs)
