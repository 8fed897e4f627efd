"""Times in words, which name their day where a plan covers several."""

import datetime as dt
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.fields import Window
from trptw_cp.basics.units import clock
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.report.handouts.dates import Dates, dates_of


class Days:
    """`numbers` are the days on which shifts open, counted from the midnight from which times are.

    Only technicians with lists of shifts make `several`. Otherwise all is one day, however long, and it is day 0.
    """

    def __init__(self, instance: Instance, dates: Dates | None = None) -> None:
        roster = roster_of(instance)
        self._unit, self._length, self._dates = instance.time_unit, 24 * roster.hour, dates
        self.minute = roster.hour // 60
        opening = sorted({int(shift.shift[0] // self._length) for shift in roster.shifts})
        self.several = len(opening) > 1 and any(technician.shifts for technician in instance.technicians)
        self.numbers = opening if self.several else [0]
        with suppress(InputError):  # `extra` is the user's own, and its "date" may be any text
            self._dates = dates or dates_of(instance, None)

    def of(self, time: float) -> int:
        return int(time // self._length) if self.several else 0

    def midnight(self, day: int) -> int:
        return day * self._length

    def date(self, day: int) -> dt.date | None:
        with suppress(InputError):  # a window with no real end closes past the year 9999
            return self._dates.moment(self.midnight(day)).date() if self._dates else None
        return None

    def name(self, day: int) -> str:
        """As "Tue 2 Mar", or "Day 2" where there are no dates."""
        date = self.date(day)
        return f"{date:%a} {date.day} {date:%b}" if date else f"Day {day + 1}"

    def title(self, day: int) -> str:
        date = self.date(day)
        return f"{date:%A} {date.day} {date:%B %Y}" if date else self.name(day)

    def cell(self, day: int) -> str | None:
        """For a table's column of days, which a single day leaves empty."""
        date = self.date(day)
        return None if not self.several else date.isoformat() if date else self.name(day)

    def clock(self, time: float, day: int | None = None) -> str:
        """A time, which names its day unless that is the `day` being told."""
        own = self.of(round(time))
        hour = clock(time - self.midnight(own), self._unit)
        return f"{self.name(own)} {hour}" if self.several and own != day else hour

    def period(self, *windows: Window, day: int | None = None) -> str:
        """The same hours on days that follow each other are told once."""
        if not self.several or day is not None:
            return " or ".join(self._window(window, day) for window in windows)
        return " or ".join(self._run(run) for run in self._runs(windows))

    def length(self, duration: float) -> str:
        """A duration as "45 min" or "2 h 05"."""
        hours, minutes = divmod(round(duration / self.minute), 60)
        return f"{hours:,} h {minutes:02d}" if hours else f"{minutes} min"

    def _window(self, window: Window, day: int | None) -> str:
        return f"{self.clock(window[0], day)}–{self.clock(window[1], self.of(window[0]))}"

    def _runs(self, windows: Sequence[Window]) -> list[list[Window]]:
        def hours(window: Window) -> Window:
            midnight = self.midnight(self.of(window[0]))
            return window[0] - midnight, window[1] - midnight

        ordered = enumerate(sorted(windows, key=lambda window: (hours(window), window)))
        runs = groupby(ordered, key=lambda pair: (hours(pair[1]), self.of(pair[1][0]) - pair[0]))
        return sorted([window for _, window in run] for _, run in runs)

    def _run(self, run: list[Window]) -> str:
        first, last = self.of(run[0][0]), self.of(run[-1][0])
        if first == last or self.of(run[0][1]) != first:
            return " or ".join(self._window(window, None) for window in run)
        return f"{self.name(first)} to {self.name(last)}, {self._window(run[0], first)}"
