import csv
import datetime as dt
import io
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import trptw_cp as trptw
from tests.days import random_day
from tests.formats.files import refusal, saved
from trptw_cp import Break, Job, Place, Technician, Travel
from trptw_cp.formats.sheets.writing import sample_day

CREW = [
    ["id", "lat", "lon", "shift_start", "shift_end", "skills", "break_earliest", "break_latest", "break_duration"],
    ["007", "47.5", "0.75", "08:00", "17:00", "Fibre|copper", "12:00", "13:00", "30"],
]
JOBS = [
    ["id", "lat", "lon", "duration", "earliest", "latest", "skills", "technicians", "penalty", "notes"],
    ["NA", "47.25", "-0.5", "90", "09:30", "14:00", "fibre; COPPER", "007", "12.5", 'Café, "rear" door'],
]
TECHNICIAN = Technician("007", Place(lat=47.5, lon=0.75), (480, 1020), None, ["Fibre", "copper"], Break((720, 780), 30))
JOB = Job(
    "NA", Place(lat=47.25, lon=-0.5), 90, [(570, 840)], TECHNICIAN.skills, ["007"], 0, 12.5, {"notes": JOBS[1][-1]}
)


def as_csv(rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return text.getvalue()


def folder(path, crew=CREW, jobs=JOBS, delimiter=",", encoding="utf-8"):
    for name, rows in (("technicians.csv", crew), ("jobs.csv", jobs)):
        saved(path, (rows if isinstance(rows, str) else as_csv(rows, delimiter)).encode(encoding), name)
    return path


def workbook(path, crew=CREW, jobs=JOBS, titles=("Technicians", "JOBS ")):
    book = openpyxl.Workbook()
    for title, rows in zip(titles, (crew, jobs), strict=True):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path / "day.xlsx")
    return path / "day.xlsx"


def changed(table, **cells):
    row = dict(zip(*table, strict=True)) | cells
    return [list(row), list(row.values())]


def parts(*arguments, **options):
    day = trptw.read(*arguments, **options)
    return *day.technicians, *day.jobs


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_any_delimiter_and_unicode_encoding_gives_the_same_day(tmp_path, delimiter, encoding):
    assert parts(folder(tmp_path, delimiter=delimiter, encoding=encoding)) == (TECHNICIAN, JOB)


def test_a_code_page_is_assumed_aloud_or_named(tmp_path):
    with pytest.warns(UserWarning, match="jobs.csv, line 2: not UTF-8, so read as Western European"):
        assert parts(folder(tmp_path, encoding="cp1252")) == (TECHNICIAN, JOB)
    folder(tmp_path, jobs=changed(JOBS, id="Łódź"), encoding="cp1250")
    assert parts(tmp_path, encoding="cp1250")[1].id == "Łódź"


def test_a_stray_byte_in_utf_8_is_refused_rather_than_garble_the_rest(tmp_path):
    saved(folder(tmp_path), as_csv(JOBS).encode() + b"\xff", "jobs.csv")
    assert "jobs.csv, line 3: it is not UTF-8" in refusal(tmp_path)


def test_titles_blank_rows_and_other_headers_change_nothing(tmp_path):
    header = [" Job ID", "Latitude", "LNG", "Duration (min)", "Window start", "window-end", "Skill", *JOBS[0][7:]]
    jobs = [["Jobs, Tuesday"], [], ["", *header], ["", ""], ["", *JOBS[1]], [], ["", *header]]
    assert parts(folder(tmp_path, jobs=jobs)) == (TECHNICIAN, JOB)
    assert parts(workbook(tmp_path, jobs=jobs, titles=("Crew", "Work"))) == (TECHNICIAN, JOB)


def test_a_row_of_totals_is_passed_over_aloud_but_a_customer_called_total_is_kept(tmp_path):
    with pytest.warns(UserWarning, match="jobs.csv, row 3: this row is a total"):
        assert parts(folder(tmp_path, jobs=[*JOBS, ["Total:", "", "", "90"]])) == (TECHNICIAN, JOB)
    assert parts(folder(tmp_path, jobs=changed(JOBS, id="Total")))[1].id == "Total"


def test_the_two_tables_may_be_named_one_by_one(tmp_path):
    crew, jobs = saved(tmp_path, "sep=;\n" + as_csv(CREW, ";"), "crew.txt"), workbook(tmp_path)
    assert parts(technicians=crew, jobs=jobs) == (TECHNICIAN, JOB)
    assert "this is one table, and a day has two" in refusal(crew)


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("earliest", ["9:30", "09:30:00", "9h30", "9 H 30", "9:30 AM", "9.30 a.m.", "570", "0930", "0.395833"]),
        ("earliest", ["2026-03-04 09:30", "2026-03-04T09:30:00+01:00", "4/3/2026 9:30 AM", "4 March 2026 09:30"]),
        ("earliest", [dt.time(9, 30), dt.timedelta(hours=9.5), dt.datetime(2026, 3, 4, 9, 30), 46085.395833]),
        ("latest", ["2 PM", "2:00pm", "14h", 840, "14", "1400", "14.00"]),
        ("duration", ["1:30", "01:30:00", "1h30", "1,5 h", "90 min", 90.0, dt.time(1, 30), dt.timedelta(minutes=90)]),
        ("lon", ["-0,5", "−0.5", "0.5° W", -0.5]),
        ("penalty", ["12,5", "€ 12.50", "1.25e1", " 12.5\xa0"]),
        ("skills", ["fibre , copper", "FIBRE|Copper|"]),
    ],
)
def test_each_spelling_of_a_cell_gives_the_same_job(tmp_path, column, cells):
    for cell in cells:
        save = folder if isinstance(cell, str) else workbook
        assert parts(save(tmp_path, jobs=changed(JOBS, **{column: cell})))[1] == JOB, cell


