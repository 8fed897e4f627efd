"""The arguments of a replanning, checked against the day and the earlier plan."""

import math
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.basics.units import clock, to_thousandths
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Plan, require_plan
from trptw_cp.model.roster import roster_of
from trptw_cp.replanning.disruption import Prices
from trptw_cp.replanning.duty import GONE, renumbered
from trptw_cp.replanning.moments import moment, present
from trptw_cp.replanning.record import Record
from trptw_cp.rules.overtime import latest_end

UNTIL_THE_END = "end"
_names = fields.optional(fields.names, ())


def read_request(instance: Instance, plan: Plan, now: Any, **news: Any) -> tuple[Record, Prices, Plan]:
    """The earlier plan's record brought up to date, the prices of changing that plan, and it in the day's shifts."""
    require_instance(instance)
    require_plan(plan)
    plan = renumbered(instance, plan)
    cleaners: dict[str, fields.Cleaner] = {
        "now": lambda time: present(instance, time),
        "absent_until": fields.optional(lambda time: math.inf if time == UNTIL_THE_END else moment(instance, time)),
        **dict.fromkeys(("absent", "cancelled", "locked_jobs", "locked_routes", "unlocked"), _names),
        **dict.fromkeys(("move_cost", "retime_cost"), fields.optional(fields.amount)),
    }
    try:
        given = fields.parts({"now": now, **news}, cleaners)
    except fields.FieldError as error:
        raise InputError(map(Fault, error.args)) from None
    earlier = Record.of(plan)
    raise_faults([*_plan_faults(instance, plan), *_name_faults(instance, plan, earlier, given)])
    if given["now"] < earlier.now:
        made = clock(earlier.now, instance.time_unit)
        raise InputError(f"the plan was itself replanned at {made}. Give a later time, or the plan from before.")
    if given["absent_until"] is not None and not given["absent"]:
        raise InputError(Fault('nobody is named as "absent". Name who is, or leave this out.', field="absent_until"))
    absences = _absences(instance, earlier, given)

    def locks(key: str) -> tuple[str, ...]:
        return fields.names([*(name for name in getattr(earlier, key) if name not in given["unlocked"]), *given[key]])

    record = replace(
        earlier,
        now=given["now"],
        absent=tuple(absences),
        back={name: time for name, time in absences.items() if time < math.inf},
        removed=fields.names([*earlier.removed, *given["cancelled"]]),
        locked_jobs=locks("locked_jobs"),
        locked_routes=locks("locked_routes"),
    )
    raise_faults(_lock_faults(instance, plan, record, given))
    return record, Prices.of(instance, plan, given["move_cost"], given["retime_cost"]), plan


def _absences(instance: Instance, earlier: Record, given: dict[str, Any]) -> dict[str, float]:
    """Who is absent, and until when. By default that is to the end of the day of their current or next shift."""
    roster, now, until = roster_of(instance), given["now"], given["absent_until"]
    absences, day = {name: earlier.back.get(name, math.inf) for name in earlier.absent}, 24 * roster.hour
    for name in given["absent"]:
        numbers = roster.shifts_by_id.get(name, [])
        ahead = [roster.shifts[n].shift for n in numbers if latest_end(roster.shifts[n]) > to_thousandths(now)]
        if until is not None:
            absences[name] = until
            if now < until and any(opens < until < closes for opens, closes in ahead):
                time = clock(until, instance.time_unit)
                warnings.warn(
                    f'"{name}" is back at {time}, in the middle of a shift, and misses all of it.', stacklevel=2
                )
        elif ahead and roster.position[numbers[0]] is not None:
            absences[name] = max(absences.get(name, 0), (min(ahead)[0] // day + 1) * day)
        else:
            absences[name] = math.inf
    # Someone who left a night shift stays away until it is over.
    on_shift = {own.id: own.shift[0] for own in roster.shifts if own.shift[0] <= now < latest_end(own) / 1000}
    cancelled = given["absent"] if until is not None and until <= now else ()
    return {name: back for name, back in absences.items() if back > on_shift.get(name, now) and name not in cancelled}


def _plan_faults(instance: Instance, plan: Plan) -> Iterator[Fault]:
    jobs = Counter(stop.job for route in plan.routes for stop in route.stops)
    roster, people = roster_of(instance), {job.id: job.people for job in instance.jobs}
    for name in (name for name, times in jobs.items() if times > people.get(name, times)):
        yield Fault(f"the plan has the job {fields.shown(name)} more than once. Keep one.")
    for (name, shift), times in Counter((route.technician, route.shift) for route in plan.routes).items():
        if shift is None and len(roster.shifts_by_id.get(name, ())) > 1:
            yield Fault(f'a route of {fields.shown(name)} has neither times nor a "shift". Give it one of the two.')
        elif times > 1 and shift != GONE and (shift is None or name in roster.shifts_by_id):
            where = "" if shift is None else f" in shift {shift}"
            yield Fault(f"the plan has the technician {fields.shown(name)} more than once{where}. Keep one.")
    names = {*jobs, *(route.technician for route in plan.routes)}
    known = {job.id for job in instance.jobs} | {technician.id for technician in instance.technicians}
    if names and names.isdisjoint(known):
        yield Fault("the plan shares no job and no technician with this day. Give the plan that was made for it.")


def _name_faults(instance: Instance, plan: Plan, earlier: Record, given: dict[str, Any]) -> Iterator[Fault]:
    crew = [*(technician.id for technician in instance.technicians), *(route.technician for route in plan.routes)]
    jobs = [*(job.id for job in instance.jobs), *(stop.job for route in plan.routes for stop in route.stops)]
    jobs += [*(entry.job for entry in plan.outsourced), *earlier.removed]
    for key, kind, names in (
        ("absent", "technician", crew),
        ("cancelled", "job", jobs),
        ("locked_jobs", "job", jobs),
        ("locked_routes", "technician", crew),
        ("unlocked", "job or technician", [*earlier.locked_jobs, *earlier.locked_routes, *jobs, *crew]),
    ):
        known = dict.fromkeys(names)
        yield from (Fault(unknown(kind, name, known), field=key) for name in given[key] if name not in known)


def _lock_faults(instance: Instance, plan: Plan, record: Record, given: dict[str, Any]) -> Iterator[Fault]:
    roster, holders = roster_of(instance), set()
    away: dict[str, str] = {}
    for route in plan.routes:
        holders |= {stop.job for stop in route.stops}
        shift = roster.shift_number(route.technician, route.shift)
        if route.technician in record.absent and (shift is None or record.is_absent(roster.shifts[shift])):
            away |= dict.fromkeys((stop.job for stop in route.stops), route.technician)
    for job in given["locked_jobs"]:
        if job not in holders:
            message = f'job "{job}" is on nobody\'s route. To choose who does it, give it "technicians" in the day.'
            yield Fault(message, field="locked_jobs")
        elif job in given["cancelled"]:
            yield Fault(f'job "{job}" is also cancelled. Leave out one of the two.', field="locked_jobs")
        elif job in away:
            yield Fault(f'job "{job}" is with "{away[job]}", who is absent. Leave out the lock.', field="locked_jobs")
    for name in (name for name in given["locked_routes"] if name in record.absent and name not in record.back):
        yield Fault(f'"{name}" is absent. Leave out the lock.', field="locked_routes")
