"""The board's JavaScript tells the time as Python does."""

import datetime as dt
import json
import random
import warnings
from importlib.resources import files

import pytest

from tests.report.conftest import browser as browser
from trptw_cp.basics.calendar import Calendar
from trptw_cp.report.dispatch.dial import dial

ZONES = [None, "America/Santiago", "Australia/Lord_Howe", "Asia/Kolkata"]
_ASK = """async ([source, dial, times, walls]) => {
  const clock = await import(`data:text/javascript,${encodeURIComponent(source)}`);
  return [times.map(([time, zone]) => clock.momentOf(dial, time, zone)), walls.map((at) => clock.timeAt(dial, ...at))];
}"""


@pytest.mark.parametrize("unit", ["minute", "second"])
@pytest.mark.parametrize("date", [None, dt.date(2027, 3, 27), dt.date(2027, 10, 30)])
def test_both_agree_across_clock_changes_and_at_half_minutes(browser, date, unit):
    calendar, chance = Calendar(date, "Europe/Paris", unit, is_week=True), random.Random(0)
    minutes = [30 * half_hour + part for half_hour in range(1, 10 * 48) for part in (-0.501, -0.5, chance.random())]
    times = [(round(minute * calendar.minute, 3), zone) for minute in minutes for zone in ZONES]
    walls = [(day, f"{hour:02d}:{minute:02d}") for day in range(3) for hour in range(24) for minute in (0, 30)]
    source = (files("trptw_cp.service.board") / "static" / "clock.js").read_text(encoding="utf-8")
    with browser.new_page() as page:
        told, read = page.evaluate(_ASK, [source, json.loads(json.dumps(dial(calendar, [0, 9], ZONES))), times, walls])
    assert told == [calendar.clock(time, zone).partition(" (")[0] for time, zone in times]
    with warnings.catch_warnings(action="ignore"):
        assert read == [calendar.read(text, day=day) for day, text in walls]
