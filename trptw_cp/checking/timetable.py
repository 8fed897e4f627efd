"""Clock times for a route, in plain Python and whole thousandths. It shares no code with the solvers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from trptw_cp.basics.units import UNLIMITED, from_thousandths, to_thousandths, units_in_hour
from trptw_cp.checking.rests import Rest, lay_out
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.plan import Route, Stop
from trptw_cp.model.travel import Legs, Travel
from trptw_cp.rules import every_rule
from trptw_cp.rules.breaks import break_windows, breaks_of
from trptw_cp.rules.durations import work_time
from trptw_cp.rules.finish_by import timely_windows
from trptw_cp.rules.lateness import due, lateness_price
from trptw_cp.rules.overtime import latest_end, overtime_price
from trptw_cp.rules.profile import travel_of
from trptw_cp.rules.rule import Hours
from trptw_cp.rules.setup import setup_time
from trptw_cp.rules.workload import workload_minutes, workload_price

_MARGIN_IN_HOURS = 1  # kept before each window closes, where it is free
_MANY_BREAKS = 3  # from so many on, the ways to take them are compared by cost alone, and not by margins or waiting


class _Choice(NamedTuple):
    """A leg for each break and a window for each job so far, with everything as early as it can be.

    Putting the first job off until `first`, which may be as late as `latest`, starts a job at `first + offset` if that
    is later than its own earliest start.
    """

    free: int  # with the breaks taken since the last job
    clock: int  # when those can be over
    busy: int
    latest: int
    relaxed: int  # the latest `first` that costs no job any of its margin
    slack: int  # the jobs' margins, summed
    lateness: int
    break_legs: tuple[int, ...]
    stops: tuple[tuple[int, int], ...]  # each job's earliest start and its offset


class Trip:
    """The jobs of one shift in order. Leg `i` leads to job `i`, and the last leg to the end of the route.

    `shift` is that shift's position, if the technician has a list of them.
    """

    def __init__(
        self,
        travel: Travel,
        technician: Technician,
        jobs: Sequence[Job],
        time_unit: str = "minute",
        shift: int | None = None,
    ) -> None:
        self.technician, self.jobs, self.time_unit, self.shift = technician, jobs, time_unit, shift
        self.hour, end = units_in_hour(time_unit), technician.end_place
        places = [technician.start, *(job.place for job in jobs), *([end] if end else [])]
        legs = Legs(travel_of(technician, travel), places)
        distances, drives = legs.between(np.arange(len(places) - 1), np.arange(1, len(places)))
        self.missing_roads = [int(leg) for leg in np.flatnonzero(np.isinf(drives))]
        self.distance = sum(int(distance) for distance in distances if distance != np.inf)
        self.drives = [0 if drive == np.inf else int(drive) for drive in drives] + ([] if end else [0])
        self.driving = sum(self.drives)
        self.durations = [
            work_time(technician, job) + setup_time(technician, job, previous)
            for job, previous in zip(jobs, places, strict=False)
        ]
        self.opens, self.closes = to_thousandths(technician.shift[0]), latest_end(technician)
        self.windows = list(map(timely_windows, jobs, self.durations))
        self.rests = [Rest(break_windows(pause), to_thousandths(pause.duration)) for pause in breaks_of(technician)]
        self._late = {
            stop: (to_thousandths(due(job)), to_thousandths(lateness_price(job)))
            for stop, job in enumerate(jobs)
            if job.late
        }

    @cached_property
    def waiting_matters(self) -> bool:
        own = self.technician
        return bool(own.cost_per_hour or workload_price(own)) or own.max_working_time is not None

    @property
    def timing_matters(self) -> bool:
        """Whether one timetable can be dearer than another, or break a limit."""
        return self.waiting_matters or bool(overtime_price(self.technician) or self._late)

    def earliest_start(self, stop: int, ready: int) -> int | None:
        return min((max(ready, opens) for opens, closes in self.windows[stop] if ready <= closes), default=None)

    def hours(self, starts: Sequence[int], resting: int, day_ends: int) -> Hours:
        """`resting` is the time on breaks between the first job and the last."""
        between = starts[-1] + self.durations[-1] - starts[0] - resting
        return Hours(starts, self.drives[0] + between + self.drives[-1], day_ends)

    def timed_cost(self, hours: Hours) -> Fraction:
        return sum((amount for rule in every_rule() for _, amount in rule.timed_charges(self, hours)), Fraction())

    def rank(self, hours: Hours) -> tuple[int, Fraction]:
        """Less is better: the working time if it breaks a limit and else 0, and then the cost."""
        is_over = any(True for rule in every_rule() for _ in rule.timed_violations(self, hours))
        return hours.working if is_over else 0, self.timed_cost(hours)

    def timetable(self, pins: Mapping[str, int] | None = None, *, within_limits: bool = True) -> Route | None:
        """The cheapest timetable, or None. `pins` are starts, by job id, that must be kept.

        Among those it keeps a margin before each window closes, then finishes first, and then waits least.
        """
        ranked = min(self._timetables(pins or {}), default=None) if not self.missing_roads else None
        if ranked is None or (within_limits and ranked[0][0]):
            return None
        _, starts, break_legs = ranked
        departure, arrivals, rests = lay_out(
            self.opens, self.closes, self.drives, starts, self.durations, self.rests, break_legs
        )
        stops = tuple(
            Stop(job.id, *map(from_thousandths, (arrival, start, start + duration)))
            for job, arrival, start, duration in zip(self.jobs, arrivals, starts, self.durations, strict=False)
        )
        taken = tuple((from_thousandths(start), from_thousandths(end)) for start, end in rests)
        return Route(
            self.technician.id,
            stops,
            departure=from_thousandths(departure),
            finish=from_thousandths(arrivals[-1]),
            break_start=taken[0][0] if len(taken) == 1 else None,
            break_end=taken[0][1] if len(taken) == 1 else None,
            distance=from_thousandths(self.distance),
            shift=self.shift,
            breaks=taken if len(taken) > 1 else (),
        )

    def _timetables(self, pins: Mapping[str, int]) -> Iterator[tuple[tuple[object, ...], list[int], tuple[int, ...]]]:
        """Timetables among which is the best, each after its rank."""
        choices = [_Choice(self.opens, self.opens, -UNLIMITED, UNLIMITED, UNLIMITED, 0, 0, (), ())]
        for stop, job in enumerate(self.jobs):
            choices = self._unbeaten(
                [new for old in self._with_rests(choices, stop) for new in self._served(old, stop, pins.get(job.id))]
            )
        timing_matters = self.timing_matters
        # Waiting for a break after the last job is free, so ways to take those compare only within one choice.
        for choice in (own for served in choices for own in self._with_rests([served], len(self.jobs))):
            day_ends = max(choice.free + self.drives[-1], choice.clock)
            if len(choice.break_legs) < len(self.rests) or day_ends > self.closes:
                continue
            resting = sum(
                rest.duration
                for rest, leg in zip(self.rests, choice.break_legs, strict=True)
                if 0 < leg < len(self.jobs)
            )
            for first in self._first_starts(choice):
                starts = [max(start, first + offset) for start, offset in choice.stops]
                rank = self.rank(self.hours(starts, resting, day_ends)) if timing_matters else (0, 0)
                lost_slack = max(first - choice.relaxed, 0) - choice.slack
                yield (*rank, lost_slack, starts[-1], day_ends, -starts[0]), starts, choice.break_legs

    def _with_rests(self, choices: list[_Choice], leg: int) -> list[_Choice]:
        """These, and those that take further breaks on the leg."""
        levels: list[list[_Choice]] = [[] for _ in range(len(self.rests) + 1)]
        for choice in choices:
            levels[len(choice.break_legs)].append(choice)
        for taken in range(len(self.rests)):
            levels[taken + 1] += [new for old in levels[taken] for new in self._rested(old, leg)]
            if len(self.rests) >= _MANY_BREAKS:
                levels[taken + 1] = self._unbeaten(levels[taken + 1])
        return [choice for level in levels for choice in level]

    def _rested(self, old: _Choice, leg: int) -> Iterator[_Choice]:
        windows, duration = self.rests[len(old.break_legs)]
        for opens, closes in windows:
            if old.clock <= closes:
                over, latest = max(old.clock, opens) + duration, min(old.latest, closes - old.busy)
                free = max(old.free + duration, over - self.drives[leg])  # to be free any sooner is only to wait
                yield _Choice(free, over, old.busy + duration, latest, *old[4:7], (*old.break_legs, leg), old.stops)
                if latest == old.latest:
                    break

    def _served(self, old: _Choice, stop: int, pin: int | None) -> Iterator[_Choice]:
        drive, duration, margin = self.drives[stop], self.durations[stop], 1000 * _MARGIN_IN_HOURS * self.hour
        arrival, offset = max(old.free + drive, old.clock), old.busy + drive if stop else 0
        promised, price = self._late.get(stop, (UNLIMITED, 0))
        to_come = self.rests[len(old.break_legs) :]
        over_by = min(self.closes, max(closes for _, closes in to_come[0].windows)) if to_come else self.closes
        for opens, closes in self.windows[stop]:
            if pin is not None:
                opens, closes = max(opens, pin), min(closes, pin)
            if (start := max(arrival, opens)) <= closes and start + duration <= over_by:
                kept = min(closes, promised)
                yield _Choice(
                    start + duration,
                    start + duration,
                    offset + duration,
                    min(old.latest, closes - offset),
                    min(old.relaxed, max(start, kept - margin) - offset),
                    old.slack + min(kept - start, margin),
                    old.lateness + price * max(start - promised, 0),
                    old.break_legs,
                    (*old.stops, (start, offset)),
                )

    def _unbeaten(self, choices: list[_Choice]) -> list[_Choice]:
        kept, reach = defaultdict[int, list[_Choice]](list), dict[int, int]()
        for choice in sorted(choices, key=lambda own: (own.free, own.lateness, -own.latest - own.busy, -own.slack)):
            taken, latest = len(choice.break_legs), choice.latest + choice.busy
            is_latest = self.waiting_matters and latest > reach.get(taken, latest)  # then none can beat it
            if is_latest or not any(self._beats(other, choice) for other in reversed(kept[taken])):
                kept[taken].append(choice)
                reach[taken] = max(latest, reach.get(taken, latest))
        return [choice for own in kept.values() for choice in own]

    def _beats(self, one: _Choice, other: _Choice) -> bool:
        """Given that `one` is free no later, and has taken as many breaks."""
        if one.clock > other.clock or one.lateness > other.lateness:
            return False
        # What is to come depends on `first` only through `first + busy`, so the two are compared where that is equal.
        later, is_thorough = other.busy - one.busy, len(self.rests) < _MANY_BREAKS
        if is_thorough and (later or (one.slack < other.slack and one.lateness == other.lateness)):
            return False
        if one.latest < other.latest + later and (is_thorough or self.waiting_matters):
            return False

        def lateness(choice: _Choice, first: int) -> int:
            starts = (
                (max(choice.stops[stop][0], first + choice.stops[stop][1]), *self._late[stop])
                for stop in self._late
                if stop < len(choice.stops)
            )
            return sum(price * max(start - promised, 0) for start, promised, price in starts)

        if not self._late or not self.waiting_matters:
            return True
        kinks = [*(first - later for first in self._kinks(one)), *self._kinks(other)]
        firsts = {min(first, other.latest) for first in (*kinks, other.latest)}
        return all(lateness(one, first + later) <= lateness(other, first) for first in firsts)

    def _kinks(self, choice: _Choice) -> list[int]:
        """The first starts past which a job grows later."""
        return [
            max(choice.stops[stop][0], promised) - choice.stops[stop][1]
            for stop, (promised, _) in self._late.items()
            if stop < len(choice.stops)
        ]

    def _first_starts(self, choice: _Choice) -> set[int]:
        """The cost is convex in the first start, so the best is at an end, at a kink, or where the margins end."""
        no_waiting = choice.stops[-1][0] - choice.stops[-1][1]
        firsts = [choice.relaxed]
        if self.waiting_matters:
            own, unavoidable = self.technician, self.driving + sum(self.durations)
            allowances = workload_minutes(own), own.max_working_time or 0
            firsts += [
                no_waiting,
                *self._kinks(choice),
                *(no_waiting + unavoidable - to_thousandths(a) for a in allowances),
            ]
        return {max(min(first, choice.latest, no_waiting), choice.stops[0][0]) for first in firsts}
