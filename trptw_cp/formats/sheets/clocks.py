"""A time of day in one cell, as minutes from midnight."""

import datetime as dt
import re
from typing import Any

DAY = 1440

_CLOCK = re.compile(
    r"(?P<hour>\d{1,2})(?:(?: ?[:h] ?|\.)(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|(?P<word>h|hrs?|uhr))?"
)
_NAMED = {"noon": 720, "12 noon": 720, "midday": 720, "midi": 720, "midnight": 0, "minuit": 0}


def clock_time(text: str) -> float | None:
    """The minutes from midnight, if this tidied text is written like 9:30, 9h30 or 9:30 am."""
    if text in _NAMED:
        return _NAMED[text]
    match = _CLOCK.fullmatch(text)
    if not match or not (match["half"] or match["word"] or re.search("[:h]", text)):
        return None
    hour = int(match["hour"])
    if match["half"]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return 60 * hour + int(match["minute"] or 0) + float(match["second"] or 0) / 60 if hour <= 48 else None


def excel_time(cell: Any) -> float | None:
    """A time cell. Excel holds one past 24:00 as a span, or as a date early in 1900."""
    if isinstance(cell, dt.time):
        return minutes_into_day(cell)
    if isinstance(cell, dt.timedelta):
        return round(cell.total_seconds()) / 60
    if isinstance(cell, dt.datetime) and cell.year <= 1900:
        return max(0, (cell.date() - dt.date(1899, 12, 31)).days) * DAY + minutes_into_day(cell.time())
    return None


def minutes_into_day(time: dt.time) -> float:
    return 60 * time.hour + time.minute + round(time.second + time.microsecond / 1e6) / 60
