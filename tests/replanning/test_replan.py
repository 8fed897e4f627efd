"""Days on a straight road, where a unit of distance takes a minute."""

from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.cli.running import run
from trptw_cp import Break, Instance, Job, Place, Technician, Travel
from trptw_cp.report.summary import summary


def technician(name="T1", home=0, **rules):
    return Technician(name, (home, 0), **{"shift": (480, 1020)} | rules)


def job(name, x, opens=None, closes=None, **rules):
    return Job(name, (x, 0), **{"duration": 60, "windows": [(opens, closes or opens)] if opens else []} | rules)


def day(crew, *jobs):
    return Instance(crew, jobs, Travel(speed=60))


def plus(instance, *jobs):
    return replace(instance, jobs=[*instance.jobs, *jobs])


def replan(instance, plan, now, **news):
    result = trptw.replan(instance, plan, now, **news)
    assert not trptw.check(result.instance, result)
    return result


def starts(plan):
    return {route.technician: {stop.job: stop.start for stop in route.stops} for route in plan.routes}


def changes(plan):
    return {change.job: change.kind for change in plan.changes}


# T1 drives to A from 08:30, works there from 09:00, and then drives from 10:00 to be at B at 10:30.
MORNING = day([technician()], job("A", 30, 540), job("B", 60, 630, 900))


@pytest.fixture(scope="module")
def morning():
    return trptw.solve(MORNING)


def test_a_new_job_goes_in_after_the_job_in_hand(morning):
    plan = replan(plus(MORNING, job("new", 40, 610)), morning, "09:30")
    assert starts(plan) == {"T1": {"A": 540, "new": 610, "B": 690}}
    assert (plan.status, plan.cost, changes(plan)) == ("optimal", 120, {"B": "retimed", "new": "new"})


def test_a_drive_under_way_is_not_diverted(morning):
    plan = replan(plus(MORNING, job("new", 40, 610)), morning, "10:01")
    assert plan.routes == morning.routes
    assert plan.outsourced[0].reason == "time" and plan.outsourced[0].detail.startswith("from 10:01 on, T1")


def test_nobody_sets_out_before_now():
    quiet = day([technician()])
    plan = replan(plus(quiet, job("new", 30)), trptw.solve(quiet), "11:30")
    assert (plan.routes[0].departure, plan.routes[0].stops[0].start) == (690, 720)


def test_an_absent_technician_finishes_the_job_in_hand_and_drives_home(morning):
    both = replace(MORNING, technicians=[technician(), technician("T2", home=100)])
    plan = replan(both, morning, "09:30", absent=["T1"])
    assert starts(plan) == {"T1": {"A": 540}, "T2": {"B": 630}}
    assert (plan.cost, plan.routes[0].finish, changes(plan)) == (2 * 30 + 2 * 40, 630, {"B": "moved"})
    assert starts(replan(plus(both, job("new", 1)), plan, "09:40"))["T1"] == {"A": 540}


def test_a_job_that_only_the_absent_could_do_says_so(morning):
    [entry] = replan(MORNING, morning, "09:30", absent=["T1"]).outsourced
    assert (entry.reason, entry.detail) == ("skills", "from 09:30 on, everyone qualified is absent: T1")


def test_the_drive_home_and_the_fixed_cost_are_already_paid():
    """A job on T1's way home adds nothing, although the way there and on is longer than T2's round trip of 2."""
    early = day([technician(fixed_cost=50), technician("T2", home=11, shift=(600, 1020))], job("A", 30, 540))
    plan = replan(plus(early, job("new", 10)), trptw.solve(early), "09:30")
    assert (starts(plan), plan.cost, plan.lower_bound) == ({"T1": {"A": 540, "new": 620}}, 110, 110)


@pytest.mark.parametrize("limit", [{"max_jobs": 1}, {"capacity": 3}])
def test_limits_count_the_work_already_done(limit):
    early = day([technician(**limit)], job("A", 30, 540, load=2))
    plan = replan(plus(early, job("new", 30, load=2)), trptw.solve(early), "09:30")
    assert [entry.job for entry in plan.outsourced] == ["new"]


def test_a_break_under_way_is_finished_and_not_taken_twice():
    early = day([technician(break_=Break((600, 600), 30))], job("A", 30, 540), job("B", 60, 660, 900))
    plan = replan(plus(early, job("new", 30, 610, 640)), trptw.solve(early), "10:10")
    assert (starts(plan)["T1"], plan.routes[0].break_start) == ({"A": 540, "new": 630, "B": 720}, 600)


def test_someone_who_was_idle_at_lunchtime_has_had_their_break():
    quiet = day([technician(break_=Break((720, 780), 30))])
    [route] = replan(plus(quiet, job("new", 30)), trptw.solve(quiet), "14:00").routes
    assert (route.break_start, route.departure) == (720, 840)


