"""The day or the week from a later date on: what is done is gone, and what is not is carried."""

import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.terms import UNSTATED, Actual, Break, Preferred
from trptw_cp.basics.units import LONGEST_DAY, UNLIMITED, counted
from trptw_cp.model.entities import Job, Technician
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.notes import Notes
from trptw_cp.model.plan import Plan, require_plan
from trptw_cp.model.record import Record
from trptw_cp.model.roster import roster_of
from trptw_cp.underway.earlier import laid_on
from trptw_cp.underway.partners import Terms
from trptw_cp.underway.situation import Situation

Move = Callable[[float], float]  # from a time of the old day to one of the new


def roll(instance: Instance, plan: Plan, to: Any, *, by_reports: bool | None = None) -> Instance:
    """The day from the date `to` on. To keep the promises of `plan`, give both to `replan`.

    If no shift is left by then, the crew works the same hours again. A carried job whose windows have all passed gets
    them on the first working day, with a warning.

    Args:
        by_reports: Only a job with an `actual` is done. Otherwise so is each that the plan has before that date.
    """
    require_instance(instance)
    require_plan(plan)
    calendar = calendar_of(instance)
    if instance.date is None:
        raise InputError('the day has no date. Give it one, like "date": "2027-03-01", and solve it again.')
    try:
        if (day := calendar.day_of(calendar.read(to))) < 1:
            raise fields.FieldError(f"the day already begins on {instance.date}. Give a later date.")
    except fields.FieldError as error:
        raise InputError(Fault(str(error), field="to")) from None
    record = Record.of(laid_on(instance, plan).stats)
    known = replace(record, now=max(record.now, calendar.midnight(day)))
    return _Roller(Situation(instance, plan, known, by_reports=by_reports), instance, day).rolled()


