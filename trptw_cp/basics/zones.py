"""Time zones: those with an IANA name, and those known only by the offsets that a day's times came with."""

import datetime as dt
import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Any, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from trptw_cp.basics import fields
from trptw_cp.basics.errors import shown, unknown
from trptw_cp.basics.fields import FieldError

Owner = TypeVar("Owner", bound=Hashable)

_OFFSET = r"(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?"
_CHANGE = re.compile(rf"{_OFFSET} from (\d{{4}}-\d\d-\d\dT\d\d:\d\d)Z")
_SUNDAY = 6


class _Offsets(dt.tzinfo):
    """A zone written like "+01:00, +02:00 from 2027-03-28T01:00Z". `changes` are in UTC."""

    def __init__(self, offsets: Sequence[dt.timedelta] = (), changes: Sequence[dt.datetime] = ()) -> None:
        self._offsets, self._changes = offsets, changes

    def utcoffset(self, moment: dt.datetime | None) -> dt.timedelta | None:
        if moment is None:
            return None
        side = min if moment.fold else max
        walls = [change + side(pair) for change, pair in zip(self._changes, pairwise(self._offsets), strict=True)]
        return self._offsets[bisect_right(walls, moment.replace(tzinfo=None))]

    def fromutc(self, moment: dt.datetime) -> dt.datetime:
        offset = self._offsets[bisect_right(self._changes, moment.replace(tzinfo=None))]
        return (moment + offset).replace(fold=int(self.utcoffset(moment + offset) != offset))

    def dst(self, moment: dt.datetime | None) -> None:
        return None

    def tzname(self, moment: dt.datetime | None) -> str | None:
        return None if (offset := self.utcoffset(moment)) is None else f"UTC{offset_name(offset)}"


def zone_name(value: Any) -> str:
    """Clean a `zone` field, which takes a `ZoneInfo` or a `timezone` too."""
    if isinstance(value, dt.tzinfo):
        fixed = value.utcoffset(None)
        value = iana_name(value) or (value if fixed is None else offset_name(fixed))
    if not isinstance(value, str):
        raise FieldError(f'{shown(value)} is not a time zone. Write it like "Europe/Paris".')
    return getattr(zone_named(fields.name(value).strip()), "key", value.strip())


def iana_name(zone: dt.tzinfo | None) -> str | None:
    return getattr(zone, "key", None) or getattr(zone, "zone", None)  # the second is pytz's, which pandas may give


@lru_cache(maxsize=256)
def zone_named(name: str) -> dt.tzinfo:
    first, *later = name.split(", ")
    changes = [found for part in later if (found := _CHANGE.fullmatch(part))]
    try:
        if (fixed := re.fullmatch(_OFFSET, first)) and len(changes) == len(later):
            offsets = [
                int(f"{m[1]}1") * dt.timedelta(hours=int(m[2]), minutes=int(m[3] or 0)) for m in (fixed, *changes)
            ]
            moments = sorted(dt.datetime.fromisoformat(change[4]) for change in changes)
            return _Offsets(offsets, moments) if changes else dt.timezone(offsets[0])
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = sorted(available_timezones())
    key = name.casefold().replace(" ", "_")
    if same := [own for own in known if own.casefold() == key]:
        return ZoneInfo(same[0])
    towns = [own for own in known if own.casefold().endswith(f"/{key}")]
    raise FieldError(unknown("time zone", name[:60], towns or known) + ' Give an IANA name, like "Europe/Paris".')


def offset_name(offset: dt.timedelta) -> str:
    hours, minutes = divmod(round(abs(offset.total_seconds()) / 60), 60)
    return f"{'-' if offset < dt.timedelta() else '+'}{hours:02d}:{minutes:02d}"


def zones_shown(
    *tables: Mapping[Owner, Sequence[dt.datetime]], zone: str | None = None
) -> tuple[str | None, dict[Owner, str]]:
    """The zones in which times with offsets look as they came: the day's, and that of each owner who differs from it.

    `tables` hold each owner's aware times, the technicians' first. Programs store times in UTC, so a table that is all
    in UTC says nothing of its clock if another does. A day with a `zone` of its own needs no other.
    """
    tables = tuple({owner: [*map(_plain, filter(_is_usual, times))] for owner, times in t.items()} for t in tables)
    stated = [table for table in tables if any(table.values())]
    local = [table for table in stated if any(time.utcoffset() for times in table.values() for time in times)]
    if zone or not stated:
        return zone, {}
    by_date = defaultdict(list)
    for times in (local or stated)[0].values():
        for time in times:
            by_date[time.date()].append(times)
    # Where crews differ, the day's clock is that of most of those who work on each date.
    usual: list[dt.datetime] = []
    for date, crews in sorted(by_date.items()):
        shapes = [tuple(dict.fromkeys(t.utcoffset() for t in times if t.date() == date)) for times in crews]
        commonest = Counter(shapes).most_common(1)[0][0]
        usual += [
            t for times, own in zip(crews, shapes, strict=True) if own == commonest for t in times if t.date() == date
        ]
    day = _zone_of(usual)
    clock = zone_named(day)
    return day, {
        owner: _zone_of(times)
        for table in local
        for owner, times in table.items()
        if any(time.astimezone(clock).utcoffset() != time.utcoffset() for time in times)
    }


def _is_usual(time: dt.datetime) -> bool:
    """A deadline in the year 9999 says nothing of anyone's clock."""
    return 1900 < time.year < 3000 and abs(time.utcoffset() or dt.timedelta()) <= dt.timedelta(hours=14)


def _plain(time: dt.datetime) -> dt.datetime:
    """pandas' kind of `datetime` cannot be put in every zone."""
    return dt.datetime.combine(time.date(), time.timetz())


def _zone_of(times: Iterable[dt.datetime]) -> str:
    ordered = sorted(times, key=dt.datetime.timestamp)
    if len(names := {iana_name(time.tzinfo) for time in ordered}) == 1 and (name := names.pop()):
        return name
    parts = [offset_name(ordered[0].utcoffset() or dt.timedelta())]
    for before, after in pairwise(ordered):
        if (offset := after.utcoffset() or dt.timedelta()) != before.utcoffset():
            parts.append(f"{offset_name(offset)} from {_change(before, after).astimezone(dt.UTC):%Y-%m-%dT%H:%M}Z")
    return ", ".join(parts)


def _change(before: dt.datetime, after: dt.datetime) -> dt.datetime:
    """When the clocks are likeliest to have changed between two times: at 02:00 winter time, and on a Sunday."""
    winter = dt.timezone(min(time.utcoffset() or dt.timedelta() for time in (before, after)))
    nights = [dt.datetime.combine(after.date() - dt.timedelta(back), dt.time(2), winter) for back in range(7)]
    between = [night for night in nights if before < night <= after]
    return max(between, key=lambda night: (night.weekday() == _SUNDAY, night), default=after)
