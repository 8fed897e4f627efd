import datetime as dt
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trptw_cp as trptw
from tests.formats.files import refusal
from tests.formats.office import CREW, DAY, JOBS, office, reading, renamed, with_row, without
from tests.formats.test_sheet_columns import NO_WINDOWS, flags

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NO_SHIFTS, NO_PLACES = without(CREW, "shift_start", "shift_end"), without(JOBS, "lat", "lon")


def with_window(folder, cell):
    return office(folder, jobs=NO_WINDOWS | {"Time slot": [cell, "12-17", "any time"]})


@pytest.mark.parametrize(
    ("cells", "windows"),
    [
        (["8-12", "08:00 – 12:00", "8am-noon", "8h à 12h", "von 8 bis 12 Uhr", "0800-1200", "8.00-12.00"], [(8, 12)]),
        (["AM", "a.m.", "Morning", "matin", "Vormittags", "mañana", "[480, 720]", "['08:00', '12:00']"], [(8, 12)]),
        (["2027-03-01 08:00-12:00", "2027-03-01T08:00/2027-03-01T12:00", "1 March 2027 AM"], [(8, 12)]),
        (["9:00 AM - 1 PM", "9-1", "9-1pm", "between 9 and 13", "Morning (9-13)", "de 9 a 13"], [(9, 13)]),
        (["1-3 PM", "1-3", "1pm to 3pm", "13-15h"], [(13, 15)]),
        (["8-10; 14-16", "8-10 or 2-4", "8-10\n14-16", "[[480, 600], [840, 960]]"], [(8, 10), (14, 16)]),
        (["before 10", "by 10am", "avant 10h"], [(0, 10)]),
        (["after 2 pm", "after 2", "ab 14 Uhr"], [(14, 24)]),
        (["09:30"], [(9.5, 9.5)]),
        (["All day", "anytime", "ganztägig", "-"], []),
    ],
)
def test_each_spelling_of_a_window_in_one_cell(tmp_path, cells, windows):
    for cell in cells:
        expected = replace(DAY[2], windows=[(60 * opens, 60 * closes) for opens, closes in windows])
        assert reading(with_window(tmp_path, cell))[0] == (*DAY[:2], expected, *DAY[3:]), cell


@pytest.mark.parametrize(
    ("cell", "words"),
    [("soonish", "not a range"), ("8.5-12", "not a range"), ("14:00-09:00", "is before"), ("5-9", "before noon or")],
)
def test_an_unclear_window_is_refused_by_its_cell(tmp_path, cell, words):
    message = refusal(with_window(tmp_path, cell))
    assert 'row 2, column "Time slot"' in message
    assert words in message


def test_the_hours_of_am_and_pm_are_stated_and_can_be_set(tmp_path):
    day, said = reading(office(tmp_path, jobs=NO_WINDOWS | {"Slot": ["AM", "PM", ""]}), am="7:30-13", pm="1-6")
    assert [job.windows for job in day[2:4]] == [((450, 780),), ((780, 1080),)]
    assert "row 3: PM is taken as 13:00-18:00" in said
    assert "--am 08:00-13:00" in refusal(tmp_path, am="early")


@pytest.mark.parametrize("off", ["OFF", "Sick (flu)", "congé", "Urlaub", "vacaciones"])
def test_a_shift_in_one_cell_may_say_that_someone_is_off(tmp_path, off):
    crew = with_row(NO_SHIFTS | {"Hours": ["8-17", "9-5"]}, id="Cy", Hours=off, lat="")
    day, said = reading(office(tmp_path, crew, JOBS | {"technicians": ["", "Cy, Bo", ""]}))
    assert (day, "row 4: 1 technician left out (Cy)" in said) == (DAY, True)
    assert '"Cy" is not working' in refusal(office(tmp_path, crew, JOBS | {"technicians": ["Cy", "", ""]}))


@pytest.mark.parametrize(
    ("header", "planned", "closed"),
    [("Status", "Open", "CANCELED by customer"), ("État", "À faire", "Terminée"), ("Done?", "no", "yes")],
)
def test_a_closed_row_is_left_out_aloud_whatever_its_other_cells(tmp_path, header, planned, closed):
    jobs = with_row(JOBS | {header: [planned] * 3}, **{header: closed}, duration="?")
    day, said = reading(office(tmp_path, jobs=jobs))
    assert (day, "row 5: 1 job left out (A)" in said) == (DAY, True)


