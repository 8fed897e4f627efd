"""The checker's timetable and the solvers' integer problem each agree with brute force."""

from itertools import permutations

from hypothesis import given

from tests.brute_force import route_costs
from tests.days import random_day, seeds
from trptw_cp.checking.planning import build_plan
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import Openings, fill, is_feasible


@given(seeds)
def test_a_route_is_feasible_exactly_when_brute_force_finds_it(seed):
    day = random_day(seed, jobs=4)
    problem = compile_problem(day)
    for number, technician in enumerate(day.technicians):
        feasible = route_costs(day, technician)
        for order in (order for size in range(1, 5) for order in permutations(range(len(day.jobs)), size)):
            assert is_feasible(problem, number, order) == (order in feasible)
        for order, cost in feasible.items():
            routes = problem.no_routes()
            routes[number] = order
            plan = build_plan(day, problem, routes)
            assert round(1000 * (plan.travel_cost + plan.fixed_cost)) == cost
            assert problem.route_cost(number, order) * problem.cost_unit == cost


@given(seeds)
def test_the_cheapest_insertion_is_the_cheapest_that_brute_force_finds(seed):
    day = random_day(seed, jobs=5, technicians=1)
    problem = compile_problem(day)
    feasible = {(): 0, **route_costs(day, day.technicians[0])}
    for order, cost in list(feasible.items())[:40]:
        openings = Openings(problem, [order])
        for job in set(range(len(day.jobs))) - set(order):
            longer = [(*order[:at], job, *order[at:]) for at in range(len(order) + 1)]
            expected = min((feasible[route] - cost for route in longer if route in feasible), default=None)
            found = openings.cheapest(job)
            assert (found and found.added_cost * problem.cost_unit) == expected


@given(seeds)
def test_time_is_the_reason_only_where_nobody_could_do_the_job_alone(seed):
    day = random_day(seed, jobs=4)
    problem = compile_problem(day)
    unlimited = [type(t)(**{**vars(t), "max_jobs": 1}) for t in day.technicians]
    alone = {day.jobs[order[0]].id for technician in unlimited for order in route_costs(day, technician)}
    for entry in build_plan(day, problem, fill(problem, problem.no_routes())).outsourced:
        assert (entry.job in alone) == (entry.reason in ("cheaper", "no_room"))
