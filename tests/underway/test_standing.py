"""Where people are during the day, on a straight road where a unit of distance takes a minute."""

from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.replanning.test_disruption import promised
from tests.replanning.test_replan import changes, day, job, plus, starts, technician
from trptw_cp import Actual, Break, Link
from trptw_cp.underway.amending import amended

QUICK = {"work_limit": 0.05}
# T1 works at A from 09:00 to 10:00, and then drives to be at B by 10:30.
DAY = day([technician(), technician("T2", home=200)], job("A", 30, 540, 600), job("B", 60, 630, 900))
PLAN = promised(DAY, T1={"A": 540, "B": 630})


def replan(instance, plan, now, **news):
    result = trptw.replan(instance, trptw.Plan.from_json(plan.to_json(), instance), now, **news, **QUICK)
    assert not trptw.check(instance, result)
    return result


def reported(instance=DAY, **actuals):
    return replace(instance, jobs=[replace(own, actual=actuals.get(own.id, own.actual)) for own in instance.jobs])


def times(plan, name):
    return next((stop.start, stop.end) for route in plan.routes for stop in route.stops if stop.job == name)


def test_someone_who_waits_for_a_late_appointment_takes_a_job_next_door():
    early = day([technician()], job("A", 10, 490), job("late", 20, 900))
    plan = replan(plus(early, job("leak", 15, 630, 690)), trptw.solve(early, **QUICK), "10:00")
    assert (starts(plan)["T1"], plan.status) == ({"A": 490, "leak": 630, "late": 900}, "optimal")
    assert plan.cost == 10 + 10 + 5 + 5 + 20  # they were waiting at the late job's door


def test_the_job_at_the_end_of_a_drive_may_be_put_off():
    plan = replan(plus(DAY, job("new", 65, 635)), PLAN, "10:10")
    assert starts(plan)["T1"] == {"A": 540, "new": 635, "B": 700}
    assert [(own.kind, own.job, own.arrival) for own in plan.routes[0].detours] == [("called_off", "B", 630)]
    assert replan(plan.instance, plan, "10:20").routes == plan.routes


def test_someone_who_is_home_again_leaves_just_in_time():
    (route,) = replan(plus(DAY, job("new", 30, 900)), PLAN, "13:00").routes
    assert ([(own.kind, own.arrival) for own in route.detours], route.stops[-1].arrival) == ([("home", 750)], 900)


def test_a_route_may_be_only_a_drive():
    plan = replan(DAY, PLAN, "08:40", absent=["T1"])
    route = plan.routes[0]
    assert (route.stops, route.finish, route.distance) == ((), 570, 60)


@pytest.mark.parametrize("limit", [{"max_jobs": 2}, {"capacity": 2}])
@pytest.mark.parametrize("pay", [{"cost_per_hour": 30}, {"max_working_time": 500}])
def test_no_news_drops_no_job_where_a_limit_meets_paid_time(limit, pay):
    tight = day([technician(**limit, **pay)], job("A", 10, 540, load=1), job("B", 20, load=1))
    plan = trptw.solve(tight, **QUICK)
    assert all(replan(tight, plan, now).routes == plan.routes for now in range(470, 700, 23))


def test_actual_times_overrule_the_plan():
    """A began outside its window and took twice as long. That is no fault of the plan, which is still proven."""
    plan = replan(reported(A=Actual("10:05", "12:05")), PLAN, "12:05")
    assert (times(plan, "A"), times(plan, "B"), plan.status) == ((605, 725), (755, 815), "optimal")


@pytest.mark.parametrize(("now", "end"), [("09:30", 610), ("11:00", 660)])
def test_a_job_under_way_lasts_its_duration_and_ends_no_sooner_than_now(now, end):
    assert times(replan(reported(A=Actual("09:10")), PLAN, now), "A") == (550, end)


def test_a_job_that_was_not_done_is_open_again_and_its_time_is_spent_once():
    wide = replace(DAY, jobs=[job("A", 30, 540, 900), DAY.jobs[1]])
    failed = reported(wide, A=Actual("09:00", "09:20", outcome="not_done"))
    plan = replan(failed, PLAN, "09:20")
    assert times(plan, "A")[0] >= 560
    later = replan(failed, plan, "16:00")
    assert (later.routes, [(own.kind, own.end) for own in later.routes[0].detours]) == (
        plan.routes,
        [("not_done", 560)],
    )


def test_a_report_says_who_did_the_job():
    plan = replan(reported(B=Actual("10:20", "11:00", "T2")), PLAN, "11:00")
    assert (starts(plan), changes(plan)) == ({"T1": {"A": 540}, "T2": {"B": 620}}, {"B": "moved"})


def test_a_later_job_reported_ends_the_one_before():
    assert times(replan(reported(B=Actual("09:50")), PLAN, "10:00"), "A") == (540, 590)


def test_by_reports_nothing_has_begun_that_was_not_reported_and_that_carries_over():
    plan = replan(DAY, PLAN, "09:40", by_reports=True)
    assert times(plan, "A")[0] == 580
    assert times(replan(DAY, plan, "09:55"), "A")[0] == 595


def test_a_fresh_plan_leaves_off_what_is_done():
    done = reported(A=Actual("09:00", "10:00"))
    with pytest.warns(UserWarning, match="left off: A"):
        plan = trptw.solve(done, **QUICK)
    assert (list(starts(plan)["T1"]), trptw.check(done, plan)) == (["B"], [])


