"""Follow the earlier route of a shift up to now, under the day as it now stands.

A stated time is kept unless the day no longer allows it, as when a job's duration has grown. Then it slips.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from trptw_cp.basics.units import from_thousandths, to_thousandths
from trptw_cp.checking import rests
from trptw_cp.checking.rests import Span
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Route, Stop, breaks_taken
from trptw_cp.replanning.duty import Duty, first_start, last_start
from trptw_cp.replanning.record import Halt
from trptw_cp.replanning.standing import Standing, break_fields, set_out

_RULES_OF_GETTING_HOME = ("road", "shift")


@dataclass(frozen=True)
class Moment:
    """What holds for all shifts. Unless they have started, the `barred` jobs are not kept and the `wanted` are.

    A job starts no earlier than its entry in `releases`.
    """

    now: int
    jobs: Mapping[str, Job]
    barred: Collection[str]
    wanted: Collection[str] = ()
    releases: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Outcome:
    """`leaves` is when the earlier route sets out on its first leg that is not kept. `turned_back` names the job
    to which a drive was wasted."""

    standing: Standing
    leaves: int | None
    turned_back: str = ""
    can_work: bool = True


def replay(moment: Moment, duty: Duty, route: Route, halt: Halt | None, absent: bool) -> Outcome:
    """Keep the started jobs, the one that the technician is on the way to, and those up to the last wanted one.

    Roads need not obey the triangle inequality, so the only way home in time may lead through the route's next jobs.
    Then those are kept too.
    """
    stops = range(len(route.stops))
    wanted = [position for position in stops if route.stops[position].job in moment.wanted]

    def keeping(ahead: int | None, through: int = -1) -> Outcome:
        return _Replay(moment, duty, route, halt).until_now(ahead, through)

    def options() -> Iterator[Outcome]:
        if not absent:
            yield from (keeping(None, through) for through in (stops[wanted[-1] :] if wanted else ()))
            yield from (keeping(ahead) for ahead in (None, *range(1, len(stops) + 1)))
        yield (bare := keeping(0))
        if bare.turned_back:  # the way back is only an estimate, and must not break the shift
            rested = (to_thousandths(end) for _, end in breaks_taken(bare.standing.past))
            soonest = max([bare.standing.last_done, *rested])
            yield replace(bare, standing=replace(bare.standing, free=soonest), can_work=False)

    getting_home = []
    for outcome in options():
        violations = outcome.standing.violations(outcome.standing.closed())
        if not violations:
            return outcome
        if not any(violation.rule in _RULES_OF_GETTING_HOME for violation in violations):
            getting_home.append((len(violations), outcome))
    return min(getting_home, key=lambda pair: pair[0])[1] if getting_home else replace(keeping(0), can_work=False)


def _planned_breaks(duty: Duty, route: Route) -> list[Span]:
    """When the route takes its breaks, up to the first whose window the day has since moved."""
    stated = route.breaks or ([] if route.break_start is None else [(route.break_start, route.break_end)])
    planned = []
    for rest, (begins, ends) in zip(duty.rests, stated, strict=False):
        if first_start(rest, start := to_thousandths(begins)) != start:
            break
        planned.append((start, to_thousandths(ends or begins)))
    return planned


class _Replay:
    def __init__(self, moment: Moment, duty: Duty, route: Route, halt: Halt | None) -> None:
        self._moment, self._duty, self._technician, self._route, self._halt = moment, duty, duty.technician, route, halt
        self._jobs: list[Job] = []
        self._stops: list[Stop] = []
        self._departure: int | None = None
        self._done = to_thousandths(duty.technician.shift[0])  # with the last kept job
        self._home: int | None = None
        self._busy = 0  # until then, at a place that the day no longer has
        self._way_back = 0  # from there, or from the road, to the last kept place
        self._turned_back = ""
        self._rerouted = 0  # now, once a job has been passed over
        self._planned = _planned_breaks(duty, route)
        self._taken: list[Span] = []

    def until_now(self, ahead: int | None, through: int) -> Outcome:
        """Keep `ahead` jobs that have not started or, for None, the one to which the technician has set out. Keep
        those up to the position `through` in any case."""
        now = self._moment.now
        for position, stop in enumerate(self._route.stops):
            job = self._moment.jobs.get(stop.job)
            leaves, arrival, start, pauses = self._leg(position, stop, job)
            has_left = leaves < now and (job is None or job.place != self._trip().technician.start or self._is_away())
            if start >= now:
                is_off = job is None or job.id in self._moment.barred
                if is_off and position < through and not has_left:
                    self._rerouted = now
                    continue
                if is_off or not (position <= through or (has_left if ahead is None else ahead)):
                    self._halt_before(position, stop.job, min(now, arrival) - leaves if has_left else 0)
                    return self._outcome(leaves)
                ahead = ahead and ahead - 1
            self._taken += pauses
            self._visit(stop, job, leaves, arrival, start)
        self._head_home()
        return self._outcome(None)

    def _trip(self, *jobs: Job) -> Trip:
        """From the last kept place, through these jobs, to the end."""
        technician = self._technician
        here = self._jobs[-1].place if self._jobs else technician.start
        return self._duty.trip(jobs, start=here, end=technician.end or technician.start)

    def _is_away(self) -> bool:
        halt = self._halt
        return bool(self._turned_back or (halt and halt.home is not None and halt.stops == len(self._stops)))

    def _leg(self, position: int, stop: Stop, job: Job | None) -> tuple[int, int, int, list[Span]]:
        """When the technician leaves, arrives and starts, and the breaks that lie on this leg."""
        start = to_thousandths(stop.start or 0)
        arrival = start if stop.arrival is None else to_thousandths(stop.arrival)
        drive = self._trip(job).drives[0] if job else 0
        earliest = max(self._done, self._rerouted, 0 if self._jobs else to_thousandths(self._route.departure or 0))
        pauses = self._pending_breaks()[: sum(end <= start for _, end in self._planned[len(self._taken) :])]
        leaves, arrival = self._drive(earliest, drive, arrival, pauses)
        if job is None or self._turned_back:
            leaves = max(earliest, self._busy)
        if self._halt and self._halt.stops == position and self._halt.leaves is not None:
            leaves = max(earliest, self._halt.leaves)
        ready = self._done + drive
        for begins, ends in (span for span in (*self._taken, *pauses) if span[0] >= self._done):
            ready = max(ready, begins) + ends - begins
        return leaves, arrival, max(start, ready, arrival, self._moment.releases.get(stop.job, 0)), pauses

    def _rested(self) -> int:
        """When the last kept job and the breaks taken are over."""
        return max([self._done, *(end for _, end in self._taken)])

    def _pending_breaks(self) -> list[Span]:
        spans, clock, taken = [], self._rested(), len(self._taken)
        for rest, (planned, _) in zip(self._duty.rests[taken:], self._planned[taken:], strict=False):
            start = first_start(rest, soonest := max(planned, clock)) or soonest
            spans.append((start, clock := start + rest.duration))
        return spans

    @staticmethod
    def _drive(earliest: int, drive: int, arrival: int, pauses: Sequence[Span]) -> tuple[int, int]:
        """When a drive begins and ends, with the breaks in it that fall there."""
        arrival = max(arrival, rests.arrival(earliest, drive, pauses))
        return set_out(arrival, drive, pauses), arrival

    def _visit(self, stop: Stop, job: Job | None, leaves: int, arrival: int, start: int) -> None:
        if self._departure is None:
            self._departure = leaves if self._route.departure is None else to_thousandths(self._route.departure)
            self._departure = max(self._departure, self._done)
        if job is None:
            self._busy = max(start, to_thousandths(stop.end or 0))
            self._way_back += max(0, arrival - leaves)
            self._turned_back = stop.job
            return
        self._done, self._way_back, self._turned_back = start + self._trip(job).durations[0], 0, ""
        self._jobs.append(job)
        self._stops.append(Stop(job.id, *map(from_thousandths, (arrival, start, self._done))))

    def _halt_before(self, position: int, job: str, driven: int) -> None:
        if driven:
            self._way_back, self._turned_back = self._way_back + driven, job
        self._resume(position)

    def _resume(self, position: int) -> None:
        """An earlier replanning may have left the technician at home, or still on the way back."""
        if self._halt and self._halt.stops == position:
            self._busy = max(self._busy, self._halt.free)
            if self._halt.home is not None and self._jobs and self._technician.end_place:
                self._home = max(self._halt.home, self._done + self._trip().drives[0])

    def _head_home(self) -> None:
        self._resume(len(self._route.stops))
        if not self._jobs or self._technician.end_place is None:
            return
        pauses, stated = self._pending_breaks(), to_thousandths(self._route.finish or 0)
        leaves, finish = self._drive(self._done, self._trip().drives[0], stated, pauses)
        if (self._busy if self._turned_back else leaves) < self._moment.now:
            self._home, self._way_back, self._turned_back = finish, 0, ""
            self._taken += [span for span in pauses if span[0] < finish]

    def _outcome(self, leaves: int | None) -> Outcome:
        now = self._moment.now
        self._taken += [span for span in self._pending_breaks() if span[0] < now]
        free = max(now, self._rested(), self._busy, self._home or 0) + self._way_back
        for rest in self._duty.rests[len(self._taken) :]:
            if free <= last_start(rest) or (start := self._catch_up(rest, free)) is None:
                break
            self._taken.append((start, start + rest.duration))
            is_ahead = now <= start <= last_start(rest)
            free = max(free, start) + rest.duration if is_ahead else max(free, start + rest.duration)
        departure = None if self._departure is None else from_thousandths(self._departure)
        breaks = break_fields(self._duty, self._taken)
        past = replace(self._duty.no_route, stops=tuple(self._stops), departure=departure, **breaks)
        return Outcome(Standing(self._duty, past, tuple(self._jobs), free, self._home), leaves, self._turned_back)

    def _catch_up(self, rest: rests.Rest, free: int) -> int | None:
        """A break that cannot wait is taken on the way back. Someone who was idle while it was due has had it."""
        idle_since = max(self._rested(), self._home or 0)
        starts = (first_start(rest, time) for time in (max(self._moment.now, idle_since), idle_since, self._rested()))
        overdue = free if len(self._taken) < len(self._planned) else None  # a job has overrun the whole window
        return next((start for start in starts if start is not None), overdue)
