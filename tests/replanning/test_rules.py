"""Weeks, pay, limits and links, on a straight road where a unit of distance takes a minute."""

import datetime as dt
from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.cli.running import run
from tests.replanning.test_disruption import promised
from tests.replanning.test_replan import changes, day, job, plus, starts, technician
from trptw_cp import Break, Link, Technician
from trptw_cp.model.plan import breaks_taken

DAY = 1440
QUICK = {"work_limit": 0.1}


def replan(instance, plan, now, **news):
    result = trptw.replan(instance, plan, now, **news, **QUICK)
    assert not trptw.check(instance, result)
    return result


def weekly(name="T1", home=0, days=range(3)):
    return Technician(name, (home, 0), shifts=[{"shift": (480 + DAY * n, 1020 + DAY * n)} for n in days])


def slots(plan):
    return {stop.job: (route.technician, stop.start) for route in plan.routes for stop in route.stops}


JOBS = [job(name, 30, 600 + DAY * n) for n, name in enumerate(["Mon", "Tue", "Wed"])]
WEEK = replace(day([weekly(), weekly("T2", 100)], *JOBS), extra={"date": "2027-03-01"})


@pytest.fixture(scope="module")
def week():
    return trptw.solve(WEEK, **QUICK)


@pytest.mark.parametrize("now", ["2027-03-02 12:00", dt.datetime(2027, 3, 2, 12), "12:00+1d", "36:00", DAY + 720])
def test_a_week_keeps_its_past_and_serves_a_new_job_from_now_on(week, now):
    plan = replan(plus(WEEK, job("new", 10, cost_per_day=100)), week, now)
    assert slots(plan) == slots(week) | {"new": ("T1", DAY + 730)}


@pytest.mark.parametrize(
    ("until", "crew"), [(None, "T2 T1 T1"), ("2027-03-03", "T2 T2 T1"), ("end", "T2 T2 T2"), (0, "T1 T1 T1")]
)
def test_an_absence_lasts_the_day_or_as_long_as_is_said(week, until, crew):
    plan = replan(WEEK, week, 0, absent=["T1"], absent_until=until)
    assert [slots(plan)[own.id][0] for own in JOBS] == crew.split()
    assert not replan(WEEK, plan, 500, move_cost=0).changes


def test_an_absence_in_the_evening_is_for_the_next_day_and_then_lapses(week):
    plan = replan(WEEK, week, "2027-03-01 20:00", absent=["T1"])
    assert changes(plan) == {"Tue": "moved"}
    assert replan(WEEK, plan, "2027-03-03").stats["replan"]["absent"] == []


def test_a_week_that_drops_a_day_and_adds_one_keeps_its_promises(week):
    rolled = replace(WEEK, technicians=[weekly(days=range(1, 4))], jobs=JOBS[1:])
    plan = replan(rolled, week, "2027-03-02")
    assert (changes(plan), [route.shift for route in plan.routes]) == ({"Mon": "done"}, [0, 1])


def test_another_day_is_a_move_and_a_lock_forbids_it():
    loose = day([weekly()], JOBS[0], job("any", 30))
    routes = [trptw.Route("T1", (trptw.Stop(name, start=start),)) for name, start in (("Mon", 600), ("any", DAY + 600))]
    earlier = replace(promised(loose), routes=tuple(routes))
    assert changes(replan(loose, earlier, 0)) == {"any": "moved"}
    assert not replan(loose, earlier, 0, move_cost=61, retime_cost=1).changes
    assert not replan(loose, earlier, 0, locked_jobs=["any"]).changes


def test_a_night_shift_that_is_cut_after_midnight_counts_as_the_day_on_which_it_opened():
    night = day([technician(shift=(1320, 1800))], job("new", 10, cost_per_day=50, penalty=40))
    plan = replan(night, promised(night), 1500)
    assert (plan.cost, plan.status) == (20, "optimal")


@pytest.mark.parametrize(
    ("instance", "now", "message"),
    [
        (replace(WEEK, extra={}, date=None), "2027-03-02 12:00", "does not say on which date"),
        (WEEK, "2027-02-17 12:00", "before the first day"),
        (WEEK, "2027-02-30", "not a time"),
    ],
)
def test_a_date_that_the_day_cannot_place_is_refused(week, instance, now, message):
    with pytest.raises(trptw.InputError, match=message):
        trptw.replan(instance, week, now)


def test_the_command_takes_dates_and_questions_a_time_without_one(week, tmp_path):
    paths = [tmp_path / "week.json", tmp_path / "plan.json"]
    trptw.write(WEEK, paths[0])
    trptw.write(week, paths[1])
    shown = run("replan", *paths, "--now", "2027-03-02 7h30", "--absent", "T1", "--until", "2027-03-04").stdout
    assert "Changes at Tue 2 Mar 07:30: 2\n  Tue  moved       T1 Tue 2 Mar 10:00 -> T2 Tue 2 Mar 10:00\n" in shown
    assert "Absent: T1 until Thu 4 Mar 00:00" in shown
    assert "on the first day" in run("replan", *paths, "--now", "11:30").stderr