def test_a_job_deleted_from_the_file_sends_nobody_back():
    """Only the plan's times tell where B was, so T1 is next known to be at C."""
    three = plus(DAY, job("C", 60, 690, 700))
    plan = promised(three, T1={"A": 540, "B": 630, "C": 690})
    later = replan(replace(three, jobs=[three.jobs[0], three.jobs[2]]), plan, "10:25")
    assert (times(later, "C")[0], changes(later)) == (690, {"B": "cancelled"})


def test_setting_the_time_changes_no_route_reason_or_claim():
    full = plus(DAY, job("far", 5000))
    plan = trptw.solve(full, **QUICK)
    later = amended(full, plan, now="10:15")
    assert (later, later.stats["replan"]["now"], later.status) == (plan, 615, "optimal")


@pytest.mark.parametrize(
    ("news", "undone", "words"),
    [({"absent": ["T1"]}, {"present": ["T1"]}, "absent"), ({"locked_routes": ["T1"]}, {"unlocked": ["T1"]}, "locked")],
)
def test_a_reason_and_a_proof_go_with_what_they_rested_on(news, undone, words):
    more = plus(DAY, job("mine", 31, technicians=["T1"]))
    plan = replan(more, PLAN, "09:30", move_cost=0, **news)
    assert (plan.status, words in plan.outsourced[0].detail) == ("optimal", True)
    freed = amended(more, plan, **undone)
    assert (freed.status, freed.lower_bound, freed.outsourced[0].reason) == ("feasible", None, "missed")


def test_an_absence_on_a_later_day_leaves_the_clock_and_the_other_days_alone():
    shifts = [{"shift": (480 + 1440 * n, 1020 + 1440 * n)} for n in range(4)]
    week = day([trptw.Technician("T1", (0, 0), shifts=shifts)], *(job(f"J{n}", 9, 600 + 1440 * n) for n in range(4)))
    plan = replan(week, trptw.solve(week, **QUICK), 500, absent=["T1"], absent_from="00:00+1d", absent_until="00:00+3d")
    assert changes(plan) == {"J1": "outsourced", "J2": "outsourced"}
    assert changes(replan(week, plan, 510, present=["T1"], absent_from="00:00+2d")) == {"J2": "served"}


def test_an_overrun_that_cost_a_lunch_blocks_no_booking_even_for_that_person():
    lunch = day([technician(break_=Break((600, 610), 30))], job("A", 30, 540))
    late = reported(lunch, A=Actual("09:00", "10:40"))
    (slot,) = trptw.slots(late, trptw.solve(lunch, **QUICK), job("new", 40), [(0, 1000)], now="10:45")
    assert (slot.start, slot.added_cost) == (680, 20)


@pytest.mark.parametrize("now", ["08:00", "09:30"])
def test_a_cancelled_id_can_be_booked_again(now):
    plan = replan(DAY, PLAN, now, cancelled=["A"])
    (slot,) = trptw.slots(DAY, plan, job("A", 50), [(800, 900)])
    assert slot.plan.cost - plan.cost == slot.added_cost
    again = replan(slot.plan.instance, slot.plan, "10:00")
    assert times(again, "A")[0] == slot.start


def test_a_slot_for_two_people_starts_them_together():
    (slot,) = trptw.slots(DAY, PLAN, job("lift", 100, people=2), [(480, 1000)], now="09:30")
    assert (slot.technician, slot.others, slot.added_cost) == ("T1", ("T2",), 80 + 200)
    assert [own["lift"] for own in starts(slot.plan).values()] == [slot.start] * 2


def test_a_remedy_serves_the_partner_that_the_job_needs():
    pair = plus(DAY, job("dig", 190, penalty=1), job("connect", 190, penalty=1))
    pair = replace(pair, links=[Link("dig", "connect", (30, 60))])
    (remedy,) = trptw.remedies(pair, trptw.solve(pair, **QUICK), "connect", now="09:30")
    assert (remedy.kind, remedy.added_cost, remedy.plan.outsourced) == ("none", 20 - 2, ())


def test_a_swap_is_priced_with_both_penalties():
    clash = day([technician()], job("A", 30, 540, penalty=300), job("B", 10, 540, penalty=150))
    (swap,) = (own for own in trptw.remedies(clash, trptw.solve(clash, **QUICK), "B") if own.kind == "swap")
    assert swap.added_cost == 20 - 60 + 300 - 150 and swap.detail.endswith("for 110 more")


@pytest.mark.parametrize("penalty", [None, 500])
def test_an_urgent_job_starts_when_someone_is_first_free(penalty):
    """On the way home from B it would add nothing."""
    urgent = plus(DAY, job("leak", 20, asap=True, penalty=penalty))
    plan = replan(urgent, PLAN, "09:30")
    assert (starts(plan)["T1"], plan.stats["asap"]) == ({"A": 540, "leak": 610, "B": 710}, {"leak": 610})
    assert replan(urgent, plan, "09:40", move_cost=0).routes == plan.routes


def test_an_urgent_job_comes_first_in_the_morning_but_costs_no_other_job():
    for duration, start in (10, 510), (200, 600):
        urgent = day([technician()], job("A", 30, 540), job("leak", 30, asap=True, duration=duration))
        plan = trptw.solve(urgent, **QUICK)
        assert (times(plan, "leak")[0], plan.outsourced, trptw.check(urgent, plan)) == (start, (), [])


@pytest.mark.parametrize(("duration", "is_given_up"), [(10, False), (40, True)])
def test_a_job_with_a_penalty_is_given_up_for_an_urgent_one_only_to_gain_a_quarter_of_an_hour(duration, is_given_up):
    clash = day([technician()], job("A", 30, 510, duration=duration, penalty=900), job("leak", 30, asap=True))
    assert bool(trptw.solve(clash, **QUICK).outsourced) == is_given_up
