"""The checker's schedules in the day's own units, as reports tell and draw them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from trptw_cp.basics.fields import Window
from trptw_cp.basics.place import Place
from trptw_cp.basics.units import from_thousandths
from trptw_cp.checking.schedule import Halt, Kind, Schedule, schedules_of
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Detour, DetourKind, Plan
from trptw_cp.model.record import Record
from trptw_cp.model.roster import roster_of
from trptw_cp.report.days import Days
from trptw_cp.rules.lateness import due

_DETOURS = {"called_off": "Called off on the way", "home": "Back at base", "not_done": "Not done", "done": "Done"}


@dataclass(frozen=True, eq=False)
class Visit:
    """One person at a job. `number` counts from 1, and `drive` is the time on the road from the place before.

    The time from `start` to `end` begins with the `setup`. A job that was `cancelled` under way is not served.
    """

    number: int
    job: Job
    drive: float
    arrival: float
    start: float
    end: float
    setup: float
    reported: bool = False
    cancelled: bool = False

    @property
    def late(self) -> float:
        """How long after its last window the work starts, where the job allows that."""
        return max(round(self.start - due(self.job), 3), 0) if self.job.late else 0

    @property
    def remark(self) -> str:
        """What happened, where that is not simply the plan."""
        if self.cancelled or not self.reported:
            return "Cancelled under way" * self.cancelled
        return "As reported" + ", outside its window" * bool(self.job.windows and not self.window)

    @property
    def window(self) -> Window | None:
        """The window in which the work starts, or for which it is late."""
        start = due(self.job) if self.late else self.start
        return next((window for window in self.job.windows if window[0] <= start <= window[1]), None)


@dataclass(frozen=True, eq=False)
class Diversion:
    """A detour, with the `drive` that led to it."""

    kind: DetourKind
    job: str | None
    place: Place
    drive: float
    arrival: float
    start: float
    end: float

    @property
    def told(self) -> str:
        return _DETOURS[self.kind]

    @property
    def title(self) -> str:
        return f"{self.job}: {self.told.lower()}" if self.job else self.told


class Moment(NamedTuple):
    """A line of a route sheet that is at no place of its own."""

    activity: Literal["leave", "break", "finish"]
    start: float
    end: float


class Span(NamedTuple):
    """A stretch of a technician's day, with the visit or the detour that it is, or leads to."""

    activity: Kind
    start: float
    end: float
    goal: Visit | Diversion | None = None

    @property
    def visit(self) -> Visit | None:
        return self.goal if isinstance(self.goal, Visit) else None

    @property
    def serves_no_job(self) -> bool:
        """Whether it is time on site at a detour, or at a job that was then cancelled."""
        return self.activity == "work" and (not self.visit or self.visit.cancelled)


@dataclass(frozen=True, eq=False)
class Workday:
    """The route of the roster's `shift`. `technician` has that shift's terms, and `day` is the day on which it opens.

    `working` is the working time, and `ends` is when the technician is at the end with every break over. `driving` is
    what the roads take, even where reports leave the `spans` less time for it.
    """

    technician: Technician
    shift: int
    day: int
    calls: tuple[Visit | Diversion, ...]
    visits: tuple[Visit, ...]
    spans: tuple[Span, ...]
    departure: float
    finish: float
    last_drive: float
    pauses: tuple[Window, ...]
    distance: float
    driving: float
    working: float
    ends: float

    @property
    def detours(self) -> list[Diversion]:
        return [call for call in self.calls if isinstance(call, Diversion)]

    @property
    def jobs(self) -> int:
        """How many it serves."""
        return sum(not visit.cancelled for visit in self.visits)

    @property
    def overtime(self) -> float:
        return max(round(self.ends - self.technician.shift[1], 3), 0) if self.technician.overtime else 0

    @property
    def places(self) -> list[Place]:
        between = (call.job.place if isinstance(call, Visit) else call.place for call in self.calls)
        return [self.technician.start, *between, *([end] if (end := self.technician.end_place) else [])]

    @property
    def events(self) -> list[Visit | Diversion | Moment]:
        """The lines of its route sheet. A break stands before whatever starts once it is over."""
        events: list[Visit | Diversion | Moment] = [Moment("leave", self.departure, self.departure), *self.calls]
        events.append(Moment("finish", self.finish, self.finish))
        starts = [event.start for event in events]
        for start, end in reversed(self.pauses):
            events.insert(sum(time < end for time in starts), Moment("break", start, end))
        return events

    def time_spent(self, activity: Kind) -> float:
        return round(sum(span.end - span.start for span in self.spans if span.activity == activity), 3)


def workdays_of(instance: Instance, plan: Plan, days: Days) -> list[Workday]:
    """Of the routes that go anywhere, by day and then in the crew's order."""
    roster, cancelled = roster_of(instance), Record.of(plan.stats).cut_short
    workdays = [
        _workday(own, roster.shift_number(own.route.technician, own.route.shift) or 0, days, cancelled)
        for own in schedules_of(instance, plan.routes)
    ]
    return sorted(workdays, key=lambda own: (own.day, roster.person[own.shift], own.technician.shift))


def cancelled_in(workdays: Sequence[Workday]) -> int:
    return len({visit.job.id for workday in workdays for visit in workday.visits if visit.cancelled})


def windows_told(days: Days, workday: Workday, visit: Visit) -> str:
    """The job's windows. Of a week's, only those that bear on this day."""
    opens, closes = workday.technician.shift
    windows = [
        w for w in visit.job.windows if not days.several or w == visit.window or w[0] <= closes and opens <= w[1]
    ]
    return days.on(workday.technician).period(*windows, day=workday.day)


def _workday(schedule: Schedule, shift: int, days: Days, cancelled: Collection[str]) -> Workday:
    trip, calls, visits = schedule.trip, list[Visit | Diversion](), list[Visit]()
    for halt in schedule.halts:
        calls.append(call := _call(halt, len(visits) + 1, cancelled))
        visits += [call] if isinstance(call, Visit) else []
    goals = [*calls, None]
    spans = (
        Span(kind, from_thousandths(start), from_thousandths(end), None if kind == "break" else goals[leg])
        for kind, start, end, leg in schedule.activities
    )
    return Workday(
        trip.technician,
        shift,
        days.on(trip.technician).of(trip.technician.shift[0]),
        tuple(calls),
        tuple(visits),
        tuple(spans),
        departure=from_thousandths(schedule.departure),
        finish=from_thousandths(schedule.finish),
        last_drive=from_thousandths(trip.legs[-1].drive),
        pauses=tuple((from_thousandths(start), from_thousandths(end)) for start, end in schedule.pauses),
        distance=from_thousandths(trip.distance),
        driving=from_thousandths(trip.driving),
        working=from_thousandths(schedule.hours.working),
        ends=from_thousandths(schedule.hours.day_ends),
    )


def _call(halt: Halt, number: int, cancelled: Collection[str]) -> Visit | Diversion:
    drive, arrival, start, end = map(from_thousandths, (halt.leg.drive, halt.arrival, halt.start, halt.end))
    if isinstance(halt.call, Detour):
        return Diversion(halt.call.kind, halt.call.job, halt.place, drive, arrival, start, end)
    assert halt.job
    setup, is_cancelled = from_thousandths(halt.setup), halt.job.id in cancelled
    return Visit(number, halt.job, drive, arrival, start, end, setup, halt.call.reported, is_cancelled)