@pytest.mark.parametrize(
    ("delimiter", "mark", "penalty", "meant"),
    [
        (",", ".", "1,500", 1500),
        (",", ".", "1.500", 1.5),
        (";", ",", "1,500", 1.5),
        (";", ",", "1.500", 1500),
        (";", ",", "1 234,5", 1234.5),
        (",", ".", "1,234,567.5", 1234567.5),
    ],
)
def test_the_other_numbers_tell_a_decimal_mark_from_a_thousands_mark(tmp_path, delimiter, mark, penalty, meant):
    jobs = changed(JOBS, lat=f"47{mark}25", lon=f"0{mark}125", penalty=penalty)
    assert parts(folder(tmp_path, jobs=jobs, delimiter=delimiter))[1].penalty == meant


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("latest", "25h70", '"25h70" is not a time. Write it like 14:30.'),
        ("latest", "2", '"2" may be a clock time or minutes from midnight'),
        ("latest", "1000", '"1000" may be a clock time or minutes from midnight'),
        ("latest", "13:00 PM", '"13:00 PM" is not a time'),
        (
            "latest",
            "06:00",
            '06:00 is before "earliest", 09:30. Swap the two or, if it is on the next day, write 30:00',
        ),
        ("duration", "45:00", '"45:00" would be 45 hours'),
        ("duration", "0.0625", "0.0625 looks like a time cell that lost its format. Write 90."),
        ("duration", "-5", "-5 is negative"),
        ("duration", "", "it is blank"),
        ("penalty", "1,500", '"1,500" may have a decimal mark or a thousands mark'),
        ("penalty", "NaN", '"NaN" is not a number'),
        ("lat", "4725", "4725 is outside -90 to 90"),
        ("lon", "", 'it is blank, but "lat" is filled'),
    ],
)
def test_an_unclear_cell_is_named_by_file_row_and_column(tmp_path, column, cell, words):
    message = refusal(folder(tmp_path, jobs=[["Tuesday"], *changed(JOBS, **{column: cell})], delimiter=";"))
    assert message.startswith(f'{tmp_path / "jobs.csv"}, row 3, column "{column}": {words}')
    assert "\n" not in message


def test_the_faults_of_both_tables_come_at_once(tmp_path):
    jobs = [*changed(JOBS, duration="soon", technicians="008"), JOBS[1], [*JOBS[1], "spilt"]]
    lines = refusal(folder(tmp_path, changed(CREW, shift_end="?", ends_at_last_job="maybe"), jobs)).splitlines()
    expected = ["shift_end", "ends_at_last_job", "duration", "row 4: it has 11 cells", 'row 3, job "NA"', '"008"']
    assert all(words in line for words, line in zip(expected, lines, strict=True))


