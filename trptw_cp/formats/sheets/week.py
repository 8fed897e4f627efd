"""Shifts and windows over several days, as minutes from the first midnight."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import add

from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import Window
from trptw_cp.basics.spellings import DAY
from trptw_cp.basics.units import counted
from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.dates import Stamp, date_alone, date_name
from trptw_cp.formats.sheets.duties import Duty, opening
from trptw_cp.formats.sheets.periods import PASSED, Periods
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.spans import End, Span
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.weekdays import WEEKDAYS
from trptw_cp.formats.sheets.working_day import WorkingDay

_SATURDAY = 5


class Week(Periods):
    """Days are counted from 0. A row with no date holds on each, but for those on which its person has a dated row."""

    def __init__(self, first: WorkingDay, dates: Sequence[dt.date]) -> None:
        super().__init__(first)
        self._first, self._dates = first, dates
        self._rostered, self._booked = first.opening_dates("technicians"), first.opening_dates("jobs")
        self._stated: set[tuple[str, int]] = set()
        self._worked: set[int] = set()
        self._nights: set[int] = set()  # the days in whose small hours somebody works

    def survey(self, rows: Sequence[Record]) -> None:
        for table in {record.table for record in rows if record.table.kind == "technicians"}:
            self._stated.update(self._absences(table))
            self._stated.update(
                (record.values["id"], day)
                for record in rows
                if "id" in record.values and (day := self._own_day(record)) is not None
            )
        counts = Counter(record.values.get("id") for record in rows if record.table.kind == "jobs")
        for record in rows:
            name = record.values.get("id")
            if name and counts[name] > 1 and (day := self._own_day(record)) is not None:
                record.occurrence = date_name(self._first.date_at(day * DAY))

    def duties(self, record: Record) -> list[Duty]:
        found = []
        for day in self._working_days(record):
            self._day = self._first.later(day)
            if duties := super().duties(record):
                found += [duty.moved(partial(add, day * DAY)) for duty in duties]
                self._worked.add(day)
        record.faults, self._day = list(dict.fromkeys(record.faults)), self._first
        self._nights.update(int(duty.shift[1] // DAY) for duty in found if duty.shift[1] // DAY > duty.shift[0] // DAY)
        return found

    def windows(self, record: Record) -> list[Window]:
        return self._within_limits(record)

    def moment(self, record: Record, name: str, after: float | None = None) -> float | None:
        time, day = super().moment(record, name, after), self._own_day(record)
        if time is None or after is not None or isinstance(record.values[name], Stamp):
            return time
        if day is None and name != "finish_by":
            record.fault(name, "the plan has several days, and the row no date. Write it like 2027-03-01 14:30.")
        return None if day is None else day * DAY + time

    def _limits(self, record: Record) -> Iterator[tuple[Span, str]]:
        """A time of day by which the work is over holds on each day."""
        yield from super()._limits(record)
        finish = record.values.get("finish_by")
        if isinstance(finish, int | float) and self._own_day(record) is None:
            yield Span(None, max(finish - (record.values.get("duration") or 0), 0)), "finish_by"

    def _at_night(self, record: Record, window: Window) -> Window:
        """A row's own date holds if somebody works in its small hours."""
        return window if self._own_day(record) in self._nights else super()._at_night(record, window)

    def _windows(self, record: Record, stated: list[tuple[Span, str, str]], deadline: End) -> list[Window]:
        own_day, allowed = self._own_day(record), record.values.get("days")
        due = self._limit(record, deadline)
        if own_day is not None:
            days = [own_day]
        else:
            days = [day for day in sorted(self._worked) if not allowed or self._dates[day].weekday() in allowed]
        if not days and allowed:
            record.fault("days", "nobody works on such a day. Name another, or clear the cell.")
            return []
        if deadline is not None and not isinstance(deadline, Stamp):  # a time of day, which cuts each day short
            stated = [(_until(span, deadline), first, last) for span, first, last in stated]
        is_bound = own_day is not None or bool(allowed)
        found = [
            window
            for span, first, last in stated or [(Span(None, None), "earliest", "latest")]
            for window in self._occurrences(record, span, (first, last), days, is_bound)
        ]
        windows = [(max(opens, 0), closes if due is None else min(closes, due)) for opens, closes in found]
        windows = [(opens, closes) for opens, closes in windows if opens <= closes]
        if found and not any(closes >= 0 and opens <= self.last_minute for opens, closes in found):
            record.other_date = self._first.date_at(found[0][0] if found[0][0] > 0 else found[0][1])
        elif not windows and not record.faults and self._worked:
            record.fault("latest", "it is before the window opens on any working day. Correct one of the two.")
        is_free = not is_bound and due is None and all(span == Span(None, None) for span, _, _ in stated)
        return [] if is_free else windows

    def left_out(self, rows: Sequence[Record], is_asked: bool) -> Iterator[Fault]:
        others = [record for record in rows if record.other_date]
        dates = f"{date_name(self._dates[0])} to {date_name(self._dates[-1])}"
        if others and len(others) == len(rows):
            yield Fault(f"no row is for a date from {dates}.", location=others[0].table.grid.location)
        elif others:
            count = counted(len(others), "job" if others[0].table.kind == "jobs" else "row")
            others[0].table.warn(f"{count} left out, for other dates than {dates}.", [r.row for r in others])

    @property
    def last_minute(self) -> float:
        return self._end_of(len(self._dates) - 1)

    def _end_of(self, day: int) -> float:
        """A night shift's small hours belong to the day on which it opened."""
        return day * DAY + (self._end if self._end > DAY else DAY - 1)

    def _own_day(self, record: Record) -> int | None:
        opens, date = opening(record), record.values.get("date")
        if isinstance(opens, Stamp) and opens.minutes is not None and (record.table.kind == "technicians" or not date):
            return int(self._first.minutes(opens) // DAY)
        return self._first.days_on(date) if date else None

    def _absences(self, table: Table) -> Iterator[tuple[str, int]]:
        id_at, date_at = table.position("id"), table.position("date")
        if id_at is None or date_at is None:
            return
        for _, cells in table.closed_rows:
            if max(id_at, date_at) < len(cells) and (date := date_alone(cells[date_at], table.grid.is_1904)):
                yield as_text(cells[id_at]), self._first.days_on(date)

    def _working_days(self, record: Record) -> list[int]:
        if (day := self._own_day(record)) is not None:
            if 0 <= day < len(self._dates):
                return [day]
            record.other_date = self._first.date_at(day * DAY)
            return []
        if "days" in record.values or record.table.names & set(WEEKDAYS):
            dates = set(self._dates)
        elif self._rostered:
            dates = self._rostered
        else:
            dates = {date for date in self._dates if date.weekday() < _SATURDAY} | self._booked
            self._remark(
                record,
                "no days are given, so Monday to Friday are worked, and any date with a job. "
                'To change that, add a column "days", as with Tue-Sat.',
            )
        name = record.values.get("id")
        return [day for day, date in enumerate(self._dates) if date in dates and (name, day) not in self._stated]

    def _limit(self, record: Record, closes: End) -> float | None:
        if not isinstance(closes, Stamp):
            return None
        if closes.minutes is not None:
            return self._first.minutes(closes)
        if (day := self._first.days_on(closes)) < 0:
            self._remark(record, PASSED)
            return None
        return self._end_of(day)

    def _occurrences(
        self, record: Record, span: Span, names: tuple[str, str], days: list[int], is_bound: bool
    ) -> list[Window]:
        """An end with a date holds once, and one without on each of the days."""
        opens = self._first.minutes(span.opens) if isinstance(span.opens, Stamp) else None
        closes = self._limit(record, span.closes)
        if opens is not None and closes is not None and closes < opens:
            record.fault(names[1], "it is before the window opens. Swap the two.")
            return []
        undated = [None if isinstance(end, Stamp) else end for end in (span.opens, span.closes)]
        hours = replace(span, opens=undated[0], closes=undated[1])
        is_all_day = hours.opens is None and hours.closes is None
        if opens is not None and isinstance(span.opens, Stamp) and span.opens.minutes is not None:
            day = int(opens // DAY)
            if is_all_day and (closes is not None or not record.values.get("date")):
                self._remark_half(record, span, opens % DAY, (closes or 0) - day * DAY)
                return [(opens, max(self.last_minute, opens) if closes is None else closes)]
            days, hours, is_all_day = [day], replace(hours, opens=opens % DAY), False
        if is_all_day and not is_bound:
            return [(opens or 0, max(self.last_minute, opens or 0) if closes is None else closes)]
        daily = (0, DAY) if is_all_day else self._window(record, hours, *names)
        if daily is None:
            return []
        found = []
        for day in days:
            start, end = day * DAY + daily[0], self._end_of(day) if hours.closes is None else day * DAY + daily[1]
            start, end = start if opens is None else max(start, opens), end if closes is None else min(end, closes)
            found += [(start, end)] if start <= end else []
        if not found and closes is not None and closes < 0:
            return [(closes, closes)]
        return found if found or opens is None or opens <= self.last_minute else [(opens, opens)]


def _until(span: Span, time: float) -> Span:
    return span if isinstance(span.closes, Stamp) else replace(span, closes=min(span.closes or time, time))
