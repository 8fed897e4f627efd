"""What an office's sheets say of a day under way, a day or two after the plan was made."""

import pytest

import trptw_cp as trptw
from tests.formats.office import typed
from trptw_cp.report.changes import change_lines
from trptw_cp.report.days import Days

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
QUICK = {"work_limit": 0.02, "workers": 1}
HEADER = "id,x,y,duration,date,window,Status,Actual travel start,Actual start,Actual end"
TUESDAY = 1440


@pytest.fixture
def week(tmp_path):
    def read(first_day, *rows, header=HEADER):
        crew = ["id,x,y,date,shift", *(f"Ali,0,300,2027-03-0{first_day + n},8-17" for n in range(3))]
        return trptw.read(typed(tmp_path, crew, [header, "other,5,300,30,2027-03-03,15:00", *rows]), speed=60)

    return read


@pytest.fixture
def plan(week):
    return trptw.solve(week(1, "A,20,300,60,2027-03-01,11:00"), **QUICK)


def starts(plan):
    return {stop.job: f"{plan.moment(stop.start):%a %H:%M}" for route in plan.routes for stop in route.stops}


@pytest.mark.parametrize("first_day", [1, 2])
def test_a_job_that_is_booked_again_for_later_was_not_done(week, plan, first_day):
    day = week(first_day, "A,20,300,60,2027-03-03,09:00")
    with pytest.warns(UserWarning, match='"A" is now booked for after its visit'):
        later = trptw.replan(day, plan, "2027-03-02 07:00", **QUICK)
    assert (starts(later)["A"], trptw.check(day, later)) == ("Wed 09:00", [])
    assert trptw.replan(day, later, "2027-03-03 10:30", **QUICK).changes == ()


@pytest.mark.parametrize("first_day", [1, 2])
def test_a_failed_visit_does_not_move_with_the_date_of_its_row(week, plan, first_day):
    day = week(first_day, "A,20,300,60,2027-03-03,09:00,No access,,11:00,11:10")
    for now in "2027-03-02 07:00", "2027-03-03 07:00":
        plan = trptw.replan(day, plan, now, **QUICK)
        assert starts(plan) == {"A": "Wed 09:00", "other": "Wed 15:00"}
        assert not plan.routes[-1].detours


def test_a_report_from_the_future_is_pointed_out(week, plan):
    with pytest.warns(UserWarning, match='"A" is reported for Mon 1 Mar 13:00, which is after now'):
        trptw.replan(week(1, "A,20,300,60,2027-03-01,11:00,,,13:00,14:00"), plan, "2027-03-01 12:00", **QUICK)


def test_a_job_that_is_cancelled_after_setting_out_is_not_served(week, plan):
    day = week(1, "A,20,300,60,2027-03-01,11:00,Cancelled,10:40")
    later = trptw.replan(day, plan, "2027-03-01 10:50", **QUICK)
    assert [(change.job, change.kind) for change in later.changes] == [("A", "cancelled")]


@pytest.mark.parametrize(
    "headers",
    ["Arrived,Departed", "Started at,Finished at", "Time started,Time completed", "Check-in time,Check-out time"],
)
def test_headers_in_the_past_tense_are_what_happened(week, headers):
    day = week(1, "A,20,300,60,2027-03-01,11:00,11:20,12:45", header=f"id,x,y,duration,date,window,{headers}")
    assert day.jobs[1].actual == trptw.Actual(680, 765)


@pytest.mark.parametrize(
    "status", ["Unable to complete", "No show", "Customer not home", "Abandoned", "Revisit required"]
)
def test_words_for_a_visit_in_vain(week, status):
    assert week(1, f"A,20,300,60,2027-03-01,11:00,{status}").jobs[1].actual == trptw.Actual(outcome="not_done")


def test_a_window_without_a_date_is_today(plan):
    call = {"id": "call", "place": {"x": 10, "y": 300}, "duration": 30}
    (slot,) = trptw.slots(plan.instance, plan, call, ["10:00-12:00"], now="2027-03-02 09:00")
    assert slot.window == (TUESDAY + 600, TUESDAY + 720)


def test_changes_are_on_the_clock_of_the_route():
    def day(**actual):
        crew = [{"id": "West", "start": {"x": 0, "y": 0}, "shift": ["08:00", "17:00"], "zone": "America/Chicago"}]
        job = {"id": "A", "place": {"x": 0, "y": 0}, "duration": 30, "windows": [[660, 660]], **actual}
        return trptw.read({"technicians": crew, "jobs": [job], "date": "2027-02-02", "zone": "America/New_York"})

    later = trptw.replan(day(actual={"start": 680}), trptw.solve(day(), **QUICK), 690, **QUICK)
    assert list(change_lines(later, Days(later.instance)))[1].endswith("West 10:00 -> West 10:20")


def test_an_unfinished_job_of_a_date_that_has_left_the_roster_is_open_again(week, plan):
    day = week(2, "A,20,300,60,2027-03-01,11:00,Incomplete")
    later = trptw.replan(day, plan, "2027-03-02 07:00", **QUICK)
    assert ("A" in starts(later), trptw.check(day, later)) == (True, [])
    assert trptw.replan(day, later, "2027-03-02 07:30", **QUICK).changes == ()


def test_a_week_that_has_rolled_on_is_booked_into_before_anyone_sets_out(week, plan):
    call = {"id": "call", "place": {"x": 10, "y": 300}, "duration": 30}
    (slot,) = trptw.slots(week(2), plan, call, ["2027-03-02 10:00-12:00"], now="2027-03-02 07:00")
    assert starts(slot.plan) == {"call": "Tue 10:00", "other": "Wed 15:00"}


def test_a_week_is_replanned_on_the_evening_before_it(week, plan):
    with pytest.warns(UserWarning, match="before the first day"):
        assert starts(trptw.replan(week(2), plan, "2027-03-01 18:00", **QUICK)) == {"other": "Wed 15:00"}
    with pytest.raises(trptw.InputError, match="before the first day"):
        trptw.replan(week(2), plan, "2026-03-01 18:00", **QUICK)


def test_giving_up_a_job_with_no_penalty_is_not_called_a_saving(week):
    rows = "A,20,300,60,2027-03-01,11:00,", "B,20,300,60,2027-03-01,11:00,150"
    day = week(1, *rows, header="id,x,y,duration,date,window,penalty")
    swap = trptw.remedies(day, trptw.solve(day, **QUICK), "B")[-1]
    assert swap.detail.startswith('give up job "A", whose loss has no price:')


def test_a_job_in_progress_with_no_time_is_pointed_out(week):
    with pytest.warns(UserWarning, match="row 3: it is under way, but has no actual time"):
        week(1, "A,20,300,60,2027-03-01,11:00,In progress", "B,20,300,60,2027-03-01,13:00,En route,12:40")


@pytest.mark.parametrize("when", [",2027-03-01", ",2027-03-03", "11:00,"])
def test_a_stale_row_whose_windows_begin_with_the_rolled_week_stays_done(week, plan, when):
    day = week(2, f"A,20,300,60,,{when}", header="id,x,y,duration,date,window,Due by")
    assert "A" not in starts(trptw.replan(day, plan, "2027-03-02 07:00", **QUICK))
