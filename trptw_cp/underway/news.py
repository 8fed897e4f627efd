"""What the dispatcher says has changed, checked against the day and put into the plan's record."""

import math
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.basics.spellings import written
from trptw_cp.model.entities import Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.model.record import Absence, Record
from trptw_cp.model.roster import roster_of
from trptw_cp.rules.overtime import latest_end

UNTIL_THE_END = "end"
_LONG_WEEKEND = 4  # days. An earlier "now" is a slip
_NAMES = "absent", "present", "cancelled", "restored", "locked_jobs", "locked_routes", "unlocked"


def with_news(day: Instance, plan: Plan, known: Record | None = None, **news: Any) -> Record:
    """The record of a plan that is laid on the day, or what is `known` since, brought up to date.

    `replan` describes each kind of news.
    """
    calendar, earlier = calendar_of(day), known or Record.of(plan.stats)
    cleaners: dict[str, fields.Cleaner] = {
        "now": fields.optional(lambda time: _present_time(day, time), earlier.now),
        "by_reports": fields.optional(bool, earlier.by_reports),
        "absent_from": fields.optional(calendar.read),
        "absent_until": fields.optional(lambda time: math.inf if time == UNTIL_THE_END else calendar.read(time)),
        **dict.fromkeys(_NAMES, fields.optional(fields.names, ())),
    }
    try:
        given = fields.parts(news, cleaners)
    except fields.FieldError as error:
        raise InputError(map(Fault, error.args)) from None
    raise_faults(_name_faults(day, plan, earlier, given))
    if given["now"] < earlier.now:
        made = calendar.clock(earlier.now, beside=given["now"])
        raise InputError(f"the plan was itself replanned at {made}. Give a later time, or the plan from before.")

    def carried(key: str, less: str, more: str) -> tuple[str, ...]:
        return fields.names([*(name for name in getattr(earlier, key) if name not in given[less]), *given[more]])

    record = replace(
        earlier,
        now=given["now"],
        by_reports=given["by_reports"],
        absences=_absences(day, earlier, given),
        removed=carried("removed", "restored", "cancelled"),
        cut_short={job: lasted for job, lasted in earlier.cut_short.items() if job not in given["restored"]},
        locked_jobs=carried("locked_jobs", "unlocked", "locked_jobs"),
        locked_routes=carried("locked_routes", "unlocked", "locked_routes"),
    )
    raise_faults(_lock_faults(day, plan, record, given))
    return record


def _present_time(day: Instance, given: Any) -> float:
    """With a warning if it is unlikely to be meant. The first midnight is the start of the day."""
    calendar, roster = calendar_of(day), roster_of(day)
    said = written(given)
    if said and said.dates and day.date and 0 < (day.date - said.dates[bool(said.day_first)]).days <= _LONG_WEEKEND:
        with suppress(fields.FieldError):  # an offset, or the other reading of its date, may put it within the day
            return calendar.read(given)
        warnings.warn(f"now is before the first day, and is taken to be {day.date} 00:00.", stacklevel=2)
        return calendar.midnight(0)
    time, first = calendar.read(given), roster.origin / 1000
    last = first + roster.horizon / 1000 if roster.shifts else time
    dated = f'"{day.date} 11:30"' if day.date else "11:30+1d for the second day"
    if calendar.is_week and said and said.is_bare and not calendar.day_of(time):
        warnings.warn(f"now is taken to be {given} on the first day. Name the day, like {dated}.", stacklevel=2)
    elif time > last or (time < first and not calendar.is_week and calendar.wall(time)[1]):
        mend = dated if calendar.is_week else "11:30 or, past midnight, like 02:00+1d"
        message = f"now is {calendar.clock(time)}, outside the shifts ({calendar.period((first, last))})."
        warnings.warn(f"{message} Write it like {mend}.", stacklevel=2)
    return time


