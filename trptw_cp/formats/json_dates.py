"""Dates in place of times in a day's JSON, turned into times from the first midnight."""

import datetime as dt
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from trptw_cp.basics.errors import Fault, owner_name, raise_faults, shown

DATED = r"^\s*([0-9]{4}-[0-9]{2}-[0-9]{2})(?:[T ]([01]?[0-9]|2[0-4]):([0-5][0-9])(?::([0-5][0-9]))?)?\s*$"
_STARTS_AS_DATE = re.compile(r"\s*\d{4}-\d")
_DAY = 86_400


class _Window(NamedTuple):
    owner: str
    key: str
    ends: list[Any]


def without_dates(day: dict[str, Any]) -> dict[str, Any]:
    """The first midnight is that of the day's own date, or else of its first shift. It becomes the day's date."""
    if not any(map(_is_dated, (end for window in _windows(day) for end in window.ends))):
        return day
    day = day | {key: _copied(day[key]) for key in ("technicians", "jobs") if key in day}
    windows = list(_windows(day))
    dated = [(window, side) for window in windows for side in (0, 1) if _is_dated(window.ends[side])]
    raise_faults(
        _fault(window, side, 'is not a date and a time. Write it like "2027-03-01 08:00", with no offset.')
        for window, side in dated
        if _seconds(window.ends[side], side) is None
    )
    extra = {} if day.get("extra") is None else day["extra"]
    first = _first_date(extra, [window for window, side in dated if window.key == "shift" and side == 0], dated[0])
    faults = []
    for window, side in dated:
        seconds = (_seconds(window.ends[side], side) or 0) - first.toordinal() * _DAY
        if seconds < 0 and (side or window.key == "shift"):
            faults.append(_fault(window, side, f"is before the first day, {first}. Correct one of the two."))
        window.ends[side] = max(seconds, 0) / (1 if day.get("time_unit") == "second" else 60)
    raise_faults(faults)
    return day | {"extra": extra | {"date": str(first)} if isinstance(extra, dict) else extra}


def _first_date(extra: Any, shifts: list[_Window], example: tuple[_Window, int]) -> dt.date:
    stated = extra.get("date") if isinstance(extra, dict) else None
    starts = [_seconds(window.ends[0], 0) for window in shifts] if stated is None else [_seconds(str(stated), 0)]
    if not (known := [start for start in starts if start is not None]):
        mend = 'Give the shifts dates too, or give the day "extra": {"date": "2027-03-01"}.'
        raise_faults([_fault(*example, f"has a date, and nothing says which date is the first. {mend}")])
    return dt.date.fromordinal(min(known) // _DAY)


def _seconds(text: str, side: int) -> int | None:
    """A date alone opens at its midnight, and closes at 23:59."""
    if match := re.fullmatch(DATED, text):
        hours, minutes, seconds = match.groups()[1:] if match[2] else (23 * side, 59 * side, 0)
        with suppress(ValueError):
            day = dt.date.fromisoformat(match[1]).toordinal()
            return day * _DAY + 3600 * int(hours) + 60 * int(minutes) + int(seconds or 0)
    return None


def _windows(day: dict[str, Any]) -> Iterator[_Window]:
    for noun in ("technician", "job"):
        for entry in _listed(day.get(f"{noun}s")):
            if isinstance(entry, dict):
                yield from _inside(entry, owner_name(noun, entry.get("id")))


def _inside(entry: dict[str, Any], owner: str) -> Iterator[_Window]:
    for key in ("shift", "window", "windows"):
        for ends in _listed(entry.get(key)) if key == "windows" else [entry.get(key)]:
            if len(pair := _listed(ends)) == 2:
                yield _Window(owner, key, pair)
    for part in (entry.get("break"), *_listed(entry.get("breaks")), *_listed(entry.get("shifts"))):
        if isinstance(part, dict):
            yield from _inside(part, owner)


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else ()


def _copied(value: Any) -> Any:
    """The caller's own lists stay as they are, and one that is used twice becomes two."""
    if isinstance(value, dict):
        return {key: _copied(part) for key, part in value.items()}
    return [*map(_copied, value)] if isinstance(value, list | tuple) else value


def _is_dated(value: Any) -> bool:
    return isinstance(value, str) and _STARTS_AS_DATE.match(value) is not None


def _fault(window: _Window, side: int, message: str) -> Fault:
    return Fault(f"{shown(window.ends[side])} {message}", window.owner, window.key)
