"""The smallest days on which the stateful test, or a trial, has refuted the product."""

import warnings
from dataclasses import replace

import trptw_cp as trptw
from trptw_cp.checking.completion import plan_from_orders


def street(order, **jobs):
    """Ann lives at 0, a unit of the street takes a minute, and each job is at its `x` and lasts 30 minutes."""
    crew = [{"id": "Ann", "start": {"x": 0, "y": 0}, "shift": [480, 1020]}]
    jobs = [
        {"id": name, "place": {"x": own.pop("x"), "y": 0}, "duration": 30, "penalty": 500, **own}
        for name, own in jobs.items()
    ]
    day = trptw.read({"travel": {"speed": 60}, "technicians": crew, "jobs": jobs})
    return plan_from_orders(day, [("Ann", order)])


def reported(plan, **actuals):
    jobs = [
        replace(job, actual=trptw.Actual(**actuals[job.id])) if job.id in actuals else job for job in plan.instance.jobs
    ]
    return replace(plan.instance, jobs=jobs)


def replanned(day, plan, now, **news):
    return trptw.replan(day, plan, now, move_cost=0, work_limit=0.01, workers=1, **news)


def times(day, plan, now):
    return [(stop.job, stop.start, stop.end) for stop in trptw.forecast(day, plan, now).stops]


def test_job_that_was_set_out_for_is_still_ahead_when_another_is_begun_instead():
    plan = street("ab", a={"x": 20}, b={"x": 10})
    day = reported(plan, a={"left": 480}, b={"start": 490})
    assert times(day, plan, 510) == [("b", 490, 520), ("a", 530, 560)]


def test_of_two_jobs_begun_in_one_minute_the_one_that_was_over_at_once_came_first():
    plan = street("ba", a={"x": 10}, b={"x": 10})
    day = reported(plan, a={"start": 490}, b={"start": 490, "end": 490})
    assert times(day, plan, 500) == [("b", 490, 490), ("a", 490, 520)]


def test_job_of_no_length_is_not_skipped_when_the_next_starts_on_time():
    plan = street("ab", a={"x": 10, "duration": 0}, b={"x": 10})
    assert times(reported(plan, b={"start": 490}), plan, 500) == [("a", 490, 490), ("b", 490, 520)]


def test_job_that_was_over_at_one_replan_is_no_longer_at_the_next():
    plan = street("ab", a={"x": 10}, b={"x": 20})
    day = reported(plan, a={"outcome": "done"})
    assert times(day, replanned(day, plan, 500), 530)[0] == ("a", 490, 500)


def test_drive_home_after_a_failed_visit_begins_when_the_plan_says():
    """Ann waits at b from 09:10 until she hears at 10:00 that it is off, so she is home at 10:20, and at c at 10:25."""
    plan = street("ab", a={"x": 10, "windows": [[480, 490]]}, b={"x": 20, "windows": [[480, 540], [900, 960]]})
    day = reported(plan, b={"start": 530, "end": 550, "outcome": "not_done"})
    sent_home = replanned(day, replanned(day, plan, 550), 600, cancelled=["b"])
    c = {"id": "c", "place": {"x": 5, "y": 0}, "duration": 5}
    assert [slot.start for slot in trptw.slots(day, sent_home, c, [(610, 630)], now=610)] == [625]


def test_nobody_is_paid_for_setting_out_for_a_job_at_their_own_door():
    plan = street("a", a={"x": 0})
    assert replanned(reported(plan, a={"left": 480}), plan, 490, cancelled=["a"]).routes == ()


def test_drive_that_was_reported_stays_driven_once_its_job_is_cancelled():
    """Ann left a early for b, and is home 10 + 20 minutes later."""
    plan = street("ab", a={"x": 10}, b={"x": 20})
    day = reported(plan, b={"left": 500})
    first = replanned(day, plan, 500, cancelled=["b"])
    assert first.routes[0].finish == 530
    assert replanned(day, first, 505).routes == first.routes


def test_job_that_is_cancelled_under_way_and_finished_all_the_same_delays_the_next():
    plan = street("ab", a={"x": 10}, b={"x": 20})
    cut = replanned(reported(plan, a={"start": 490}), plan, 500, cancelled=["a"])
    day = reported(plan, a={"start": 490, "end": 550})
    assert times(day, cut, 550) == [("b", 560, 590)]
    assert trptw.check(day, replanned(day, cut, 550)) == []


def test_job_that_was_left_early_for_a_failed_visit_keeps_its_end():
    plan = street("ab", a={"x": 10}, b={"x": 20, "windows": [[480, 530]]})
    day = reported(plan, b={"left": 500, "start": 510, "end": 540, "outcome": "not_done"})
    assert times(day, replanned(day, plan, 540), 550)[0] == ("a", 490, 500)


def test_report_of_setting_out_is_not_laid_on_someone_who_was_sent_there_later():
    """Bob set out for b at 08:00. Ann was sent at 09:00, in vain too, and is on the road until 09:20."""
    day = reported(street("", b={"x": 20}), b={"left": 480})
    day = replace(day, technicians=[*day.technicians, replace(day.technicians[0], id="Bob")])

    def in_vain(name, leaves):
        drive = trptw.Detour(0, "called_off", day.jobs[0].place, leaves + 20, leaves + 20, leaves + 20, "b")
        return trptw.Route(name, (), leaves, leaves + 40, detours=(drive,))

    routes, stats = (in_vain("Ann", 540), in_vain("Bob", 480)), {"replan": {"now": 550, "absent": [], "removed": []}}
    plan = trptw.Plan("feasible", 580, 80, 0, 500, None, routes, (trptw.Outsourced("b", "no_room"),), stats=stats)
    assert [route.detours[0].arrival for route in replanned(day, plan, 550, cancelled=["b"]).routes] == [560, 500]


def test_lag_holds_back_the_next_job_when_one_that_was_left_out_is_done_after_all():
    plan = street("b", a={"x": 10}, b={"x": 10, "windows": [[600, 700]]})
    day = reported(plan, a={"start": 550, "end": 590, "technician": "Ann"})
    day = replace(day, links=[trptw.Link("a", "b", lag=(20, None), from_="end", served="independently")])
    assert times(day, plan, 595) == [("a", 550, 590), ("b", 610, 640)]


def test_a_free_replan_keeps_a_linked_job_s_time_where_that_costs_nothing():
    jobs = {"a": {"x": 10, "windows": [[500, 560]]}, "b": {"x": 10, "windows": [[500, 900]]}, "c": {"x": 900}}
    plan = street("ab", **jobs)
    day = replace(plan.instance, links=[trptw.Link("b", "c", lag=(30, None), from_="end", served="in_order")])
    steady = trptw.replan(day, plan, 485, cancelled=["a"], work_limit=0.01, workers=1)
    assert times(day, replanned(day, steady, 485), 485) == times(day, steady, 485) == [("b", 530, 560)]


def test_job_that_is_reported_done_long_after_the_shift_stays_on_its_route():
    plan = street("ab", a={"x": 10}, b={"x": 20})
    day = reported(plan, b={"end": 1430})
    with warnings.catch_warnings(action="ignore"):
        assert times(day, plan, 1435) == [("a", 490, 520), ("b", 530, 1430)]
        assert [stop.job for stop in replanned(day, plan, 1435).routes[0].stops] == ["a", "b"]
