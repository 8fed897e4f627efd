"""Clock times for a route, in plain Python and whole thousandths. It shares no code with the solvers."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.plan import Route, Stop
from trptw_cp.model.travel import Legs, Travel
from trptw_cp.model.units import from_thousandths, to_thousandths


@dataclass(frozen=True)
class _Times:
    departure: int
    arrivals: list[int]  # one for each leg, so the last is the finish
    starts: list[int]
    break_start: int | None


class Trip:
    """A technician's jobs in order. Leg `i` leads to job `i`, and the last leg to the end of the route."""

    def __init__(self, travel: Travel, technician: Technician, jobs: Sequence[Job]) -> None:
        self.technician, self.jobs = technician, jobs
        end = technician.end_place
        places = [technician.start, *(job.place for job in jobs), *([end] if end else [])]
        distances, drives = Legs(travel, places).between(np.arange(len(places) - 1), np.arange(1, len(places)))
        self.missing_roads = [int(leg) for leg in np.flatnonzero(np.isinf(drives))]
        self.distance = sum(int(distance) for distance in distances if distance != np.inf)
        self.drives = [0 if drive == np.inf else int(drive) for drive in drives] + ([] if end else [0])
        self.durations = [to_thousandths(job.duration) for job in jobs]
        self.opens, self.closes = map(to_thousandths, technician.shift)
        self.windows = [[(to_thousandths(a), to_thousandths(b)) for a, b in job.windows] for job in jobs]
        pause = technician.break_
        self.break_opens, self.break_closes = map(to_thousandths, pause.window) if pause else (0, 0)
        self.break_duration = to_thousandths(pause.duration) if pause else 0

    def earliest_start(self, stop: int, ready: int) -> int | None:
        if not self.windows[stop]:
            return ready
        return min((max(ready, opens) for opens, closes in self.windows[stop] if ready <= closes), default=None)

    def ready_after_break(self, leg: int, free: int) -> int | None:
        """When the technician is ready at the end of a leg that holds the break, having been `free` to drive."""
        if free > self.break_closes:
            return None
        return max(free + self.drives[leg], self.break_opens) + self.break_duration

    def timetable(self) -> Route | None:
        """The day that finishes first and, for that finish, leaves last. None if the jobs cannot be done in time."""
        break_legs = range(len(self.drives)) if self.technician.break_ else [None]
        days = [times for break_leg in break_legs if (times := self._shortest_day(break_leg))]
        if not days or self.missing_roads:
            return None
        best = min(days, key=lambda times: (times.arrivals[-1], -times.departure))
        stops = tuple(
            Stop(job.id, *map(from_thousandths, (arrival, start, start + duration)))
            for job, arrival, start, duration in zip(
                self.jobs, best.arrivals, best.starts, self.durations, strict=False
            )
        )
        return Route(
            self.technician.id,
            stops,
            departure=from_thousandths(best.departure),
            finish=from_thousandths(best.arrivals[-1]),
            break_start=None if best.break_start is None else from_thousandths(best.break_start),
            break_end=None if best.break_start is None else from_thousandths(best.break_start + self.break_duration),
            distance=from_thousandths(self.distance),
        )

    def _shortest_day(self, break_leg: int | None) -> _Times | None:
        starts = self._earliest_starts(break_leg, self.opens)
        if starts is None:
            return None
        starts = self._earliest_starts(break_leg, self._latest_first_start(break_leg, starts[-1]))
        assert starts is not None
        departure, break_start = starts[0] - self.drives[0], None
        if break_leg == 0 and max(self.opens, self.break_opens) + self.break_duration <= departure:
            break_leg, break_start = None, min(self.break_closes, departure - self.break_duration)
        elif break_leg == 0:
            departure -= self.break_duration
        frees = [departure, *(start + duration for start, duration in zip(starts, self.durations, strict=True))]
        arrivals = [free + drive for free, drive in zip(frees, self.drives, strict=True)]
        if break_leg is not None and arrivals[break_leg] <= self.break_closes:
            break_start = max(arrivals[break_leg], self.break_opens)
        elif break_leg is not None:
            break_start = max(frees[break_leg], self.break_opens)
            arrivals[break_leg] += self.break_duration
        return _Times(departure, arrivals, starts, break_start)

    def _earliest_starts(self, break_leg: int | None, not_before: int) -> list[int] | None:
        starts, free = [], self.opens
        for leg, drive in enumerate(self.drives):
            ready = self.ready_after_break(leg, free) if leg == break_leg else free + drive
            if ready is None or ready > self.closes:
                return None
            if leg < len(self.jobs):
                if (start := self.earliest_start(leg, max(ready, not_before))) is None:
                    return None
                starts.append(start)
                free = start + self.durations[leg]
        return starts

    def _latest_first_start(self, break_leg: int | None, last_start: int) -> int:
        start = last_start
        for stop in reversed(range(len(self.jobs) - 1)):
            free = start - self.drives[stop + 1]
            if stop + 1 == break_leg:
                free = min(free - self.break_duration, self.break_closes)
            start = free - self.durations[stop]
            start = max((min(start, closes) for opens, closes in self.windows[stop] if opens <= start), default=start)
        return start
