"""A day's clock: the one reader and the one wording of its times."""

import datetime as dt
import math
import warnings
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

from trptw_cp.basics import fields
from trptw_cp.basics.fields import FieldError, Stated, Window
from trptw_cp.basics.spellings import DAY, Written, number_in, written
from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.basics.zones import offset_name, zone_named

_MINUTE = dt.timedelta(minutes=1)
_SOME_MONDAY = dt.date(2001, 1, 1)  # stands in for the date of a day without one
_DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTH_NAMES = "January February March April May June July August September October November December".split()  # noqa: SIM905


@dataclass(frozen=True)
class Calendar:
    """A time is a number: so many of `unit` elapsed since the midnight that begins `date` in `zone`.

    Methods that take a `zone` use the wall clock of that zone, which is the owner's, and by default the day's.
    Days are counted from 0. Reading raises `FieldError`.

    Attributes:
        is_week: Times are shown with the name of their day, and not with "+1d".
        hours: From when the first shift opens until the last of that day's shifts closes.
        origin: The number of the first midnight, which is 0 unless the times are Unix timestamps.
    """

    date: dt.date | None = None
    zone: str | None = None
    unit: str = "minute"
    is_week: bool = False
    hours: Window = (0, 0)
    origin: float = 0

    @property
    def minute(self) -> int:
        """How many of the unit make one."""
        return 60 if self.unit == "second" else 1

    def read(self, value: Any, zone: str | None = None, *, day: int | None = None, closes: bool = False) -> float:
        """The number of a time in any spelling.

        A bare clock time is on `day`. By default that is the first, or the next in the small hours of a night shift.
        A date alone is its midnight or, if it `closes` something, its 23:59.
        """
        said = _said(value)
        if not isinstance(said, Written):
            return fields.amount(self.length(said))
        if day is None and said.is_bare:
            day = int(self._is_next_day(*[self._lay(said, zone, 0, is_quiet=True)] * 2))
        return self._not_before_day(self._lay(said, zone, (day or 0) * said.is_bare, closes=closes), value)

    def window(self, value: Any, zone: str | None = None, *, day: int | None = None) -> Window:
        """A pair of times, or a text like "2027-03-02 08:00-17:00". One from 22:00 to 06:00 closes on the next day."""
        given = fields.ends(value)
        first, last = map(_said, given)
        if day is None and self._has_night and all(isinstance(end, Written) and end.is_bare for end in (first, last)):
            day = int(self._is_next_day(*self._window(given, zone, 0, is_quiet=True)))
        opens, closes = self._window(given, zone, day or 0)
        return fields.amount(max(opens, 0)), self._not_before_day(closes, given[1])

    def length(self, value: Any) -> float:
        """A duration in the day's unit. It may be a `timedelta`."""
        span = value.given if isinstance(value, Stated) else value
        return _rounded(span / _MINUTE * self.minute) if isinstance(span, dt.timedelta) else fields.finite(span)

    def clock(
        self, time: float, zone: str | None = None, *, day: int | None = None, beside: float | None = None
    ) -> str:
        """A time to the nearest minute: "14:30", "02:00+1d", or in a week "Tue 2 Mar 14:30". `read` takes it back.

        In a week the name of `day` goes without saying. Seconds are shown only where the time would otherwise look
        the same as the one that it stands `beside`.
        """
        steps = (6000, 100, 1)  # hundredths of a second
        step = next((s for s in steps if beside is None or self._nearest(time, s) != self._nearest(beside, s)), 6000)
        time = self._nearest(time, step) * self.minute / 6000
        own, minutes = self.wall(time, zone)
        whole, part = divmod(round(minutes * 6000), 6000)
        text = f"{whole // 60:02d}:{whole % 60:02d}" + (f":{part / 100:05.2f}".removesuffix(".00") if part else "")
        if self.is_week:
            text = text if own == day else f"{self.day_name(own)} {text}"
        elif own or self._is_next_day(time, time):
            text += f"{own:+d}d"
        return text + self._which_of_two(time, zone)

    def period(self, window: Window, zone: str | None = None, *, day: int | None = None) -> str:
        """A window as "08:00–12:00", which `window` takes back."""
        opens, closes = window
        first_day = self.day_of(self.whole(opens), zone)
        return f"{self.clock(opens, zone, day=day)}–{self.clock(closes, zone, day=first_day)}"

    def whole(self, time: float) -> int:
        """The time as people see it: at the nearest whole minute, and at the later of two."""
        return self._nearest(time, 6000) // 6000 * self.minute

    def moment(self, time: float, zone: str | None = None) -> dt.datetime:
        """The time as a `datetime`, which is aware if there is a zone."""
        if self.date is None:
            raise FieldError('the day has no date. Give it one, like "date": "2027-03-01".')
        try:
            moment = self._instant(time)
            return moment.astimezone(clock) if (clock := self._clock_of(zone)) else moment.replace(tzinfo=None)
        except OverflowError:
            raise FieldError(f"the time {time} lies past the year 9999. Count times from the day's midnight.") from None

    def wall(self, time: float, zone: str | None = None) -> tuple[int, float]:
        """The day of a time, and the minutes from midnight that the clock on the wall then shows."""
        minutes = (time - self.origin) / self.minute
        if clock := self._clock_of(zone):
            with suppress(OverflowError):  # a window with no real end closes past the year 9999
                minutes += (_offset(self._instant(time).astimezone(clock)) - self._first_offset) / _MINUTE
        day, minutes = divmod(round(minutes, 6), DAY)
        return int(day), minutes

    def at(self, day: int, minutes: float, zone: str | None = None) -> float:
        """The time at which the wall clock shows these minutes on that day. It is the reverse of `wall`."""
        return self._lay(Written(minutes), zone, day, is_quiet=True)

    def day_of(self, time: float, zone: str | None = None) -> int:
        return self.wall(time, zone)[0]

    def midnight(self, day: int, zone: str | None = None) -> float:
        return self.at(day, 0, zone)

    def days_later(self, time: float, days: int, zone: str | None = None) -> float:
        """The same time on the wall clock, so many days on."""
        day, minutes = self.wall(time, zone)
        return self.at(day + days, minutes, zone) if days else time

    def date_of(self, day: int) -> dt.date | None:
        with suppress(OverflowError):
            return self.date and self.date + dt.timedelta(day)
        return None

    def day_name(self, day: int) -> str:
        """As "Tue 2 Mar", or "Day 2" where there are no dates. A date that is far off has its year."""
        if not (date := self.date_of(day)):
            return f"Day {day + 1}"
        year = f" {date.year}" if abs(day) > 180 else ""
        return f"{_DAY_NAMES[date.weekday()][:3]} {date.day} {_MONTH_NAMES[date.month - 1][:3]}{year}"

    def day_title(self, day: int) -> str:
        """As "Tuesday 2 March 2027"."""
        if not (date := self.date_of(day)):
            return self.day_name(day)
        return f"{_DAY_NAMES[date.weekday()]} {date.day} {_MONTH_NAMES[date.month - 1]} {date.year}"

    @cached_property
    def _first_midnight(self) -> dt.datetime:
        """On the wall clock."""
        return dt.datetime.combine(self.date or _SOME_MONDAY, dt.time())

    @cached_property
    def _first_offset(self) -> dt.timedelta:
        return _offset(self._first_midnight.replace(tzinfo=self._clock_of(None)))

    @cached_property
    def _has_night(self) -> bool:
        return self.hours[0] < self.midnight(1) <= self.hours[1]

    def _clock_of(self, zone: str | None) -> dt.tzinfo | None:
        """Without a date nobody can tell a zone's offset, and without a zone of the day's own nothing to set it by."""
        return zone_named(zone or self.zone) if self.zone and self.date else None

    def _instant(self, time: float) -> dt.datetime:
        elapsed = dt.timedelta(milliseconds=round((time - self.origin) / self.minute * 60_000))
        return (self._first_midnight + (elapsed - self._first_offset)).replace(tzinfo=dt.UTC)

    def _nearest(self, time: float, step: int) -> int:
        return math.floor(round(time * 6000 / self.minute, 3) / step + 0.5) * step

    def _is_next_day(self, opens: float, closes: float) -> bool:
        """Whether these hours of the first day are over before anyone works, and come again in a night shift."""
        return self._has_night and closes < self.hours[0] and self.days_later(opens, 1) <= self.hours[1]

    def _which_of_two(self, time: float, zone: str | None) -> str:
        if clock := self._clock_of(zone):
            with suppress(OverflowError):
                moment = self._instant(time).astimezone(clock)
                if _offset(moment.replace(fold=0)) != _offset(moment.replace(fold=1)):
                    return f" (UTC{offset_name(_offset(moment))})"
        return ""

    def _not_before_day(self, time: float, given: Any) -> float:
        if time < 0:
            first = f"the first day, {self.date}" if self.date else "the first day"
            raise FieldError(f"{fields.spelled(given)} is before {first}. Correct one of the two.")
        return fields.amount(time)

    def _window(self, given: tuple[Any, Any], zone: str | None, day: int, is_quiet: bool = False) -> Window:
        first, last = map(_said, given)
        if isinstance(first, Written):
            opens = self._lay(first, zone, day * first.is_bare, is_quiet=is_quiet)
        else:
            opens = fields.amount(self.length(first))
        if isinstance(last, Written):
            closes = self._lay(self._closing(first, opens, last, zone), zone, 0, closes=True, is_quiet=is_quiet)
        else:
            closes = fields.amount(self.length(last))
        if opens > closes:
            raise fields.backwards(*given)
        return opens, closes

    def _closing(self, first: Any, opens: float, last: Written, zone: str | None) -> Written:
        """The end of a window, with the day that it takes from the opening."""
        day, minutes = self.wall(opens, zone)
        if last.dates is None and last.weekday is not None:
            return replace(last, day=day + (last.weekday - self._weekday(day)) % 7, weekday=None)
        if last.names_day:
            return last
        is_early = self._lay(replace(last, day=day * last.is_bare), zone, 0, is_quiet=True) < opens
        if last.is_bare:
            return replace(last, day=day + (is_early and fields.is_overnight(minutes, last.minutes or 0)))
        # "30:00" and "06:00+1d" count from the first day, or else from the date that the opening names.
        is_dated = isinstance(first, Written) and first.names_day
        return replace(last, day=day) if is_dated and (is_early or last.days is not None) else last

    def _lay(self, said: Written, zone: str | None, day: int, closes: bool = False, is_quiet: bool = False) -> float:
        minutes: float = (self._day(said, day) + (said.days or 0)) * DAY
        minutes += (DAY - 1) * closes if said.minutes is None else said.minutes
        clock = self._clock_of(zone)
        if said.offset == 0 and not clock:  # any other offset is the office's own, but programs write all in UTC
            raise FieldError(
                'it is in UTC, and the day has no time zone or no date. Give the day "zone" and "date", '
                "or write the time as its clock shows it."
            )
        if said.offset is not None and clock:
            minutes += self._first_offset / _MINUTE - said.offset
        elif clock:
            with suppress(OverflowError):
                wall = (self._first_midnight + minutes * _MINUTE).replace(tzinfo=clock)
                minutes += (self._first_offset - _offset_meant(wall, zone or self.zone, is_quiet)) / _MINUTE
        return _rounded(self.origin + minutes * self.minute)

    def _weekday(self, day: int) -> int:
        return (self._first_midnight.weekday() + day) % 7

    def _day(self, said: Written, default: int) -> int:
        if said.dates is None and said.weekday is not None:
            return (said.weekday - self._weekday(0)) % 7
        if said.dates is None:
            return default if said.day is None else said.day
        if (first := self.date) is None:
            raise FieldError(
                'the day does not say on which date it begins. Give it "date": "2027-03-01", '
                "or write the time like 11:30+1d for the second day."
            )
        dates = list(said.dates) if said.day_first is None else [said.dates[said.day_first]]
        dates = [date for date in dates if date.weekday() == said.weekday] or dates
        if not said.has_year:
            dates = [date for year in range(first.year - 4, first.year + 5) for date in _in_year(dates[0], year)]
        date = min(dates, key=lambda date: abs(date - first))
        if said.weekday not in (None, date.weekday()):
            raise FieldError(f"{date} is a {_DAY_NAMES[date.weekday()]}. Correct the date or the name of its day.")
        return (date - first).days


