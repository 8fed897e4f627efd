"""Random days and weeks that mix every rule are replanned, with and without news."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.days import seeds
from tests.rich_brute_force import optimum
from tests.rich_days import DAY, STEP, rich_day
from trptw_cp.model.changes import after_cancellations
from trptw_cp.model.plan import breaks_taken

pytestmark = [pytest.mark.filterwarnings("ignore::UserWarning"), pytest.mark.parametrize("links", [False, True])]

QUICK = {"work_limit": 0.05}
fewer = settings(max_examples=settings().max_examples // 6)


def visits(plan):
    return {(route.technician, route.shift, stop.job): stop for route in plan.routes for stop in route.stops}


def some_time(rng, plan, since=0):
    events = [time for stop in visits(plan).values() for time in (stop.arrival, stop.start, stop.end)]
    return max(since, rng.choice([*events, 520, DAY + 480]) + rng.choice([-STEP, 0, 0, 5, STEP, 3 * STEP]))


def eventful_day(seed, links):
    """Each replanning's day, earlier plan, time and keywords, and its result."""
    rng, day = random.Random(seed), trptw.read(rich_day(seed, links=links))
    plan = trptw.solve(after_cancellations(day, [job.id for job in day.jobs if rng.random() < 0.3], {}), **QUICK)
    now = 0
    for _ in range(2):
        now = some_time(rng, plan, now)
        news = {
            "absent": [technician.id for technician in day.technicians if rng.random() < 0.1],
            "cancelled": [job.id for job in day.jobs if rng.random() < 0.1],
            "move_cost": rng.choice([None, 0, 0]),
        }
        if not news["absent"] and not plan.stats.get("replan", {}).get("absent") and rng.random() < 0.3:
            served = [job for _, _, job in visits(plan) if job not in news["cancelled"]]
            news["locked_jobs"] = [job for job in served if rng.random() < 0.3]
            news["locked_routes"] = [route.technician for route in plan.routes if rng.random() < 0.3]
        earlier, plan = plan, trptw.replan(day, plan, now, **news, **QUICK)
        yield day, earlier, now, news, plan
        if trptw.check(day, plan):
            return


@fewer
@given(seed=seeds)
def test_replanning_freely_before_the_first_shift_reaches_the_optimum(seed, links):
    given_day = rich_day(seed, jobs=3, links=links)
    day, best = trptw.read(given_day), optimum(given_day)
    earlier = trptw.solve(after_cancellations(day, ["J0"], {}), **QUICK)
    plan = trptw.replan(day, earlier, 0, move_cost=0, **QUICK)
    assert plan.cost == pytest.approx(best, abs=1e-5) and plan.lower_bound <= best + 1e-5


@fewer
@given(seed=seeds)
def test_with_no_news_a_plan_gets_no_dearer_and_no_bound_excludes_it(seed, links):
    rng, day = random.Random(seed), trptw.read(rich_day(seed, links=links))
    plan = trptw.solve(day, **QUICK)
    for move_cost in None, 0:
        again = trptw.replan(day, plan, some_time(rng, plan), move_cost=move_cost, **QUICK)
        assert not trptw.check(day, again)
        assert (again.lower_bound or 0) <= again.cost <= plan.cost
        assert move_cost == 0 or again.cost < plan.cost or not again.changes


@fewer
@given(seed=seeds)
def test_started_work_is_kept_and_the_plan_is_valid(seed, links):
    for day, earlier, now, news, plan in eventful_day(seed, links):
        before, after, record = visits(earlier), visits(plan), plan.stats["replan"]
        for visit, stop in before.items():
            if stop.start < now:
                is_cut_short = now < stop.end and (visit[2] in record["removed"] or visit[2] in news["cancelled"])
                assert after[visit] == (replace(stop, end=now, reported=True) if is_cut_short else stop)
        for visit, stop in after.items():
            assert stop.start >= now or stop.start == before[visit].start
        routes = {(route.technician, route.shift): route for route in plan.routes}
        for route in (route for route in earlier.routes if route.stops and route.stops[0].start < now):
            taken = [span for span in breaks_taken(route) if span[0] < now]
            assert list(breaks_taken(routes[route.technician, route.shift])[: len(taken)]) == taken
        if violations := trptw.check(day, plan):
            # Someone who leaves early may have no good road home, and a needed partner may be out of reach.
            is_new = {job.id for job in day.jobs} > {job.id for job in earlier.instance.jobs}
            assert plan.lower_bound is None and (record["absent"] or record["removed"] or (links and is_new))
            assert {violation.rule for violation in violations} <= {"road", "shift", "break", "limits", "link"}
