"""Random days are replanned twice, with new and cancelled jobs and absent technicians."""

import itertools
import random
import warnings
from dataclasses import replace

import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.days import random_day, seeds
from trptw_cp.checking.checker import costs
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.request import read_request

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

QUICK = {"work_limit": 0.2}


def eventful_day(seed):
    """Each replanning's day, earlier plan, time and keywords, and its result."""
    rng, day = random.Random(seed), random_day(seed)
    plan = trptw.solve(replace(day, jobs=[job for job in day.jobs if rng.random() < 0.75]), **QUICK)
    now = min(technician.shift[0] for technician in day.technicians)
    for _ in range(2):
        events = [t for route in plan.routes for s in route.stops for t in (s.arrival, s.start, s.end) if t >= now]
        now = round(rng.choice([now + rng.uniform(0, 90), now + rng.randint(0, 30), *events[:2]]), 3)
        news = {
            "absent": [technician.id for technician in day.technicians if rng.random() < 0.1],
            "cancelled": [job.id for job in day.jobs if rng.random() < 0.12],
            "move_cost": rng.choice([None, None, 0, 7.5, 1000]),
        }
        if rng.random() < 0.4:
            away = {*news["absent"], *plan.stats.get("replan", {}).get("absent", ())}
            routes = [route for route in plan.routes if route.technician not in away]
            served = [stop.job for route in routes for stop in route.stops if stop.job not in news["cancelled"]]
            news["locked_jobs"] = [job for job in served if rng.random() < 0.3]
            news["locked_routes"] = [route.technician for route in routes if rng.random() < 0.3]
        earlier, plan = plan, trptw.replan(day, plan, now, **news, **QUICK)
        yield day, earlier, now, news, plan


def stops(plan):
    return {stop.job: (route.technician, stop) for route in plan.routes for stop in route.stops}


def is_metric(day):
    return not day.travel.has_matrices and day.travel.rounding == "thousandths"


@given(seeds)
def test_the_past_is_kept_and_nothing_new_begins_before_now(seed):
    for day, earlier, now, news, plan in eventful_day(seed):
        before, after = stops(earlier), stops(plan)
        absent, removed = (plan.stats["replan"][key] for key in ("absent", "removed"))
        for job, (technician, stop) in before.items():
            has_driven_there = free_for(earlier, job) < stop.arrival < now
            if job in news["cancelled"] and stop.start < now < stop.end:
                assert after[job] == (technician, replace(stop, end=now))
            elif stop.start < now or (has_driven_there and technician not in absent and job not in removed):
                assert after.get(job) == (technician, stop)
        for job, (technician, stop) in after.items():
            assert (
                job in news["cancelled"]
                or before.get(job) == (technician, stop)
                or (stop.arrival >= now and technician not in absent)
            )
        assert_locks_hold(before, after, plan.stats["replan"])
        routes = {route.technician: route for route in plan.routes}
        for route in earlier.routes:
            if route.break_start is not None and route.break_start < now and route.stops[0].start < now:
                assert routes[route.technician].break_start == route.break_start
        if trptw.check(plan.instance, plan):
            # Only leaving a route early can strand someone, and only where a detour is quicker than the direct road.
            assert plan.lower_bound is None and (absent or removed) and not is_metric(day)
            return


def free_for(plan, job):
    """When its technician leaves home or finishes the job before it."""
    route = next(route for route in plan.routes if job in [stop.job for stop in route.stops])
    position = [stop.job for stop in route.stops].index(job)
    return route.stops[position - 1].end if position else route.departure


@given(seeds)
def test_replanning_with_no_news_changes_nothing(seed):
    day = random_day(seed)
    plan = trptw.solve(day, **QUICK)
    now = day.technicians[0].shift[0] + random.Random(seed).randint(0, 200)
    again = trptw.replan(day, plan, now, **QUICK)
    assert not trptw.check(day, again)
    assert again.cost <= plan.cost
    assert again.cost < plan.cost or (again.routes == plan.routes and not again.stats["replan"]["changes"])


@given(seeds)
def test_no_way_of_going_on_beats_the_bound(seed):
    for day, earlier, now, news, plan in eventful_day(seed):
        if plan.lower_bound is not None:
            ways, moved = continuations(day, earlier, now, news, plan)
            covered = [cost for cost, own, _ in ways if news["move_cost"] == 0 or own <= moved]
            assert plan.lower_bound <= min(covered)
            assert plan.most_jobs_served is None or all(served <= plan.most_jobs_served for _, _, served in ways)
            assert plan.status == "optimal" or news["move_cost"] is None


def assert_locks_hold(before, after, record):
    assert all(after[job][0] == before[job][0] for job in record.get("locked_jobs", ()) if job in after)
    for name in record.get("locked_routes", ()):
        was, is_now = ([job for job, (holder, _) in own.items() if holder == name] for own in (before, after))
        assert is_now == [job for job in was if job in is_now]


def continuations(day, earlier, now, news, plan):
    """The cost, the jobs moved and the jobs served of every valid way to go on, timed in plain Python.

    They serve the locked jobs that `plan` does. The jobs that it moves come second.
    """
    with warnings.catch_warnings(action="ignore"):
        midday = Midday(day, earlier, read_request(day, earlier, now, **news)[0])
    open_jobs = [job for job in midday.day.jobs if job.id not in midday.kept]
    at_work, locked = {standing.technician.id for standing in midday.working}, midday.locks.jobs
    usual = {job: technician for job, (technician, _) in stops(earlier).items() if technician in at_work}
    idle = {route.technician: route for route in midday.routes({})[0]}
    best = {(frozenset(), 0): (costs(midday.day, tuple(idle.values()))["cost"], idle)}
    for standing in midday.working:
        name, number = standing.technician.id, standing.duty.number
        options = list(ways_on(standing, [job for job in open_jobs if number in locked.get(job.id, [number])]))
        for ((served, moved), (_, routes)), (jobs, route) in itertools.product(list(best.items()), options):
            if served.isdisjoint(jobs):
                key = served | jobs, moved + sum(usual.get(job, name) != name for job in jobs)
                cost = costs(midday.day, tuple((routes | {name: route}).values()))["cost"]
                if key not in best or cost < best[key][0]:
                    best[key] = cost, routes | {name: route}
    due = (locked.keys() & stops(plan).keys()) - midday.kept
    ways = [(cost, moved, len(midday.kept | served)) for (served, moved), (cost, _) in best.items() if due <= served]
    return ways, sum(usual.get(job, name) != name for job, (name, _) in stops(plan).items())


def ways_on(standing, open_jobs):
    """The shortest valid route for each set of further jobs."""
    able = [job for job in open_jobs if set(job.skills) <= set(standing.technician.skills)]
    for size in range(1, min(len(able), 4) + 1):
        for chosen in itertools.combinations(able, size):
            timed = ((order, standing.onward(order)) for order in itertools.permutations(chosen))
            whole = ((order, standing.continued(onward, order)) for order, onward in timed if onward)
            if valid := [route for order, route in whole if not standing.violations(route, order)]:
                yield frozenset(job.id for job in chosen), min(valid, key=lambda route: route.distance)