class _Dated(Protocol):
    @property
    def _calendar(self) -> Calendar: ...


def calendar_of(instance: _Dated) -> Calendar:
    return instance._calendar


def _said(value: Any) -> Any:
    """What it says if it is written out, or else the number or `timedelta` that it is."""
    value = value.given if isinstance(value, Stated) else value
    if found := written(value):
        return found
    if isinstance(value, str | dt.date) and (not isinstance(value, str) or number_in(value) is None):
        raise fields.not_a_time(value)
    return number_in(value) if isinstance(value, str) else value


def _rounded(number: float) -> float:
    return from_thousandths(to_thousandths(number))


def _offset(moment: dt.datetime) -> dt.timedelta:
    return moment.utcoffset() or dt.timedelta()


def _offset_meant(wall: dt.datetime, zone: str | None, is_quiet: bool) -> dt.timedelta:
    """A time that comes twice is the first of the two. One that the clocks skip is the moment at which they do."""
    before, after = _offset(wall), _offset(wall.replace(fold=1))
    if before == after:
        return before
    lands = wall
    while _offset(lands) < after:
        lands = lands.replace(second=0, microsecond=0) + _MINUTE
    if not is_quiet:
        time = f"{wall:%H:%M} on {wall.date()}"
        second = f"{wall:%Y-%m-%dT%H:%M}{offset_name(after)}"
        warnings.warn(
            f"{time} does not exist in {zone}, where the clocks go forward. It is taken as {lands:%H:%M}."
            if before < after
            else f"{time} comes twice in {zone}, where the clocks go back. The first is taken. The second is {second}.",
            stacklevel=2,
        )
    return _offset(lands) - (lands - wall)


def _in_year(date: dt.date, year: int) -> list[dt.date]:
    with suppress(ValueError):
        return [date.replace(year=year)]
    return []