def test_someone_who_has_gone_home_sets_out_from_there_in_every_later_replanning(morning):
    """Home at 12:30. The new jobs are next door to B, but an hour from home."""
    later = plus(MORNING, job("late", 61, 900, duration=30))
    plan = replan(later, morning, "13:00")
    assert starts(plan)["T1"]["late"] == 900
    plan = replan(plus(later, job("soon", 60, 830, duration=1)), plan, "13:10")
    assert [entry.job for entry in plan.outsourced] == ["soon"]


@pytest.mark.parametrize(("move_cost", "by"), [(0, "T2"), (57, "T2"), (58, "T1")])
def test_a_job_moves_only_if_that_saves_more_than_the_move_cost(morning, move_cost, by):
    """T1 drives 60 more for B, and T2 only 2."""
    both = replace(MORNING, technicians=[technician(), technician("T2", home=61)])
    plan = replan(both, morning, "09:30", move_cost=move_cost)
    assert "B" in starts(plan)[by]
    assert plan.lower_bound == plan.cost == {"T1": 120, "T2": 62}[by]


@pytest.mark.parametrize("news", [{"cancelled": ["B"]}, {}])
def test_someone_on_the_way_to_a_cancelled_job_finishes_the_leg(morning, news):
    """At B's door by 10:30, and home an hour later. All that driving is in the cost."""
    plan = replan(MORNING if news else replace(MORNING, jobs=MORNING.jobs[:1]), morning, "10:10", **news)
    assert (plan.routes[0].finish, plan.cost, changes(plan)) == (690, 120, {"B": "cancelled"})
    assert plan.routes[0].detours == (trptw.Detour(1, "called_off", Place(60, 0), 630, 630, 630, "B"),)
    assert trptw.Plan.from_json(plan.to_json()).routes == plan.routes


def test_a_finished_job_cannot_be_cancelled(morning):
    with pytest.warns(UserWarning, match='"A" has already started and ended'):
        assert replan(MORNING, morning, "10:00", cancelled=["A"]).routes == morning.routes


def test_a_job_cancelled_under_way_ends_now_and_frees_its_technician(morning, tmp_path):
    """The new job, 10 on from A, fits only if T1 leaves A by 09:20. The drive to A stays in the cost."""
    later = plus(MORNING, job("new", 40, 570, duration=30))
    plan = replan(later, morning, "09:15", cancelled=["A"])
    assert (plan.routes[0].stops[0].end, starts(plan)["T1"]) == (555, {"A": 540, "new": 570, "B": 630})
    assert (plan.cost, changes(plan), trptw.check(later, plan)) == (120, {"A": "cancelled", "new": "new"}, [])
    assert "A    cancelled   T1 09:00 -> cut short at 09:15" in summary(plan.instance, plan)
    trptw.write(plan, tmp_path / "plan.json")
    again = replan(later, trptw.read_plan(tmp_path / "plan.json", later), "09:25")
    assert (again.routes, again.changes) == (plan.routes, ())


@pytest.mark.parametrize("move_cost", [5000, 10**12])
def test_no_job_is_dropped_to_save_a_move(morning, move_cost):
    """Only T1 can do the new job, and at B's time. The stand-in penalty is 1000."""
    jobs = MORNING.jobs[0], job("B", 60, 630), job("new", 60, 630, technicians=["T1"])
    seen = []
    both = day([technician(), technician("T2", home=61)], *jobs)
    plan = replan(both, morning, "09:30", move_cost=move_cost, progress=seen.append)
    assert (changes(plan), plan.cost, plan.status) == ({"B": "moved", "new": "new"}, 122, "optimal")
    assert seen[0].cost == plan.stats["history"][0][1] == 1120


def test_a_job_that_overruns_delays_the_rest(morning):
    longer = replace(MORNING, jobs=[job("A", 30, 540, duration=120), MORNING.jobs[1]])
    assert starts(replan(longer, morning, "10:45")) == {"T1": {"A": 540, "B": 690}}


def test_a_job_that_overruns_the_breaks_window_delays_the_break_and_does_not_end_the_day():
    early = replace(MORNING, technicians=[technician(break_=Break((600, 610), 30))])
    longer = replace(early, jobs=[job("A", 30, 540, duration=120), MORNING.jobs[1]])
    with pytest.warns(UserWarning, match="breaks a rule of this day.*break"):
        plan = trptw.replan(longer, trptw.solve(early), "10:45")
    assert (plan.routes[0].break_start, starts(plan)["T1"]["B"]) == (660, 720)


def test_a_break_whose_window_has_moved_is_planned_anew():
    early = day([technician(break_=Break((480, 480), 30))], job("A", 30, 540))
    later = day([technician(break_=Break((700, 700), 30))], *early.jobs, job("new", 30))
    assert replan(later, trptw.solve(early), "08:10").routes[0].break_start == 700


