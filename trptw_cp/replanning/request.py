"""The arguments of a replanning, checked against the day and the earlier plan."""

import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from trptw_cp.model import fields
from trptw_cp.model.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Plan, require_plan
from trptw_cp.model.units import clock
from trptw_cp.replanning.disruption import Prices
from trptw_cp.replanning.record import Record

_SECONDS_IN_DAY = 86_400
_names = fields.optional(fields.names, ())


def read_request(instance: Instance, plan: Plan, now: Any, **news: Any) -> tuple[Record, Prices]:
    """The earlier plan's record brought up to date, and the prices of changing that plan."""
    require_instance(instance)
    require_plan(plan)
    cleaners: dict[str, fields.Cleaner] = {
        "now": lambda time: _time(instance, time),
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
    raise_faults(_lock_faults(plan, earlier, given))

    def locks(key: str) -> tuple[str, ...]:
        return fields.names([*(name for name in getattr(earlier, key) if name not in given["unlocked"]), *given[key]])

    record = replace(
        earlier,
        now=given["now"],
        absent=fields.names([*earlier.absent, *given["absent"]]),
        removed=fields.names([*earlier.removed, *given["cancelled"]]),
        locked_jobs=locks("locked_jobs"),
        locked_routes=locks("locked_routes"),
    )
    return record, Prices.of(instance, plan, given["move_cost"], given["retime_cost"])


def _time(instance: Instance, given: Any) -> float:
    """A clock time falls on the date of the first shift."""
    time, shifts = fields.time(given), [technician.shift for technician in instance.technicians]
    first, last = min((opens for opens, _ in shifts), default=0), max((closes for _, closes in shifts), default=time)
    if isinstance(given, str) and instance.time_unit == "second":
        time = round(first // _SECONDS_IN_DAY * _SECONDS_IN_DAY + 60 * time)
    if not first <= time <= last:
        span = " to ".join(clock(end, instance.time_unit) for end in (first, last))
        message = f"now is {clock(time, instance.time_unit)}, outside the shifts ({span})."
        warnings.warn(f"{message} Write it like 11:30 or, past midnight, like 26:00.", stacklevel=2)
    return time


def _plan_faults(instance: Instance, plan: Plan) -> Iterator[Fault]:
    jobs = Counter(stop.job for route in plan.routes for stop in route.stops)
    for kind, counts in (("job", jobs), ("technician", Counter(route.technician for route in plan.routes))):
        for name in (name for name, times in counts.items() if times > 1):
            yield Fault(f"the plan has the {kind} {fields.shown(name)} more than once. Keep one.")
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


def _lock_faults(plan: Plan, earlier: Record, given: dict[str, Any]) -> Iterator[Fault]:
    holders = {stop.job: route.technician for route in plan.routes for stop in route.stops}
    absent = {*earlier.absent, *given["absent"]}
    for job in given["locked_jobs"]:
        if job not in holders:
            message = f'job "{job}" is on nobody\'s route. To choose who does it, give it "technicians" in the day.'
            yield Fault(message, field="locked_jobs")
        elif job in given["cancelled"]:
            yield Fault(f'job "{job}" is also cancelled. Leave out one of the two.', field="locked_jobs")
        elif holders[job] in absent:
            yield Fault(
                f'job "{job}" is with "{holders[job]}", who is absent. Leave out the lock.', field="locked_jobs"
            )
    for name in (name for name in given["locked_routes"] if name in absent):
        yield Fault(f'"{name}" is absent. Leave out the lock.', field="locked_routes")
