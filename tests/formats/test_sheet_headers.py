"""Headers are understood by their words and cells, and no column is misread or dropped in silence."""

import pytest

import trptw_cp as trptw
from tests.cli.running import run
from tests.formats.files import refusal
from tests.formats.office import crew_with, day_and_warnings, jobs_with, typed
from tests.formats.test_sheet_columns import flags
from trptw_cp import Break
from trptw_cp.formats.inspection import inspect, menu

CREW, JOBS = crew_with("Skills", "gas", "oil"), jobs_with("Notes", "")
NUMBERED = ["employeeId,x,y,shift", "1,0,300,8-17", "2,0,300,8-17"]


def fields(record, wanted):
    return {name: getattr(record, name) for name in wanted}


@pytest.mark.parametrize(
    ("headers", "cells", "wanted"),
    [
        ("TimeWindowStart1,TimeWindowEnd1,TW from 2,TW to 2", "9:00,10:00,14:00,15:00", [(540, 600), (840, 900)]),
        ("minStartTime,latestStartTime", "540,660", [(540, 660)]),
        ("Zeitfensterbeginn,Zeitfensterende", "9 Uhr,11 Uhr", [(540, 660)]),
        ("Earliest arrival,Latest arrival", "8.30,14.45", [(510, 885)]),
        ("earliest,latest", "8.25,13.75", [(495, 825)]),
        ("earliest,latest", "830,1545", [(510, 945)]),
        ("earliest,latest", "0830,15.45", [(510, 945)]),
        ("Window start (sec),Window end (sec)", "32400,36000", [(540, 600)]),
        ("Due date,Due time", "2027-03-01,14:00", [(0, 840)]),
        ("Due date,Due time", "2027-03-04,14:00", []),
        ("Booked start,Leeway", "09:00,30", [(540, 570)]),
        ("Call time,Tolerance (+/- min)", "09:00,15", [(525, 555)]),
        ("Start,End", "09:00,09:30", [(540, 540)]),  # as long as the work, so it is the visit itself
        ("Start,End", "09:00,12:00", [(540, 720)]),
        ("Slot start,Slot end,EarliestStartTime,Due", "09:00,13:00,2027-03-01 10:00,2027-03-01 12:00", [(600, 720)]),
    ],
)
def test_a_window_under_any_words(tmp_path, headers, cells, wanted):
    day, _ = day_and_warnings(typed(tmp_path, CREW, jobs_with(headers, cells)), date="2027-03-01")
    assert list(day.jobs[0].windows) == wanted


@pytest.mark.parametrize(
    ("headers", "cells", "wanted"),
    [
        ("Do not send", "Ana", {"excluded": ("Ana",), "technicians": ()}),
        ("Technicians (barred)", "ben", {"excluded": ("Ben",), "technicians": ()}),
        ("Carers required,Carer 1,Carer 2", "2,Ana,Ben", {"technicians": ("Ana", "Ben"), "people": 2}),
        ("maxEndTime", "15:00", {"finish_by": 900, "windows": ()}),
        ("No. of carers", "2", {"people": 2}),
        ("Double handed", "Y", {"people": 2}),
        ("Crew size,Trade of engineer 1,Trade of engineer 2", "2,gas,oil", {"team": (("gas",), ("oil",))}),
        ("Technician skills", '"gas, oil"', {"skills": ("gas", "oil"), "people": 1}),
        ("Main skill,Skill 2", "gas,oil", {"skills": ("gas", "oil")}),
        ("Requires gas", "yes", {"skills": ("gas",)}),
        ("Urgency", "H", {"priority": 3}),
        ("DurationUnit", "Seconds", {"duration": 0.5}),
        ("Slot", "As soon as possible", {"asap": True, "windows": ()}),
    ],
)
def test_a_job_s_rule_under_any_words(tmp_path, headers, cells, wanted):
    assert fields(day_and_warnings(typed(tmp_path, CREW, jobs_with(headers, cells)))[0].jobs[0], wanted) == wanted


