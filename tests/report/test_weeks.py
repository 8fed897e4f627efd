"""Two days with a job for two, a link, lateness, overtime, setup and two breaks. `two_days` tells their times."""

import io
from dataclasses import replace

import openpyxl
import pytest
from icalendar import Calendar

import trptw_cp as trptw
from tests.report.plans import two_days
from trptw_cp import Job, Place
from trptw_cp.basics.terms import Link
from trptw_cp.report import headline, workbook
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.partners import Partners
from trptw_cp.report.summary import summary


def test_the_terminal_tells_each_day_the_hours_and_the_cost_in_its_parts():
    """Ann works from 08:30 until 11:30, and then drives for 42.426. Bob works for 120 on Monday and 100 on Tuesday."""
    plan = two_days()
    ann, _, bob, idle, hours, figures = (part.splitlines() for part in summary(plan.instance, plan).split("\n\n"))
    assert ann[0].startswith("Mon 1 Mar, Ann: 2 jobs") and [line.split()[-1] for line in ann].count("break") == 2
    assert ann[2] == "  09:00-10:00  boiler  window 09:00-10:00. Meet Bob here at 09:00"
    assert ann[3].endswith("Late by 15 min. Before cable (Bob, starts Tue 2 Mar 16:30)")
    assert bob[2:] == [
        "  16:30-17:10  cable  Setup 10 min. At least 30 min after dig ends (Ann, Mon 1 Mar 11:30)",
        "  17:40        finish  Overtime 40 min",
    ]
    assert idle == ["No jobs for: Cy"]
    assert hours == [
        "Working time: 7 h 22 in all; 3 h 41 on average for those who work, from 3 h 40 to 3 h 42",
        "  Ann    3 h 42    +1 min  2 jobs in 1 shift",
        "  Bob    3 h 40    -1 min  2 jobs in 2 shifts, overtime 40 min",
    ]
    assert figures[:3] == [
        "Served       3 of 3 jobs, by 2 of 3 technicians",
        "Late         1 job, by 15 min",
        "Cost         474.852 = travel 222.426 + hours 222.426 + lateness 10 + overtime 20 + penalties 0",
    ]


@pytest.mark.parametrize(
    "date, days",
    [("2027-03-01", ["2027-03-01", "2027-03-02"]), (None, ["Day 1", "Day 2"]), ("soon", ["Day 1", "Day 2"])],
)
def test_the_workbook_goes_by_day_and_by_person(date, days):
    book = openpyxl.load_workbook(io.BytesIO(workbook.dumps(two_days(date))))

    def columns(sheet, *names):
        header, *rows = book[sheet].values
        return [tuple(row[header.index(name)] for name in names) for row in rows]

    jobs = columns("Routes", "job", "day", "technician", "start", "late_minutes", "setup_minutes", "load")
    assert [row for row in jobs if row[0]] == [
        ("boiler", days[0], "Ann", "09:00", None, None, "pipes 2"),
        ("dig", days[0], "Ann", "10:30", 15, None, None),
        ("boiler", days[0], "Bob", "09:00", None, None, "pipes 2"),
        ("cable", days[1], "Bob", "16:30", None, 10, None),
    ]
    assert (len(book["Routes"].row_breaks), len(book["By person"].row_breaks)) == (2, 1)
    assert columns("Hours", "technician", "jobs", "overtime_minutes", *days) == [
        ("Ann", 2, None, 222.4, 0),
        ("Bob", 2, 40, 120, 100),
        ("Cy", 0, None, 0, 0),
        ("Crew", 3, 40, 342.4, 100),
    ]
    assert dict(book["Summary"].values)["Overtime cost"] == 20


def test_handouts_go_day_by_day_and_say_whom_to_meet():
    files = trptw.handouts(two_days(None), date="2027-03-08")
    monday, tuesday = files["Ann.txt"].decode().split("== Tuesday 9 March 2027 ==")
    assert monday.startswith("Ann, Monday 8 March 2027 to Tuesday 9 March 2027") and monday.count("Break") == 2
    assert "Meet Bob here at 09:00" in monday and tuesday.strip().startswith("No jobs.\n\nIssued")
    assert '<p class="partner" dir="auto">Meet Ann here at 09:00</p>' in files["Bob.html"].decode()
    events = Calendar.from_ical(files["Bob.ics"]).events
    assert [f"{event.start:%d %H:%M}" for event in events] == ["08 09:00", "09 16:30"]
    assert events[0]["description"].startswith("Meet Ann here at 09:00")


def test_windows_that_repeat_daily_are_told_once():
    agenda = Agenda(two_days())
    assert agenda.period((480, 720), (1920, 2160), (3360, 3600), (6240, 6480)) == (
        "Mon 1 Mar to Wed 3 Mar, 08:00–12:00 or Fri 5 Mar 08:00–12:00"
    )
    assert agenda.period((0, 2879)) == "Mon 1 Mar 00:00–Tue 2 Mar 23:59"
    assert agenda.period((1320, 1500), day=0) == "22:00–Tue 2 Mar 01:00"


@pytest.mark.parametrize(
    "link, words",
    [
        (Link("boiler", "dig", (0, None)), "After boiler ends (Ann and Bob, 10:00)"),
        (Link("boiler", "dig", (0, 90), "start"), "Within 1 h 30 after boiler starts (Ann and Bob, 09:00)"),
        (Link("boiler", "dig", (10, 40)), "10 min to 40 min after boiler ends (Ann and Bob, 10:00)"),
        (Link("boiler", "dig", technician="same"), "Linked to boiler (Ann and Bob, starts 09:00)"),
    ],
)
def test_links_in_words(link, words):
    agenda = Agenda(two_days())
    ann = agenda.workdays[0]
    assert Partners(agenda.workdays, [link], agenda.days).told(ann, ann.visits[1]) == [words]


def test_a_stand_in_penalty_counts_with_its_priority():
    plan = two_days()
    day = replace(plan.instance, jobs=[*plan.instance.jobs, Job("gas", Place(1, 1), 5, priority=3)])
    left_out = {"routes": plan.to_dict()["routes"], "outsourced": [{"job": "gas", "reason": "no_room"}]}
    money = headline.money_in(Agenda(trptw.read_plan(left_out, day)))
    assert (money.stand_ins, money.parts["penalties"]) == (3 * day.default_penalty, 0)
