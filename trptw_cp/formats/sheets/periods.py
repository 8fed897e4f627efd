"""A job's windows and other times, as minutes of the working day."""

from collections.abc import Iterator
from dataclasses import replace

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.fields import Window
from trptw_cp.basics.spellings import DAY
from trptw_cp.formats.sheets.columns import WINDOWS
from trptw_cp.formats.sheets.dates import Stamp
from trptw_cp.formats.sheets.duties import Duties
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.spans import NOON, End, Span, is_night

_LIMITS = frozenset({"first_date", "last_date", "finish_by"})
_LATER_WINDOWS = frozenset(name for pair in WINDOWS[1:] for name in pair)
_DAWN = 7 * 60
_NO_DATE = "its first date has no effect, since nothing says which day is planned. Give --date."
PASSED = "the deadline has passed, so the job may be done at any time."


class Periods(Duties):
    """The windows, which are read in the light of the shifts."""

    def windows(self, record: Record) -> list[Window]:
        self._check_date(record)
        if "days" in record.values and self._is_day_off(record):
            record.other_date = self._day.date_at(
                DAY * min((d - (self._weekday or 0)) % 7 for d in record.values["days"])
            )
        return self._within_limits(record)

    def _within_limits(self, record: Record) -> list[Window]:
        """Its windows, cut short by its first and its last date."""
        windows = self._windows(record, *stated_spans(record))
        for span, name in () if _LIMITS.isdisjoint(record.values) else self._limits(record):
            if record.other_date or not (limits := self._windows(record, [(span, name, name)], None)):
                continue
            both = [(max(one[0], other[0]), min(one[1], other[1])) for one in windows or limits for other in limits]
            windows = [(opens, closes) for opens, closes in both if opens <= closes]
            if not windows and not record.other_date:
                record.fault(name, "it leaves no time in the job's windows. Correct one of the two.")
        return windows

    def _limits(self, record: Record) -> Iterator[tuple[Span, str]]:
        """A time that has passed only says that the job may be done now."""
        first, last = record.values.get("first_date"), record.values.get("last_date")
        if isinstance(first, Stamp) and not self._day.is_sure:
            self._remark(record, _NO_DATE)
        elif first is not None and (not isinstance(first, Stamp) or self._day.minutes(first) > 0):
            yield Span(first, None), "first_date"
        due = self._day.minutes(last) if isinstance(last, Stamp) and last.minutes is not None else 0
        if due < 0:
            self._remark(record, PASSED)
        elif last is not None and due <= self.last_minute:
            yield Span(None, last), "last_date"

    def moment(self, record: Record, name: str, after: float | None = None) -> float | None:
        """One time of a job. A time of day is the first such `after` the other, or else on the job's own day."""
        if isinstance(time := record.values.get(name), Stamp):
            return self._day.minutes(time) + (DAY - 1) * (time.minutes is None)
        if time is None or after is None:
            return time and self._at_night(record, (time, time))[0]
        time += after // DAY * DAY * (time < DAY)
        return time + DAY * (time < after and is_night(after % DAY, time % DAY))

    def _windows(self, record: Record, stated: list[tuple[Span, str, str]], deadline: End) -> list[Window]:
        today, missed = [], []
        for span, first, last in stated:
            if (elsewhen := self._other_time(span)) is not None:
                missed.append(elsewhen)
            else:
                today.append(self._window(record, span, first, last))
        if missed and not today:
            record.other_date = self._day.date_at(missed[0])
        windows = [] if None in today else list(filter(None, today))
        return self._before(record, windows, deadline) if deadline else windows

    def _other_time(self, span: Span) -> float | None:
        """A time of the window, if that is on another date."""
        if isinstance(span.opens, Stamp):
            opens = self._day.minutes(span.opens)
            is_past = opens < 0 and span.opens.minutes is not None and not isinstance(span.closes, Stamp)
            if is_past or opens >= self._end:
                return opens
        if isinstance(span.closes, Stamp) and span.closes.minutes is not None:
            closes = self._day.minutes(span.closes)
            if closes < 0 or (not self._day.is_sure and closes > self._end):
                return closes
        return None

    def _window(self, record: Record, span: Span, first: str, last: str) -> Window | None:
        """None for one that sets no limit."""
        opens, closes = span.opens, span.closes
        if isinstance(opens, Stamp) and opens.minutes is None:
            if not self._day.is_sure:
                self._remark(record, _NO_DATE)
            opens = None if self._day.days_on(opens) <= 0 else opens
        if isinstance(closes, Stamp) and closes.minutes is None:
            if (days := self._day.days_on(closes)) < 0 and not record.other_date:
                self._remark(record, PASSED)
            closes = DAY if days == 0 and self._end > DAY else None
        elif isinstance(closes, Stamp) and self._day.minutes(closes) >= 2 * DAY:
            closes = None
        if opens is None and closes is None:
            return None
        window = self._hours(record, Span(opens, closes, span.half), first, last)
        if window and not any(isinstance(end, Stamp) for end in (opens, closes)):
            if closes is not None and (night := self._at_night(record, window)) != window:
                if record.values.get("date"):
                    self._remark(record, "its window is taken to be in the night that follows its date.")
                return night if opens is not None else (0, night[1])
            if closes is None and self._opens >= NOON and (night := self._at_night(record, (window[0],) * 2))[0] > DAY:
                return night[0], window[1]
            hour = window[0] if closes is None else window[1]
            if not span.may_be_pm and 60 <= hour < min(self._opens, _DAWN - 60) and self._closes <= DAY:
                self._remark(record, "nobody works so early. If it is after noon, write it like 14:30.")
        return self._afternoon(record, window, span) if window and span.may_be_pm else window

    def _afternoon(self, record: Record, window: Window, span: Span) -> Window:
        """1-5 is in the afternoon if nobody works at night, and unclear if somebody does."""
        opens = window[0] + (0 if span.opens is None else NOON)
        later = (opens, window[1] + (0 if span.closes is None else NOON))
        hour = window[1] if span.opens is None else window[0]
        if hour >= _DAWN or hour + NOON > self._closes:
            return window
        if (window[0] if span.closes is None else window[1]) > self._opens:
            record.fault("window", "it may be before noon or after. Write it on the 24-hour clock, like 05:00-09:00.")
        self._remark(record, "hours like 1-5 are taken to be in the afternoon.")
        return later

    def _before(self, record: Record, windows: list[Window], deadline: float | Stamp) -> list[Window]:
        """A deadline beside windows cuts them short."""
        is_past = self._other_time(span := Span(None, deadline)) is not None
        if is_past or not (limit := self._window(record, span, "earliest", "latest")):
            return windows
        if windows and min(windows)[0] > limit[1]:
            record.fault("latest", f"{Calendar().clock(limit[1])} is before the window opens. Correct one of the two.")
        return [(opens, min(closes, limit[1])) for opens, closes in windows if opens <= limit[1]]


def stated_spans(record: Record) -> tuple[list[tuple[Span, str, str]], End]:
    """A job's windows, each with the columns of its two ends, and any deadline beside them."""
    values = record.values
    stated = [(span, "window", "window") for span in values.get("window") or ()]
    deadline = values.get("latest") if stated and "earliest" not in values else None
    for first, last in WINDOWS[bool(deadline) : 1 if _LATER_WINDOWS.isdisjoint(values) else None]:
        if (first in values or last in values) and None not in (values.get(first, 0), values.get(last, 0)):
            stated.append((Span(values.get(first), values.get(last)), first, last))
    if (start := values.get("booked_start")) is not None and not any(span.opens is not None for span, _, _ in stated):
        before, after = values.get("leeway_around") or 0, values.get("leeway") or values.get("leeway_around") or 0
        deadline = values.get("latest")
        stated = [(Span(_later(start, -before), _later(start, after)), "booked_start", "booked_start")]
    return stated, deadline


def _later(time: float | Stamp, minutes: float) -> float | Stamp:
    if isinstance(time, Stamp):
        return replace(time, minutes=max((time.minutes or 0) + minutes, 0))
    return max(time + minutes, 0)