@pytest.mark.parametrize(
    ("now", "penalty", "cost"), [("09:30", 199, 379), ("09:30", 201, 380), ("12:00", 201, 381), ("12:00", 999, 450)]
)
def test_waiting_in_the_field_is_paid(now, penalty, cost):
    """A costs 60 in distance and 120 in pay. The new job next door ends at 13:20, or from home at noon at 13:30,
    after a second trip of 60."""
    early = day([technician(cost_per_hour=60)], job("A", 30, 540))
    plan = replan(plus(early, job("new", 30, 740, 750, penalty=penalty)), promised(early, T1={"A": 540}), now)
    assert plan.cost == cost


@pytest.mark.parametrize(
    ("limit", "enough"), [("max_distance", 80), ("max_driving_time", 80), ("max_working_time", 250)]
)
def test_limits_count_what_is_already_used(limit, enough):
    """The new job, 10 on from A, ends at 12:00. T1 left at 08:30."""
    for allowed in enough, enough - 1:
        both = day([technician(**{limit: allowed})], job("A", 30, 540), job("new", 40, 660))
        assert bool(replan(both, promised(both, T1={"A": 540}), "09:30").outsourced) == (allowed < enough)


def test_the_breaks_still_due_are_taken_and_no_others():
    early = day([technician(breaks=[Break((600, 600), 15), Break((700, 700), 30)])], job("A", 30, 540))
    plan = replan(plus(early, job("new", 30, duration=100)), trptw.solve(early, **QUICK), "10:05")
    assert (breaks_taken(plan.routes[0]), starts(plan)["T1"]["new"]) == (((600, 615), (700, 730)), 730)


def test_a_job_cancelled_under_way_ends_now_whatever_its_setup_and_factor():
    slow = day([technician(duration_factor=2)], job("A", 30, 540, setup=10), job("B", 30, 550, 900, setup=10))
    plan = replan(slow, promised(slow, T1={"A": 540, "B": 670}), "09:15", cancelled=["A"], move_cost=0)
    assert [(stop.start, stop.end) for stop in plan.routes[0].stops] == [(540, 555), (555, 675)]


CREW = [technician(), technician("T2", home=100), technician("T3", home=5)]
TRENCH = replace(
    day(CREW, job("dig", 30), job("connect", 30)), links=[Link("dig", "connect", (30, 60), technician="different")]
)
DUG = promised(TRENCH, T1={"dig": 540}, T2={"connect": 630})


def test_a_started_job_binds_the_time_and_the_person_of_its_partner():
    assert starts(replan(TRENCH, DUG, "09:10", move_cost=0)) == {"T1": {"dig": 540}, "T3": {"connect": 630}}


def test_a_job_that_overruns_delays_the_partner_to_which_someone_is_driving():
    longer = replace(TRENCH, jobs=[job("dig", 30, duration=120), TRENCH.jobs[1]])
    assert starts(replan(longer, DUG, "09:50"))["T2"] == {"connect": 690}


def test_a_partner_that_nobody_can_reach_in_time_says_so():
    [entry] = replan(TRENCH, DUG, "09:10", absent=["T2", "T3"]).outsourced
    assert entry.reason == "partner" and '"dig"' in entry.detail


def test_a_cancelled_job_takes_its_links_with_it():
    with pytest.warns(UserWarning, match='"connect" is no longer linked'):
        assert list(slots(replan(TRENCH, DUG, "08:00", cancelled=["dig"]))) == ["connect"]


def test_a_job_that_a_started_one_needs_is_served_even_at_a_loss():
    pair = day(CREW, job("out", 30), job("back", 200, penalty=1))
    pair = replace(pair, links=[Link("out", "back", served="together")])
    assert not replan(pair, promised(pair, T1={"out": 540}, T2={"back": 800}), "09:10").outsourced


def test_a_team_that_has_set_out_changes_only_for_a_saving_or_an_absence():
    """At 09:00 T2 is on the road and T1 is still at home. T3 lives 5 nearer."""
    boiler = day(CREW, job("boiler", 30, people=2))
    earlier = promised(boiler, T1={"boiler": 600}, T2={"boiler": 600})
    assert not replan(boiler, earlier, "09:00").changes
    for news in {"absent": ["T1"]}, {"move_cost": 0}:
        plan = replan(boiler, earlier, "09:00", **news)
        assert [(own.old_technician, own.new_technician) for own in plan.changes] == [("T1", "T3")]


def test_a_balanced_plan_stays_balanced():
    busy = day(CREW[::2], *(job(name, 6) for name in "ABCD"))
    plan = replan(busy, trptw.solve(busy, balance=True, **QUICK), 0, move_cost=0)
    assert [len(route.stops) for route in plan.routes] == [2, 2]
