"""Between the world's time and a plan's. A day with no zone keeps the server's."""

import datetime as dt
from contextlib import suppress
from dataclasses import replace

from trptw_cp.basics.fields import FieldError
from trptw_cp.basics.zones import zone_named
from trptw_cp.service.live.actuals import Report
from trptw_cp.service.live.outline import Outline

_DAY_SECONDS = 24 * 3600
_DAYS_AHEAD = 4  # an undated plan that is made on a Friday may be Monday's
_MINUTES_AROUND = 180


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC)


def true_time(outline: Outline, instant: dt.datetime) -> float | None:
    """The plan's time at that instant, if it falls within the plan's dates."""
    calendar, wall = outline.calendar, _wall(outline, instant)
    if calendar.date is None or wall.date() < calendar.date:
        return None
    with suppress(FieldError):
        time = calendar.read(wall if calendar.zone else wall.replace(tzinfo=None))
        return time if time <= outline.closes else None
    return None


def on_earlier_date(outline: Outline, instant: dt.datetime) -> tuple[str, float] | None:
    """The date of an instant before the plan's first, and the time from its midnight."""
    calendar, wall = outline.calendar, _wall(outline, instant)
    if calendar.date is None or calendar.origin or wall.date() >= calendar.date:
        return None
    return wall.date().isoformat(), replace(calendar, date=wall.date()).read(wall.replace(tzinfo=None), day=0)


def time_at_job(outline: Outline, instant: dt.datetime, job: str) -> float:
    """When a button was tapped. Outside the plan's dates, or without any, its hour is laid on the day of the job."""
    if (time := true_time(outline, instant)) is not None:
        return time
    if not (calls := outline.calls.get(job)):
        return _hour_on(outline, instant, outline.hours[0], outline.hours[0])
    return _hour_on(outline, instant, calls[0].route.departure or 0, calls[0].route.finish or 0)


def present(outline: Outline, last: Report | None) -> float:
    """The plan's time now, to the minute. A plan for other dates stands at its `last` report.

    One that was worked does not go back when its dates, or midnight, have passed.
    """
    calendar, instant = outline.calendar, now()
    floor = last.at if last else calendar.origin
    heard = dt.datetime.fromtimestamp(last.received, dt.UTC) if last else instant
    if calendar.date is None:
        hours = (calendar.midnight(calendar.day_of(floor)),) * 2 if calendar.is_week else outline.hours
        elapsed = (instant - heard).total_seconds() / 60 * calendar.minute
        time = min(_hour_on(outline, heard, hours[0], hours[1]) + elapsed, outline.closes)
    elif (true := true_time(outline, instant)) is not None:
        time, floor = true, calendar.origin  # one phone with a wrong clock must not make everybody late
    else:
        time = floor if true_time(outline, heard) is None else outline.closes
    return max(floor, time - time % calendar.minute)


def expiry(outline: Outline, made: float) -> float:
    """When a link stops working, in Unix time like `made`. One for dates that are over still has a day."""
    calendar = outline.calendar
    if calendar.date is None:
        return made + (calendar.day_of(outline.hours[1]) + _DAYS_AHEAD) * _DAY_SECONDS
    with suppress(FieldError, OverflowError, OSError, ValueError):
        return max(calendar.moment(outline.closes).timestamp(), made + _DAY_SECONDS)
    return made + _DAY_SECONDS


def _wall(outline: Outline, instant: dt.datetime) -> dt.datetime:
    zone = outline.calendar.zone
    return instant.astimezone(zone_named(zone) if zone else None).replace(microsecond=0)


def _hour_on(outline: Outline, instant: dt.datetime, begins: float, ends: float) -> float:
    """On the day on which that work begins or, if it goes on through the night, on the next."""
    calendar, wall = outline.calendar, _wall(outline, instant)
    day, minutes = calendar.day_of(begins), 60 * wall.hour + wall.minute + wall.second / 60
    time, next_day = calendar.at(day, minutes), calendar.at(day + 1, minutes)
    margin = _MINUTES_AROUND * calendar.minute
    return next_day if time < begins - margin and next_day <= ends + margin else time