def test_an_unknown_status_is_planned_aloud(tmp_path):
    day, said = reading(office(tmp_path, jobs=JOBS | {"Status": ["Booked", "Scrubbed", "Not started"]}))
    assert (day, '"Status" is "Scrubbed" are planned' in said) == (DAY, True)


@pytest.mark.parametrize("cell", ["['roof', 'solar']", "[roof; solar]", "{roof,solar}", "['roof' 'solar']"])
def test_a_list_may_be_in_brackets(tmp_path, cell):
    jobs = JOBS | {"technicians": ["[]", '["Bo"]', ""]}
    assert reading(office(tmp_path, CREW | {"skills": [cell, "['solar']"]}, jobs)) == (DAY, "")


@pytest.mark.parametrize(
    "cell", ["45.78,4.87", "(45.78, 4.87)", "45,78; 4,87", "45.78° N 4.87° E", "4.87 E, 45.78 N", "POINT (4.87 45.78)"]
)
def test_a_place_may_be_in_one_cell(tmp_path, cell):
    assert reading(office(tmp_path, jobs=NO_PLACES | {"Location": [cell, "45.73 4.81", "45.69, 4.95"]})) == (DAY, "")


def test_priority_words_decide_which_job_is_left_out(tmp_path):
    day = trptw.read(office(tmp_path, jobs=JOBS | {"Priorité": ["Basse", "1 - Urgent", ""]}))
    low, urgent, unstated = (day.penalty(job) for job in day.jobs)
    assert (low / unstated, urgent / unstated) == (0.5, 10)


@pytest.mark.parametrize(
    ("today", "tomorrow"),
    [
        ("2027-03-01", "2027-03-02"),
        ("01/03/2027", "02/03/2027"),
        ("3/1/27", "3/2/27"),
        ("Mo, 01.03.2027", "Di, 02.03.2027"),
        ("lundi 1er mars 2027", "mardi 2 mars 2027"),
        ("46447", "46448"),
    ],
)
def test_several_dates_are_listed_until_one_is_chosen(tmp_path, today, tomorrow):
    jobs = with_row(JOBS | {"Visit date": [today, today, ""]}, **{"Visit date": tomorrow})
    assert "2027-03-01 (3 jobs), 2027-03-02 (1 job)" in refusal(office(tmp_path, CREW | {"Day": [today] * 2}, jobs))
    office(tmp_path, with_row(CREW | {"Day": [today] * 2}, Day=tomorrow, shift_end="12:00"), jobs)
    assert reading(tmp_path, date="2027-03-01")[0] == DAY
    assert reading(tmp_path, date=dt.date(2027, 3, 2))[0] == (replace(DAY[0], shift=(480, 720)), DAY[4], DAY[2])
    assert "no shift is for 2027-03-09" in refusal(tmp_path, date="2027-03-09")


def test_the_dates_may_be_those_of_the_times(tmp_path):
    jobs = JOBS | {"earliest": ["2027-03-01 08:00", "2027-03-01 12:00", ""]}
    office(tmp_path, jobs=with_row(jobs, id="D", earliest="2027-03-04 08:00"))
    assert "2027-03-04 (1 job)" in refusal(tmp_path)
    assert reading(tmp_path, date="2027-03-01")[0] == DAY


def test_a_date_that_reads_both_ways_is_refused(tmp_path):
    office(tmp_path, jobs=JOBS | {"Date": ["03/04/2027", "04/03/2027", ""]})
    assert "both 04/03 and 03/04 may be 2027-03-04" in refusal(tmp_path, date="2027-03-04")


def test_a_date_alone_is_a_deadline(tmp_path):
    jobs = NO_WINDOWS | {"Due date": ["2027-03-01", "2027-03-20", "2027-02-27"]}
    day, said = reading(office(tmp_path, jobs=jobs), date="2027-03-01")
    assert ([job.windows for job in day[2:]], "row 4: the deadline has passed" in said) == ([(), (), ()], True)
    day, _ = reading(office(tmp_path, jobs=jobs | {"Slot": ["8-12", "12-17", ""]}))
    assert day == DAY


def test_offsets_are_put_on_the_clock_of_the_shifts(tmp_path):
    crew = CREW | {"shift_start": ["2027-03-01T08:00+11:00", "2027-02-28T22:00Z"]}
    opens, closes = ["2027-02-28T21:00:00Z", "2027-03-01 02:00 +0100", ""], ["2027-03-01T01:00:00.000Z", "17:00", ""]
    jobs = JOBS | {"earliest": opens, "latest": closes}
    assert reading(office(tmp_path, crew, jobs)) == (DAY, "")
    jobs = JOBS | {"latest": ["2027-03-01T12:00Z", "2027-03-01T17:00Z", ""]}
    day, said = reading(office(tmp_path, jobs=jobs))
    assert (day, "in UTC" in said) == (DAY, True)


