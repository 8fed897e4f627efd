from itertools import pairwise

import pytest

from tests.report.plans import rich_plan, tuesday
from tests.report.under_way import eventful, replanned_at_random
from trptw_cp.checking.schedule import schedules_of


def schedules(plan):
    return schedules_of(plan.instance, plan.routes)


def told(activities):
    return [(kind, start // 1000, end // 1000) for kind, start, end, _ in activities]


def total(activities, kind):
    return sum(own.end - own.start for own in activities if own.kind == kind)


def assert_tiled(schedule):
    on_route = [own for own in schedule.activities if schedule.departure <= own.start and own.end <= schedule.finish]
    assert all(own.kind == "break" for own in schedule.activities if own not in on_route)
    times = [schedule.departure, *(time for own in on_route for time in (own.start, own.end)), schedule.finish]
    assert times[::2] == times[1::2]
    assert all(one.end <= other.start for one, other in pairwise(schedule.activities))
    for activities in schedule.activities, schedule.driving_on_at_once():
        assert total(activities, "drive") == schedule.trip.driving
        assert total(activities, "work") == schedule.trip.on_site
        assert total(activities, "break") == sum(rest.duration for rest in schedule.trip.rests)


def test_a_day_is_told_activity_by_activity():
    first = schedules(tuesday())[0]
    assert told(first.activities) == [
        *[("drive", 510, 540), ("work", 540, 600), ("drive", 600, 640), ("wait", 640, 720)],
        *[("break", 720, 750), ("wait", 750, 780), ("work", 780, 810), ("drive", 810, 860)],
    ]
    assert [own.leg for own in first.activities] == [0, 0, 1, 1, 1, 1, 1, 2]


def test_reports_leave_a_drive_only_the_time_there_was_and_spare_time_is_spent_before_setting_off():
    """Ann's first two drives take 20 and 15 minutes by the model, and she is due at the pump at 09:40."""
    assert told(schedules(eventful())[0].activities)[:5] == [
        *[("drive", 480, 490), ("work", 490, 525), ("work", 520, 535), ("wait", 535, 555), ("drive", 555, 580)]
    ]


@pytest.mark.parametrize("seed", range(60))
def test_the_activities_of_a_morning_plan_tile_its_routes(seed):
    plan = rich_plan(seed, links=seed % 2)
    assert len(found := schedules(plan)) == len(plan.routes)
    for schedule in found:
        assert_tiled(schedule)


@pytest.mark.parametrize("seed", range(25))
def test_the_activities_of_a_replanned_day_tile_its_routes(seed):
    plan = replanned_at_random(seed, with_reports=False)
    assert len(found := schedules(plan)) == len(plan.routes)
    for schedule in found:
        assert_tiled(schedule)


@pytest.mark.parametrize("seed", range(25))
def test_reports_leave_no_gap_and_only_their_visits_overlap(seed):
    for schedule in schedules(replanned_at_random(seed, with_reports=True)):
        covered = schedule.departure
        for own in schedule.activities:
            assert own.start <= covered or covered >= schedule.finish
            assert own.start >= covered or own.kind in ("work", "break")
            covered = max(covered, own.end)
        assert covered >= schedule.finish
        assert total(schedule.activities, "work") == schedule.trip.on_site
        assert total(schedule.activities, "drive") <= schedule.trip.driving
