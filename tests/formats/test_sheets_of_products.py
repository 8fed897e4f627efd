"""Sheets under other products' headings are read as a dispatcher means them, or say why not."""

import csv
import re
import warnings
from pathlib import Path

import openpyxl
import pytest

import trptw_cp as trptw
from trptw_cp.formats.inspection import inspect

TEXT = Path(__file__).with_name("product_sheets.txt").read_text(encoding="utf-8")
SHEETS = dict(case.split("\n", 1) for case in TEXT.split("\n== ")[1:])
# Those that leave a question: what is said of them, and the columns that then give the day that was meant.
ASKED = {
    "Salesforce objects": ('Is it "LastKnownLatitude"?', None),
    "Jobber visits": ("look like hours", ["Schedule duration=duration:hours"]),
    "Oracle export": (
        "x and y look like degrees",
        ["Start Coordinate X=lon", "Start Coordinate Y=lat", "Coordinate X=lon", "Coordinate Y=lat"],
    ),
    "NextBillion": ("look like seconds", ["Service time=duration:seconds"]),
    "Oracle properties": ('"status" is "notdone" are planned', None),
    "CareLineLive xlsx": ('(?s)"Start Time" has no effect.*"Preferred Carer" has no effect', None),
    "ArcGIS": ('"shift_end" is missing', None),
    "Maximo": ('(?s)"SNECONSTRAINT".* no effect.*"COMP" are planned.*if 1 is the highest', None),
}


def write(name, folder):
    crew, jobs, _ = SHEETS[name].split("\n--\n")
    paths = {}
    for table, text in {"technicians": crew, "jobs": jobs}.items():
        text = re.sub(r"~(\d)", r"-0.1\1,51.5\1", re.sub(r"@(\d)", r"51.5\1,-0.1\1", text))
        path = paths[table] = folder / f"{table}.{'xlsx' if name.endswith('xlsx') else 'csv'}"
        if path.suffix == ".csv":
            path.write_text(text, encoding="utf-8")
            continue
        book = openpyxl.Workbook()
        for row in csv.reader(text.splitlines()):
            book.active.append([float(c) if re.fullmatch(r"-?(0\.|[1-9])[\d.]*", c) else c for c in row])
        book.save(path)
    return paths


def clock(time):
    return "" if time is None or time >= 1439 else f"{time // 60:.0f}:{time % 60:02.0f}"


def spans(windows):
    return "+".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in windows)


def spot(place):
    """The number of a place, or the place itself if it is none of the sheets'."""
    known = {(float(f"51.5{n}"), float(f"-0.1{n}")): n for n in range(10)}
    return known.get((place.lat, place.lon), place)


def facts(day):
    """Whatever bears on the plan and is not the default, for each technician and job."""
    who = {person.id: f"T{spot(person.start)}" for person in day.technicians}
    ranks = sorted({job.priority for job in day.jobs})
    found = {}
    for person in day.technicians:
        pauses = [person.break_] if person.break_ else person.breaks
        found[who[person.id]] = _set(person, "max_jobs capacity fixed_cost cost_per_hour max_distance") | {
            **_set(person, "max_working_time max_driving_time overtime workload profile shifts"),
            "cost_per_distance": person.cost_per_distance != 1 and person.cost_per_distance,
            "shift": person.shift and spans([person.shift]),
            "end": person.end and spot(person.end),
            "breaks": [f"{b.duration:g}@{spans(b.windows or [b.window])}" for b in pauses],
        }
    for job in day.jobs:
        found[f"J{spot(job.place)}"] = _set(job, "duration load penalty setup late team") | {
            "windows": spans(job.windows),
            "finish_by": job.finish_by and (clock(job.finish_by) or "later"),
            "only": [who.get(name, name) for name in job.technicians],
            "excluded": [who.get(name, name) for name in job.excluded],
            "preferred": job.preferred and [who[name] for name in job.preferred.technicians],
            "people": job.people > 1 and job.people,
            "rank": ranks.index(job.priority),
        }
    return {row: {key: _text(v) for key, v in values.items() if v} for row, values in found.items()}


def _set(row, keys):
    skills = [skill.lower().replace(" ", "_") for skill in row.skills]
    return {key: getattr(row, key) for key in keys.split()} | {"skills": skills}


def _text(value):
    if isinstance(value, dict):
        value = [f"{kind}:{amount:g}" for kind, amount in value.items()]
    if isinstance(value, list):
        return "+".join(sorted(value))
    return f"{value:g}" if isinstance(value, int | float) else str(value)


def differences(name, day):
    found = facts(day)
    lines = map(str.split, SHEETS[name].split("\n--\n")[2].strip().splitlines())
    meant = {row: dict(fact.split("=") for fact in rest) for row, *rest in lines}
    wrong = [f"{row} is {'missing' if row in meant else 'planned'}" for row in found.keys() ^ meant.keys()]
    for row in found.keys() & meant.keys():
        for key in found[row].keys() | meant[row].keys():
            read, allowed = found[row].get(key, "-"), meant[row].get(key, "-")
            if allowed != "*" and read not in allowed.split("|"):
                wrong.append(f"{row} {key} is {read}, not {allowed}")
    return sorted(wrong)


def attempt(name, folder, columns=None):
    """How the day that is read differs from the one meant, and all that the reader said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            day = trptw.read(**write(name, folder), columns=columns)
        except trptw.InputError as error:
            return ["refused"], str(error)
    return differences(name, day), "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", [name for name in SHEETS if name not in ASKED])
def test_a_product_s_sheets_are_read_as_they_are_meant(name, tmp_path):
    wrong, said = attempt(name, tmp_path)
    assert not wrong, said


@pytest.mark.parametrize("name", ASKED)
def test_what_cannot_be_told_from_a_product_s_sheets_is_asked(name, tmp_path):
    question, columns = ASKED[name]
    assert re.search(question, attempt(name, tmp_path)[1])
    assert not columns or attempt(name, tmp_path, columns)[0] == []


def test_a_third_table_beside_a_whole_day_is_named_but_a_plan_or_a_matrix_is_not(tmp_path):
    write("Viamente", tmp_path)
    (tmp_path / "verlof.csv").write_text("Wie;Vanaf;Tot\nVan 1;2027-03-15;2027-03-16\n")
    (tmp_path / "plan.csv").write_text("technician,job,arrival,start,end\n")
    (tmp_path / "km.csv").write_text(",Hale,Ives\nHale,0,2\nIves,2,0\n")
    with pytest.warns(UserWarning, match=r"only technicians.csv and jobs.csv are read, and not verlof.csv\. Put"):
        assert len(trptw.read(tmp_path).jobs) == 2


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Total price", [20, 35]),
        ("Additional technicians", ["Ana", "Bo"]),
        ("Time to site", ["0:20", "0:35"]),
        ("Departure", ["10:00", "11:30"]),
        ("Cancellation notes", ["Client was taken to hospital", ""]),
    ],
)
def test_a_column_of_both_tables_that_is_only_like_a_rule_is_named_and_has_no_effect(header, cells):
    own = [{"lat": 51.5, "lon": 0.1, header: cell} for cell in cells]
    crew = [{"id": name, "shift": "8-17"} | row for name, row in zip(("Ana", "Bo"), own, strict=True)]
    found = inspect(technicians=crew, jobs=[{"id": f"J{n}", "duration": 30} | row for n, row in enumerate(own)])
    assert [column.taken_for for column in found.columns if column.header == header] == ["", ""]
    assert any(header in doubt.headers and doubt.table == "jobs" for doubt in found.doubts)
