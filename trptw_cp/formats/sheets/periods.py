"""A row's shift, break and windows, as minutes of the working day."""

from collections import defaultdict

from trptw_cp.formats.sheets.clocks import DAY
from trptw_cp.formats.sheets.columns import WINDOWS
from trptw_cp.formats.sheets.dates import Stamp
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.spans import NOON, Span
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.working_day import WorkingDay
from trptw_cp.model.entities import Break
from trptw_cp.model.fields import Window
from trptw_cp.model.units import clock

_DAWN = 7 * 60


class Periods:
    """Shifts come first, since they say how long the day is. A row of another date gets its `other_date`."""

    def __init__(self, day: WorkingDay) -> None:
        self._day = day
        self._opens: float = DAY
        self._closes: float = 0
        self._remarks: dict[tuple[Table, str], list[int]] = defaultdict(list)

    def shift(self, record: Record) -> Window | None:
        self._check_date(record, ("shift_start", "shift"))
        if record.table.position("shift") is not None:
            span = self._only_span(record, "shift") if record.all_of("shift") else None
            names = ("shift", "shift")
        else:
            names = ("shift_start", "shift_end")
            span = Span(*ends) if (ends := record.all_of(*names)) else None
        if span and isinstance(span.opens, Stamp) and not 0 <= (opens := self._day.minutes(span.opens)) < DAY:
            record.other_date = self._day.date_at(opens)
        if not span or record.other_date or not (shift := self._hours(record, span, *names)):
            return None
        if isinstance(span.closes, Stamp) and shift[1] >= 2 * DAY:
            record.fault(names[1], "it is on another day than the start, and not the next. Plan one day at a time.")
            return None
        self._opens, self._closes = min(self._opens, shift[0]), max(self._closes, shift[1])
        return shift

    def pause(self, record: Record) -> Break | None:
        is_one_cell = record.table.position("break_window") is not None
        names = ("break_window",) * 2 if is_one_cell else ("break_earliest", "break_latest")
        if record.values.get("break_duration") == 0 or not (given := record.all_or_none(*names, "break_duration")):
            return None
        span = self._only_span(record, "break_window") if is_one_cell else Span(*given[:2])
        window = self._hours(record, span, *names) if span else None
        return window and Break(window, given[2])

    def windows(self, record: Record) -> list[Window]:
        self._check_date(record, ("earliest", "window"))
        values, today, missed = record.values, [], []
        stated = [(span, "window", "window") for span in values.get("window") or ()]
        deadline = values.get("latest") if stated and "earliest" not in values else None
        for first, last in WINDOWS[bool(deadline) :]:
            if (first in values or last in values) and None not in (values.get(first, 0), values.get(last, 0)):
                stated.append((Span(values.get(first), values.get(last)), first, last))
        for span, first, last in stated:
            if (elsewhen := self._other_time(span)) is not None:
                missed.append(elsewhen)
            else:
                today.append(self._window(record, span, first, last))
        if missed and not today:
            record.other_date = self._day.date_at(missed[0])
        windows = [] if None in today else list(filter(None, today))
        return self._before(record, windows, deadline) if deadline else windows

    def announce(self) -> None:
        for (table, remark), rows in self._remarks.items():
            table.warn(remark, rows)

    @property
    def _end(self) -> float:
        return max(DAY, self._closes)

    def _check_date(self, record: Record, openings: tuple[str, str]) -> None:
        """A time with a date of its own wins over the row's date, as in the small hours of a night shift."""
        opens, listed = (record.values.get(name) for name in openings)
        is_dated = isinstance(listed[0].opens if listed else opens, Stamp)
        if (date := record.values.get("date")) and not is_dated and self._day.days_on(date):
            record.other_date = self._day.date_of(date)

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
        if isinstance(opens, Stamp) and opens.minutes is None and self._day.days_on(opens) <= 0:
            opens = None
        if isinstance(closes, Stamp) and closes.minutes is None:
            if (days := self._day.days_on(closes)) < 0 and not record.other_date:
                self._remark(record, "the deadline has passed, so the job may be done at any time.")
            closes = DAY if days == 0 and self._end > DAY else None
        elif isinstance(closes, Stamp) and self._day.minutes(closes) >= 2 * DAY:
            closes = None
        if opens is None and closes is None:
            return None
        window = self._hours(record, Span(opens, closes, span.half), first, last)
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
            record.fault("latest", f"{clock(limit[1])} is before the window opens. Correct one of the two.")
        return [(opens, min(closes, limit[1])) for opens, closes in windows if opens <= limit[1]]

    def _only_span(self, record: Record, name: str) -> Span | None:
        found = record.values[name] or (Span(0, DAY),)
        if len(found) > 1 or None in (found[0].opens, found[0].closes) or found[0].opens == found[0].closes:
            record.fault(name, "it needs one start and one end. Write it like 08:00-17:00.")
            return None
        return found[0]

    def _hours(self, record: Record, span: Span, first: str, last: str) -> Window | None:
        opens, closes = (self._day.minutes(end) if isinstance(end, Stamp) else end for end in (span.opens, span.closes))
        opens = max(opens or 0, 0)
        closes = max(self._end, opens) if closes is None else DAY if closes == 0 < opens else closes  # until midnight
        if span.half:
            hours = f"{clock(opens)}-{clock(closes)}"
            self._remark(record, f"{span.half} is taken as {hours}. To change that: --{span.half.lower()} {hours}")
        if opens <= closes:
            return opens, closes
        next_day = f"{24 + closes // 60:.0f}:{closes % 60:02.0f}"
        mend = f"Swap the two or, if it is on the next day, write {next_day}."
        start = "the start" if first == last else f'"{first}"'
        record.fault(last, f"{clock(closes)} is before {start}, {clock(opens)}. {mend}")
        return None

    def _remark(self, record: Record, remark: str) -> None:
        if not record.other_date:
            self._remarks[record.table, remark].append(record.row)
