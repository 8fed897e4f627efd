"""Nights, time zones, and what a sheet says has happened. In Paris the clocks go forward on 28 March 2027."""

from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.formats.office import crew_with, day_and_warnings, jobs_with, typed
from trptw_cp import Actual, Break
from trptw_cp.model.roster import roster_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CREW = crew_with("Notes", "", "")


@pytest.mark.parametrize("shift", ["22:00,06:00", "10 pm,6:00am (+1)", "22:00,06:00+1d", "2200,0600"])
def test_the_small_hours_belong_to_the_night_shift(tmp_path, shift):
    crew = ["id,x,y,Start,End,Break start,Break end", f"Owl,0,300,{shift},02:00,02:30"]
    day = trptw.read(typed(tmp_path, crew, jobs_with("Slot", "02:00-03:00", "23:00-01:00", "by 04:00")))
    assert (day.technicians[0].shift, day.technicians[0].break_) == ((1320, 1800), Break((1560, 1560), 30))
    assert [job.windows for job in day.jobs] == [((1560, 1620),), ((1380, 1500),), ((0, 1680),)]


def test_nine_to_five_is_no_night_shift(tmp_path):
    day, said = day_and_warnings(typed(tmp_path, ["id,x,y,Start,End", "Ana,0,300,9:00,5:00"], jobs_with("Notes", "")))
    assert (day.technicians[0].shift, "end in the afternoon" in said) == ((540, 1020), True)


def test_a_week_loses_an_hour_where_the_clocks_go_forward(tmp_path):
    crew = ["id,x,y,Date,Shift", "Ana,0,300,2027-03-27,8-17", "Ana,0,300,2027-03-28,1:00-17:00"]
    jobs = jobs_with("Window", "2027-03-28 09:00", "2027-03-28T07:00Z", "2027-03-28 02:30")
    week, said = day_and_warnings(typed(tmp_path, crew, jobs), zone="Europe/Paris")
    assert [own.shift for own in roster_of(week).shifts] == [(480, 1020), (1500, 2400)]
    assert [job.windows[0][0] for job in week.jobs] == [1920, 1920, 1560]
    assert "row 4: 02:30 on 2027-03-28 does not exist in Europe/Paris" in said


def test_each_row_is_on_the_clock_of_its_zone(tmp_path):
    crew = crew_with("Time zone", "America/New_York", "America/Chicago")
    day = trptw.read(typed(tmp_path, crew, jobs_with("Slot,Zone", "9-10,America/Chicago")), date="2027-03-01")
    assert (day.zone, [own.shift for own in day.technicians]) == ("America/New_York", [(480, 1020), (540, 1080)])
    assert (day.jobs[0].zone, day.jobs[0].windows) == ("America/Chicago", ((600, 660),))


def test_statuses_and_actual_times(tmp_path):
    rows = (
        "Completed,08:10,08:55,ben",
        "In progress,09:20,,",
        "Closed complete,,,",
        "User canceled,,,",
        "Incomplete,,,",
    )
    day = trptw.read(typed(tmp_path, CREW, jobs_with("Status,Actual start,Actual finish,Completed by", *rows)))
    happened = {"A": Actual(490, 535, "Ben"), "B": Actual(560), "E": Actual(outcome="not_done")}
    assert {job.id: job.actual for job in day.jobs} == happened
    assert {job.id: job.actual for job in day.notes.closed} == {"C": Actual(), "D": None}


def test_work_that_was_closed_on_other_dates_has_no_say_in_the_day(tmp_path):
    rows = ("2027-02-26,Done,2027-02-26 09:00", "2027-02-26,Done,10:00", "2027-03-01,Done,08:30", "2027-03-01,Open,")
    day = trptw.read(typed(tmp_path, CREW, jobs_with("Date,Status,Actual start", *rows)))
    assert {job.id: job.actual for job in day.jobs} == {"C": Actual(510, 540), "D": None}
    assert (str(day.date), [job.actual for job in day.notes.closed]) == ("2027-03-01", [Actual()] * 2)


@pytest.mark.parametrize("status", ["To be completed", "Not cancelled", "Cancellation requested", "Survey done"])
def test_a_status_that_only_holds_a_closing_word_is_planned_aloud(tmp_path, status):
    day, said = day_and_warnings(typed(tmp_path, CREW, jobs_with("Status", status)))
    assert (len(day.jobs), f'"{status}" are planned' in said) == (1, True)


def test_a_workbook_keeps_zones_teams_and_what_happened(tmp_path):
    crew = [
        {"id": "Ana", "start": {"x": 0, "y": 300}, "shift": ["08:00", "17:00"], "skills": ["gas"]},
        {"id": "Ben", "start": {"x": 0, "y": 300}, "shift": ["08:00", "17:00"], "zone": "Europe/London"},
    ]
    rules = [
        {"team": [["gas"], []], "finish_by": "15:00", "asap": True},
        {"excluded": ["Ana"], "zone": "Europe/London", "windows": [["09:00", "10:00"]]},
        {"actual": {"left": "08:00", "start": "08:10", "end": "08:50", "technician": "Ana", "outcome": "not_done"}},
        {"actual": {"start": "09:10"}},
        {"actual": {}},
    ]
    jobs = [{"id": f"J{n}", "place": {"x": n, "y": 300}, "duration": 30, **own} for n, own in enumerate(rules)]
    day = trptw.read({"date": "2027-03-28", "zone": "Europe/Paris", "technicians": crew, "jobs": jobs})
    trptw.write(day, tmp_path / "day.xlsx")
    assert trptw.read(tmp_path / "day.xlsx") == replace(day, name="day")
