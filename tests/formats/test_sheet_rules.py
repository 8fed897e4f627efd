"""Prices, limits and links in the words of an office."""

import pytest

from tests.cli.running import run
from tests.formats.office import crew_with, day_and_warnings, jobs_with, typed
from trptw_cp.basics.terms import Link

CREW, JOBS = crew_with("Notes", "", ""), jobs_with("Notes", "")


def test_pay_and_overtime(tmp_path):
    """Ben's rate for overtime has no effect, since he may work none."""
    crew = crew_with("Pay rate,Cost per km,Overtime hours,OT rate", "€30,0.4,1.5,15", "25,0.4,,15")
    ana, ben = day_and_warnings(typed(tmp_path, crew, JOBS))[0].technicians
    assert (ana.cost_per_hour, ana.cost_per_distance, ben.cost_per_hour, ben.overtime) == (30, 0.4, 25, None)
    assert (ana.overtime.minutes, ana.overtime.cost_per_hour) == (90, 15)


def test_lateness_priority_people_and_preference(tmp_path):
    headers = "Slot,Late allowed,Late penalty per hour,Priority,Engineers needed,Preferred engineer,Preference cost"
    jobs = jobs_with(headers, "8-12,30,60,High,2,ana,5", ",,,,,,5")
    first, second = day_and_warnings(typed(tmp_path, CREW, jobs))[0].jobs
    assert (first.late.minutes, first.late.cost_per_hour, first.priority, first.people) == (30, 60, 3, 2)
    assert (first.preferred.technicians, first.preferred.cost, second.preferred) == (("Ana",), 5, None)


def test_a_preference_with_no_price_is_a_note_that_says_what_it_needs(tmp_path):
    day, said = day_and_warnings(typed(tmp_path, CREW, jobs_with("Preferred technician", "Ana")))
    assert (day.jobs[0].preferred, day.jobs[0].extra) == (None, {"Preferred technician": "Ana"})
    assert 'needs a column "preferred_cost" too' in said


@pytest.mark.parametrize(
    ("headers", "cells", "link"),
    [
        ("Depends on", "A", Link("A", "B", (0, None))),
        ("Followed by", "A", Link("B", "A", (0, None))),
        ("After,Min gap (h),Max gap", "A,2,1 day", Link("A", "B", (120, 1440))),
        ("Together with", "A", Link("A", "B", (0, 0), "start", "together")),
        ("Same engineer as", "a", Link("A", "B", served="independently", technician="same")),
    ],
)
def test_links(tmp_path, headers, cells, link):
    assert list(day_and_warnings(typed(tmp_path, CREW, jobs_with(headers, "", cells)))[0].links) == [link]


def test_a_link_to_a_completed_job_is_dropped_with_a_warning(tmp_path):
    day, said = day_and_warnings(typed(tmp_path, CREW, jobs_with("Status,After", "done,", "open,A")))
    assert not day.links
    assert "row 3: it is linked to a job that is left out" in said


@pytest.mark.parametrize(
    ("crew", "jobs", "flags", "message"),
    [
        (crew_with("Hourly rate", "-30"), JOBS, [], 'row 2, column "Hourly rate": -30 is negative. Use 0 or more.'),
        (crew_with("Overtime", "1", "2"), JOBS, [], 'column "Overtime": its numbers, from 1 to 2, look like hours'),
        (crew_with("Target hours,Workload rate", "7,", "7,5"), JOBS, [], 'row 2, column "Workload rate": it is blank'),
        (crew_with("OT", "9"), JOBS, ["--column", "OT=overtime_cost_per_hour"], '"overtime_minutes" is missing'),
        (CREW, jobs_with("After", "", "Z"), [], 'row 3, column "After": unknown job "Z".'),
        (CREW, jobs_with("After", "A"), [], 'row 2, column "After": it ties the job to itself.'),
        (CREW, jobs_with("After", "", "C", "B"), [], 'jobs.csv, row 3, field "links": the lags contradict each other'),
        (CREW, jobs_with("After,Min gap", ",", "A,2"), [], 'column "Min gap": its numbers, from 2 to 2, look like'),
    ],
)
def test_bad_input_is_refused_with_its_place(tmp_path, crew, jobs, flags, message):
    result = run("convert", typed(tmp_path, crew, jobs), *flags)
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
