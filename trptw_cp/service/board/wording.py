"""The library's messages, with their times as a dispatcher reads them."""

import re

from trptw_cp.report.days import Days

_LATE_TIME = re.compile(r'(?:(?<=" starts at )|(?<= finishes at ))(\d\d):(\d\d):(\d\d(?:\.\d+)?)')
_NAME_OR_TIME = re.compile(r'"[^"]*"|\b(?P<hour>\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(?:\+(?P<day>\d+)d)?')


def to_the_minute(message: str) -> str:
    """The checker's late times are exact. Rounded up, they are easier to read and still too late."""

    def rounded(time: re.Match[str]) -> str:
        return "{:02d}:{:02d}".format(*divmod(60 * int(time[1]) + int(time[2]) + (float(time[3]) > 0), 60))

    return _LATE_TIME.sub(rounded, message)


def with_days_named(message: str, days: Days, today: int | None = None) -> str:
    """In a week, "10:00+1d" becomes "Tue 2 Mar 10:00", or just "10:00" if that is `today`."""

    def named(found: re.Match[str]) -> str:
        if not found["hour"]:
            return found[0]
        day = int(found["day"] or 0)
        return found["hour"] if day == today else f"{days.name(day)} {found['hour']}"

    are_days_told = days.several and days.minute == 1  # times in seconds come without their day
    return _NAME_OR_TIME.sub(named, message) if are_days_told else message
