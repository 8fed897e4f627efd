"""Where the world's time falls in a plan."""

import datetime as dt
import json

import pytest

from tests.service.live.office import lane
from trptw_cp.service.live import wall_clock
from trptw_cp.service.live.actuals import Report
from trptw_cp.service.live.outline import Outline, setting_of


def outline(day):
    return Outline(1, setting_of(json.dumps(day)), None)


def march(day, hour, zone=None):
    return dt.datetime(2027, 3, day, hour, tzinfo=zone).astimezone()


@pytest.mark.parametrize(
    ("dated", "now", "heard", "time"),
    [
        ({"date": "2027-03-02", "zone": "Asia/Tokyo"}, march(2, 1, dt.UTC), None, 600),
        ({"date": "2027-03-02"}, march(2, 10), None, 600),
        ({"date": "2027-03-02"}, march(1, 10), None, 0),
        ({"date": "2027-03-02"}, march(9, 10), march(9, 10), 545),  # an old day, tried out
        ({"date": "2027-03-02"}, march(9, 10), march(2, 9), 2160),  # a day that was worked ends at noon on the next
        ({}, march(9, 10), None, 600),
        ({}, march(10, 1), march(9, 9), 1500),
    ],
)
def test_the_time_now(monkeypatch, dated, now, heard, time):
    monkeypatch.setattr(wall_clock, "now", lambda: now)
    last = heard and Report("1", "boiler", "started", 545, received=heard.timestamp())
    assert wall_clock.present(outline(lane(**dated)), last) == time


def test_a_tap_on_the_morning_after_has_its_true_time_and_one_of_another_week_its_hour():
    day = outline(lane(date="2027-03-02"))
    assert [wall_clock.time_at_job(day, march(date, 7), "boiler") for date in (1, 2, 3, 9)] == [420, 420, 1860, 420]