@pytest.mark.parametrize("header", ["Hours", "Est. hrs", "duration_h", "Dauer (Std.)", "Durée en heures", "Horas"])
def test_a_header_may_say_hours(tmp_path, header):
    assert reading(office(tmp_path, jobs=without(JOBS, "duration") | {header: [1.5, 0.75, 0.5]})) == (DAY, "")


@pytest.mark.parametrize("hours", [[1.5, 0.75, 0.5], [1, 2, 3], [0.5, 2, 7.5]])
def test_hours_under_a_header_with_no_unit_are_refused_until_the_unit_is_given(tmp_path, hours):
    in_hours, in_minutes = flags(refusal(office(tmp_path, jobs=JOBS | {"duration": hours})))
    assert [job.duration for job in reading(tmp_path, columns=[in_hours])[0][2:]] == [60 * h for h in hours]
    assert [job.duration for job in reading(tmp_path, columns=[in_minutes])[0][2:]] == hours


def test_degrees_as_x_and_y_are_pointed_out_and_a_plane_is_not(tmp_path):
    _, said = reading(office(tmp_path, *(renamed(table, lat="Y", lon="X") for table in (CREW, JOBS))))
    assert reading(tmp_path, columns=flags(said)) == (DAY, "")
    crew = without(CREW, "lat", "lon") | {"x": [10.25, 40], "y": [5, 30.75]}
    assert reading(office(tmp_path, crew, NO_PLACES | {"x": [1, 20, 35], "y": [3, 9, 40]}))[1] == ""


def test_swapped_degrees_are_refused_in_a_row_or_in_a_table(tmp_path):
    message = refusal(office(tmp_path, jobs=with_row(JOBS, id="D", lat=4.87, lon=45.78)))
    assert ('row 5, column "lat"' in message, "swapped" in message) == (True, True)
    message = refusal(office(tmp_path, renamed(CREW, lat="lon", lon="lat")))
    assert reading(tmp_path, columns=flags(message)) == (DAY, "")


def test_data_frames_and_lists_of_dicts_are_tables():
    jobs = pd.DataFrame(JOBS).replace("", None).set_index("id")
    jobs["duration"] = pd.to_timedelta(jobs["duration"], unit="min")
    jobs["latest"] = pd.to_datetime(["2027-03-01 11:00Z", "2027-03-01 16:00Z", None]).tz_convert("Europe/Paris")
    jobs["load"] = pd.array([0, None, 0], dtype="Int64")
    crew = [
        {"id": "Ana", "start": {"lat": 45.76, "lon": 4.83}, "shift": [480, 1020], "skills": ["roof", "solar"]},
        {"id": "Bo", "start": {"lat": 45.71, "lon": 4.91}, "shift": ("09:00", dt.time(17)), "skills": {"solar"}},
    ]
    assert reading(technicians=crew, jobs=jobs) == (DAY, "")
    broken = pd.DataFrame(JOBS | {"duration": [90, None, 30]})
    assert refusal(technicians=crew, jobs=broken).startswith('jobs, row 2, column "duration": it is blank')
    assert "is no table" in refusal(technicians=crew, jobs=[1, 2])


PIECES = [
    "8",
    "12",
    "0",
    ":30",
    "-",
    " ",
    "pm",
    "AM",
    "[",
    "]",
    ",",
    "'",
    "2027-03-01",
    "9999-12-31",
    "T",
    "Z",
    "to",
    ".",
]


@given(
    st.lists(st.sampled_from(PIECES), max_size=7), st.sampled_from(["window", "date", "priority", "latest", "skills"])
)
def test_any_cell_gives_a_day_or_an_input_error(tmp_path, pieces, column):
    jobs = NO_WINDOWS | {"window": ["8-12"] * 3, "date": ["2027-03-01"] * 3, "priority": ["low"] * 3}
    jobs[column] = ["".join(pieces), *jobs.get(column, [""] * 3)[1:]]
    try:
        assert len(trptw.read(office(tmp_path, jobs=jobs)).jobs) == 3
    except trptw.InputError as error:
        assert "jobs.csv" in str(error)


def test_a_total_that_sums_even_the_coordinates_is_passed_over(tmp_path):
    day, said = reading(office(tmp_path, jobs=with_row(JOBS, id="Total", lat=137.2, lon=14.63)))
    assert (day, "row 5: this row is a total" in said) == (DAY, True)
