"""Follow a technician's earlier route up to now, under the day as it now stands.

A stated time is kept unless the day no longer allows it, as when a job's duration has grown. Then it slips.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from trptw_cp.checking.timetable import Trip
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.errors import InputError
from trptw_cp.model.plan import Route, Stop
from trptw_cp.model.travel import Travel
from trptw_cp.model.units import from_thousandths, to_thousandths
from trptw_cp.replanning.record import Halt
from trptw_cp.replanning.standing import Standing, latest_break_start

_RULES_OF_GETTING_HOME = ("road", "shift")


@dataclass(frozen=True)
class Moment:
    """What holds for all technicians. `cancelled` jobs are still among `jobs`."""

    now: int
    travel: Travel
    jobs: Mapping[str, Job]
    cancelled: Collection[str]


@dataclass(frozen=True)
class Outcome:
    """`leaves` is when the earlier route sets out on its first leg that is not kept. `turned_back` names the job
    to which a drive was wasted."""

    standing: Standing
    leaves: int | None
    turned_back: str = ""
    can_work: bool = True


def replay(moment: Moment, technician: Technician, route: Route, halt: Halt | None, absent: bool) -> Outcome:
    """Keep the started jobs, and the one that the technician is on the way to.

    Roads need not obey the triangle inequality, so the only way home in time may lead through the route's next jobs.
    Then those are kept too.
    """
    route = _timed(moment, technician, route)

    def keeping(ahead: int | None) -> Outcome:
        return _Replay(moment, technician, route, halt).until_now(ahead)

    def options() -> Iterator[Outcome]:
        yield from (keeping(ahead) for ahead in (() if absent else (None, *range(1, len(route.stops) + 1))))
        yield (bare := keeping(0))
        if bare.turned_back:  # the way back is only an estimate, and must not break the shift
            soonest = max(bare.standing.last_done, to_thousandths(bare.standing.past.break_end or 0))
            yield replace(bare, standing=replace(bare.standing, free=soonest), can_work=False)

    getting_home = []
    for outcome in options():
        violations = outcome.standing.violations(outcome.standing.closed())
        if not violations:
            return outcome
        if not any(violation.rule in _RULES_OF_GETTING_HOME for violation in violations):
            getting_home.append((len(violations), outcome))
    return min(getting_home, key=lambda pair: pair[0])[1] if getting_home else replace(keeping(0), can_work=False)


def _timed(moment: Moment, technician: Technician, route: Route) -> Route:
    if all(stop.start is not None for stop in route.stops):
        return route
    jobs = [moment.jobs[stop.job] for stop in route.stops if stop.job in moment.jobs]
    timed = Trip(moment.travel, technician, jobs).timetable() if jobs else Route(technician.id, ())
    if timed is None:
        raise InputError(f'the plan gives no times for "{technician.id}", and its jobs do not fit. Add each "start".')
    return timed


def _planned_break(technician: Technician, route: Route) -> int | None:
    """When the route starts the break, unless the day has since moved its window."""
    if technician.break_ is None or route.break_start is None or route.break_start < technician.break_.window[0]:
        return None
    start = to_thousandths(route.break_start)
    return start if start <= latest_break_start(technician) else None


class _Replay:
    def __init__(self, moment: Moment, technician: Technician, route: Route, halt: Halt | None) -> None:
        self._moment, self._technician, self._route, self._halt = moment, technician, route, halt
        self._jobs: list[Job] = []
        self._stops: list[Stop] = []
        self._departure: int | None = None
        self._done = to_thousandths(technician.shift[0])  # with the last kept job
        self._home: int | None = None
        self._busy = 0  # until then, at a place that the day no longer has
        self._way_back = 0  # from there, or from the road, to the last kept place
        self._turned_back = ""
        self._planned_break = _planned_break(technician, route)
        self._break_duration = to_thousandths(technician.break_.duration) if technician.break_ else 0
        self._break_start: int | None = None

    def until_now(self, ahead: int | None) -> Outcome:
        """Keep `ahead` jobs that have not started or, for None, the one to which the technician has set out."""
        now = self._moment.now
        for position, stop in enumerate(self._route.stops):
            job = self._moment.jobs.get(stop.job)
            leaves, arrival, start, pause = self._leg(position, stop, job)
            set_out = leaves < now and (job is None or job.place != self._trip().technician.start or self._is_away())
            if start >= now:
                if job is None or job.id in self._moment.cancelled or not (set_out if ahead is None else ahead):
                    self._halt_before(position, stop.job, min(now, arrival) - leaves if set_out else 0)
                    return self._outcome(leaves)
                ahead = ahead and ahead - 1
            self._break_start = self._break_start if pause is None else pause
            self._visit(stop, job, leaves, arrival, start)
        self._head_home()
        return self._outcome(None)

    def _trip(self, *jobs: Job) -> Trip:
        """From the last kept place, through these jobs, to the end."""
        technician = self._technician
        here = self._jobs[-1].place if self._jobs else technician.start
        return Trip(self._moment.travel, replace(technician, start=here, end=technician.end or technician.start), jobs)

    def _is_away(self) -> bool:
        halt = self._halt
        return bool(self._turned_back or (halt and halt.home is not None and halt.stops == len(self._stops)))

    def _leg(self, position: int, stop: Stop, job: Job | None) -> tuple[int, int, int, int | None]:
        """When the technician leaves, arrives and starts, and when the break starts if it lies on this leg."""
        start = to_thousandths(stop.start or 0)
        arrival = start if stop.arrival is None else to_thousandths(stop.arrival)
        drive = self._trip(job).drives[0] if job else 0
        earliest = self._done if self._jobs else max(self._done, to_thousandths(self._route.departure or 0))
        pause = self._pending_break()
        if pause is not None and to_thousandths(self._route.break_end or self._route.break_start or 0) > start:
            pause = None
        leaves, arrival = self._drive(earliest, drive, arrival, pause)
        if job is None or self._turned_back:
            leaves = max(earliest, self._busy)
        if self._halt and self._halt.stops == position and self._halt.leaves is not None:
            leaves = max(earliest, self._halt.leaves)
        rested = pause if pause is not None else self._break_start
        if rested is not None and rested >= self._done:
            start = max(start, max(self._done + drive, rested) + self._break_duration)
        return leaves, arrival, max(start, arrival), pause

    def _pending_break(self) -> int | None:
        if self._planned_break is None or self._break_start is not None:
            return None
        return max(self._planned_break, self._done)

    def _drive(self, earliest: int, drive: int, arrival: int, pause: int | None) -> tuple[int, int]:
        """When a drive begins and ends, with the break in it if that is where it falls."""
        arrival = max(arrival, earliest + drive)
        if pause is None or pause >= arrival or pause + self._break_duration <= arrival - drive:
            return arrival - drive, arrival
        arrival = max(arrival, earliest + drive + self._break_duration)
        leaves = arrival - drive - self._break_duration
        return (leaves if leaves < pause else arrival - drive), arrival

    def _visit(self, stop: Stop, job: Job | None, leaves: int, arrival: int, start: int) -> None:
        if self._departure is None:
            self._departure = leaves if self._route.departure is None else to_thousandths(self._route.departure)
            self._departure = max(self._departure, self._done)
        if job is None:
            self._busy = max(start, to_thousandths(stop.end or 0))
            self._way_back += max(0, arrival - leaves)
            self._turned_back = stop.job
            return
        self._done, self._way_back, self._turned_back = start + to_thousandths(job.duration), 0, ""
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
        pause, stated = self._pending_break(), to_thousandths(self._route.finish or 0)
        leaves, finish = self._drive(self._done, self._trip().drives[0], stated, pause)
        if (self._busy if self._turned_back else leaves) < self._moment.now:
            self._home, self._way_back, self._turned_back = finish, 0, ""
            self._break_start = pause if pause is not None and pause < finish else self._break_start

    def _outcome(self, leaves: int | None) -> Outcome:
        now, pause = self._moment.now, self._pending_break()
        if pause is not None and pause < now:
            self._break_start = pause
        rested = 0 if self._break_start is None else self._break_start + self._break_duration
        free = max(now, self._done, self._busy, self._home or 0, rested) + self._way_back
        if self._technician.break_ and self._break_start is None and free > latest_break_start(self._technician):
            free = self._catch_up_on_break(free)
        times = {"departure": self._departure, "break_start": self._break_start, "break_end": None}
        if self._break_start is not None:
            times["break_end"] = self._break_start + self._break_duration
        stated = {name: None if time is None else from_thousandths(time) for name, time in times.items()}
        past = Route(self._technician.id, tuple(self._stops), **stated)
        standing = Standing(self._moment.travel, self._technician, past, tuple(self._jobs), free, self._home)
        return Outcome(standing, leaves, self._turned_back)

    def _catch_up_on_break(self, free: int) -> int:
        """A break that cannot wait is taken on the way back. Someone who was idle while it was due has had it."""
        latest = latest_break_start(self._technician)
        soonest = max(self._done, self._trip().rests[0].windows[0][0])
        idle_since = max(soonest, self._home or 0)
        if max(self._moment.now, idle_since) <= latest:
            self._break_start = max(self._moment.now, idle_since)
            return max(free, self._break_start) + self._break_duration
        overdue = None if self._planned_break is None else free  # a job has overrun the whole window
        self._break_start = next((start for start in (idle_since, soonest) if start <= latest), overdue)
        return free if self._break_start is None else max(free, self._break_start + self._break_duration)
