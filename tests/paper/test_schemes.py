"""The parts of the paper's schemes, against brute force at random prices."""

from itertools import islice, permutations

import numpy as np
import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.brute_force import route_costs
from tests.days import random_day, seeds
from trptw_cp.paper.schemes import grouping, models, popmusic, scheduling, tabu
from trptw_cp.paper.schemes.labelling import Labelling
from trptw_cp.paper.schemes.moves import Moves
from trptw_cp.paper.schemes.narrowing import narrowed
from trptw_cp.paper.schemes.subproblems import Round, Tabu
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns, padded
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.colgen.network import Network
from trptw_cp.runtime.budget import Budget

JOBS = 6
EXACT = pytest.mark.parametrize("solver", ["labelling", "cpsat"])


def priced_round(seed, solver):
    """A round at whole duals, and the gain of each improving route of each crew."""
    day, rng = random_day(seed, JOBS, 2, exact_size=True), np.random.default_rng(seed)
    fleet = Fleet(compile_problem(day))
    duals = np.concatenate([rng.integers(-10, 70, JOBS), -rng.integers(0, 20, len(fleet))])
    prices = Formulation(fleet).prices(duals * (1000 // fleet.problem.cost_unit))
    labelling, insertion = Labelling(Network.of(fleet)), Moves(fleet.problem).by_insertion
    solve = {
        "labelling": labelling.exactly,
        "cpsat": models.by_cpsat,
        "insertion": insertion,
        "narrowed routing": narrowed(models.by_routing, insertion, labelling),
        "narrowed cpsat": narrowed(models.by_cpsat, insertion, labelling),
    }[solver]
    gains = []
    for leader in fleet.leader:
        routes = fleet.columns((leader, order) for order in route_costs(day, day.technicians[leader]))
        pairs = zip(routes.routes(), prices.reduced_costs(routes).tolist(), strict=True)
        gains.append({visits: -reduced for (_, visits), reduced in pairs if reduced < 0})
    return Round(prices, Budget(), solve, NO_COLUMNS, several=True), gains


def is_one_more(visits, shorter):
    return any(visits[:position] + visits[position + 1 :] == shorter for position in range(len(visits)))


def best_disjoint(first, second):
    sets = [{frozenset(visits): gains[visits] for visits in sorted(gains, key=gains.get)} for gains in (first, second)]
    one, other = ([(frozenset(), 0), *own.items()] for own in sets)
    return max(gain + more for jobs, gain in one for others, more in other if not jobs & others)


@pytest.mark.parametrize("solver", ["labelling", "cpsat", "narrowed cpsat"])
@given(seeds)
def test_a_sub_problem_finds_the_best_route_and_proves_it(solver, seed):
    round_, gains = priced_round(seed, solver)
    answer = round_.solve((0,))
    assert answer.floor == answer.reduced_cost == -max(gains[0].values(), default=0)
    assert {visits for (visits,) in answer.plans} <= set(gains[0])


@pytest.mark.parametrize("solver", ["insertion", "narrowed routing"])
@given(seeds)
def test_a_heuristic_gives_feasible_routes_at_their_true_reduced_cost(solver, seed):
    round_, gains = priced_round(seed, solver)
    answer = round_.solve((0,))
    assert {visits for (visits,) in answer.plans} <= set(gains[0])
    assert answer.reduced_cost == -gains[0].get(answer.visits, 0)
    assert answer.floor == (None if solver == "insertion" else -max(gains[0].values(), default=0))


@EXACT
@given(seeds)
def test_algorithm_6_finds_the_best_pair_of_disjoint_routes(solver, seed):
    round_, gains = priced_round(seed, solver)
    group = 0, len(gains) - 1
    (popmusic.by_branching if solver == "labelling" else popmusic.jointly)(round_, group)
    found = round_.pricing().columns.routes()
    kept = [{visits: gains[crew][visits] for owner, visits in found if owner == crew} for crew in group]
    assert best_disjoint(*kept) == best_disjoint(gains[0], gains[-1])


@given(seeds)
def test_algorithm_7_gives_each_member_the_best_route_on_what_the_other_leaves(seed):
    round_, gains = priced_round(seed, "labelling")
    group = 0, len(gains) - 1
    popmusic.in_turn_then_descend(round_, group)
    found = round_.pricing().columns.routes()
    for first, second in permutations(group):
        taken = set(round_.solve((first,)).visits)
        left = {visits: gain for visits, gain in gains[second].items() if taken.isdisjoint(visits)}
        ours = [left.get(visits, 0) for crew, visits in found if crew == second]
        assert max(ours, default=0) == max(left.values(), default=0)


@EXACT
@given(seeds)
def test_a_tabu_move_gives_a_new_set_of_jobs_near_the_last(solver, seed):
    round_, gains = priced_round(seed, solver)
    last = round_.solve((0,)).visits
    near = {visits: gain for visits, gain in gains[0].items() if 1 <= len(set(visits) ^ set(last)) <= 2}
    if solver == "cpsat":
        assert near.get(tabu.by_constraints(round_, 0, Tabu((last,), 2))) == max(near.values(), default=None)
    moved = Moves(round_.fleet.problem).tabu_move(round_, 0, Tabu((last,), 2))
    assert moved in [(), *near]
    assert near.get(moved, 0) >= max([gain for visits, gain in near.items() if is_one_more(visits, last)], default=0)


def test_pairs_join_the_technicians_who_can_do_the_same_jobs():
    allowed = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [0, 1, 1, 1], [1, 0, 0, 0], [1, 0, 1, 0]], dtype=bool)
    distance = grouping.hamming_distances(allowed)
    assert distance[0].tolist() == [0, 4, 3, 1, 2]
    assert sorted(grouping.best_pairs(distance[:4, :4], np.random.default_rng(0))) == [[0, 3], [1, 2]]


@pytest.mark.parametrize("size", [2, 3])
def test_partitions_change_and_always_hold_everyone(size):
    fleet = Fleet(compile_problem(trptw.generate(jobs=30, technicians=11, seed=1)))
    rounds = list(islice(grouping.partitions(fleet, size, np.random.default_rng(0)), 10))
    assert all(sorted(sum(groups, ())) == list(range(11)) and max(map(len, groups)) == size for groups in rounds)
    assert len(set(map(tuple, rounds))) > 1


def test_by_size_a_crew_is_due_in_proportion_to_its_jobs():
    fleet = Fleet(compile_problem(trptw.generate(jobs=30, technicians=6, seed=1)))
    sizes, schedule = fleet.problem.allowed[fleet.leader].sum(axis=1), scheduling.BySize(fleet)
    assert sum(schedule(np.ones(len(fleet), dtype=bool)) for _ in range(sizes.max())).tolist() == sizes.tolist()


def test_epsilon_greedy_keeps_to_the_crews_that_succeed():
    schedule = scheduling.EpsilonGreedy(0.2, np.random.default_rng(0))
    turns = sum(schedule(np.array([True, False])) for _ in range(1000))
    assert turns.tolist() == [1000, pytest.approx(200, abs=40)]


def test_a_flood_of_improving_routes_does_not_push_out_those_in_use():
    problem = compile_problem(trptw.generate(jobs=12, technicians=4, seed=1))
    fleet = Fleet(problem)
    master = Master(Formulation(fleet), fleet.columns(enumerate(fill(problem, problem.no_routes()))))
    master.solve(Budget())
    before, visits = master.relaxation().value, padded(list(permutations(range(12), 3)))
    master.include(Columns(np.zeros(len(visits), dtype=np.int64), np.ones(len(visits), dtype=np.int64), visits))
    master.solve(Budget())
    assert master.relaxation().value <= before
