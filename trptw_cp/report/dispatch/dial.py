"""What the board's clock.js needs of the day's calendar to tell the time."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Any

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.spellings import DAY

_DAYS_AROUND = 2


def dial(calendar: Calendar, days: Sequence[int], zones: Iterable[str | None]) -> dict[str, Any]:
    """For these days and those around them. The day's own zone goes by ""."""
    numbers = range(min(days) - _DAYS_AROUND, max(days) + _DAYS_AROUND + 1)
    return {
        "origin": calendar.origin,
        "minute": calendar.minute,
        "names": {day: calendar.day_name(day) for day in numbers} if len(days) > 1 else {},
        "leads": {zone or "": _leads(calendar, numbers, zone) for zone in {None, *zones}},
    }


def _leads(calendar: Calendar, days: range, zone: str | None) -> list[tuple[int, int]]:
    """From which minute on the wall clock is how many minutes ahead of the time elapsed."""

    def lead(elapsed: int) -> int:
        day, minutes = calendar.wall(calendar.origin + elapsed * calendar.minute, zone)
        return round(day * DAY + minutes - elapsed)

    leads = [(days[0] * DAY, lead(days[0] * DAY))]
    for day in days:
        if (later := lead((day + 1) * DAY)) != leads[-1][1]:
            minutes = range(day * DAY, (day + 1) * DAY + 1)
            leads.append((minutes[bisect_left(minutes, True, key=lambda minute: lead(minute) != leads[-1][1])], later))
    return leads