class _Roller:
    def __init__(self, situation: Situation, listed: Instance, day: int) -> None:
        self._situation, self._listed, self._day, self._calendar = situation, listed, day, calendar_of(listed)
        self._midnight = self._calendar.midnight(day)
        later = [own for own in situation.standings if self._day_of(own.technician) >= day]
        self._kept = {own.number for own in later if not own.is_absent} or {own.number for own in later}
        self._again = 0 if later else day  # the days by which the roster is repeated
        self._first_day = min(
            (self._day_of(own.technician) + self._again for own in later or situation.standings), default=day
        )
        self._moved: list[str] = []

    def rolled(self) -> Instance:
        situation, presumes = self._situation, not self._situation.record.by_reports
        past = (own for own in situation.standings if self._day_of(own.technician) < self._day)
        done = {job for own in past for job in (*own.begun, *own.order * presumes)}
        crew = [own for person in range(len(self._listed.technicians)) if (own := self._technician(person))]
        names = {technician.id for technician in crew}
        jobs = [self._job(job, names) for job in situation.day.jobs if job.id not in done]
        if self._moved:
            listed = ", ".join(self._moved[:10]) + ", ..." * (len(self._moved) > 10)
            day = self._calendar.day_name(self._first_day)
            warnings.warn(
                f"the time for {counted(len(self._moved), 'carried job')} has passed, and is moved to {day}: {listed}",
                stacklevel=3,
            )
        links = [link for link in situation.day.links if done.isdisjoint((link.first, link.then))]
        extra = {key: value for key, value in self._listed.extra.items() if key != "date"}
        date = self._calendar.date_of(self._day)
        return replace(self._listed, technicians=crew, jobs=jobs, links=links, date=date, extra=extra, notes=Notes())

    def _day_of(self, shift: Technician) -> int:
        return self._calendar.day_of(shift.shift[0], shift.zone)

    def _move(self, days: int, zone: str | None) -> Move:
        """Unix timestamps stay as they are."""
        cut = 0 if self._calendar.origin else self._midnight
        return lambda time: max(round(self._calendar.days_later(time, days, zone) - cut, 3), 0)

    def _technician(self, person: int) -> Technician | None:
        roster, own = roster_of(self._listed), self._listed.technicians[person]
        numbers = [number for number in roster.shifts_by_id[own.id] if self._again or number in self._kept]
        move = self._move(self._again, own.zone)
        if not numbers or not own.shifts:
            return replace(own, **_shift_times(vars(own), move)) if numbers else None
        shifts = (own.shifts[roster.position[number] or 0] for number in numbers)
        return replace(own, shift=UNSTATED, shifts=[{**shift, **_shift_times(shift, move)} for shift in shifts])

    def _job(self, job: Job, crew: Collection[str]) -> Job:
        job = _bound_by(job, self._situation.terms.get(job.id, Terms()), self._midnight)
        last = min([max((closes for _, closes in job.windows), default=UNLIMITED), job.finish_by or UNLIMITED])
        days = max(self._first_day - self._calendar.day_of(last, job.zone), 0) if last < UNLIMITED else 0
        self._moved += [job.id] * bool(days)
        move, zone = self._move(days, job.zone), job.zone
        windows = [
            (move(a), move(b)) for a, b in job.windows if self._calendar.days_later(b, days, zone) >= self._midnight
        ]
        actual, times = job.actual if job.id in self._situation.begun else None, ("left", "start", "end")
        if self._situation.promised.get(job.id, UNLIMITED) < 1000 * self._midnight:
            actual = Actual(outcome="not_done")  # or the old plan would be believed
        if job.technicians and set(crew).isdisjoint(job.technicians):
            message = (
                f'job "{job.id}" was only for {", ".join(job.technicians)}, with no shift left. Anyone may now do it.'
            )
            warnings.warn(message, stacklevel=4)
        return replace(
            job,
            windows=windows,
            finish_by=None if job.finish_by is None else move(job.finish_by),
            actual=actual
            and replace(actual, **{key: move(t) for key in times if (t := getattr(actual, key)) is not None}),  # type: ignore[arg-type]
            preferred=job.preferred
            and Preferred([name for name in job.preferred.technicians if name in crew], job.preferred.cost),
            **{key: [name for name in getattr(job, key) if name in crew] for key in ("technicians", "excluded")},  # type: ignore[arg-type]
            **{key: {n: time for n, time in getattr(job, key).items() if n in crew} for key in ("durations", "setups")},  # type: ignore[arg-type]
        )


def _shift_times(keys: Mapping[str, Any], move: Move) -> dict[str, Any]:
    def moved(pause: Break) -> Break:
        windows = [(move(opens), move(closes)) for opens, closes in pause.windows or [pause.window]]
        return Break(duration=pause.duration, windows=windows) if pause.windows else Break(windows[0], pause.duration)

    changes: dict[str, Any] = {"shift": tuple(map(move, keys["shift"]))}
    changes |= {"break_": moved(keys["break_"])} if keys.get("break_") else {}
    return changes | ({"breaks": list(map(moved, keys["breaks"]))} if keys.get("breaks") else {})


def _bound_by(job: Job, terms: Terms, midnight: float) -> Job:
    """A link goes with the job that is done, so the open one takes over what can still be kept of it."""
    if not terms.partners:
        return job
    earliest, latest = terms.earliest / 1000, min(terms.latest / 1000, midnight + LONGEST_DAY)
    cut = [(max(opens, earliest), min(closes, latest)) for opens, closes in job.windows or [(0, latest)]]
    cut = [(opens, closes) for opens, closes in cut if max(opens, midnight) <= closes]
    shared = set.intersection(*terms.share) if terms.share and job.people == 1 else set()
    technicians = sorted(name for name in shared if not job.technicians or name in job.technicians) or job.technicians
    is_timed = earliest > midnight or terms.latest < UNLIMITED
    windows = cut if cut and is_timed else job.windows
    return replace(job, windows=windows, technicians=technicians, excluded=[*job.excluded, *sorted(terms.avoid)])
