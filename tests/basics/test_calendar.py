"""Paris goes from 02:00 to 03:00 on Sunday 28 March 2027, and from 03:00 back to 02:00 on Sunday 31 October."""

import datetime as dt
import re
import warnings
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.fields import FieldError
from trptw_cp.basics.zones import zone_name, zone_named

PARIS = "Europe/Paris"
SPRING = Calendar(dt.date(2027, 3, 26), PARIS, is_week=True)
AUTUMN = Calendar(dt.date(2027, 10, 30), PARIS, is_week=True)
NIGHT = Calendar(hours=(1320, 1800))
MONDAY_AT_THREE = 3 * 1440 + 900 - 60  # Sunday had 23 hours
ZONES = [PARIS, "America/Santiago", "Australia/Lord_Howe", "Asia/Kolkata", "+01:00, +02:00 from 2027-03-28T01:00Z"]
# On the eves of those zones' clock changes, and of a new year.
DATES = [dt.date(2027, *date) for date in ((3, 27), (10, 30), (4, 2), (9, 3), (10, 2), (12, 30))]

calendars = st.builds(
    Calendar,
    st.sampled_from([None, *DATES]),
    st.sampled_from([None, *ZONES]),
    st.sampled_from(["minute", "second"]),
    st.booleans(),
    st.sampled_from([(0, 0), (1320, 1800), (79_200, 108_000)]),
)
zones = st.sampled_from([None, *ZONES])
minutes = st.integers(0, 4 * 1440) | st.integers(1440, 1700) | st.integers(0, 2_000_000)


@settings(max_examples=600, deadline=None)
@given(calendars, zones, minutes, st.integers(0, 999))
def test_whatever_is_printed_reads_back_to_the_nearest_minute(calendar, zone, whole, part):
    with warnings.catch_warnings(action="error"):
        read = calendar.read(calendar.clock((whole + part / 1000) * calendar.minute, zone), zone)
    assert read == (whole + (part >= 500)) * calendar.minute


@settings(max_examples=400, deadline=None)
@given(calendars, zones, minutes, st.integers(0, 3000))
def test_a_printed_window_reads_back(calendar, zone, opens, length):
    window = opens * calendar.minute, (opens + length) * calendar.minute
    with warnings.catch_warnings(action="error"):
        assert calendar.window(calendar.period(window, zone), zone) == window


@settings(max_examples=200, deadline=None)
@given(calendars, zones, minutes, st.integers(1, 999))
def test_times_that_are_compared_never_look_the_same(calendar, zone, whole, part):
    limit, late = whole * calendar.minute, round((whole + part / 1000) * calendar.minute, 3)
    shown = calendar.clock(late, zone, beside=limit)
    assert shown != calendar.clock(limit, zone, beside=late) == calendar.clock(limit, zone)
    assert calendar.read(shown, zone) > limit


@settings(max_examples=200, deadline=None)
@given(st.sampled_from(DATES), st.sampled_from(ZONES[:4]), st.sampled_from(ZONES[:4]), minutes)
def test_a_number_is_the_time_elapsed_since_the_first_midnight(date, zone, own, elapsed):
    calendar, first = Calendar(date, zone), dt.datetime.combine(date, dt.time(), ZoneInfo(zone))
    expected = dt.datetime.fromtimestamp(first.timestamp() + 60 * elapsed, ZoneInfo(own))
    assert calendar.moment(elapsed, own).isoformat() == expected.isoformat()
    assert calendar.clock(elapsed, own).startswith(f"{expected:%H:%M}")
    assert calendar.read(expected) == calendar.read(expected.isoformat()) == elapsed


@pytest.mark.parametrize(
    "spelling",
    [
        *("2027-03-29 15:00", "2027-03-29T15:00:00+02:00", "2027-03-29T13:00:00.000Z", "2027-03-29 15:00 +0200"),
        *("20270329T130000Z", "2027-03-29 08:00-05:00", "2027-03-29 13:00 UTC", "29/03/2027 3pm", "3/29/27 3:00 PM"),
        *("Mon 15:00", "Monday, 3 p.m.", "Mon 29 Mar 15:00", "Monday 29 March 2027 15:00", "March 29th, 2027 at 3 pm"),
        *("lundi 29 mars 2027 à 15h", "29. März 2027, 15 Uhr", "29.03.2027 15:00", "29-Mar-27 15:00", "Day 4 15:00"),
        *("15:00+3d", "15:00 (+3)", "3pm +3 days", "87:00", "5160", 5160, dt.timedelta(minutes=5160)),
        dt.datetime(2027, 3, 29, 15),
        dt.datetime(2027, 3, 29, 9, tzinfo=ZoneInfo("America/New_York")),
    ],
)
def test_every_spelling_of_a_moment_is_the_same_number(spelling):
    assert SPRING.read(spelling) == MONDAY_AT_THREE


@pytest.mark.parametrize("spelling", ["09:00", "9h", "9 am", "0900", dt.time(9), dt.timedelta(hours=9), 32_400])
def test_a_day_in_seconds_takes_clock_times(spelling):
    assert Calendar(unit="second").read(spelling) == 32_400


