"""What would it take to serve this job?"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from trptw_cp.advice.diary import Diary, situation_before, stand_ins
from trptw_cp.advice.rearranging import Outcome
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.terms import Rate
from trptw_cp.basics.units import counted, from_thousandths, plain, price_in_words
from trptw_cp.checking.timeline import Timeline
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Outsourced, Plan, Route
from trptw_cp.model.roster import roster_of
from trptw_cp.model.variants import altered
from trptw_cp.rules.capacity import by_kind
from trptw_cp.underway.situation import Situation
from trptw_cp.underway.standing import Standing

Kind = Literal["none", "window", "overtime", "skill", "limit", "swap"]

_MOST_OVERTIME = 240  # minutes
_WIDENINGS = 15, 30, 45, 60, 90, 120, 180, 240, 300, 360, 480, 720, 1440, 2880, 4320, 10080  # minutes
_MOST_SWAPS = 20
_LIMITS = {
    "max_jobs": "limit on jobs",
    "capacity": "capacity",
    "max_distance": "limit on distance",
    "max_driving_time": "limit on driving time",
    "max_working_time": "limit on working time",
}

Change = Callable[[int, Technician], Mapping[str, Any]]  # the new keys of a shift, given its number


@dataclass(frozen=True)
class Remedy:
    """One change that lets the job be served. `plan` is checked on `day`, which has the change.

    `added_cost` is the change in the plan's cost, and `added_money` the same without stand-in penalties. `minutes` is
    the size of a wider window or of overtime, and `given_up` is the job that a swap leaves out instead.
    """

    kind: Kind
    detail: str
    day: Instance
    plan: Plan
    added_cost: float
    technician: str
    minutes: float | None = None
    given_up: str | None = None
    added_money: float | None = None


def remedies(instance: Instance, plan: Plan, job: str, *, now: Any = None) -> list[Remedy]:
    """For a job that the plan leaves out, the smallest change of each kind with which it fits into that plan.

    Other jobs keep their technician and their order, so a new solve may need less. If the job fits as things are,
    the one remedy is of the kind "none". `now` is as in `slots`.

    Raises:
        InputError: The plan is not valid, or the job is not left out.
    """
    require_instance(instance)
    if not isinstance(job, str) or job not in (numbers := roster_of(instance).job_numbers):
        raise InputError(unknown("job", job, roster_of(instance).job_numbers))
    before = situation_before(instance, plan, job, now)
    if job in before.record.removed or job in before.record.cut_short:
        raise InputError(f'job "{job}" is off the day. To book it again, ask for its slots.')
    search = _Search(before, instance, instance.jobs[numbers[job]])
    kinds = search.wider_windows, search.overtime, search.skill, search.higher_limits, search.swap
    return [*search.remedy("none", "nothing needs to change")] or [remedy for kind in kinds for remedy in kind()]


class _Search:
    def __init__(self, before: Situation, day: Instance, job: Job) -> None:
        self._before, self._day, self._job = before, day, job
        self._roster, self._minute = roster_of(day), calendar_of(day).minute
        self._diary = Diary(before.on(day), job.id)

    def wider_windows(self) -> Iterator[Remedy]:
        if not self._job.windows:
            return
        diary = self._on(self._with_job(windows=(), late=None))

        def widened(minutes: int, is_later: bool) -> list[tuple[float, float]]:
            time = minutes * self._minute
            return [(a, b + time) if is_later else (max(a - time, 0), b) for a, b in self._job.windows]

        def least(widenings: Iterable[int], is_later: bool) -> int | None:
            late = self._job.late and replace(self._job.late, cost_per_hour=0)
            jobs = {minutes: altered(self._job, windows=widened(minutes, is_later), late=late) for minutes in widenings}
            ways = diary.best(list(jobs.values())) if jobs else ()
            return next((minutes for minutes, way in zip(jobs, ways, strict=True) if way), None)

        for is_later in True, False:
            if rough := least(_WIDENINGS, is_later):
                too_little = max((minutes for minutes in _WIDENINGS if minutes < rough), default=0)
                step = math.ceil((rough - too_little) / 60)
                minutes = least(range(too_little + step, rough, step), is_later) or rough
                change = f"let it start {counted(minutes, 'minute')} {'later' if is_later else 'earlier'}"
                yield from self.remedy("window", change, self._with_job(windows=widened(minutes, is_later)), minutes)

    def overtime(self) -> Iterator[Remedy]:
        def longer(minutes: int, numbers: Iterable[int]) -> Instance:
            def change(_: int, own: Technician) -> dict[str, Any]:
                allowed = own.overtime or Rate()
                return {"overtime": replace(allowed, minutes=(allowed.minutes or 0) + minutes * self._minute)}

            return self._changed(change, (number for number in numbers if self._has_room(number, minutes)))

        @cache
        def crew(minutes: int) -> dict[int, Route]:
            return self._crew(self._on(longer(minutes, range(len(self._roster.shifts)))))

        if crew(_MOST_OVERTIME):
            minutes = bisect_left(range(_MOST_OVERTIME), True, lo=1, key=lambda minutes: bool(crew(minutes)))
            change = f"allow {_names(crew(minutes))} {counted(minutes, 'minute')} more of overtime"
            yield from self.remedy("overtime", change, longer(minutes, crew(minutes)), minutes)

    def _has_room(self, number: int, minutes: int) -> bool:
        """Whether the shift could run so much longer and still end before the person's next."""
        shifts, own = self._roster.shifts, self._roster.shifts[number]
        ends = own.shift[1] + ((own.overtime or Rate()).minutes or 0) + minutes * self._minute
        return not any(own.shift[0] < shifts[other].shift[0] < ends for other in self._roster.shifts_by_id[own.id])

    def skill(self) -> Iterator[Remedy]:
        """For as few skills as will do. Nobody is sent who is excluded."""
        job, shifts, crew = self._job, self._roster.shifts, dict[int, Route]()
        missing = [[skill for skill in job.skills if skill not in own.skills] for own in shifts]
        for most in sorted(set(map(len, missing))) if job.skills or job.technicians else ():
            names = {own.id for own, skills in zip(shifts, missing, strict=True) if len(skills) <= most}
            if crew := self._crew(self._on(self._with_job(skills=(), technicians=sorted(names)))):
                break
        changes = [
            f"give {shifts[number].id} the skill{'s' * (len(skills) > 1)} {', '.join(map(repr, skills))}"
            for number in crew
            if (skills := missing[number])
        ]
        added = [shifts[number].id for number in crew if job.technicians and shifts[number].id not in job.technicians]
        changes += [f"add {name} to those who may do it" for name in added]
        if changes:
            day = self._changed(lambda number, own: {"skills": [*own.skills, *missing[number]]}, crew)
            day = replace(day, jobs=self._with_job(technicians=[*job.technicians, *added]).jobs)
            yield from self.remedy("skill", " and ".join(changes), day)

    def higher_limits(self) -> Iterator[Remedy]:
        for key in (key for key in _LIMITS if any(getattr(own, key) is not None for own in self._roster.shifts)):
            yield from self._higher_limit(key)

    def _higher_limit(self, key: str) -> Iterator[Remedy]:
        shifts = self._roster.shifts
        diary = self._on(self._changed(lambda *_: {key: None}, range(len(shifts))))
        limits = {n: (getattr(shifts[n], key), route) for n, route in self._crew(diary).items()}
        needed = {
            number: value
            for number, (limit, route) in limits.items()
            if limit is not None and (value := _needed(diary.situation.standings[number], route, key, limit)) != limit
        }
        if needed:
            changes = (
                f"raise the {_LIMITS[key]} of {shifts[n].id} to {_in_words(value)}" for n, value in needed.items()
            )
            yield from self.remedy("limit", " and ".join(changes), self._changed(lambda n, _: {key: needed[n]}, needed))

    def swap(self) -> Iterator[Remedy]:
        """The job whose loss costs least, counting its penalty."""
        for name in self._diary.worth_giving_up()[:_MOST_SWAPS]:
            unpriced = ", whose loss has no price" * (self._diary.situation.open[name].penalty is None)
            if found := list(self.remedy("swap", f'give up job "{name}"{unpriced}', given_up=name)):
                yield from found
                return

    def remedy(
        self,
        kind: Kind,
        change: str,
        day: Instance | None = None,
        minutes: int | None = None,
        given_up: str | None = None,
    ) -> Iterator[Remedy]:
        """If the job fits that day."""
        diary, job, before = self._on(day) if day else self._diary, self._job, self._before
        if (way := diary.best(without=given_up)[0]) is None:
            return
        lost = [Outsourced(given_up, "no_room", f'it made way for job "{job.id}"')] if given_up else []
        plan, crew = diary.rearranger.plan(way.routes, lost), _serving(way, [job.id])
        served = {stop.job for route in plan.routes for stop in route.stops}
        added = round(plan.cost - before.cost, 6)
        money = round(
            added - stand_ins(diary.situation, served) + stand_ins(before, set(self._diary.rearranger.holders)), 6
        )
        start = next(stop.start or 0 for route in crew.values() for stop in route.stops if stop.job == job.id)
        also = "".join(f' and job "{name}"' for name in diary.group[1:])
        at = f" at {calendar_of(self._day).clock(start, job.zone)}"
        change, when = (f"{change},{at}", "") if kind == "window" else (change, at)
        detail = f"{change}: {_names(crew)} can then do it{when}{also and ','}{also} for {price_in_words(money)}"
        first = next(iter(crew.values())).technician
        yield Remedy(kind, detail, diary.situation.day, plan, added, first, minutes, given_up, money)

    def _on(self, day: Instance) -> Diary:
        return Diary(self._before.on(day), self._job.id)

    def _crew(self, diary: Diary) -> dict[int, Route]:
        """The onward routes that would serve it and its partners."""
        return _serving(way, diary.group) if (way := diary.best()[0]) else {}

    def _with_job(self, **changes: Any) -> Instance:
        return replace(self._day, jobs=[replace(own, **changes) if own is self._job else own for own in self._day.jobs])

    def _changed(self, change: Change, numbers: Iterable[int]) -> Instance:
        roster, crew = self._roster, list(self._day.technicians)
        for number in numbers:
            person, position, keys = (
                roster.person[number],
                roster.position[number],
                change(number, roster.shifts[number]),
            )
            if position is not None:
                keys = {
                    "shifts": [{**own, **keys} if at == position else own for at, own in enumerate(crew[person].shifts)]
                }
            crew[person] = replace(crew[person], **keys)
        return replace(self._day, technicians=crew)


def _serving(way: Outcome, jobs: list[str]) -> dict[int, Route]:
    return {shift: route for shift, route in sorted(way.routes.items()) if any(s.job in jobs for s in route.stops)}


def _names(crew: Mapping[int, Route]) -> str:
    return " and ".join(dict.fromkeys(route.technician for route in crew.values()))


def _in_words(limit: Any) -> str:
    return ", ".join(f"{plain(room)} {kind}".rstrip() for kind, room in by_kind(limit).items())


def _needed(standing: Standing, onward: Route, key: str, limit: Any) -> Any:
    """The least value of a limit, and no less than it is, that admits the route."""
    trip = standing.whole_trip(route := standing.whole(onward))
    if key == "capacity":
        loads = {kind: sum(by_kind(job.load).get(kind, 0) for job in trip.jobs) for kind in by_kind(limit)}
        rooms = {kind: max(round(load, 3), by_kind(limit)[kind]) for kind, load in loads.items()}
        return rooms if isinstance(limit, Mapping) else rooms.get("")
    working = Timeline(route, trip).hours.working
    used = {"max_distance": trip.distance, "max_driving_time": trip.driving, "max_working_time": working}
    return max(from_thousandths(used[key]) if key in used else len(trip.jobs), limit)
