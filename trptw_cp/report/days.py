"""The days of a plan, and its times as reports tell them."""

import copy
import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import Fault, InputError, shown
from trptw_cp.basics.fields import FieldError, Window
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of

_NOON = 720


class Days:
    """`numbers` are the days on which shifts open, counted from the first midnight.

    Unless there are `several`, all is one day, however long, and it is day 0. Times are on the day's wall clock, and
    `on` gives the same on that of a technician or a job. A `date` takes the place of the day's own.
    """

    def __init__(self, instance: Instance, date: dt.date | str | None = None) -> None:
        self.calendar = calendar_of(instance)
        self.zone: str | None = None
        if date is not None:
            self.calendar = replace(self.calendar, date=self._stated(date))
        self.minute, self.several = self.calendar.minute, self.calendar.is_week
        self.numbers = sorted({self.on(own).of(own.shift[0]) for own in roster_of(instance).shifts}) or [0]
        zones = {own.zone for own in instance.technicians} | {job.zone for job in instance.jobs}
        self.has_zones = bool(zones - {None, instance.zone})

    def on(self, owner: Job | Technician) -> "Days":
        if owner.zone == self.zone:
            return self
        other = copy.copy(self)
        other.zone = owner.zone
        return other

    @property
    def zone_told(self) -> str | None:
        """The name of this wall clock, where the day has others. One known only by its offsets goes by the first."""
        name = (self.zone or self.calendar.zone or "").partition(",")[0]
        return None if not self.has_zones else f"UTC{name}" if name.startswith(("+", "-")) else name

    def of(self, time: float) -> int:
        return self.calendar.day_of(time, self.zone) if self.several else 0

    def midnight(self, day: int) -> float:
        """Where a timeline of the day begins: twelve hours before noon, so that it is right after a clock change."""
        return self.calendar.at(day, _NOON) - _NOON * self.minute

    def date(self, day: int) -> dt.date | None:
        return self.calendar.date_of(day)

    def name(self, day: int) -> str:
        return self.calendar.day_name(day)

    def title(self, day: int) -> str:
        return self.calendar.day_title(day)

    def cell(self, day: int) -> str | None:
        """For a table's column of days, which a single day leaves empty."""
        date = self.date(day)
        return None if not self.several else date.isoformat() if date else self.name(day)

    def moment(self, time: float) -> dt.datetime:
        """At the minute that `clock` tells. It is in UTC or, without a zone, what the clock on the wall shows."""
        try:
            return self.calendar.moment(self.calendar.whole(time), "+00:00")
        except FieldError as error:
            raise InputError(str(error)) from None

    def clock(self, time: float, day: int | None = None) -> str:
        """A time, which names its day unless that is the `day` being told."""
        return self.calendar.clock(time, self.zone, day=day)

    def period(self, *windows: Window, day: int | None = None) -> str:
        """The same hours on days that follow each other are told once."""
        if not self.several or day is not None:
            return " or ".join(self.calendar.period(window, self.zone, day=day) for window in windows)
        return " or ".join(self._run(run) for run in self._runs(windows))

    def length(self, duration: float) -> str:
        """A duration as "45 min" or "2 h 05"."""
        hours, minutes = divmod(self.calendar.whole(duration) // self.minute, 60)
        return f"{hours:,} h {minutes:02d}" if hours else f"{minutes} min"

    def _stated(self, given: dt.date | str) -> dt.date:
        try:
            date = fields.date(given)
        except FieldError:
            message = f"{shown(given)} is not a date. Give it like --date 2027-03-01."
            raise InputError(Fault(message, field="date")) from None
        if self.calendar.origin and date != self.calendar.date:
            message = f"the day's times are timestamps on {self.calendar.date}. Give no date."
            raise InputError(Fault(message, field="date"))
        return date

    def _runs(self, windows: Sequence[Window]) -> list[list[Window]]:
        def hours(window: Window) -> tuple[float, int, float]:
            (first, opens), (last, closes) = (self.calendar.wall(end, self.zone) for end in window)
            return opens, last - first, closes

        ordered = enumerate(sorted(windows, key=lambda window: (hours(window), window)))
        runs = groupby(ordered, key=lambda pair: (hours(pair[1]), self.of(pair[1][0]) - pair[0]))
        return sorted([window for _, window in run] for _, run in runs)

    def _run(self, run: list[Window]) -> str:
        first, last = self.of(run[0][0]), self.of(run[-1][0])
        if first == last or self.of(run[0][1]) != first:
            return " or ".join(self.calendar.period(window, self.zone) for window in run)
        return f"{self.name(first)} to {self.name(last)}, {self.period(run[0], day=first)}"
