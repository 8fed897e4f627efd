"""What reports say happened."""

from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import trptw_cp as trptw
from trptw_cp import Actual
from trptw_cp.service.live.actuals import Report, with_reports

PLACE = {"x": 0, "y": 0}
DAY = trptw.read(
    {
        "technicians": [{"id": name, "start": PLACE, "shift": [480, 1020]} for name in ("Ann", "Bob")],
        "jobs": [
            {"id": "tap", "place": PLACE, "duration": 30},
            {"id": "lift", "place": PLACE, "duration": 30, "people": 2},
            {"id": "begun", "place": PLACE, "duration": 30, "actual": {"start": 500, "technician": "Bob"}},
        ],
    }
)


def happened(job, *told):
    """The same in whatever order the reports come."""
    reports = [Report(str(number), job, *own) for number, own in enumerate(told)]
    days = (with_reports(DAY, order) for order in permutations(reports))
    (actual,) = {own.actual for day in days for own in day.jobs if own.id == job}
    return actual


@pytest.mark.parametrize(
    ("told", "actual"),
    [
        ([("left", 520, "Ann"), ("started", 540, "Ann"), ("done", 570, "Ann")], Actual(540, 570, "Ann", left=520)),
        ([("started", 540, "Ann"), ("started", 541, "Ann"), ("left", 545, "Ann")], Actual(540, technician="Ann")),
        ([("started", 540), ("done", 540)], Actual(540, 540)),
        ([("started", 540, "Ann"), ("done", 570)], Actual(540, 570, "Ann")),
        ([("started", 540), ("done", 570), ("not_done", 572)], Actual(540, 570, outcome="not_done")),
        ([("started", 540), ("not_done", 545), ("started", 840), ("done", 870)], Actual(840, 870)),
        ([("not_done", 545, "Ann"), ("left", 820, "Bob")], Actual(left=820, technician="Bob")),
        ([("done", 570, "Ann"), ("started", 600, "Bob"), ("not_done", 605, "Bob")], Actual(None, 570, "Ann")),
        ([("started", 540, "Ann"), ("left", 550, "Bob")], Actual(540, technician="Ann")),
        ([("done", 570, "somebody who has left the crew")], Actual(end=570)),
    ],
)
def test_a_job_has_its_latest_visit_unless_an_earlier_one_did_it(told, actual):
    assert happened("tap", *told) == actual


def test_two_people_at_a_job_share_one_visit():
    told = ("started", 540, "Ann"), ("started", 542, "Bob"), ("done", 570, "Bob")
    assert happened("lift", *told) == Actual(540, 570)


def test_a_report_ends_a_job_that_the_sheet_has_under_way():
    assert happened("begun", ("done", 530)) == Actual(500, 530, "Bob")


def test_nobody_is_on_the_way_to_two_places():
    day = with_reports(DAY, [Report("1", "tap", "left", 500, "Ann"), Report("2", "lift", "left", 505, "Ann")])
    assert [job.actual for job in day.jobs[:2]] == [None, Actual(left=505)]


ANY_REPORT = st.builds(
    Report,
    st.text("ab"),
    st.sampled_from(["tap", "lift", "begun", "cancelled"]),
    st.sampled_from(["left", "started", "done", "not_done"]),
    st.integers(498, 503),
    st.sampled_from(["Ann", "Bob", "Cy", None]),
)


@given(st.lists(ANY_REPORT, max_size=8, unique_by=lambda report: report.id))
def test_no_reports_make_the_day_unreadable(reports):
    day = with_reports(DAY, reports)
    assert trptw.Instance.from_json(day.to_json()) == with_reports(DAY, reversed(reports))