def _absences(day: Instance, earlier: Record, given: dict[str, Any]) -> tuple[Absence, ...]:
    """By default an absence lasts to the end of the day of the person's current or next shift."""
    roster, calendar, now, until = roster_of(day), calendar_of(day), given["now"], given["absent_until"]
    since, absences = max(now, given["absent_from"] or 0), list(earlier.absences)

    def shifts_after(name: str, time: float) -> list[Technician]:
        own = (roster.shifts[number] for number in roster.shifts_by_id.get(name, ()))
        return sorted((shift for shift in own if latest_end(shift) / 1000 > time), key=lambda shift: shift.shift)

    def missed(name: str) -> Absence | None:
        ahead = shifts_after(name, since)
        if since > now and not calendar.wall(since)[1]:  # a date spares the night shift before it
            ahead = [shift for shift in ahead if shift.shift[0] >= since]
        if not ahead or not next(own for own in day.technicians if own.id == name).shifts:
            return Absence(name, since) if ahead or since == now else None
        first, zone = ahead[0].shift[0], ahead[0].zone
        return Absence(
            name, max(since, first) if since > now else now, calendar.midnight(calendar.day_of(first, zone) + 1, zone)
        )

    for name in given["present"]:
        spared = missed(name) if given["absent_from"] is not None else Absence(name, 0)
        if spared and spared.since == now:  # the shift that is under way is spared from its opening
            spared = spared._replace(since=0)
        absences = [part for own in absences for part in _without(own, spared)]
    for name in given["absent"]:
        if (absence := missed(name)) is None:
            raise InputError(Fault(f'"{name}" has no shift from then on. Give an earlier time.', field="absent_from"))
        if until is not None:
            absence = absence._replace(until=until)
            absences = [own for own in absences if own.technician != name or own.since > since]
        for time, words in (absence.since, "is absent from"), (until or 0, "is back at"):
            if time > now and any(own.shift[0] < time < own.shift[1] for own in shifts_after(name, now)):
                message = f'"{name}" {words} {calendar.clock(time)}, in the middle of a shift, and misses all of it.'
                warnings.warn(message, stacklevel=2)
        absences += [absence] * (until is None or until > now)
    current = (
        own for own in absences if own.until == math.inf or any(map(own.covers, shifts_after(own.technician, now)))
    )
    return tuple(dict.fromkeys(current))


def _without(absence: Absence, spared: Absence | None) -> Iterator[Absence]:
    """What is left of it before and after the days that are spared."""
    if spared is None or spared.technician != absence.technician:
        yield absence
        return
    if absence.since < spared.since:
        yield absence._replace(until=min(absence.until, spared.since))
    if absence.until > spared.until:
        yield absence._replace(since=max(absence.since, spared.until))


def _name_faults(day: Instance, plan: Plan, earlier: Record, given: dict[str, Any]) -> Iterator[Fault]:
    crew = [*(technician.id for technician in day.technicians), *(route.technician for route in plan.routes)]
    jobs = [*(job.id for job in day.jobs), *(stop.job for route in plan.routes for stop in route.stops)]
    jobs += [*(entry.job for entry in plan.outsourced), *earlier.removed, *(job.id for job in day.notes.closed)]
    kinds = {"job": dict.fromkeys(jobs), "technician": dict.fromkeys(crew)}
    kinds["job or technician"] = dict.fromkeys((*earlier.locked_jobs, *earlier.locked_routes, *jobs, *crew))
    of_key = "technician", "technician", "job", "job", "job", "technician", "job or technician"
    for key, kind in zip(_NAMES, of_key, strict=True):
        yield from (
            Fault(unknown(kind, name, kinds[kind]), field=key) for name in given[key] if name not in kinds[kind]
        )
    for key in "absent_from", "absent_until":
        if given[key] is not None and not given["absent"] and not (key == "absent_from" and given["present"]):
            yield Fault('nobody is named as "absent". Name who is, or leave this out.', field=key)
    for one, other in ("absent", "present"), ("cancelled", "restored"):
        for name in (name for name in given[one] if name in given[other]):
            yield Fault(f'"{name}" is also {other}. Leave out one of the two.', field=one)


def _lock_faults(day: Instance, plan: Plan, record: Record, given: dict[str, Any]) -> Iterator[Fault]:
    roster, holders, away = roster_of(day), set[str](), dict[str, str]()
    for route in plan.routes:
        holders |= {stop.job for stop in route.stops}
        shift = roster.shift_number(route.technician, route.shift)
        if shift is not None and record.is_absent(roster.shifts[shift]):
            away |= dict.fromkeys((stop.job for stop in route.stops), route.technician)
    for job in given["locked_jobs"]:
        if job not in holders:
            message = f'job "{job}" is on nobody\'s route. To choose who does it, give it "technicians" in the day.'
            yield Fault(message, field="locked_jobs")
        elif job in given["cancelled"]:
            yield Fault(f'job "{job}" is also cancelled. Leave out one of the two.', field="locked_jobs")
        elif job in away:
            yield Fault(f'job "{job}" is with "{away[job]}", who is absent. Leave out the lock.', field="locked_jobs")
    for name in given["locked_routes"]:
        if any(own.technician == name and own.until == math.inf and own.since <= record.now for own in record.absences):
            yield Fault(f'"{name}" is absent. Leave out the lock.', field="locked_routes")
