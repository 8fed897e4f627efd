"""Random days are replanned twice, with new and cancelled jobs and absent technicians."""

import random
from dataclasses import replace

import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.days import random_day, seeds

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
            if job in news["cancelled"] and stop.start < now < stop.end:
                assert after[job] == (technician, replace(stop, end=now, reported=True))
            elif stop.start < now:
                assert after.get(job) == (technician, stop)
        for job, (technician, stop) in after.items():
            has_begun = job in before and before[job][1].start < now
            assert has_begun or (stop.start >= now and technician not in absent)
        assert_locks_hold(before, after, plan.stats["replan"])
        routes = {route.technician: route for route in plan.routes}
        for route in earlier.routes:
            if route.break_start is not None and route.break_start < now and route.stops and route.stops[0].start < now:
                assert routes[route.technician].break_start == route.break_start
        if trptw.check(plan.instance, plan):
            # Only leaving a route early can strand someone, and only where a detour is quicker than the direct road.
            assert plan.lower_bound is None and (absent or removed) and not is_metric(day)
            return


@given(seeds)
def test_replanning_with_no_news_changes_nothing(seed):
    day = random_day(seed)
    plan = trptw.solve(day, **QUICK)
    now = day.technicians[0].shift[0] + random.Random(seed).randint(0, 200)
    again = trptw.replan(day, plan, now, **QUICK)
    assert not trptw.check(day, again)
    assert again.cost <= plan.cost
    assert again.cost < plan.cost or (again.routes == plan.routes and not again.stats["replan"]["changes"])


def assert_locks_hold(before, after, record):
    assert all(after[job][0] == before[job][0] for job in record.get("locked_jobs", ()) if job in after)
    for name in record.get("locked_routes", ()):
        was, is_now = ([job for job, (holder, _) in own.items() if holder == name] for own in (before, after))
        assert is_now == [job for job in was if job in is_now]
