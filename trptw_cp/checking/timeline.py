"""Walk one route at its stated times, or as early as possible where it states none."""

from functools import partial

from trptw_cp.basics.units import UNLIMITED, exact_clock, to_thousandths
from trptw_cp.checking.rests import Gap, Rest, arrival, fit
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.plan import Route
from trptw_cp.rules.kinds import who
from trptw_cp.rules.lateness import start_windows


class Timeline:
    """`faults` are codes and words. `hours` are the cheapest that the stated times leave possible."""

    def __init__(self, route: Route, trip: Trip, with_breaks: bool = True) -> None:
        self.faults: list[tuple[str, str]] = []
        self.starts: list[int] = []
        self._route, self._trip, self._at = route, trip, partial(exact_clock, time_unit=trip.time_unit)
        gaps = self._walk()
        finish = _stated(route.finish, gaps[-1].leaves + gaps[-1].drive)
        outcomes = [(0, finish)]
        if with_breaks and trip.rests:
            outcomes = self._place_breaks(gaps, finish) or outcomes
        options = [trip.hours(self.starts, *outcome) for outcome in outcomes]
        self.hours = options[0] if len(options) == 1 or not trip.timing_matters else min(options, key=trip.rank)

    def _walk(self) -> list[Gap]:
        route, trip, at, gaps = self._route, self._trip, self._at, []
        free = _stated(route.departure, trip.opens)
        if free < trip.opens:
            self.faults.append(
                ("shift", f"{who(trip)} leaves at {at(free)}, before the shift opens at {at(trip.opens)}")
            )
        for leg, (stop, duration) in enumerate(zip(route.stops, trip.durations, strict=True)):
            what, reachable = f'job "{stop.job}"', free + trip.drives[leg]
            arrives = _stated(stop.arrival, reachable)
            job, allowed = trip.jobs[leg], start_windows(trip.jobs[leg])
            start = _stated(stop.start, min((max(arrives, a) for a, b in allowed if arrives <= b), default=arrives))
            if arrives < reachable or start < arrives:
                self.faults.append(("times", f"{who(trip)} cannot be at {what} before {at(max(reachable, arrives))}"))
            if job.finish_by is not None and start + duration > (finish_by := to_thousandths(job.finish_by)):
                self.faults.append(
                    ("window", f"{what} ends at {at(start + duration)}, but must be over by {at(finish_by)}")
                )
            if not any(opens <= start <= closes for opens, closes in allowed):
                windows = " or ".join(f"from {at(a)}" if b == UNLIMITED else f"{at(a)} to {at(b)}" for a, b in allowed)
                self.faults.append(("window", f"{what} starts at {at(start)}, outside its window {windows}"))
            if (end := _stated(stop.end, start + duration)) != start + duration:
                self.faults.append(("times", f"{what} ends at {at(start + duration)}, not at {at(end)}"))
            gaps.append(Gap(free if leg else trip.opens, free, _stated(stop.arrival, start), start, trip.drives[leg]))
            self.starts.append(start)
            free = start + duration
        reachable = free + trip.drives[-1]
        if (finish := _stated(route.finish, reachable)) < reachable:
            self.faults.append(("times", f"{who(trip)} cannot finish before {at(reachable)}"))
        if (finish := max(finish, reachable)) > trip.closes:
            closing = "overtime ends" if trip.technician.overtime else "shift closes"
            self.faults.append(
                ("shift", f"{who(trip)} finishes at {at(finish)}, after the {closing} at {at(trip.closes)}")
            )
        return [*gaps, Gap(free, free, _stated(route.finish, trip.closes), trip.closes, trip.drives[-1])]

    def _place_breaks(self, gaps: list[Gap], finish: int) -> list[tuple[int, int]]:
        """For each way to take them all: the time on breaks between the first job and the last, and the day's end."""
        rests = self._stated_rests()
        reached, outcomes = {(0, 0)}, set()  # breaks taken, and time resting
        for leg, gap in enumerate(gaps):
            for taken, resting in sorted(reached):
                if leg == len(gaps) - 1 and (spans := fit(rests[taken:], gap)) is not None:
                    outcomes.add(
                        (resting, max([finish, arrival(gap.leaves, gap.drive, spans), *(end for _, end in spans)]))
                    )
                for more in range(taken + 1, len(rests) + 1):
                    if leg == len(gaps) - 1 or fit(rests[taken:more], gap) is None:
                        break
                    reached.add((more, resting + (sum(rest.duration for rest in rests[taken:more]) if leg else 0)))
        if not outcomes:
            which = (
                "the whole break, starting in its window"
                if len(rests) == 1
                else "each whole break in turn, starting in its window"
            )
            self.faults.append(
                ("break", f"{who(self._trip)} does not get {which} and clear of the jobs and the driving")
            )
        return sorted(outcomes)

    def _stated_rests(self) -> list[Rest]:
        """The breaks, each narrowed to its stated time. One that is misstated has no window left."""
        route, rests = self._route, self._trip.rests
        stated: list[tuple[float | None, float | None]] = [*route.breaks] or [(route.break_start, route.break_end)]
        if stated == [(None, None)]:
            return rests
        if len(stated) != len(rests):
            return [Rest([], rest.duration) for rest in rests]
        narrowed = []
        for (windows, duration), (begins, ends) in zip(rests, stated, strict=True):
            start = _stated(begins, _stated(ends, 0) - duration)
            is_right = _stated(ends, start + duration) == start + duration and any(a <= start <= b for a, b in windows)
            narrowed.append(Rest([(start, start)] if is_right else [], duration))
        return narrowed


def _stated(time: float | None, default: int) -> int:
    return default if time is None else to_thousandths(time)
