"""Why the clock keeps a job from every shift, even one with nothing else to do. All in thousandths."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.fields import Window
from trptw_cp.basics.units import counted, some_of, to_thousandths
from trptw_cp.checking.rests import last_start
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.problem import Problem
from trptw_cp.rules.durations import work_time
from trptw_cp.rules.kinds import limits
from trptw_cp.rules.lateness import start_windows
from trptw_cp.rules.overtime import latest_end
from trptw_cp.rules.skills import may_do
from trptw_cp.rules.under_way import narrowing_of, resumption_of

_MOST_DAYS_NAMED = 31  # of one window


class _Errand(NamedTuple):
    """One job in one shift or, as arrays, in many. A break is its first start, its last start and its duration."""

    opens: Any
    there: Any
    duration: Any
    back: Any
    closes: Any
    breaks: Sequence[tuple[Any, Any, Any]]

    def misses(self, job: Job) -> np.ndarray:
        """[what, shift]: by how much the window, the job's `finish_by`, a break and the shift's end are missed.

        The window, and the number of breaks before the job, are those that make the worst of the four least.
        """
        finish_by, options = limits([job.finish_by])[0], []
        for earliest, latest in start_windows(job):
            for before in range(len(self.breaks), -1, -1):
                arrives, _ = _past_breaks(self.opens, self.there, self.breaks[:before])
                end = (start := np.maximum(arrives, earliest)) + self.duration
                finish, for_break = _past_breaks(end, self.back, self.breaks[before:])
                options.append([start - latest, end - finish_by, for_break, finish - self.closes])
        table = np.array(options).reshape(len(options), 4, -1)
        return table[np.argmin(table.max(axis=1), axis=0), :, np.arange(table.shape[2])].T


def _past_breaks(free: Any, drive: Any, breaks: Sequence[tuple[Any, Any, Any]]) -> tuple[Any, Any]:
    """When a drive and these breaks can all be over, and the most by which one of them starts late."""
    busy_until, late = free + drive, 0 * free
    for first, last, duration in breaks:
        late = np.maximum(late, free - last)
        free, busy_until = np.maximum(free, first) + duration, busy_until + duration
    return np.maximum(free, busy_until), late


class EmptyDay:
    """The problem's tables screen the whole crew at once. Where they are a relaxation, the checker's trip is told."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        self._instance, self._problem, self._calendar = instance, problem, calendar_of(instance)
        self._shifts = roster_of(instance).shifts
        self._opens = np.array([to_thousandths(own.shift[0]) for own in self._shifts])
        self._closes = np.array([latest_end(own) for own in self._shifts])
        # Thousands of jobs share a few windows.
        self._period, self._clock = cache(self._calendar.period), cache(self._calendar.clock)
        self._dates = cache(self._dates_of)

    def misses(self, job: Job, visit: int, crew: np.ndarray) -> np.ndarray:
        """The least that each of these shifts must miss by. One may have time if none of its four is positive."""
        problem, unit, origin = self._problem, self._problem.time_unit, self._problem.time_origin
        times = problem.shift_open, problem.shift_close, problem.break_open, problem.break_close
        opens, closes, first, last = (origin + own[crew] * unit for own in times)
        there = problem.travel_time[problem.start_node[crew], visit].astype(np.int64) * unit
        back = problem.travel_time[visit, problem.end_node[crew]].astype(np.int64) * unit
        duration = problem.duration[visit] * unit if problem.rich else work_time(self._shifts[crew[0]], job)
        pause = first, last, np.maximum(problem.break_duration[crew], 0) * unit
        return _Errand(opens, there, duration, back, closes, [pause]).misses(job)

    def off_hours(self, job: Job, crew: np.ndarray, closest: int) -> str | None:
        """Words for a job none of whose windows meets any of these shifts."""
        meeting = self._meeting(start_windows(job))
        if not job.windows or narrowing_of(job).windows or meeting[crew].any():
            return None
        own, (dates, at_work) = self._shifts[closest], self._dates(tuple(job.windows), job.zone)
        if dates and not self._is_qualified(job, at_work):
            return f"nobody {'qualified ' * bool(at_work.any())}works on {some_of(dates, 'or')}"
        windows = some_of([self._period(window, job.zone) for window in job.windows], "or")
        during = f"during its window{'s' * (len(job.windows) > 1)}, {windows}"
        if self._is_qualified(job, meeting):
            return f"nobody who could do it is available {during}"
        return f"nobody qualified works {during}; the shift of {own.id} is {self._period(own.shift, own.zone)}"

    def too_late(self, job: Job, shift: int, misses: np.ndarray) -> str | None:
        own = self._shifts[shift]
        if self._problem.rich:
            trip = Trip(self._instance, own, [job])
            breaks = [(rest.windows[0][0], last_start(rest), rest.duration) for rest in trip.rests if rest.windows]
            errand = _Errand(trip.opens, trip.drives[0], trip.durations[0], trip.drives[1], trip.closes, breaks)
            misses = errand.misses(job)[:, 0]
        closing = "overtime ends" if own.overtime else "shift closes"
        phrases = (
            "start {} late",
            f"end the work {{}} after {self._clock(job.finish_by or 0, job.zone)}",
            f"start {'a' if len(own.breaks) > 1 else 'the'} break {{}} late",
            f"finish {{}} after the {closing} at {self._clock(latest_end(own) / 1000, own.zone)}",
        )
        pairs = zip(phrases, misses.tolist(), strict=True)
        said = [phrase.format(self._length(late)) for phrase, late in pairs if late > 0]
        even = "even with no further job" if resumption_of(own).free > self._opens[shift] else "even on an empty day"
        return f"{own.id} comes closest, but {even} would {some_of(said)}" if said else None

    def _meeting(self, windows: Sequence[tuple[int, int]]) -> np.ndarray:
        meets = [(self._opens <= last) & (first <= self._closes) for first, last in windows]
        return np.any(meets, axis=0) if meets else np.zeros(len(self._shifts), bool)

    def _is_qualified(self, job: Job, shifts: np.ndarray) -> bool:
        return any(may_do(self._shifts[shift], job) for shift in np.flatnonzero(shifts))

    def _dates_of(self, windows: Sequence[Window], zone: str | None) -> tuple[list[str], np.ndarray]:
        """The days that the windows touch, unless they are too many to name, and the shifts that work on them."""
        calendar, days = self._calendar, set[int]()
        if all(closes - opens <= _MOST_DAYS_NAMED * 1440 * calendar.minute for opens, closes in windows):
            for opens, closes in windows:
                days.update(range(calendar.day_of(opens, zone), calendar.day_of(max(opens, closes - 0.001), zone) + 1))
        midnights = ([to_thousandths(calendar.midnight(own, zone)) for own in (day, day + 1)] for day in days)
        at_work = self._meeting([(first + 1, last - 1) for first, last in midnights])
        return list(map(calendar.day_name, sorted(days))), at_work

    def _length(self, late: int) -> str:
        """Rounded up, so that allowing this much more is enough."""
        minute = 1000 * self._calendar.minute
        unit, size = (self._calendar.unit, 1000) if late < minute else ("minute", minute)
        return counted(math.ceil(late / size), unit)
