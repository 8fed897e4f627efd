"""A change has to earn its disruption, and locks forbid it."""

from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.cli.running import run
from tests.replanning.test_replan import changes, day, job, plus, replan, starts, technician
from trptw_cp import Plan, Route, Stop


def promised(instance, **routes):
    """The plan in which each technician starts these jobs at these times."""
    timed = [Route(name, tuple(Stop(job, start=start) for job, start in own.items())) for name, own in routes.items()]
    return Plan("feasible", 0, 0, 0, 0, None, tuple(timed), (), instance=instance)


CREW = [technician(), technician("T2", home=100)]
TWO = day(CREW, job("A", 30), job("B", 90))
CROSSED = promised(TWO, T1={"A": 600, "B": 780})  # 180, where T2 doing B makes it 60 + 20


def test_a_route_is_not_reordered_for_a_small_saving():
    """Doing B before C saves 2 of 62."""
    zigzag = day([technician()], job("A", 10), job("B", 20), job("C", 21), job("D", 30))
    earlier = promised(zigzag, T1={"A": 540, "C": 620, "B": 700, "D": 780})
    plan = replan(zigzag, earlier, "08:00")
    assert (plan.changes, plan.cost, plan.lower_bound, plan.status) == ((), 62, 60, "feasible")
    assert plan.stats["history"][-1][1:] == [62, 60]
    assert replan(zigzag, earlier, "08:00", move_cost=0).cost == 60
    assert replan(zigzag, earlier, "08:00", move_cost=5).cost == 60
    assert replan(zigzag, earlier, "08:00", move_cost=0, retime_cost=5).cost == 62


def test_a_large_saving_earns_its_move_and_the_times_stay():
    plan = replan(TWO, CROSSED, "08:00")
    assert (starts(plan), plan.status) == ({"T1": {"A": 600}, "T2": {"B": 780}}, "optimal")


def test_a_cancellation_leaves_the_other_times_alone():
    three = day([technician()], job("A", 10), job("B", 20), job("C", 30))
    earlier = promised(three, T1={"A": 490, "B": 560, "C": 630})
    assert changes(replan(three, earlier, "08:30", cancelled=["B"])) == {"B": "cancelled"}
    assert starts(replan(three, earlier, "08:30", cancelled=["B"], move_cost=0))["T1"]["C"] == 570


def test_a_new_job_takes_a_short_detour_to_break_no_promise():
    """On the way out it would add nothing and delay both. T2 is 1 away."""
    busy = day([technician(), technician("T2", home=6)], job("A", 10), job("B", 20))
    earlier, later = promised(busy, T1={"A": 490, "B": 560}), plus(busy, job("new", 5, 480, 500))
    plan = replan(later, earlier, "08:00", locked_jobs=["A", "B"])
    assert starts(plan)["T1"] == {"A": 490, "B": 560} and not plan.outsourced


def test_one_job_starts_sooner_so_that_two_need_not_start_later():
    three = day([technician()], job("A", 10, 480, 600), job("B", 20), job("C", 30))
    earlier = promised(three, T1={"A": 600, "B": 670, "C": 740})
    plan = replan(plus(three, job("new", 10, 600, 660)), earlier, "08:00")
    assert changes(plan) == {"A": "retimed", "new": "new"}


def test_a_locked_job_stays_until_it_is_unlocked():
    plan = replan(TWO, CROSSED, "08:00", locked_jobs=["B"])
    assert (plan.changes, plan.status) == ((), "optimal")
    assert replan(TWO, plan, "08:10").changes == ()
    assert changes(replan(TWO, plan, "08:10", unlocked=["B"])) == {"B": "moved"}


def test_a_locked_job_is_not_outsourced_to_make_room():
    cheap = day([technician()], job("A", 30, 600, penalty=1))
    plan = replan(plus(cheap, job("new", 30, 600)), promised(cheap, T1={"A": 600}), "08:00", locked_jobs=["A"])
    assert starts(plan) == {"T1": {"A": 600}}


def test_a_locked_route_neither_gives_nor_takes_a_job():
    later = plus(TWO, job("near", 30), job("own", 30, technicians=["T1"]))
    plan = replan(later, CROSSED, "08:00", locked_routes=["T1"], move_cost=0)
    assert (starts(plan)["T1"], list(starts(plan)["T2"])) == ({"A": 600, "B": 780}, ["near"])
    assert plan.outsourced[0].detail.endswith("has a locked route: T1")


def test_a_lock_that_cannot_hold_gives_way_and_says_so():
    locked = replan(TWO, CROSSED, "08:00", locked_jobs=["B"])
    with pytest.warns(UserWarning, match='"T1" can no longer do job "B"'):
        assert "B" in starts(replan(TWO, locked, "08:10", absent=["T1"]))["T2"]
    shorter = replace(TWO, technicians=[technician(shift=(480, 700)), CREW[1]])
    with pytest.warns(UserWarning, match='"B" no longer fits the locked route'):
        assert changes(replan(shorter, CROSSED, "08:00", locked_routes=["T1"])) == {"B": "moved"}
    with pytest.warns(UserWarning, match='"B" is locked to "T1", but no longer fits'):
        replan(replace(shorter, jobs=[TWO.jobs[0], job("B", 90, 780)]), CROSSED, "08:00", locked_jobs=["B"])


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ({"locked_jobs": ["Z"]}, 'unknown job "Z"'),
        ({"locked_jobs": ["new"]}, "on nobody's route"),
        ({"locked_jobs": ["A"], "cancelled": ["A"]}, "also cancelled"),
        ({"locked_jobs": ["A"], "absent": ["T1"]}, "who is absent"),
        ({"locked_routes": ["T1"], "absent": ["T1"]}, "is absent"),
        ({"unlocked": ["Z"]}, 'unknown job or technician "Z"'),
        ({"retime_cost": -1}, "negative"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(news, message):
    with pytest.raises(trptw.InputError, match=message):
        trptw.replan(plus(TWO, job("new", 1)), CROSSED, "08:00", **news)


def test_the_command_locks_and_says_what_its_bound_covers(tmp_path):
    paths = [tmp_path / "day.json", tmp_path / "plan.json"]
    trptw.write(TWO, paths[0])
    trptw.write(replan(TWO, CROSSED, "08:00", locked_jobs=["A", "B"]), paths[1])
    shown = run("replan", *paths, "--now", "08:10", "--unlock", "A", "--lock", "B", "--lock-route", "T2").stdout
    assert "Changes at 08:10: none\nLocked: B, the route of T2\n" in shown
    assert "and the locks, and move no more jobs" in shown
