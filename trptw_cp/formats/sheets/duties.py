"""A row's shifts and breaks, as minutes of the working day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import Window
from trptw_cp.basics.spellings import DAY
from trptw_cp.basics.terms import Span as Between
from trptw_cp.formats.sheets.columns import BREAK_SETS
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


class Duty(NamedTuple):
    shift: Window
    breaks: Sequence[Break]

    def moved(self, move: Callable[[float], float]) -> "Duty":
        return Duty((move(self.shift[0]), move(self.shift[1])), [_moved(pause, move) for pause in self.breaks])


class Duties:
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
        opens, closes = found[0]
        if closes > DAY:  # in a night shift, a break may be in the small hours
            breaks = [
                _moved(pause, lambda time: time + DAY * (time < opens and time + DAY <= closes)) for pause in breaks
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

    def _hours(self, record: Record, span: Span, first: str, last: str) -> Window | None:
        opens, closes = (self._day.minutes(end) if isinstance(end, Stamp) else end for end in (span.opens, span.closes))
        opens = max(opens or 0, 0)
        closes = max(self._end, opens) if closes is None else DAY if closes == 0 < opens else closes  # until midnight
        self._remark_half(record, span, opens, closes)
        if opens <= closes:
            return opens, closes
        is_shift, is_dated = record.table.kind == "technicians", isinstance(span.closes, Stamp)
        if is_shift and not is_dated and opens < min(NOON, closes + NOON):
            self._remark(record, "hours like 9:00 to 5:00 are taken to end in the afternoon.")
            return opens, closes + NOON
        is_worked = is_shift or self._closes > DAY or closes + DAY - opens <= NOON
        if is_worked and is_night(opens, closes) and not is_dated:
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


def _moved(pause: Break, move: Callable[[float], float]) -> Break:
    windows = [(move(opens), move(closes)) for opens, closes in stated_windows(pause)]
    return Break(Between.over(windows), pause.duration, windows) if pause.windows else Break(windows[0], pause.duration)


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
