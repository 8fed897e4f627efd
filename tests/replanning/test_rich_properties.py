"""Random days and weeks that mix every rule are replanned, with and without news."""

import itertools
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.days import seeds
from tests.rich_brute_force import optimum
from tests.rich_days import DAY, STEP, rich_day
from trptw_cp.checking.checker import Audit
from trptw_cp.model.changes import after_cancellations
from trptw_cp.model.plan import breaks_taken
from trptw_cp.replanning.midday import Midday
from trptw_cp.replanning.request import read_request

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
                assert after[visit] == (
                    replace(stop, end=min(now, stop.end))
                    if visit[2] in record["removed"] or visit[2] in news["cancelled"]
                    else stop
                )
        for visit, stop in after.items():
            assert stop.arrival >= now or (stop.arrival, stop.start) == (before[visit].arrival, before[visit].start)
        routes = {(route.technician, route.shift): route for route in plan.routes}
        for route in (route for route in earlier.routes if route.stops[0].start < now):
            taken = [span for span in breaks_taken(route) if span[0] < now]
            assert list(breaks_taken(routes[route.technician, route.shift])[: len(taken)]) == taken
        if violations := trptw.check(day, plan):
            # Someone who leaves early may have no good road home, and a needed partner may be out of reach.
            is_new = {job.id for job in day.jobs} > {job.id for job in earlier.instance.jobs}
            assert plan.lower_bound is None and (record["absent"] or record["removed"] or (links and is_new))
            assert {violation.rule for violation in violations} <= {"road", "shift", "break", "limits", "link"}


@fewer
@given(seed=seeds)
def test_no_way_of_going_on_beats_the_bound_or_a_free_replanning(seed, links):
    for day, earlier, now, news, plan in eventful_day(seed, links):
        if news["move_cost"] == 0 and plan.lower_bound is not None and "locked_jobs" not in plan.stats["replan"]:
            midday = Midday(day, earlier, read_request(day, earlier, now, **news)[0])
            best = min(costs_of_going_on(midday), default=plan.cost)
            assert plan.lower_bound <= best + 1e-5
            assert links or plan.cost <= best + 1e-5


def costs_of_going_on(midday):
    """By the checker, of each valid way to share out the open jobs, one person to a job and each route timed alone."""
    jobs = [job for job in midday.day.jobs if job.id not in midday.kept and job.people == 1]
    working = {standing.duty.number: standing for standing in midday.working}
    names = {(standing.technician.id, standing.past.shift) for standing in midday.working}
    settled = [route for route in midday.routes({})[0] if (route.technician, route.shift) not in names]
    ways = {}
    for shift, standing in working.items():
        ways[shift, frozenset()] = standing.closed()
        for order in (order for size in range(1, 5) for order in itertools.permutations(jobs, size)):
            route = (onward := standing.onward(order)) and standing.continued(onward, order)
            if route and not standing.violations(route, order):
                cost, key = standing.cost(route, order), (shift, frozenset(order))
                if cost < ways.get((*key, "cost"), cost + 1):
                    ways[key], ways[*key, "cost"] = route, cost
    for holders in itertools.product([None, *working], repeat=len(jobs)):
        keys = [(shift, frozenset(j for j, at in zip(jobs, holders, strict=True) if at == shift)) for shift in working]
        if all(key in ways for key in keys):
            audit = Audit(midday.day, [*settled, *(ways[key] for key in keys)])
            if not audit.violations():
                yield audit.costs()["cost"]