@pytest.mark.parametrize(
    ("spelling", "expected"),
    [
        ("22:00-06:00", (1320, 1800)),
        ("9pm to 5am (+1)", (1260, 1740)),
        ("2027-03-27 08:00-17:00", (1920, 2460)),
        ("2027-03-27T08:00-17:00", (1920, 2460)),
        ("2027-03-27 22:00 - 06:00", (2760, 3180)),  # seven hours
        ("2027-03-27 22:00-06:00 (+1)", (2760, 3180)),
        ("2027-03-27", (1440, 2879)),
        ("Sat 22:00–Sun 06:00", (2760, 3180)),
        ("2027-03-26T08:00-05:00/2027-03-26T09:00-05:00", (840, 900)),
        (["2027-03-27 08:00", "41:00"], (1920, 2460)),
        ("2027-03-27 22:00-30:00", (2760, 3180)),
        ("33:00-10:00", (1980, 2040)),
        ("480-720", (480, 720)),
        (["2027-03-25", "2027-03-26 12:00"], (0, 720)),
        ([1320, "06:00"], (1320, 1800)),
    ],
)
def test_a_window_may_be_dated_or_run_past_midnight(spelling, expected):
    assert SPRING.window(spelling) == expected


def test_a_short_name_that_two_languages_share_is_the_usual_one():
    assert [
        SPRING.day_name(SPRING.day_of(SPRING.read(f"{name} 9:00")))[:3] for name in ("Di", "Do", "dim.", "dom")
    ] == [*("Tue", "Thu", "Sun", "Sun")]


def test_day_and_month_are_told_apart_by_the_weekday_or_else_by_nearness():
    dates = [SPRING.date_of(SPRING.day_of(SPRING.read(text))) for text in ("04/05/2027", "Tue 04/05/2027")]
    assert dates == [dt.date(2027, 4, 5), dt.date(2027, 5, 4)]


def test_the_small_hours_belong_to_the_night_shift():
    assert (NIGHT.read("02:00"), NIGHT.read("21:00"), NIGHT.read("07:00"), NIGHT.read(120)) == (1560, 1260, 420, 120)
    assert (NIGHT.window("02:00-03:00"), NIGHT.window("02:00-23:00")) == ((1560, 1620), (120, 1380))


def test_only_a_bare_time_falls_on_the_day_that_is_asked_for():
    assert [Calendar().read(time, day=2) for time in ("10:00", "10:00+1d", "34:00", 600)] == [3480, 2040, 2040, 600]


def test_a_time_that_the_clocks_skip_is_said_and_taken_as_the_change():
    with pytest.warns(UserWarning, match="02:30 on 2027-03-28 does not exist in Europe/Paris"):
        assert SPRING.clock(SPRING.read("Sun 02:30")) == "Sun 28 Mar 03:00"


def test_a_time_that_comes_twice_is_said_and_shown_with_its_offset():
    with pytest.warns(UserWarning, match="02:30 on 2027-10-31 comes twice"):
        first = AUTUMN.read("Sun 02:30")
    assert [AUTUMN.clock(time, day=1) for time in (first, first + 60)] == ["02:30 (UTC+02:00)", "02:30 (UTC+01:00)"]


def test_days_have_23_and_25_hours():
    assert (SPRING.midnight(3) - SPRING.midnight(2), AUTUMN.midnight(2) - AUTUMN.midnight(1)) == (1380, 1500)
    assert (SPRING.day_of(3 * 1440 - 30), AUTUMN.day_of(2 * 1440 + 30)) == (3, 1)


def test_half_a_minute_always_rounds_up_and_seconds_show_only_to_tell_times_apart():
    day = Calendar()
    assert [day.clock(time) for time in (598.5, 599.5, 779.578)] == ["09:59", "10:00", "13:00"]
    assert [day.clock(time, beside=720) for time in (779.578, 720.25, 720.001)] == ["13:00", "12:00:15", "12:00:00.06"]


@pytest.mark.parametrize(
    ("calendar", "window", "words"),
    [
        (SPRING, "12:00-09:00", "before it opens"),
        (SPRING, ["08:00", "25:70"], '"25:70" is not a time'),
        (SPRING, "Tue 29 Mar 08:00-12:00", "2027-03-29 is a Monday"),
        (SPRING, "2027-03-01", "before the first day, 2027-03-26"),
        (SPRING, "2027-03-26T08:00-05:00", "is not a window"),
        (SPRING, "-" * 100_000, "is not a window"),
        (SPRING, [float("nan"), 5], "not a number"),
        (NIGHT, "2027-03-26", "does not say on which date it begins"),
        (Calendar(dt.date(2027, 3, 26)), ["2027-03-26T08:00Z", "17:00"], "it is in UTC"),
    ],
    ids=range(9),
)
def test_what_cannot_be_placed_is_refused(calendar, window, words):
    with pytest.raises(FieldError, match=re.escape(words)):
        calendar.window(window)


def test_a_zone_known_by_its_offsets_changes_as_the_real_one_does():
    offsets = zone_named("+01:00, +02:00 from 2027-03-28T01:00Z, +01:00 from 2027-10-31T01:00Z")
    for night in dt.datetime(2027, 3, 28), dt.datetime(2027, 10, 31):
        for time in (night + dt.timedelta(minutes=15 * step) for step in range(20)):
            for fold in 0, 1:
                assert offsets.utcoffset(wall := time.replace(fold=fold)) == ZoneInfo(PARIS).utcoffset(wall)


@pytest.mark.parametrize("name", ["Paris", "Europe/Pari", "../../Europe/Paris", "Europe"])
def test_an_unknown_zone_is_refused_with_one_that_would_do(name):
    with pytest.raises(FieldError, match="unknown time zone.*Europe/Paris"):
        zone_name(name)
