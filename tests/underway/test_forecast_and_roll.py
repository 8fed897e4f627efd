import datetime as dt
import json
from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.cli.running import run
from tests.replanning.test_disruption import promised
from tests.replanning.test_replan import changes, day, job, technician
from tests.underway.test_standing import DAY, PLAN, QUICK, reported
from trptw_cp import Actual, Break, Link


def seen(instance, now, plan=PLAN, **options):
    return [(own.job, own.state, own.start, own.late) for own in trptw.forecast(instance, plan, now, **options).stops]


def test_with_no_news_the_forecast_is_the_plan():
    assert seen(DAY, "10:10") == [("A", "done", 540, 0), ("B", "on_the_way", 630, 0)]


def test_an_overrun_makes_the_next_job_late():
    assert seen(reported(A=Actual("09:00")), "14:45") == [("A", "under_way", 540, 0), ("B", "ahead", 915, 15)]


def test_by_reports_a_silent_van_grows_later():
    assert seen(DAY, "10:20", by_reports=True) == [("A", "ahead", 620, 20), ("B", "ahead", 710, 0)]


def test_setting_out_late_is_arriving_late():
    assert seen(reported(A=Actual(end="10:00"), B=Actual(left="10:40")), "10:45")[1] == ("B", "on_the_way", 670, 0)


def test_a_teammate_is_late_too():
    team = replace(DAY, jobs=[job("A", 30, 540), job("lift", 60, 630, people=2)])
    plan = promised(team, T1={"A": 540, "lift": 630}, T2={"lift": 630})
    assert seen(reported(team, A=Actual(540)), "10:20", plan)[1:] == [
        ("lift", state, 650, 20) for state in ("ahead", "on_the_way")
    ]


def test_the_command_says_who_will_be_late(tmp_path):
    paths = tmp_path / "day.json", tmp_path / "plan.json"
    trptw.write(reported(A=Actual("09:00")), paths[0])
    trptw.write(PLAN, paths[1])
    shown = run("forecast", *paths, "--now", "14:45").stdout
    assert "B: T1 at 15:15, planned for 10:30: 15 minutes late\n" in shown
    assert json.loads(run("forecast", *paths, "--now", "14:45", "--json").stdout)["stops"][1]["late"] == 15


def week(zone=None):
    """From Friday 26 March 2027. In Paris the clocks go forward on Sunday."""
    dates = [f"2027-03-{number}" for number in (26, 27, 29)]
    crew = [
        technician(
            shift=None, shifts=[{"shift": f"{date} 08:00-17:00"} for date in dates], break_=Break((720, 780), 30)
        )
    ]
    jobs = [trptw.Job(name, (30, 0), 60, [f"{date} 10:00-11:00"]) for name, date in zip("ABC", dates, strict=True)]
    return trptw.Instance(crew, jobs, trptw.Travel(speed=60), date="2027-03-26", zone=zone)


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
def test_rolling_drops_what_is_done_and_keeps_the_promises(zone):
    plan = trptw.solve(old := week(zone), **QUICK)
    new = trptw.roll(old, plan, "2027-03-29")
    assert (new.date, [own.id for own in new.jobs], new.jobs[0].windows) == (dt.date(2027, 3, 29), ["C"], ((600, 660),))
    later = trptw.replan(new, trptw.Plan.from_json(plan.to_json()), "2027-03-29 07:00", **QUICK)
    assert later.moment(later.routes[0].stops[0].start) == plan.moment(plan.routes[2].stops[0].start)
    assert changes(later) == {"A": "done", "B": "done"}


@pytest.mark.parametrize("news", [{"A": Actual(outcome="not_done")}, {}])
def test_rolling_carries_what_was_not_done(news):
    plan = trptw.solve(week(), **QUICK)
    with pytest.warns(UserWarning, match="moved to Sat 27 Mar: A"):
        new = trptw.roll(reported(week(), **news), plan, "2027-03-27", by_reports=not news)
    assert (new.jobs[0].id, new.jobs[0].windows, new.jobs[0].actual) == ("A", ((600, 660),), Actual(outcome="not_done"))
    later = trptw.replan(new, plan, "2027-03-27 07:00", **QUICK)
    assert {stop.job for route in later.routes for stop in route.stops} == {"A", "B", "C"}
    for plan in later, trptw.solve(new, **QUICK):
        assert not trptw.replan(new, plan, "2027-03-27 16:00", **QUICK).routes[0].detours


def test_a_single_day_rolls_into_the_same_hours_and_a_link_into_a_window():
    today = replace(day([technician()], job("pour", 30, 900), job("paint", 30)), date="2027-03-01")
    today = replace(today, links=[Link("pour", "paint", (1200, None))])
    new = trptw.roll(today, trptw.solve(today, **QUICK), "2027-03-02")
    assert (new.technicians, new.jobs[0].windows[0][0], new.links) == (today.technicians, 960 + 1200 - 1440, ())


@pytest.mark.parametrize(("instance", "to", "words"), [(DAY, "2027-03-02", "no date"), (week(), "2027-03-26", "later")])
def test_a_roll_to_nowhere_is_refused(instance, to, words):
    with pytest.raises(trptw.InputError, match=words):
        trptw.roll(instance, trptw.solve(instance, **QUICK), to)
