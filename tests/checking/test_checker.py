from dataclasses import replace

import pytest

from tests.checking.roadside import day, job, on_matrix, planned, technician
from trptw_cp import Break, Outsourced, Route, Stop, check
from trptw_cp.checking.planning import InvalidPlanError, build_plan
from trptw_cp.problem.compilation import compile_problem

LUNCH = Break((720, 750), 30)
# Leave at 10:50, do A from 11:00 to 11:30, have lunch from 12:00, do B from 13:00 to 13:30, and be home at 13:50.
DAY = day(technician(break_=LUNCH), job("A", 10, windows=[(660, 680)]), job("B", 20, windows=[(780, 800)]))
PLAN = planned(DAY, T1="AB")
ROUTE = PLAN.routes[0]


def broken(instance, plan):
    return [violation.rule for violation in check(instance, plan)]


def test_a_job_is_not_put_off_to_the_last_minute_of_its_window():
    stops = Stop("A", 660, 660, 690), Stop("B", 700, 780, 810)
    assert Route("T1", stops, departure=650, finish=830, break_start=720, break_end=750, distance=40) == ROUTE
    assert (broken(DAY, PLAN), PLAN.cost) == ([], 40)


@pytest.mark.parametrize(
    ("instance", "rules"),
    [
        (day(job(skills=["gas", "oil"]), technician(skills=["gas"])), ["skills"]),
        (day(job(technicians=["T2"]), technician(), technician("T2")), ["skills"]),
        (day(job(), technician(max_jobs=0)), ["limits"]),
        (day(job(load=2.001), technician(capacity=2)), ["limits"]),
        (day(job(load=2), technician(capacity=2, max_jobs=1)), []),
        (day(job(windows=[(0, 489.999)])), ["window"]),
        (day(job(windows=[(0, 490)])), []),
        (day(job(windows=[(0, 100), (980, 990)])), []),
        (day(job(windows=[(0, 100), (981, 990)])), ["shift"]),
        (day(job(windows=[(990, 990)]), technician(end="last_job")), []),
        (day(job(), technician(shift=(480, 600), end=(91, 0))), ["shift"]),
        (day(job(windows=[(719, 719)], duration=32), technician(break_=LUNCH)), ["break"]),
        (day(job(windows=[(719, 719)], duration=31), technician(break_=LUNCH)), []),
        (on_matrix([[0, 5], [None, 0]], {}), ["road"]),
        (day(job(skills=["gas"], load=3, windows=[(0, 1)]), technician(capacity=1)), ["limits", "skills", "window"]),
    ],
)
def test_each_rule_is_checked_up_to_its_edge(instance, rules):
    assert broken(instance, planned(instance, T1="A")) == rules


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"departure": 479}, "shift"),
        ({"departure": 651}, "times"),
        ({"finish": 829}, "times"),
        ({"finish": 1021}, "shift"),
        ({"break_start": 715, "break_end": 745}, "break"),
        ({"break_start": 751, "break_end": 781}, "break"),
        ({"break_end": 749}, "break"),
        ({"stops": (Stop("A", 660, 660, 689), ROUTE.stops[1])}, "times"),
        ({"stops": (ROUTE.stops[0], Stop("B", 699, 780, 810))}, "times"),
        ({"stops": (ROUTE.stops[0], Stop("B", 720, 779, 809))}, "window"),
    ],
)
def test_stated_times_must_be_possible(changes, rule):
    assert broken(DAY, replace(PLAN, routes=(replace(ROUTE, **changes),))) == [rule]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"outsourced": (Outsourced("A", "time"),)}, 'once: job "A" appears 2 times'),
        ({"outsourced": (Outsourced("Z", "time"),)}, 'ids: the day has no job "Z"'),
        ({"routes": ()}, 'once: job "A" is neither served nor outsourced'),
        ({"routes": (ROUTE, Route("T1", ()))}, 'once: technician "T1" has 2 routes'),
        ({"routes": (replace(ROUTE, technician="T9"),)}, 'ids: the day has no technician "T9"'),
        ({"cost": 39.999}, "cost: cost is 40, but the plan says 39.999"),
        ({"cost": float("nan")}, "cost: cost is 40, but the plan says nan"),
        ({"penalty_cost": 1}, "cost: penalty_cost is 0, but the plan says 1"),
        ({"lower_bound": 41}, "bound: the lower bound 41 is above the cost 40"),
        ({"status": "optimal"}, "bound: the plan claims to be optimal"),
        ({"status": "optimal", "lower_bound": 39.999}, "bound: the plan claims to be optimal"),
    ],
)
def test_a_false_claim_is_named(changes, words):
    assert str(check(DAY, replace(PLAN, **changes))[0]).startswith(words)


@pytest.mark.parametrize(
    ("closes", "time_unit", "words"),
    [
        (485, "minute", "starts at 08:10, outside its window 00:00 to 08:05"),
        (489.999, "minute", "starts at 08:10, outside its window 00:00 to 08:09:59.94"),
        (489.5, "second", "starts at 00:08:10, outside its window 00:00 to 00:08:09.50"),
    ],
)
def test_a_late_start_is_told_in_clock_times_that_show_the_least_miss(closes, time_unit, words):
    instance = replace(day(job(windows=[(0, closes)]), technician()), time_unit=time_unit)
    assert check(instance, planned(instance, T1="A"))[0].message == f'job "A" {words}'


def test_a_technician_with_no_job_costs_nothing_even_where_start_and_end_differ():
    instance = day(technician(end=(900, 0), fixed_cost=50), job(penalty=7))
    assert (planned(instance).cost, broken(instance, planned(instance))) == (7, [])


@pytest.mark.parametrize(("routes", "bound"), [([(1, 0)], None), ([(0, 1)], 41)])
def test_a_method_s_invalid_plan_or_bound_never_reaches_the_user(routes, bound):
    with pytest.raises(InvalidPlanError):
        build_plan(DAY, compile_problem(DAY), routes, bound)


def test_with_a_wide_window_the_day_is_short_and_keeps_an_hour_in_hand():
    """A may start until 12:00, and B not before 15:00. So A is put off, but only until 11:00."""
    wide = day(technician(), job("A", 10, windows=[(500, 720)]), job("B", 20, windows=[(900, 960)]))
    assert [stop.start for stop in planned(wide, T1="AB").routes[0].stops] == [660, 900]


@pytest.mark.parametrize(
    ("times", "rules"),
    [
        ({"departure": 640, "break_start": 600, "break_end": 630, "finish": 780}, []),
        ({"departure": 610, "break_start": 620, "break_end": 650, "finish": 780}, []),
        ({"departure": 640, "break_start": 620, "break_end": 650, "finish": 780}, ["break"]),
        ({"departure": 640, "break_start": 740, "break_end": 770, "finish": 810}, []),
        ({"departure": 640, "break_start": 740, "break_end": 770, "finish": 780}, ["break"]),
    ],
)
def test_nobody_drives_during_a_stated_break(times, rules):
    """The job is 50 minutes from home, and runs from 11:30 to 12:10."""
    far = day(technician(break_=Break((600, 760), 30)), job("A", 50, duration=40, windows=[(690, 690)]))
    plan = planned(far, T1="A")
    assert broken(far, replace(plan, routes=(Route("T1", (Stop("A", None, 690, 730),), **times),))) == rules