@pytest.mark.parametrize(
    ("headers", "cells", "wanted"),
    [
        ("MaxOrderCount", "4", {"max_jobs": 4}),
        ("Meal start,Meal end", "12:00,12:45", {"break_": Break((720, 720), 45)}),
        ("Lunch", "12-12:30", {"break_": Break((720, 720), 30)}),
        ("Break start,Break end,Break (min)", "12:00,14:00,30", {"break_": Break((720, 810), 30)}),
        ("Break 31 start,Break 31 end", "15:00,15:10", {"break_": Break((900, 900), 10)}),
        ("Secondary_skill", "gas", {"skills": ("gas",)}),
    ],
)
def test_a_technician_s_rule_under_any_words(tmp_path, headers, cells, wanted):
    day, said = day_and_warnings(typed(tmp_path, crew_with(headers, cells), JOBS))
    assert (fields(day.technicians[0], wanted), said) == (wanted, "")


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        *(("Permit", cell) for cell in ("yes", "3", "09:30", "2027-03-01", "8-12", "north", "15 min")),
        ("Created date", "2027-02-01"),
        ("Request date", "2027-02-01"),
        ("Actual duration", "45"),
        ("Travel time", "15"),
        ("SLA", "8"),
        ("Customer type", "VIP"),
        ("Notes", "10:30"),
        ("Preferred skills", "gas"),
        ("Engineer no.", "2"),
    ],
)
def test_a_column_that_is_no_note_has_no_effect_aloud_and_is_refused_if_strict(tmp_path, header, cell):
    plain = day_and_warnings(typed(tmp_path, CREW, jobs_with("Notes", "", "")))[0].jobs
    day, said = day_and_warnings(typed(tmp_path, CREW, jobs_with(header, cell, cell)))
    assert [vars(job) | {"extra": {}} for job in day.jobs] == [vars(job) for job in plain]
    assert f'"{header}" has no effect' in said
    assert f'"{header}" has no effect' in refusal(tmp_path, strict=True)
    assert trptw.read(tmp_path, strict=True, columns={header: "carry"}).jobs == day.jobs


def test_names_addresses_contacts_and_free_text_are_notes(tmp_path):
    headers = "Client name,Address line 2,Postal code,Mobile,Gate"
    jobs = jobs_with(headers, "Li,Flat 2,75011,0612345678,Ring twice and wait", "Wu,,75012,,The dog is friendly")
    assert run("inspect", typed(tmp_path, CREW, jobs), "--strict").exit_code == 0
    assert run("inspect", typed(tmp_path, CREW, jobs_with("Floor", "3")), "--strict").exit_code == 2


@pytest.mark.parametrize(
    ("crew", "header", "cells", "field", "readings"),
    [
        (CREW, "latest", ["9.5", "11.5"], "windows", [((0, 570),), ((0, 590),)]),
        (CREW, "latest", ["900", "1200"], "windows", [((0, 540),), ((0, 900),)]),
        (CREW, "Priority", ["1", "3"], "priority", [1, 3]),
        (CREW, "Setup (h)", ["1.30", "0.45"], "setup", [90, 78]),
        (NUMBERED, "Staff required", ["2", "1"], "people", [2, 1, 1]),
    ],
)
def test_where_two_readings_remain_each_has_its_flag(tmp_path, crew, header, cells, field, readings):
    choices = flags(day_and_warnings(typed(tmp_path, crew, jobs_with(header, *cells)))[1])
    days = [trptw.read(tmp_path, columns=[choice], strict=True) for choice in choices]
    assert [getattr(day.jobs[0], field) for day in days] == readings


def test_several_who_are_assigned_may_be_meant_to_go_together(tmp_path):
    for header, is_said in (("Assigned to", True), ("Eligible carers", False)):
        day, said = day_and_warnings(typed(tmp_path, CREW, jobs_with(header, "Ana; Ben")))
        assert (day.jobs[0].technicians, "To send several" in said) == (("Ana", "Ben"), is_said)


def test_a_visit_from_a_start_to_an_end_needs_no_duration(tmp_path):
    jobs = ["Visit,x,y,Planned start,Planned finish", "A,1,300,9:15 AM,10:00 AM"]
    job = trptw.read(typed(tmp_path, CREW, jobs), strict=True).jobs[0]
    assert (job.windows, job.duration) == (((555, 555),), 45)


@pytest.mark.parametrize(("form", "date"), [("MM/DD/YYYY", "2027-03-04"), ("dd/mm/yyyy", "2027-04-03")])
def test_a_header_may_say_whether_the_day_or_the_month_comes_first(tmp_path, form, date):
    assert str(trptw.read(typed(tmp_path, CREW, jobs_with(f"Date ({form})", "03/04/2027"))).date) == date