@pytest.mark.parametrize(
    ("jobs", "words"),
    [
        ("id,lat,lon,duraton\n", 'row 1: the column "duration" is missing. Is it "duraton"?'),
        ("id,lat,lon,duration,Duration\n", 'there are 2 columns "duration"'),
        ('id,lat,lon,duration,notes\nA,1,1,5,"open\nB,1,1,5,x\n', "row 2: a quotation mark is left open"),
        ("A,1,1,5\n", "no row is the header of the jobs"),
        ("id,x,y,duration\nA,1,1,5\n", 'the day mixes "x" and "y" with "lat" and "lon"'),
        ("id,lat,lon,duration\n" + "A\n" * 20_000, "past the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_table_that_is_wrong_as_a_whole_is_refused(tmp_path, jobs, words):
    assert words in refusal(folder(tmp_path, jobs=jobs))


def test_a_misspelt_column_is_pointed_out_and_usual_ones_are_not(tmp_path):
    others = dict.fromkeys(("laod", "address", "phone", "road"), "1") | {"name": "Li", "customer": "Li Ltd"}
    with pytest.warns(UserWarning) as warned:
        assert parts(folder(tmp_path, jobs=changed(JOBS, **others)))[1].extra == JOB.extra | others
    assert [str(warning.message).partition(": ")[2] for warning in warned] == [
        'the column "laod" has no effect on the plan, though its header is much like that of a rule. '
        'If it means "load", give --column "laod=load"; if not, --column "laod=carry".'
    ]


def test_dates_carry_a_night_shift_past_midnight_but_not_a_job_to_another_day(tmp_path):
    crew = changed(CREW, shift_start="31/03/2026 22:00", shift_end="01/04/2026 06:00", break_duration="0")
    jobs = changed(JOBS, earliest="2026-04-01 01:00", latest="")
    technician, job = parts(folder(tmp_path, crew, jobs))
    assert (technician.shift, job.windows) == ((1320, 1800), ((1500, 1800),))
    for cell in ("2026-04-01 09:00", "2026-03-30 23:00"):
        assert "is on another day" in refusal(folder(tmp_path, crew, changed(jobs, earliest=cell)))


def test_a_unit_in_the_header_scales_durations(tmp_path):
    assert parts(folder(tmp_path, jobs="id,lat,lon,Duration [h]\nA,1,1,1.5"))[1].duration == 90


def test_a_workbook_s_cells_are_read_as_they_show(tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path, changed(CREW, id=7), changed(JOBS, notes=5550100)))
    book["Technicians"]["A2"].number_format = "000"
    book.save(tmp_path / "day.xlsx")
    assert parts(tmp_path / "day.xlsx") == (TECHNICIAN, replace(JOB, extra={"notes": "5550100"}))
    message = refusal(workbook(tmp_path, jobs=changed(JOBS, penalty="=D2*2")))
    assert 'day.xlsx, sheet "JOBS ", row 2, column "penalty": cell I2: its formula was never calculated' in message


def test_a_cell_merged_over_rows_holds_for_each(tmp_path):
    book = openpyxl.load_workbook(workbook(tmp_path, jobs=[*JOBS, ["B", *JOBS[1][1:]]]))
    book["JOBS "].merge_cells("G2:G4")
    book.save(tmp_path / "day.xlsx")
    assert parts(tmp_path / "day.xlsx") == (TECHNICIAN, JOB, replace(JOB, id="B"))


def test_a_vague_header_is_not_passed_over_in_silence(tmp_path):
    with pytest.warns(UserWarning, match='"Start time" has no effect on the plan.* --column "Start time=earliest"'):
        assert parts(folder(tmp_path, jobs="id,lat,lon,duration,Start time\nA,1,1,5,9:00"))[1].windows == ()


def test_a_damaged_or_old_workbook_is_refused(tmp_path):
    assert "no readable .xlsx workbook" in refusal(saved(tmp_path, workbook(tmp_path).read_bytes()[:900]))
    assert "old .xls workbook" in refusal(saved(tmp_path, b"\xd0\xcf\x11\xe0\xa1\xb1"))


def test_windows_that_bound_the_finish_close_earlier_by_the_duration(tmp_path):
    jobs = changed(JOBS, earliest_2="15:00", latest_2="16:00")  # too short for 90 minutes of work
    assert parts(folder(tmp_path, jobs=jobs), windows_bound_finish=True)[1].windows == ((570, 750),)
    message = refusal(folder(tmp_path, jobs=changed(JOBS, latest="10:00")), windows_bound_finish=True)
    assert 'job "NA", field "windows": the work takes 90' in message


@pytest.mark.parametrize("seed", [1, 2])
def test_days_that_mix_the_rules_come_back_from_a_workbook(tmp_path, seed):
    days = (random_day(100 * seed + attempt, 40, 12, exact_size=True) for attempt in range(100))
    day = replace(next(day for day in days if not day.travel.has_matrices), travel=Travel(), name="day")
    trptw.write(day, tmp_path / "day.xlsx")
    assert trptw.read(tmp_path / "day.xlsx") == day


def test_text_written_to_a_workbook_is_no_formula_and_no_known_column(tmp_path):
    job = replace(JOB, id="=1+1", extra={"Load": "=2+2"})
    trptw.write(trptw.Instance([TECHNICIAN], [job]), tmp_path / "day.xlsx")
    assert all(cell.data_type != "f" for cell in openpyxl.load_workbook(tmp_path / "day.xlsx")["jobs"][2])
    assert parts(tmp_path / "day.xlsx")[1] == replace(job, extra={"extra Load": "=2+2"})


def test_what_a_workbook_cannot_hold_is_refused_or_announced(tmp_path):
    on_matrices = next(day for day in map(random_day, range(9)) if day.travel.has_matrices)
    assert "neither travel matrices" in refusal(on_matrices, tmp_path / "day.xlsx", read=trptw.write)
    with pytest.warns(UserWarning, match="Solve it with --speed 25"):
        trptw.write(replace(sample_day(), travel=Travel(speed=25)), tmp_path / "day.xlsx")


@given(cell=st.text("0123456789:.,-+/ heamp€°T", max_size=24), column=st.sampled_from(JOBS[0]))
def test_any_cell_gives_a_day_or_an_input_error(tmp_path, cell, column):
    try:
        assert len(trptw.read(folder(tmp_path, jobs=changed(JOBS, **{column: cell}))).jobs) == 1
    except trptw.InputError as error:
        assert "jobs.csv, row 2" in str(error)