def test_work_done_by_someone_who_is_off_the_day_is_not_done_again(morning):
    with pytest.warns(UserWarning, match="use --absent"):
        plan = replan(replace(MORNING, technicians=[technician("T2")]), morning, "09:30")
    assert changes(plan) == {"A": "done", "B": "moved"}


def test_kept_work_that_breaks_the_new_days_rules_is_named_and_nothing_is_claimed(morning):
    with pytest.warns(UserWarning, match='breaks a rule of this day: technician "T1" finishes at 10:30'):
        plan = trptw.replan(replace(MORNING, technicians=[technician(shift=(480, 570))]), morning, "09:30")
    assert (starts(plan), plan.status, plan.lower_bound) == ({"T1": {"A": 540}}, "feasible", None)


def test_a_job_that_is_the_only_way_home_is_kept():
    legs = [[0, 10, 10], [None, 0, 10], [10, None, 0]]
    jobs = [Job("A", Place(index=1), 60), Job("B", Place(index=2), 60, penalty=0)]
    one_way = Instance([Technician("T1", Place(index=0), (480, 1020))], jobs, Travel(distances=legs, durations=legs))
    assert starts(replan(one_way, trptw.solve(one_way), "08:30")) == {"T1": {"A": 490, "B": 560}}


def test_progress_shows_the_whole_days_cost(morning):
    seen = []
    plan = replan(plus(MORNING, job("new", 70)), morning, "09:30", progress=seen.append)
    assert seen[-1].cost == seen[-1].lower_bound == plan.stats["history"][-1][1] == plan.cost == 140


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"now": "half past"}, '"now": "half past" is not a time'),
        ({"now": 600, "absent": ["T9"]}, 'unknown technician "T9"'),
        ({"now": 600, "cancelled": "B"}, '"cancelled": "B" is not a list'),
        ({"now": 600, "move_cost": -1}, '"move_cost": -1 is negative'),
    ],
)
def test_a_wrong_argument_is_named(morning, arguments, message):
    with pytest.raises(trptw.InputError, match=message):
        trptw.replan(MORNING, morning, **arguments)


def test_a_time_outside_the_shifts_is_questioned(morning):
    with pytest.warns(UserWarning, match="now is 00:11, outside the shifts"):
        replan(MORNING, morning, 11)


def test_a_clock_time_falls_on_the_date_of_a_day_in_timestamps():
    midnight = 1_600_387_200
    stamped = replace(day([technician(shift=(midnight + 8 * 3600, midnight + 17 * 3600))]), time_unit="second")
    plan = replan(plus(stamped, job("new", 30)), trptw.solve(stamped), "11:30")
    assert plan.routes[0].departure == midnight + 11.5 * 3600


def test_a_break_added_to_the_day_is_found_on_the_drive_home(morning):
    """B ends at 11:30, and the drive home takes an hour."""
    later = day([technician(break_=Break((700, 710), 30))], *MORNING.jobs, job("new", 5))
    plan = replan(later, morning, "13:00")
    assert (plan.routes[0].break_start, starts(plan)["T1"]["new"]) == (700, 785)


def test_the_library_checks_a_cancellation_against_the_day_as_it_was_given(morning):
    assert trptw.check(MORNING, trptw.replan(MORNING, morning, "09:30", cancelled=["B"])) == []


def test_the_changes_are_typed_and_survive_a_file(morning, tmp_path):
    plan = replan(plus(MORNING, job("new", 40, 610)), morning, "09:30")
    trptw.write(plan, tmp_path / "plan.json")
    expected = trptw.Change("B", "retimed", "T1", 630, "T1", 690), trptw.Change("new", "new", None, None, "T1", 610)
    assert plan.changes == trptw.read_plan(tmp_path / "plan.json").changes == expected
    assert plan.stats["replan"]["changes"][1] == {
        "job": "new",
        "change": "new",
        "to": {"technician": "T1", "start": 610},
    }
    assert morning.changes == ()


def test_time_does_not_run_backwards(morning):
    with pytest.raises(trptw.InputError, match="replanned at 10:00"):
        trptw.replan(MORNING, trptw.replan(MORNING, morning, "10:00"), "09:00")


def test_the_command_lists_the_changes_and_its_plan_passes_the_check(morning, tmp_path):
    paths = day_path, before, after = [tmp_path / f"{name}.json" for name in ("day", "before", "after")]
    trptw.write(plus(MORNING, job("new", 40)), day_path)
    trptw.write(morning, before)
    shown = run("replan", *paths[:2], "--now", "09:30", "--cancel", "B", "-o", after).stdout
    assert "Changes at 09:30: 2\n  B    cancelled   T1 10:30 -> off the day\n  new  new         T1 10:10\n" in shown
    assert "among the plans that keep the work" in shown
    checked = run("check", day_path, after)
    assert checked.exit_code == 0 and "not checked: B" in checked.stderr
    assert "Changes at 09:45: none" in run("replan", day_path, after, "--now", "09:45").stdout
