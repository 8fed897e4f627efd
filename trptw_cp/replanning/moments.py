"""The times that a dispatcher gives: a number, a clock time, or a date with a time."""

import datetime as dt
import re
import warnings
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.units import clock
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of

_FIRST_TIMESTAMP = 10**9
_DATED = re.compile(r"(\d{4}-\d\d-\d\d)(?:[ T]+(.+))?")
_DAYS_ON = re.compile(r"(.+?) ?\+(\d{1,4})d")


def moment(instance: Instance, given: Any) -> float:
    """In the day's unit. A bare clock time falls on the first day, and "11:30+2d" two days on, as plans print it."""
    if isinstance(given, dt.date):
        given = _written(given)
    if not isinstance(given, str):
        return fields.time(given)
    day = 24 * roster_of(instance).hour
    if dated := _DATED.fullmatch(given.strip()):
        midnight, time = _days_until(instance, dated[1]) * day, dated[2] or "00:00"
    else:
        later = _DAYS_ON.fullmatch(given.strip())
        first = roster_of(instance).origin // 1000 // day if instance.time_unit == "second" else 0
        midnight, time = (first + (int(later[2]) if later else 0)) * day, later[1] if later else given
    minutes = fields.time(time)
    return fields.amount(midnight + (round(60 * minutes) if instance.time_unit == "second" else minutes))


def present(instance: Instance, given: Any) -> float:
    """The same, with a warning if it is unlikely to be meant. The first midnight is the start of the day."""
    time, roster = moment(instance, given), roster_of(instance)
    first, day = roster.origin / 1000, 24 * roster.hour
    last = first + roster.horizon / 1000 if roster.shifts else time
    is_bare = isinstance(given, str) and not (_DATED.fullmatch(given.strip()) or _DAYS_ON.fullmatch(given.strip()))
    is_week = len({shift.shift[0] // day for shift in roster.shifts}) > 1
    dated = f'"{instance.extra["date"]} 11:30"' if instance.extra.get("date") else "11:30+1d for the second day"
    if is_week and is_bare and fields.time(given) < 1440:
        warnings.warn(f"now is taken to be {given} on the first day. Name the day, like {dated}.", stacklevel=2)
    elif not first <= time <= last and time not in (0, first // day * day) and not (is_week and time < first):
        span = " to ".join(clock(end, instance.time_unit) for end in (first, last))
        mend = dated if is_week else "11:30 or, past midnight, like 26:00"
        message = f"now is {clock(time, instance.time_unit)}, outside the shifts ({span})."
        warnings.warn(f"{message} Write it like {mend}.", stacklevel=2)
    return time


def first_date(instance: Instance) -> dt.date | None:
    """The date from whose midnight the times count, if the day tells it."""
    if _has_timestamps(instance):
        return dt.date(1970, 1, 1)
    try:
        return dt.date.fromisoformat(instance.extra.get("date", "").strip())
    except ValueError:
        return None


def _has_timestamps(instance: Instance) -> bool:
    return instance.time_unit == "second" and roster_of(instance).origin >= 1000 * _FIRST_TIMESTAMP


def _written(given: dt.date) -> str:
    if not isinstance(given, dt.datetime):
        return given.isoformat()
    if given.tzinfo:
        raise fields.FieldError("the day has no time zone. Give the time on its clock, without one.")
    return f"{given:%Y-%m-%d %H:%M:%S}"


def _days_until(instance: Instance, date: str) -> int:
    if (first := first_date(instance)) is None:
        mend = 'Give it "extra": {"date": "2027-03-01"}, or write the time like 11:30+1d for the second day.'
        raise fields.FieldError(f"the day does not say on which date it begins. {mend}")
    try:
        days = (dt.date.fromisoformat(date) - first).days
    except ValueError:
        raise fields.FieldError(f'"{date}" is not a date. Write it like "{first} 11:30".') from None
    if days < 0:
        raise fields.FieldError(f"{date} is before the day begins, on {first}. Give a later date.")
    return days
