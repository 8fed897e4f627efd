"""A row's shift, break and windows, as minutes of the working day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import Window
from trptw_cp.basics.spellings import DAY
from trptw_cp.basics.terms import Span as Between
from trptw_cp.formats.sheets.columns import BREAK_SETS, WINDOWS
from trptw_cp.formats.sheets.dates import DAY_ONE, Stamp
from trptw_cp.formats.sheets.days_off import DaysOff
from trptw_cp.formats.sheets.leaving import other_dates
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.spans import NOON, End, Span, is_night
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.weekdays import WEEKDAYS
from trptw_cp.formats.sheets.working_day import WorkingDay
from trptw_cp.model.entities import Break
from trptw_cp.rules.breaks import stated_windows

_LIMITS = frozenset({"first_date", "last_date", "finish_by"})
_LATER_WINDOWS = frozenset(name for pair in WINDOWS[1:] for name in pair)
_DAWN = 7 * 60
_NO_DATE = "its first date has no effect, since nothing says which day is planned. Give --date."
PASSED = "the deadline has passed, so the job may be done at any time."


class Duty(NamedTuple):
    shift: Window
    breaks: Sequence[Break]

    def moved(self, move: Callable[[float], float]) -> "Duty":
        return Duty((move(self.shift[0]), move(self.shift[1])), [_moved(pause, move) for pause in self.breaks])


def _moved(pause: Break, move: Callable[[float], float]) -> Break:
    windows = [(move(opens), move(closes)) for opens, closes in stated_windows(pause)]
    return Break(Between.over(windows), pause.duration, windows) if pause.windows else Break(windows[0], pause.duration)


class Periods:
    """Shifts come first, since they say how long the day is. A row of another date gets its `other_date`."""

    def __init__(self, day: WorkingDay) -> None:
        self._day = day
        self._opens: float = DAY
        self._closes: float = 0
        self._remarks: dict[tuple[Table, str], list[int]] = defaultdict(list)

    def survey(self, rows: Sequence[Record]) -> None:
        """Look at a table's rows together, before any is asked about."""
        table = rows[0].table
        is_varied = table.kind == "technicians" or len({record.values.get("days") for record in rows} - {None}) > 1
        if self._weekday is None and is_varied and table.names & {"days", *WEEKDAYS}:
            table.warn("its days of the week have no effect without a date. Give --date for one day, or --week.")

    def duties(self, record: Record) -> list[Duty]:
        """The row's shifts on the day: none on a day off, and several on a split day."""
        self._check_date(record)
        if self._is_day_off(record) or self._is_away(record):
            return []
        name = "" if self._weekday is None else WEEKDAYS[self._weekday]
        if isinstance(hours := record.values.get(name), tuple):
            shifts = [self._shift(record, _whole(record, name, (span,)), name, name) for span in hours]
        elif "shift" in record.table.names:
            span = _whole(record, "shift", record.values["shift"]) if record.all_of("shift") else None
            shifts = [self._shift(record, span, "shift", "shift")]
        else:
            names = ("shift_start", "shift_end")
            shifts = [self._shift(record, Span(*ends) if (ends := record.all_of(*names)) else None, *names)]
        if not all(shifts):
            return [Duty((0, DAY), ())]  # stands in for one at fault
        found = list(filter(None, shifts))
        breaks = [pause for names in BREAK_SETS if (pause := self._pause(record, *names))]
        if found[0][1] > DAY:  # in a night shift, a break in the small hours
            breaks = [
                _moved(pause, lambda time: time + DAY * (time + DAY <= found[0][1] and time < found[0][0]))
                for pause in breaks
            ]
        return self._share_out(record, found, breaks) if isinstance(hours, tuple) else [Duty(found[0], breaks)]

    def _share_out(self, record: Record, shifts: list[Window], breaks: list[Break]) -> list[Duty]:
        """A rota's row has one break for days of any length. It goes to the day's first shift that has room for it."""
        homes = [next((shift for shift in shifts if _has_room(shift, pause)), None) for pause in breaks]
        if None in homes:
            self._remark(record, "the break is not taken on the days whose hours leave no room for it.")
        return [Duty(own, [b for b, home in zip(breaks, homes, strict=True) if home == own]) for own in shifts]

    def left_out(self, rows: Sequence[Record], is_asked: bool) -> Iterator[Fault]:
        return other_dates(rows, self._day.date, is_asked) if self._day.date else iter(())

    @property
    def _weekday(self) -> int | None:
        return self._day.date.weekday() if self._day.date and self._day.is_sure else None

    def _is_day_off(self, record: Record) -> bool:
        """By the row's days of the week, which a date of its own overrules."""
        values = record.values
        if self._weekday is None or None in (values.get("days", 0), values.get(WEEKDAYS[self._weekday], 0)):
            return False
        if record.table.names & set(WEEKDAYS) and not values.get(WEEKDAYS[self._weekday]):
            return True
        return not _is_dated(record) and self._weekday not in (values.get("days") or range(7))

    def _is_away(self, record: Record) -> bool:
        """By the row's days off. A date of its own overrules a day of the week among them, but not a date."""
        off: DaysOff | None = record.values.get("days_off")
        if leave := record.all_or_none("leave_start", "leave_end"):
            off = DaysOff(off.weekdays if off else frozenset(), (*(off.ranges if off else ()), (leave[0], leave[1])))
        if off is None or record.other_date:
            return False
        today = None if self._weekday is None else self._day.date
        if (off.weekdays and not today) or (off.ranges and (not today or today.year == DAY_ONE.year)):
            self._remark(record, "the days off have no effect without a date. Give --date.")
        if not today:
            return False
        is_away = self._weekday in off.weekdays and not _is_dated(record)
        for ends in off.ranges:
            ranges = [(first, last) for first, last in self._day.readings(*ends) if first <= last]
            answers = {first <= today <= last for first, last in ranges}
            if not ranges:
                record.fault("days_off", "a range ends before it begins. Swap its two dates.")
            elif len(answers) > 1:
                record.fault("days_off", "the day or the month may come first. Write the dates like 2027-03-01.")
            is_away |= answers == {True}
        return is_away

    def _shift(self, record: Record, span: Span | None, first: str, last: str) -> Window | None:
        if span and isinstance(span.opens, Stamp) and not 0 <= (opens := self._day.minutes(span.opens)) < DAY:
            record.other_date = self._day.date_at(opens)
        if not span or record.other_date or not (shift := self._hours(record, span, first, last)):
            return None
        if isinstance(span.closes, Stamp) and shift[1] >= 2 * DAY:
            record.fault(last, "it is on another day than the start, and not the next. Give each day its own row.")
            return None
        self._opens, self._closes = min(self._opens, shift[0]), max(self._closes, shift[1])
        return shift

    def _fixed_pause(
        self, record: Record, duration: str, earliest: str, start: str, end: str, hours: str
    ) -> Break | None:
        """From a start to an end. One that is shorter than that lies anywhere between the two."""
        values, length = record.values, record.values.get(duration)
        if hours in values:
            span, names = values[hours] and _whole(record, hours, values[hours], may_be_moment=True), (hours, hours)
        else:
            names = (earliest if earliest in values else start, end if end in values or length is None else start)
            span = Span(*ends) if (ends := record.all_or_none(*names)) else None
        if not span or not (between := self._hours(record, span, *names)):
            return None
        room = between[1] - between[0]
        if length is not None and 0 < room < length:
            record.fault(duration, "the break is longer than from its start to its end. Correct one of the three.")
        length = room if length is None else length
        return Break((between[0], between[0] + max(room - length, 0)), length) if length else None

    def _pause(
        self, record: Record, earliest: str, latest: str, duration: str, window: str, *fixed: str
    ) -> Break | None:
        values = record.values
        if not values.keys().isdisjoint(fixed):
            return self._fixed_pause(record, duration, earliest, *fixed)
        if values.get(duration) == 0 or not values.keys() & {earliest, latest, duration, window}:
            return None
        is_one_cell = window in values or (window in record.table.names and earliest not in record.table.names)
        names = (window, window) if is_one_cell else (earliest, latest)
        if not (given := record.all_or_none(*names, duration)):
            return None
        if is_one_cell and len(given[0]) > 1:
            windows = list(filter(None, (self._hours(record, span, *names) for span in given[0])))
            return Break(Between.over(windows), given[2], windows) if windows else None
        span = _whole(record, window, given[0], may_be_moment=True) if is_one_cell else Span(*given[:2])
        hours = self._hours(record, span, *names) if span else None
        return hours and Break(hours, given[2])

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
            if (
                not (windows := [(opens, closes) for opens, closes in both if opens <= closes])
                and not record.other_date
            ):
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

    @property
    def hours(self) -> Window | None:
        """From when the first shift opens until the last closes, on the clock."""
        return (self._opens, self._closes) if self._opens <= self._closes else None

    @property
    def last_minute(self) -> float:
        return self._end

    def date_at(self, minutes: float) -> dt.date | None:
        return self._day.date and self._day.date_at(minutes)

    def _at_night(self, record: Record, window: Window) -> Window:
        """Hours that are over before anyone works are in the night that follows, if a shift runs that long."""
        is_next_day = window[1] < self._opens and self._closes > DAY and window[0] + DAY <= self._closes
        return (window[0] + DAY, window[1] + DAY) if is_next_day else window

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

    def announce(self) -> None:
        for (table, remark), rows in self._remarks.items():
            table.warn(remark, rows)

    @property
    def _end(self) -> float:
        return max(DAY, self._closes)

    def _check_date(self, record: Record) -> None:
        """A time with a date of its own wins over the row's date, as in the small hours of a night shift."""
        date, opens = record.values.get("date"), opening(record)
        if date and not isinstance(opens, Stamp) and (days := self._day.days_on(date)):
            if days == 1 and record.table.kind == "jobs" and opens and self._at_night(record, (opens,) * 2)[0] > opens:
                return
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
        if isinstance(opens, Stamp) and opens.minutes is None and not self._day.is_sure:
            self._remark(record, _NO_DATE)
        if isinstance(opens, Stamp) and opens.minutes is None and self._day.days_on(opens) <= 0:
            opens = None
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
            if (
                not span.may_be_pm
                and 60 <= window[closes is not None] < min(self._opens, _DAWN - 60)
                and self._closes <= DAY
            ):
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

    def _hours(self, record: Record, span: Span, first: str, last: str) -> Window | None:
        opens, closes = (self._day.minutes(end) if isinstance(end, Stamp) else end for end in (span.opens, span.closes))
        opens = max(opens or 0, 0)
        closes = max(self._end, opens) if closes is None else DAY if closes == 0 < opens else closes  # until midnight
        self._remark_half(record, span, opens, closes)
        if opens <= closes:
            return opens, closes
        if (
            record.table.kind == "technicians"
            and closes < opens < min(NOON, closes + NOON)
            and not isinstance(span.closes, Stamp)
        ):
            self._remark(record, "hours like 9:00 to 5:00 are taken to end in the afternoon.")
            return opens, closes + NOON
        is_worked = record.table.kind == "technicians" or self._closes > DAY or closes + DAY - opens <= NOON
        if is_worked and is_night(opens, closes) and not isinstance(span.closes, Stamp):
            return opens, closes + DAY
        next_day = f"{24 + closes // 60:.0f}:{closes % 60:02.0f}"
        mend = f"Swap the two or, if it is on the next day, write {next_day}."
        start = "the start" if first == last else f'"{first}"'
        record.fault(last, f"{Calendar().clock(closes)} is before {start}, {Calendar().clock(opens)}. {mend}")
        return None

    def _remark_half(self, record: Record, span: Span, opens: float, closes: float) -> None:
        if span.half:
            hours = f"{Calendar().clock(opens)}-{Calendar().clock(closes)}"
            self._remark(record, f"{span.half} is taken as {hours}. To change that: --{span.half.lower()} {hours}")

    def _remark(self, record: Record, remark: str) -> None:
        if not record.other_date:
            self._remarks[record.table, remark].append(record.row)


def opening(record: Record) -> End:
    """When the row's shift, or its first window, opens."""
    names = ("earliest", "window") if record.table.kind == "jobs" else ("shift_start", "shift")
    listed = record.values.get(names[1])
    return listed[0].opens if listed else record.values.get(names[0], record.values.get("booked_start"))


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
        return replace(time, minutes=_later(time.minutes or 0, minutes))  # type: ignore[arg-type]
    return max(time + minutes, 0)


def _is_dated(record: Record) -> bool:
    return bool(record.values.get("date")) or isinstance(opening(record), Stamp)


def _whole(record: Record, name: str, spans: Sequence[Span], may_be_moment: bool = False) -> Span | None:
    found = spans or (Span(0, DAY),)
    ends = found[0].opens, found[0].closes
    if len(found) > 1 or None in ends or (ends[0] == ends[1] and not may_be_moment):
        record.fault(name, "it needs one start and one end. Write it like 08:00-17:00.")
        return None
    return found[0]


def _has_room(shift: Window, pause: Break) -> bool:
    windows = stated_windows(pause)
    return any(max(opens, shift[0]) <= min(closes, shift[1] - pause.duration) for opens, closes in windows)
