"""Times as Python and JSON give them. Paris goes from 02:00 to 03:00 on Sunday 28 March 2027."""

import datetime as dt
import pickle
from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

import trptw_cp as trptw
from trptw_cp import Actual, Break, InputError, Instance, Job, Link, Place, Technician
from trptw_cp.model.roster import roster_of

HOME, PARIS, FRIDAY = Place(0, 0), ZoneInfo("Europe/Paris"), dt.date(2027, 3, 26)
HALF_HOUR = dt.timedelta(minutes=30)


def job(*window, name="A", **keys):
    return Job(name, HOME, keys.pop("duration", 30), [window] if window else [], **keys)


def ana(*shift, name="Ana", **keys):
    return Technician(name, HOME, shift or None, **keys)


def in_order(day, *jobs, technician="Ana", **route):
    return trptw.read_plan({"routes": [{"technician": technician, "stops": list(jobs), **route}]}, day)


@pytest.mark.parametrize(("unit", "minute"), [("minute", 1), ("second", 60)])
def test_times_and_durations_are_counted_in_the_days_unit(unit, minute):
    lunch = Break(("12:00", dt.time(13)), HALF_HOUR)
    technician = ana(480 * minute, "17:00", break_=lunch, max_working_time=dt.timedelta(hours=8))
    jobs = [job(dt.time(9), "10:00", duration=HALF_HOUR, finish_by="11:00"), job(name="B")]
    day = Instance([technician], jobs, time_unit=unit, links=[Link("A", "B", (-HALF_HOUR, HALF_HOUR))])
    numbers = Instance(
        [
            ana(
                480 * minute,
                1020 * minute,
                break_=Break((720 * minute, 780 * minute), 30 * minute),
                max_working_time=480 * minute,
            )
        ],
        [job(540 * minute, 600 * minute, duration=30 * minute, finish_by=660 * minute), job(name="B")],
        time_unit=unit,
        links=[Link("A", "B", (-30 * minute, 30 * minute))],
    )
    assert day.to_json() == numbers.to_json()


def test_a_job_by_itself_holds_minutes_and_remembers_how_they_were_written():
    alone = pickle.loads(pickle.dumps(replace(job("09:00", "10:00"), duration=5)))
    assert (alone.windows, repr(alone.windows)) == (((540, 600),), "((540, 600),)")
    assert Instance([ana(0, 86_400)], [alone], time_unit="second").jobs[0].windows == ((32_400, 36_000),)


def test_aware_shifts_give_the_day_its_date_and_zone_and_the_plan_gives_datetimes():
    at = [dt.datetime(2027, 3, day, hour, tzinfo=PARIS) for day in (26, 29) for hour in (8, 17)]
    three = dt.datetime(2027, 3, 29, 15)
    day = Instance([ana(shifts=[{"shift": at[:2]}, {"shift": at[2:]}])], [job(three, three)])
    assert (day.date, day.zone, day.extra["date"]) == (FRIDAY, "Europe/Paris", "2027-03-26")
    plan = in_order(day, "A", shift=1)
    assert (plan.date, plan.to_dict()["date"], plan.routes[0].stops[0].start) == (FRIDAY, "2027-03-26", 5160)
    assert plan.moment(5160).isoformat() == plan.to_frame()["start_at"][0].isoformat() == "2027-03-29T15:00:00+02:00"
    assert plan.moment(5160, "Europe/London").hour == 14
    assert Instance.from_json(day.to_json()) == day
    assert trptw.Plan.from_json(plan.to_json()) == plan


def test_a_plan_without_a_date_has_no_datetimes():
    plan = in_order(Instance([ana(480, 1020)], [job()]), "A")
    assert "start_at" not in plan.to_frame() and "date" not in plan.to_dict()
    with pytest.raises(InputError, match="the day has no date"):
        plan.moment(480)


def test_lunch_stays_at_noon_after_the_clocks_change():
    week = [{"shift": "2027-03-26 08:00-17:00"}, {"shift": "2027-03-29 08:00-17:00"}]
    week.append({"shift": "Tue 08:00-17:00", "break": {"window": "13:00-13:00", "duration": 30}})
    day = Instance([ana(shifts=week, break_=Break(("12:00", "12:00"), 30))], [], zone=PARIS)
    assert [own.break_.window[0] for own in roster_of(day).shifts] == [720, 3 * 1440 + 660, 4 * 1440 + 720]


def test_a_night_shift_takes_its_break_its_jobs_and_its_reports_past_midnight():
    owl = ana("22:00", "06:00", break_=Break(("01:00", "01:30"), 30))
    jobs = [job("02:00", "03:00"), job("23:30", "00:30", name="B", actual=Actual("23:50", "00:20"))]
    day = Instance([owl], jobs)
    assert (day.technicians[0].shift, day.technicians[0].break_.window) == ((1320, 1800), (1500, 1530))
    assert [own.windows for own in day.jobs] == [((1560, 1620),), ((1410, 1470),)]
    assert (day.jobs[1].actual.start, day.jobs[1].actual.end) == (1430, 1460)
    written = in_order(day, {"job": "B", "start": "23:30"}, {"job": "A", "start": "02:00"})
    assert [stop.start for stop in written.routes[0].stops] == [1410, 1560]


