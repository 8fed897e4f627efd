"""Walk one route at its stated times, or as early as possible where it states none."""

from trptw_cp.basics.units import UNLIMITED, to_thousandths
from trptw_cp.checking.rests import Gap, Rest, arrival, fit
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Detour, Route, Stop, breaks_taken, calls_of
from trptw_cp.rules.kinds import who
from trptw_cp.rules.lateness import start_windows
from trptw_cp.rules.rule import Hours


class Timeline:
    """`faults` are codes and words. `hours` are the cheapest that the stated times leave possible.

    `starts` are those of the jobs. There is one of the `gaps` for each of the trip's legs.
    """

    def __init__(self, route: Route, trip: Trip, with_breaks: bool = True) -> None:
        self.faults: list[tuple[str, str]] = []
        self.starts: list[int] = []
        self._route, self._trip, self._calls = route, trip, calls_of(route)
        visits = [leg for leg, call in enumerate(self._calls) if isinstance(call, Stop) or call.is_visit]
        # All the time on these legs is working time, but for breaks.
        self._paid = range(0 if trip.state.on_clock else visits[0] + 1, visits[-1] + 1) if visits else range(0)
        self.gaps = gaps = self._walk()
        finish = _stated(route.finish, trip.legs[-1].arrive(gaps[-1].leaves))
        outcomes = [(0, finish)]
        if with_breaks and trip.rests:
            outcomes = self._place_breaks(gaps, finish) or [(self._stated_resting(), finish)]
        paid = sum(
            gaps[leg].due - gaps[leg].free if leg in self._paid else own.drive for leg, own in enumerate(trip.legs)
        )
        options = [Hours(self.starts, paid + trip.on_site - resting, day_ends) for resting, day_ends in outcomes]
        self.hours = options[0] if len(options) == 1 or not trip.timing_matters else min(options, key=trip.rank)

    def _walk(self) -> list[Gap]:
        route, trip, gaps = self._route, self._trip, []
        free, work = _stated(route.departure, trip.opens), zip(trip.jobs, trip.durations, strict=True)
        if free < trip.opens and not _is_reported(self._calls[0]):
            leaves, opens = self._both(free, trip.opens)
            self.faults.append(("shift", f"{who(trip)} leaves at {leaves}, before the shift opens at {opens}"))
        for number, (call, leg) in enumerate(zip(self._calls, trip.legs, strict=False)):
            arrives = _stated(call.arrival, reachable := leg.arrive(free))
            if isinstance(call, Detour):
                start, end, what = to_thousandths(call.start), to_thousandths(call.end), "the detour"
            else:
                job, duration = next(work)
                windows, what = start_windows(job), f'job "{job.id}"'
                start = _stated(call.start, min((max(arrives, a) for a, b in windows if arrives <= b), default=arrives))
                self.starts.append(start)
                end = start + duration
            if (arrives < reachable and not _is_reported(call)) or start < arrives or end < start:
                soonest = self._both(max(reachable, arrives), min(arrives, start))[0]
                self.faults.append(("times", f"{who(trip)} cannot be at {what} before {soonest}"))
            if isinstance(call, Stop) and not call.reported:
                self._check_stop(call, job, start, end)
            drive = 0 if _is_reported(call) else leg.drive
            gaps.append(Gap(free if number else trip.opens, free, _stated(call.arrival, start), start, drive))
            free = end
        reachable = trip.legs[-1].arrive(free)
        if (finish := _stated(route.finish, reachable)) < reachable:
            self.faults.append(("times", f"{who(trip)} cannot finish before {self._both(reachable, finish)[0]}"))
        if (finish := max(finish, reachable)) > trip.closes:
            closing = "overtime ends" if trip.technician.overtime else "shift closes"
            finishes, closes = self._both(finish, trip.closes)
            self.faults.append(("shift", f"{who(trip)} finishes at {finishes}, after the {closing} at {closes}"))
        return [*gaps, Gap(free, free, _stated(route.finish, trip.closes), trip.closes, trip.legs[-1].drive)]

    def _check_stop(self, stop: Stop, job: Job, start: int, end: int) -> None:
        what, windows = f'job "{job.id}"', start_windows(job)
        if job.finish_by is not None and end > (finish_by := to_thousandths(job.finish_by)):
            ends, limit = self._both(end, finish_by, job)
            self.faults.append(("window", f"{what} ends at {ends}, but must be over by {limit}"))
        if not any(opens <= start <= closes for opens, closes in windows):
            nearest = min((time for window in windows for time in window), key=lambda time: abs(time - start))
            words = " or ".join(
                f"from {self._both(a, start, job)[0]}"
                if b == UNLIMITED
                else f"{self._both(a, start, job)[0]} to {self._both(b, start, job)[0]}"
                for a, b in windows
            )
            starts = self._both(start, nearest, job)[0]
            self.faults.append(("window", f"{what} starts at {starts}, outside its window {words}"))
        if (stated := _stated(stop.end, end)) != end:
            ends, said = self._both(end, stated, job)
            self.faults.append(("times", f"{what} ends at {ends}, not at {said}"))

    def _both(self, one: int, other: int, job: Job | None = None) -> tuple[str, str]:
        """Two times in words that tell them apart, on the clock of the job or else of the technician."""
        clock, zone = self._trip.calendar.clock, (job or self._trip.technician).zone
        return clock(one / 1000, zone, beside=other / 1000), clock(other / 1000, zone, beside=one / 1000)

    def _stated_resting(self) -> int:
        """The time on breaks between the first job and the last, where they were not taken as they should be."""
        spans = [(to_thousandths(start), to_thousandths(end)) for start, end in breaks_taken(self._route)]
        paid = [self.gaps[leg] for leg in self._paid]
        return sum(end - start for start, end in spans if any(gap.free <= start and end <= gap.due for gap in paid))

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
                    reached.add(
                        (more, resting + (sum(rest.duration for rest in rests[taken:more]) if leg in self._paid else 0))
                    )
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


def _is_reported(call: Stop | Detour) -> bool:
    return call.reported if isinstance(call, Stop) else call.is_visit
