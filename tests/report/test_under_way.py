"""Every output tells a day under way as it went."""

import csv
import json
from dataclasses import replace

import openpyxl
import pytest
from icalendar import Calendar

import trptw_cp as trptw
from tests.report.plans import plan_for
from tests.report.under_way import QUICK, eventful, morning, replanned_at_random, reported, reports_on
from trptw_cp.checking.checker import Audit
from trptw_cp.report import headline, layout, tables
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.handouts.bundle import issue
from trptw_cp.report.page import chart_data
from trptw_cp.report.summary import summary


def written(plan, path):
    trptw.write(plan, path)
    return path


def test_the_summary_tells_detours_and_counts_no_cancelled_job():
    text = summary(eventful().instance, eventful())
    assert "Bob: 0 jobs, distance 160\n  08:00  leave\n  09:20  roof  Called off on the way\n  10:40  finish" in text
    assert "08:30-09:00  drain  window 08:30-08:30. Cancelled under way" in text
    assert "08:40-08:55  meter   window 08:55-08:55. As reported, outside its window" in text
    assert "Served       4 of 4 jobs, by 2 of 4 technicians\nCancelled    1 job under way" in text


def test_the_headline_counts_no_cancelled_job():
    served = headline.figures(Agenda(eventful()))[0]
    assert served == ("Jobs served", "4 of 4", "none outsourced; 1 cancelled under way")


def test_a_route_sheet_has_a_row_for_each_detour(tmp_path):
    with written(eventful(), tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [(row["activity"], row["job"]) for row in csv.DictReader(file) if row["technician"] in ("Cy", "Di")]
    assert rows == [
        *[("leave", ""), ("cancelled", "drain"), ("finish", "")],
        *[("leave", ""), ("not_done", "alarm"), ("home", ""), ("job", "alarm"), ("finish", "")],
    ]
    crew = openpyxl.load_workbook(written(eventful(), tmp_path / "plan.xlsx"))["Crew"]
    assert [row[:2] for row in crew.values][1:] == [("Ann", 3), ("Bob", 0), ("Cy", 0), ("Di", 1)]


def test_what_has_happened_has_no_slack():
    assert list(eventful().to_frame().dropna(subset="slack_minutes")["job"]) == ["pump", "alarm"]


def test_the_map_runs_through_a_job_that_has_left_the_day(tmp_path):
    features = json.loads(written(eventful(), tmp_path / "plan.geojson").read_text(encoding="utf-8"))["features"]
    shapes = {own["properties"]["kind"]: own["geometry"] for own in features if "Bob" in own["properties"].values()}
    assert shapes["route"]["coordinates"] == [[0, 100], [80, 100], [0, 100]]
    assert shapes["detour"]["coordinates"] == [80, 100]
    agenda = Agenda(eventful())
    bob = chart_data(agenda, layout.Atlas(agenda.instance, agenda.workdays), None)["routes"][1]
    assert bob["path"] == [(0, 100), (80, 100), (0, 100)]
    assert [(span["activity"], span.get("detour")) for span in bob["spans"]] == [
        ("drive", "called_off"),
        ("drive", None),
    ]


def test_calendars_call_off_the_cancelled_jobs():
    files = issue(eventful(), None)
    events = {name: Calendar.from_ical(files[f"{name}.ics"]).walk("VEVENT") for name in ("Bob", "Cy", "Di")}
    titles = {name: [str(event["summary"]) for event in own] for name, own in events.items()}
    assert titles == {"Bob": ["No jobs", "Cancelled: roof"], "Cy": ["No jobs", "Cancelled: drain"], "Di": ["alarm"]}


def test_a_plan_is_shown_as_it_was_made_while_reports_come_in(tmp_path):
    plan = morning()
    later = replace(plan, instance=reports_on(plan.instance))
    assert written(later, tmp_path / "later.csv").read_bytes() == written(plan, tmp_path / "plan.csv").read_bytes()


@pytest.mark.parametrize("extension", [".html", ".svg"])
def test_the_legend_names_detours(extension, tmp_path):
    text = written(eventful(), tmp_path / f"plan{extension}").read_text(encoding="utf-8")
    assert "Detour" in text
    assert "Other visit" in text


def test_a_vroom_solution_refuses_a_past_that_it_cannot_tell(tmp_path):
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "time_window": [0, 9000]}],
        "jobs": [{"id": 7, "location_index": 1, "service": 300, "time_windows": [[600, 600]]}],
        "matrices": {"car": {"durations": [[0, 600], [600, 0]]}},
    }
    plan, path = plan_for(trptw.read(problem)), tmp_path / "plan.vroom.json"
    with pytest.raises(trptw.InputError, match=r'"1", which has a detour\. Write the plan as \.json'):
        trptw.write(trptw.replan(plan.instance, plan, 300, cancelled=["7"], **QUICK), path)
    early = reported(plan.instance, **{"7": trptw.Actual(400, 700)})
    with pytest.raises(trptw.InputError, match="reported otherwise than planned"):
        trptw.write(trptw.replan(early, plan, 800, **QUICK), path)
    on_time = reported(plan.instance, **{"7": trptw.Actual(600, 900)})
    steps = json.loads(written(trptw.replan(on_time, plan, 950, **QUICK), path).read_text())["routes"][0]["steps"]
    assert [step["arrival"] for step in steps] == [0, 600, 1500]


@pytest.mark.parametrize("seed", range(20))
def test_distances_and_hours_add_up_to_the_checkers(seed):
    plan = replanned_at_random(seed, with_reports=True)
    agenda, audit = Agenda(plan), Audit(plan.instance, plan.routes)
    crew = tables.hours(agenda).rows[-1].cells
    assert crew["distance"] == sum(trip.distance for trip in audit.trips) / 1000
    working = sum(audit.timeline(number).hours.working for number in range(len(audit.trips)))
    assert crew["working_time_minutes"] == pytest.approx(working / 1000, abs=0.051)
    drives = [row.cells.get("drive_minutes") or 0 for row in tables.whole_plan(agenda).rows]
    driving = sum(trip.driving for trip in audit.trips) / 1000
    assert (sum(drives), crew["drive_minutes"]) == pytest.approx((driving, driving), abs=0.051 * len(drives))