def test_what_only_the_day_can_tell_is_refused_by_its_owner_and_field():
    late_lunch = ana("08:00", "12:00", break_=Break(("13:00", "14:00"), 30))
    jobs = [job("2027-03-27 08:00", "2027-03-26 09:00"), job(name="B", actual=Actual("10:00", "09:00"))]
    with pytest.raises(InputError) as refusal:
        Instance([late_lunch], jobs, date=FRIDAY)
    places = [(fault.owner, fault.field) for fault in refusal.value.faults]
    assert places == [('technician "Ana"', "break"), ('job "A"', "windows"), ('job "B"', "actual")]


def test_each_crew_is_handed_its_own_wall_clock():
    crew = [ana("08:00", "17:00"), ana("08:00", "17:00", name="West", zone="America/Chicago")]
    jobs = [job("13:00", "13:00", zone="America/Denver")]
    day = Instance(crew, jobs, date="2027-02-02", zone="America/New_York")
    assert (day.technicians[1].shift, day.jobs[0].windows) == ((540, 1080), ((900, 900),))
    files = trptw.handouts(in_order(day, "A", technician="West"))
    text = files["West.txt"].decode()
    assert "shift 08:00–17:00 (America/Chicago)" in text and "14:00–14:30 Job 1" in text
    assert "13:00–13:30 at the job, in America/Denver" in text
    assert b"DTSTART:20270202T200000Z" in files["West.ics"]
    with pytest.raises(InputError, match="depends on the date"):
        Instance(crew, [], zone="America/New_York")


def test_offsets_without_a_zone_are_shown_as_they_came_even_after_saving():
    shifts = {"Ana": ("26", "+01:00"), "Ben": ("29", "+02:00"), "Cy": ("29", "+02:00"), "Di": ("29", "+01:00")}
    crew = [ana(*(f"2027-03-{d}T{h}:00{o}" for h in ("08", "17")), name=name) for name, (d, o) in shifts.items()]
    day = Instance.from_json(Instance(crew, [job("2027-03-29 15:00", "15:00")]).to_json())
    assert [own.shift[0] for own in day.technicians] == [480, 4740, 4740, 4800]
    for name, start in ("Ben", "15:00"), ("Di", "14:00"):
        text = trptw.handouts(in_order(day, "A", technician=name))[f"{name}.txt"].decode()
        assert "shift 08:00–17:00" in text and f"\n{start}–" in text


def test_the_zone_may_be_given_when_a_day_is_read():
    given = {"technicians": [{"id": "Ana", "start": {"x": 0, "y": 0}, "shift": "2027-03-28 02:30-17:00"}], "jobs": []}
    with pytest.warns(UserWarning, match="does not exist in Europe/Paris"):
        assert trptw.read(given, zone="europe/paris").technicians[0].shift == (120, 960)
    with pytest.raises(InputError, match='field "zone": unknown time zone "Paris"'):
        trptw.read(given, zone="Paris")


def test_a_zone_that_was_probably_forgotten_is_said():
    day = Instance([ana("08:00", "17:00")], [job()], date=FRIDAY)
    with pytest.warns(UserWarning, match="made in the zone Europe/Paris, and the day has none"):
        trptw.Plan.from_json(in_order(replace(day, zone=PARIS), "A").to_json(), day)
    with pytest.warns(UserWarning, match="whoever states none is taken to be in Europe/London"):
        Instance([ana(480, 1020), ana(480, 1020, name="Lon", zone="Europe/London")], [], date=FRIDAY)


def test_the_date_and_the_one_in_extra_say_the_same_whichever_is_replaced():
    day = Instance([], [], extra={"date": "2027-03-26"})
    for moved in replace(day, date="2027-03-29"), replace(day, extra={"date": "2027-03-29"}):
        assert (day.date, moved.date, moved.extra["date"]) == (FRIDAY, dt.date(2027, 3, 29), "2027-03-29")
    assert Instance([], [], extra={"date": "Friday"}).date is None
    with pytest.raises(InputError, match="Keep one of the two"):
        Instance([], [], extra={"date": "2027-03-26"}, date="2027-03-29")


def test_a_day_of_timestamps_takes_clock_times_in_its_zone():
    eight = int(dt.datetime(2027, 3, 29, 8, tzinfo=PARIS).timestamp())
    day = Instance([ana(eight, eight + 30_000)], [job("09:00", "2027-03-29 10:00")], time_unit="second", zone=PARIS)
    assert day.jobs[0].windows == ((eight + 3600, eight + 7200),)
