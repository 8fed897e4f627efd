"""What would it take to serve this job?"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

from trptw_cp.advice.diary import Diary, Offer
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.terms import Rate
from trptw_cp.basics.units import clock, counted, from_thousandths, plain
from trptw_cp.checking.checker import trip_of
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.checking.timeline import Timeline
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Outsourced, Plan, Route
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import is_feasible
from trptw_cp.rules.capacity import by_kind

Kind = Literal["none", "window", "overtime", "skill", "limit", "swap"]

_MOST_OVERTIME = 240  # minutes
_WIDENINGS = 15, 30, 45, 60, 90, 120, 180, 240, 300, 360, 480, 720, 1440, 2880, 4320, 10080  # minutes
_LIMITS = "max_jobs", "capacity", "max_distance", "max_driving_time", "max_working_time"


@dataclass(frozen=True)
class Remedy:
    """One change that lets the job be served. `plan` is checked on `day`, which has the change.

    `added_cost` leaves penalties out. `minutes` is the size of a wider window or of overtime, and `given_up` is the
    job that a swap leaves out instead.
    """

    kind: Kind
    detail: str
    day: Instance
    plan: Plan
    added_cost: float
    technician: str
    minutes: float | None = None
    given_up: str | None = None


def remedies(instance: Instance, plan: Plan, job: str, *, now: float | str | None = None) -> list[Remedy]:
    """For a job that the plan leaves out, the smallest change of each kind with which it fits into that plan.

    Other jobs keep their technician and their order, so a new solve may need less. If the job fits as things are,
    the one remedy is of the kind "none". `now` is as in `slots`.

    Raises:
        InputError: The plan is not valid, the job is not left out, or it cannot be served without other people or jobs.
    """
    diary = Diary(instance, plan, now)
    numbers = roster_of(diary.day).job_numbers
    if not isinstance(job, str) or job not in numbers:
        raise InputError(unknown("job", job, numbers))
    diary.require_single_and_unserved(wanted := diary.day.jobs[numbers[job]])
    search = _Search(diary, wanted)
    kinds = search.wider_windows, search.overtime, search.skill, search.higher_limits, search.swap
    return [*search.as_it_is()] or [remedy for kind in kinds for remedy in kind()]


class _Search:
    def __init__(self, diary: Diary, job: Job) -> None:
        self._diary, self._day, self._job = diary, diary.day, job
        self._roster = roster_of(diary.day)
        self._minute = self._roster.hour // 60

    def as_it_is(self) -> Iterator[Remedy]:
        if offer := self._best(self._day):
            yield from self._remedy("none", "nothing needs to change", self._day, offer.route)

    def wider_windows(self) -> Iterator[Remedy]:
        for is_later in (True, False) if self._job.windows else ():
            if (rough := self._least_widening(_WIDENINGS, is_later)) is None:
                continue
            too_little = max((minutes for minutes in _WIDENINGS if minutes < rough[0]), default=0)
            step = math.ceil((rough[0] - too_little) / 60)
            minutes, job, offer = self._least_widening(range(too_little + step, rough[0], step), is_later) or rough
            start = self._start(offer.route)
            change = f"let it start {counted(minutes, 'minute')} {'later' if is_later else 'earlier'}, at {start}"
            yield from self._remedy("window", change, self._diary.with_job(job), offer.route, minutes=minutes)

    def _least_widening(self, widenings: Any, is_later: bool) -> tuple[int, Job, Offer] | None:
        def widened(time: int) -> Job:
            windows = [(a, b + time) if is_later else (max(a - time, 0), b) for a, b in self._job.windows]
            return replace(self._job, windows=windows)

        jobs = [widened(minutes * self._minute) for minutes in widenings]
        for minutes, job, offers in zip(widenings, jobs, self._diary.offers(jobs) if jobs else (), strict=True):
            if offer := next(offers, None):
                return minutes, job, offer
        return None

    def overtime(self) -> Iterator[Remedy]:
        def longer(minutes: int) -> Callable[[Technician], dict[str, Any]]:
            def change(own: Technician) -> dict[str, Any]:
                allowed = own.overtime or Rate()
                return {"overtime": replace(allowed, minutes=(allowed.minutes or 0) + minutes * self._minute)}

            return change

        @cache
        def best(minutes: int) -> Offer | None:
            return self._best(self._changed(longer(minutes), self._has_room_for(minutes)))

        if best(_MOST_OVERTIME):
            minutes = bisect_left(range(_MOST_OVERTIME), True, lo=1, key=lambda minutes: best(minutes) is not None)
            if offer := best(minutes):
                change = f"allow {offer.route.technician} {counted(minutes, 'minute')} more of overtime"
                day = self._changed(longer(minutes), [offer.shift])
                yield from self._remedy("overtime", change, day, offer.route, minutes=minutes)

    def _has_room_for(self, minutes: int) -> list[int]:
        """The shifts that could run so much longer and still end before the person's next."""
        shifts, room = self._roster.shifts, []
        for number, own in enumerate(shifts):
            ends = own.shift[1] + ((own.overtime or Rate()).minutes or 0) + minutes * self._minute
            if not any(own.shift[0] < shifts[other].shift[0] < ends for other in self._roster.shifts_by_id[own.id]):
                room.append(number)
        return room

    def skill(self) -> Iterator[Remedy]:
        job, shifts = self._job, self._roster.shifts

        def missing(offer: Offer) -> list[str]:
            return [skill for skill in job.skills if skill not in shifts[offer.shift].skills]

        offers = (
            self._diary.offers([replace(job, skills=(), technicians=())])[0] if job.skills or job.technicians else ()
        )
        if offer := min(offers, key=lambda offer: len(missing(offer)), default=None):
            name, skills = offer.route.technician, missing(offer)
            day = self._changed(lambda own: {"skills": [*own.skills, *skills]}, [offer.shift])
            changes = (
                [f"give {name} the skill{'s' * (len(skills) > 1)} {', '.join(map(repr, skills))}"] if skills else []
            )
            if job.technicians and name not in job.technicians:
                day = self._diary.with_job(replace(job, technicians=[*job.technicians, name]), day)
                changes.append(f"add {name} to those who may do it")
            yield from self._remedy("skill", " and ".join(changes), day, offer.route)

    def higher_limits(self) -> Iterator[Remedy]:
        shifts = self._roster.shifts
        for key in (key for key in _LIMITS if any(getattr(own, key) is not None for own in shifts)):
            free = self._changed(_setting(key, None), range(len(shifts)))
            if offer := self._best(free):
                needed = _needed(free, offer.route, key, getattr(shifts[offer.shift], key))
                change = f"raise the {key} of {offer.route.technician} to {needed}"
                yield from self._remedy(
                    "limit", change, self._changed(_setting(key, needed), [offer.shift]), offer.route
                )

    def swap(self) -> Iterator[Remedy]:
        """The job whose loss costs least, counting its penalty."""
        visits, wanted = self._roster.visits, self._roster.job_numbers[self._job.id]
        day = replace(self._day, jobs=self._diary.promised_jobs)
        problem, trials = compile_problem(day), []
        for shift, route in enumerate(fit_routes(day, problem, self._diary.plan)[0]):
            before = problem.route_cost(shift, route)
            for lost in (
                job for job in route if problem.allowed[shift, wanted] and self._diary.may_give_up(visits[job].id)
            ):
                rest = [job for job in route if job != lost]
                for order in ((*rest[:at], wanted, *rest[at:]) for at in range(len(rest) + 1)):
                    if is_feasible(problem, shift, order):
                        trials.append(
                            (problem.route_cost(shift, order) - before + problem.penalty[lost], shift, lost, order)
                        )
        for _, shift, lost, order in sorted(trials):
            if swapped := self._diary.retimed(day, shift, [visits[job].id for job in order]):
                name = visits[lost].id
                if found := list(self._remedy("swap", f'give up job "{name}"', self._day, swapped, given_up=name)):
                    yield from found
                    return

    def _start(self, route: Route) -> str:
        return clock(next(stop.start or 0 for stop in route.stops if stop.job == self._job.id), self._day.time_unit)

    def _best(self, day: Instance) -> Offer | None:
        return next(self._diary.offers([self._job], day)[0], None)

    def _changed(self, change: Callable[[Technician], dict[str, Any]], numbers: Any) -> Instance:
        """The day in which these shifts have the keys that `change` gives for each."""
        roster, crew = self._roster, list(self._day.technicians)
        for number in numbers:
            person, position, keys = roster.person[number], roster.position[number], change(roster.shifts[number])
            if position is not None:
                keys = {
                    "shifts": [{**own, **keys} if at == position else own for at, own in enumerate(crew[person].shifts)]
                }
            crew[person] = replace(crew[person], **keys)
        return replace(self._day, technicians=crew)

    def _remedy(
        self,
        kind: Kind,
        change: str,
        day: Instance,
        route: Route,
        minutes: int | None = None,
        given_up: str | None = None,
    ) -> Iterator[Remedy]:
        lost = [Outsourced(given_up, "no_room", f'it made way for job "{self._job.id}"')] if given_up else []
        if plan := self._diary.plan_with(day, route, lost):
            added = round(_without_penalties(plan) - _without_penalties(self._diary.plan), 6)
            when = "" if route.shift is None or kind == "window" else f" at {self._start(route)}"
            price = f"{plain(round(abs(added), 2))} {'less' if added < 0 else 'more'}"
            detail = f"{change}: {route.technician} can then do it{when} for {price}"
            yield Remedy(kind, detail, day, plan, added, route.technician, minutes, given_up)


def _setting(key: str, value: Any) -> Callable[[Technician], dict[str, Any]]:
    return lambda _: {key: value}


def _without_penalties(plan: Plan) -> float:
    return plan.travel_cost + plan.fixed_cost + sum(plan.other_costs.values())


def _needed(day: Instance, route: Route, key: str, limit: Any) -> Any:
    """The least value of a limit that admits the route."""
    trip = trip_of(day, route)
    assert trip is not None
    if key == "capacity":
        loads = {kind: sum(by_kind(job.load).get(kind, 0) for job in trip.jobs) for kind in by_kind(limit)}
        rooms = {kind: max(round(load, 3), by_kind(limit)[kind]) for kind, load in loads.items()}
        return rooms if isinstance(limit, Mapping) else rooms.get("")
    working = Timeline(route, trip).hours.working
    used = {"max_distance": trip.distance, "max_driving_time": trip.driving, "max_working_time": working}
    return from_thousandths(used[key]) if key in used else len(trip.jobs)
