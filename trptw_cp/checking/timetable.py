"""Clock times for a route, in plain Python and whole thousandths. It shares no code with the solvers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.place import Place
from trptw_cp.basics.units import UNLIMITED, from_thousandths, to_thousandths
from trptw_cp.checking.legs import Leg, legs_along
from trptw_cp.checking.rests import Rest, Span, last_start, lay_out
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Detour, Route, Stop, calls_of
from trptw_cp.rules import every_rule
from trptw_cp.rules.breaks import break_windows, breaks_of
from trptw_cp.rules.durations import work_time
from trptw_cp.rules.finish_by import timely_windows
from trptw_cp.rules.kinds import who
from trptw_cp.rules.lateness import due, lateness_price
from trptw_cp.rules.overtime import latest_end, overtime_price
from trptw_cp.rules.rule import Hours
from trptw_cp.rules.setup import setup_time
from trptw_cp.rules.under_way import resumption_of
from trptw_cp.rules.workload import workload_minutes, workload_price

NOWHERE = Place()  # as the previous place, where no work was done
_MARGIN_IN_HOURS = 1  # kept before each window closes, where it is free
# From so many on, timetables are compared by cost alone, and not by margins or waiting.
_MANY_BREAKS, _MANY_WINDOWS = 3, 9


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
    """The jobs of one shift in order. Drive `i` leads to job `i`, and the last to the end of the route.

    `shift` is that shift's position, if the technician has a list of them. Given its `route`, the trip has that
    route's detours and reported durations. Its `legs` lead to each of the `calls`, and then to the end.
    """

    def __init__(
        self,
        day: Instance,
        technician: Technician,
        jobs: Sequence[Job],
        shift: int | None = None,
        route: Route | None = None,
    ) -> None:
        self.technician, self.jobs, self.shift, self.calendar = technician, jobs, shift, calendar_of(day)
        self.hour, end, self.state = 60 * self.calendar.minute, technician.end_place, resumption_of(technician)
        self.calls: Sequence[Stop | Detour] = calls_of(route) if route else [Stop(job.id) for job in jobs]
        places, waiting = [technician.start], iter(jobs)
        previous, self.durations, self.on_site = technician.start if self.state.on_site else NOWHERE, list[int](), 0
        for call in self.calls:
            time = to_thousandths(call.end or 0) - to_thousandths(call.start or 0)
            if isinstance(call, Detour):
                places.append(call.place)
                previous = call.place if call.is_visit else NOWHERE
            else:
                job = next(waiting)
                time = time if call.reported else time_on_site(technician, job, previous)
                self.durations.append(time)
                places.append(previous := job.place)
            self.on_site += time
        self.legs = legs_along(day.travel, technician, [*places, *([end] if end else [])]) + ([] if end else [Leg()])
        self.drives, self.missing_roads = [0], list[int]()
        for leg, reached in zip(self.legs, (*self.calls, None), strict=True):
            self.drives[-1] += leg.drive
            self.missing_roads += [] if leg.has_road else [len(self.drives) - 1]
            self.drives += [0] if isinstance(reached, Stop) else []
        self.distance, self.driving = sum(leg.distance for leg in self.legs), sum(self.drives)
        self.opens, self.closes = self.state.free, latest_end(technician)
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

    @cached_property
    def is_intricate(self) -> bool:
        """Whether it has many breaks, or a job or a break with many windows in this shift."""
        lists = (own for own in (*self.windows, *(rest.windows for rest in self.rests)) if len(own) >= _MANY_WINDOWS)
        in_shift = (sum(a <= self.closes and self.opens <= b for a, b in windows) for windows in lists)
        return len(self.rests) >= _MANY_BREAKS or max(in_shift, default=0) >= _MANY_WINDOWS

    @property
    def timing_matters(self) -> bool:
        """Whether one timetable can be dearer than another, or break a limit."""
        return self.waiting_matters or bool(overtime_price(self.technician) or self._late)

    def earliest_start(self, stop: int, ready: int) -> int | None:
        return min((max(ready, opens) for opens, closes in self.windows[stop] if ready <= closes), default=None)

    def span(self, stop: int) -> tuple[int, int]:
        """The job starts between these times, going by the windows and the driving alone."""
        free, due = self.opens, self.closes - self.drives[-1]
        for earlier in range(stop):
            free = (self.earliest_start(earlier, free + self.drives[earlier]) or free) + self.durations[earlier]
        for later in range(len(self.jobs) - 1, stop - 1, -1):
            start = min(due - self.durations[later], max((closes for _, closes in self.windows[later]), default=0))
            due = start - self.drives[later]
        return self.earliest_start(stop, free + self.drives[stop]) or free, start

    def untimed_violations(self) -> list[tuple[str, str]]:
        """The codes and the words of what no timetable can mend."""
        faults = [fault for rule in every_rule() for fault in rule.violations(self)]
        for leg in self.missing_roads:
            destination = f'job "{self.jobs[leg].id}"' if leg < len(self.jobs) else "the end of the route"
            faults.append(("road", f"{who(self)} has no road to {destination}"))
        return faults

    def _hours(self, choice: _Choice, starts: Sequence[int], day_ends: int) -> Hours:
        on_clock, legs = self.state.on_clock, zip(self.rests, choice.break_legs, strict=True)
        resting = sum(rest.duration for rest, leg in legs if (leg or on_clock) and leg < len(self.jobs))
        leaves = self.opens if on_clock else starts[0] - self.drives[0]
        return Hours(starts, starts[-1] + self.durations[-1] + self.drives[-1] - leaves - resting, day_ends)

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
            self.opens, self.closes, self.drives, starts, self.durations, self.rests, break_legs, self.state.is_out
        )
        stops = tuple(
            Stop(job.id, from_thousandths(arrival), from_thousandths(start), from_thousandths(start + duration))
            for job, arrival, start, duration in zip(self.jobs, arrivals, starts, self.durations, strict=False)
        )
        return Route(
            self.technician.id,
            stops,
            departure=from_thousandths(departure),
            finish=from_thousandths(arrivals[-1]),
            distance=from_thousandths(self.distance),
            shift=self.shift,
            **stated_breaks(rests),
        )

    def _timetables(self, pins: Mapping[str, int]) -> Iterator[tuple[tuple[object, ...], list[int], tuple[int, ...]]]:
        """Timetables among which is the best, each after its rank."""
        # On the clock, `first` is the moment of going on, and cannot be put off.
        busy, latest = (0, self.opens) if self.state.on_clock else (-UNLIMITED, UNLIMITED)
        choices = [_Choice(self.opens, self.opens, busy, latest, latest, 0, 0, (), ())]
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
            for first in self._first_starts(choice):
                starts = [max(start, first + offset) for start, offset in choice.stops]
                rank = self.rank(self._hours(choice, starts, day_ends)) if timing_matters else (0, 0)
                lost_slack = max(first - choice.relaxed, 0) - choice.slack
                yield (
                    (*rank, lost_slack, starts[-1], day_ends, starts[0] * (1 if self.state.is_out else -1)),
                    starts,
                    choice.break_legs,
                )

    def _with_rests(self, choices: list[_Choice], leg: int) -> list[_Choice]:
        """These, and those that take further breaks on the leg."""
        levels: list[list[_Choice]] = [[] for _ in range(len(self.rests) + 1)]
        for choice in choices:
            levels[len(choice.break_legs)].append(choice)
        for taken in range(len(self.rests)):
            levels[taken + 1] += [new for old in levels[taken] for new in self._rested(old, leg)]
            if self.is_intricate:
                levels[taken + 1] = self._unbeaten(levels[taken + 1])
        return [choice for level in levels for choice in level]

    def _rested(self, old: _Choice, leg: int) -> Iterator[_Choice]:
        windows, duration = self.rests[len(old.break_legs)]
        for opens, closes in _still_open(windows, old.clock):
            over, latest = max(old.clock, opens) + duration, min(old.latest, closes - old.busy)
            free = max(old.free + duration, over - self.drives[leg])  # to be free any sooner is only to wait
            yield _Choice(free, over, old.busy + duration, latest, *old[4:7], (*old.break_legs, leg), old.stops)
            if latest == old.latest:
                break

    def _served(self, old: _Choice, stop: int, pin: int | None) -> Iterator[_Choice]:
        drive, duration, margin = self.drives[stop], self.durations[stop], 1000 * _MARGIN_IN_HOURS * self.hour
        arrival, offset = max(old.free + drive, old.clock), old.busy + drive if stop or self.state.on_clock else 0
        promised, price = self._late.get(stop, (UNLIMITED, 0))
        to_come = self.rests[len(old.break_legs) :]
        over_by = min(self.closes, max(closes for _, closes in to_come[0].windows)) if to_come else self.closes
        for opens, closes in _still_open(self.windows[stop], max(arrival, pin or 0)):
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
                if self.is_intricate and (opens == pin or not self.waiting_matters or old.latest <= closes - offset):
                    break  # a later window would allow no cheaper first start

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
        later, is_thorough = other.busy - one.busy, not self.is_intricate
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
        if self.state.on_clock:
            return {self.opens}
        no_waiting = choice.stops[-1][0] - choice.stops[-1][1]
        firsts = [0 if self.state.is_out else choice.relaxed]
        if self.waiting_matters:
            own, unavoidable = self.technician, self.driving + sum(self.durations)
            allowances = workload_minutes(own), own.max_working_time or 0
            firsts += [
                no_waiting,
                *self._kinks(choice),
                *(no_waiting + unavoidable - to_thousandths(a) for a in allowances),
            ]
        return {max(min(first, choice.latest, no_waiting), choice.stops[0][0]) for first in firsts}


def _still_open(windows: Sequence[Span], time: int) -> Sequence[Span]:
    return [window for window in windows if time <= window[1]]


def time_on_site(technician: Technician, job: Job, previous: Place) -> int:
    return work_time(technician, job) + setup_time(technician, job, previous)


def rests_of(technician: Technician) -> list[Rest]:
    """The breaks, each with the starts that leave time for it and for those after it."""
    rests, over = list[Rest](), latest_end(technician)
    for pause in reversed(breaks_of(technician)):
        latest = over - (duration := to_thousandths(pause.duration))
        windows = [(opens, min(closes, latest)) for opens, closes in break_windows(pause) if opens <= latest]
        rests.insert(0, Rest(windows, duration))
        over = last_start(rests[0])
    return rests


def stated_breaks(spans: Sequence[Span]) -> dict[str, Any]:
    """The fields in which a route states these breaks."""
    taken = tuple((from_thousandths(start), from_thousandths(end)) for start, end in spans)
    start, end = taken[0] if len(taken) == 1 else (None, None)
    return {"break_start": start, "break_end": end, "breaks": taken if len(taken) > 1 else ()}