def test_a_grade_is_a_ladder_either_way_up(tmp_path):
    typed(tmp_path, crew_with("Band", "2", "4"), jobs_with("Minimum level", "2", "3"))
    for way, held in (("weight", [1, 2]), ("rank", [2, 0])):
        day = trptw.read(tmp_path, columns=[f"Band=grade:{way}"])
        assert [sum(set(job.skills) <= set(own.skills) for job in day.jobs) for own in day.technicians] == held


def test_miles_on_the_globe_become_kilometres():
    crew = [{"id": "Ana", "lat": 51, "lon": 0, "shift": "8-17", "Max miles": 100}]
    day = trptw.read(technicians=crew, jobs=[{"id": "A", "lat": 51, "lon": 0, "duration": 30}])
    assert day.technicians[0].max_distance == 160.934


def test_a_leave_a_first_date_and_hours_for_each_weekday(tmp_path):
    crew = ["Name,x,y,Mon start,Mon end,Tue start,Tue end,Wed start,Wed end,Holiday from,Holiday to"]
    crew += ["Ana,0,300,8:00,17:00,9:00,12:00,OFF,OFF,2027-02-22,2027-03-01"]
    jobs = jobs_with("Release date,Slot", "2027-03-02,AM")
    week, _ = day_and_warnings(typed(tmp_path, crew, jobs), week=True, date="2027-03-01")
    assert (week.technicians[0].shift, week.jobs[0].windows) == ((1980, 2160), ((1920, 2160),))


def test_a_third_table_is_joined_by_id_and_its_faults_are_its_own(tmp_path):
    typed(tmp_path, CREW, ["Job,Customer ID,Duration", "A,C2,30", "B,C2,30"])
    (tmp_path / "sites.csv").write_text("Customer ID,Name,x,y,Opening hours\nC1,Mill,1,300,9-12\nC2,Inn,7,300,13-16\n")
    day, said = day_and_warnings(tmp_path)
    assert [(job.id, job.place.x, job.windows) for job in day.jobs] == [(name, 7, ((780, 960),)) for name in "AB"]
    assert said == ""
    assert "it is the input" in run("solve", tmp_path, "-o", tmp_path / "sites.csv").stderr
    (tmp_path / "sites.csv").write_text("Customer ID,x,y\nC1,1,300\nC3,2,300\nC2,far,300\n")
    assert 'sites.csv, row 4, column "x": "far" is not a number' in refusal(tmp_path)


def test_a_roster_is_joined_to_its_people(tmp_path):
    typed(tmp_path, ["Employee no,x,y,Skills", "7,0,300,gas", "8,0,300,oil"], JOBS)
    (tmp_path / "rota.csv").write_text("Employee no,Date,From,To\n7,2027-03-01,8:00,12:00\n7,2027-03-02,9:00,12:00\n")
    week, said = day_and_warnings(tmp_path)
    assert [(own.id, own.skills, len(own.shifts)) for own in week.technicians] == [("7", ("gas",), 2)]
    assert "row 3: left out (8), with no row in" in said


def test_two_lists_of_jobs_are_not_a_crew_and_its_jobs(tmp_path):
    for name in ("monday.csv", "tuesday.csv"):
        (tmp_path / name).write_text("Order,x,y,Start,End,Duration\nA,1,300,9:00,12:00,30\n")
    found = inspect(tmp_path)
    assert ([table.kind for table in found.tables], "Add one of technicians" in str(found.faults[0])) == (
        ["jobs"] * 2,
        True,
    )


def test_a_table_with_no_known_header_is_shown_and_can_be_mapped_from_the_menu(tmp_path):
    found = inspect(typed(tmp_path, CREW, ["Klus;Oost;Noord;Uren", "A;1;300;1,5"]))
    assert [column.header for column in found.columns if column.table == "jobs"] == ["Klus", "Oost", "Noord", "Uren"]
    columns = {"Klus": "jobs.id", "Oost": "jobs.x", "Noord": "jobs.y", "Uren": "jobs.duration:hours"}
    assert set(columns.values()) <= {entry.value for entry in menu("jobs")}
    assert trptw.read(tmp_path, columns=columns).jobs[0].duration == 90


def test_a_doubt_is_data_whose_text_names_no_flag(tmp_path):
    found = inspect(typed(tmp_path, CREW, jobs_with("Goes to", "Ana")))
    (doubt,) = found.doubts
    assert ("--" in doubt.text, doubt.message in found.warnings) == (False, True)
    assert doubt.choices == tuple(f"Goes to=jobs.{name}" for name in ("technicians", "excluded", "carry"))
