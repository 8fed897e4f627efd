"""Rosters, weekly patterns and due dates. 1 March 2027 is a Monday, so Tuesday 08:00 is 1440 + 480."""

import pytest

from tests.formats.files import refusal
from tests.formats.office import crew_with, day_and_warnings, jobs_with, typed
from trptw_cp.model.roster import roster_of

ROSTER = [
    "Engineer,Date,Working hours,x,y,Overtime allowed",
    "Ana,01/03/2027,08:00-17:00,0,300,60",
    "Ana,02/03/2027,08:00-12:00,0,300,",
    "Ben,02/03/2027,OFF,0,300,",
    "Ben,03/03/2027,09:00-15:00,0,300,",
]
ONE_JOB = jobs_with("Notes", "")
FIRST_WEEK = {"week": True, "date": "2027-03-01"}


def shifts(day):
    return [(own.id, *own.shift) for own in roster_of(day).shifts]


def days_worked(day, name="Ana"):
    return [opens // 1440 for own, opens, _ in shifts(day) if own == name]


def test_a_roster_has_a_shift_in_each_row(tmp_path):
    week, said = day_and_warnings(typed(tmp_path, ROSTER, ONE_JOB))
    assert shifts(week) == [("Ana", 480, 1020), ("Ana", 1920, 2160), ("Ben", 3420, 3780)]
    assert [bool(own.overtime) for own in roster_of(week).shifts] == [True, False, False]
    assert week.extra["date"] == "2027-03-01"
    assert "row 4: 1 shift left out (Ben)" in said


def test_a_date_picks_one_day_of_a_roster(tmp_path):
    jobs = jobs_with("Date", "01/03/2027", "02/03/2027", "")
    day, said = day_and_warnings(typed(tmp_path, ROSTER, jobs), date="2027-03-02")
    assert (shifts(day), [job.id for job in day.jobs]) == ([("Ana", 480, 720)], ["B", "C"])
    assert "rows 2, 5: 2 shifts left out, for other dates than 2027-03-02" in said


@pytest.mark.parametrize(
    ("headers", "cells", "windows"),
    [
        ("Due by", "02/03/2027", [(0, 2879)]),
        ("Not before,Due by", "02/03/2027,03/03/2027", [(1440, 4319)]),
        ("Date,Slot", "02/03/2027,AM", [(1920, 2160)]),
        ("Slot,Due by", "PM,02/03/2027", [(720, 1020), (2160, 2460)]),
        ("Slot,Days", "AM,Mon/Wed", [(480, 720), (3360, 3600)]),
    ],
)
def test_a_job_in_a_week_has_a_window_on_each_of_its_days(tmp_path, headers, cells, windows):
    week, _ = day_and_warnings(typed(tmp_path, ROSTER, jobs_with(headers, cells)))
    assert list(week.jobs[0].windows) == windows


def test_a_rota_has_a_column_for_each_day_and_its_break_where_there_is_room(tmp_path):
    crew = ["Name,x,y,Mon,Tue,Wed,Thu,Lunch window,Lunch minutes", "Ana,0,300,8-17,OFF,,9-11; 12-18,12-13,30"]
    week, _ = day_and_warnings(typed(tmp_path, crew, ONE_JOB), **FIRST_WEEK)
    assert shifts(week) == [("Ana", 480, 1020), ("Ana", 4860, 4980), ("Ana", 5040, 5400)]
    assert [own.break_ and own.break_.window for own in roster_of(week).shifts] == [(720, 780), None, (5040, 5100)]


@pytest.mark.parametrize(
    ("off", "worked"),
    [
        ("none", [0, 1, 2, 3, 4]),
        ("Wed", [0, 1, 3, 4]),
        ('"Wed, 2027-03-02"', [0, 3, 4]),
        ("2027-03-02 to 2027-03-04", [0, 4]),
        ("25/02/2027-02/03/2027", [2, 3, 4]),
        ('"March 5, 2027"', [0, 1, 2, 3]),
    ],
)
def test_days_off_are_taken_out_of_a_pattern(tmp_path, off, worked):
    crew = crew_with("Working days,Days off", f"Mon-Fri,{off}")
    assert days_worked(day_and_warnings(typed(tmp_path, crew, ONE_JOB), **FIRST_WEEK)[0]) == worked


def test_a_holiday_is_read_in_the_order_of_the_other_dates_or_refused(tmp_path):
    crew = crew_with("Working days,Holiday", "Mon-Wed,02/03/2027")
    said = refusal(typed(tmp_path, crew, ONE_JOB), **FIRST_WEEK)
    assert 'row 2, column "Holiday": the day or the month may come first' in said
    week, _ = day_and_warnings(typed(tmp_path, crew, jobs_with("Due by", "25/03/2027")), **FIRST_WEEK)
    assert days_worked(week) == [0, 2]


def test_days_off_need_a_date(tmp_path):
    folder = typed(tmp_path, crew_with("Day off", "Mon", "Tue"), ONE_JOB)
    assert "the days off have no effect without a date" in day_and_warnings(folder)[1]
    assert shifts(day_and_warnings(folder, date="2027-03-01")[0]) == [("Ben", 480, 1020)]


@pytest.mark.parametrize(
    ("row", "until"), [("Ana,02/03/2027,11:00-15:00", "12:00 in row 3"), ("Ana,01/03/2027,17:30-20:00", "17:00 and")]
)
def test_overlapping_shifts_are_refused_by_their_rows(tmp_path, row, until):
    said = refusal(typed(tmp_path, [*ROSTER[:3], f"{row},0,300,"], ONE_JOB))
    assert f'row 4, column "Working hours": it overlaps the shift that "Ana" works until {until}' in said
    assert "\n" not in said


def test_a_name_spelt_in_two_ways_is_pointed_out(tmp_path):
    _, said = day_and_warnings(typed(tmp_path, [*ROSTER, "ANA,03/03/2027,8-17,0,300,"], ONE_JOB))
    assert 'rows 2, 6: "Ana" and "ANA" are planned as two people' in said


def test_hours_for_a_week_are_not_passed_over_in_silence(tmp_path):
    _, said = day_and_warnings(typed(tmp_path, crew_with("Weekly hours", "38"), ONE_JOB), **FIRST_WEEK)
    assert '"Weekly hours" seems to hold hours for a week, which are not kept to' in said


def test_a_deadline_that_lost_its_format_is_not_taken_for_minutes(tmp_path):
    said = refusal(typed(tmp_path, ROSTER[:3], jobs_with("Due by", "46448", "")))
    assert 'row 2, column "Due by": 46448 looks like a date that lost its format. Write 2027-03-02.' in said


def test_seconds_under_the_exact_names_are_no_dates(tmp_path):
    crew = ["id,x,y,shift_start,shift_end", "Ana,0,300,28800,61200"]
    day, _ = day_and_warnings(typed(tmp_path, crew, jobs_with("earliest,latest", "45000,46800")))
    assert day.jobs[0].windows == ((45000, 46800),)
