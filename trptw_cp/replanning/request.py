"""The arguments of a replanning, checked against the day and the earlier plan."""

import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

from trptw_cp.model import fields
from trptw_cp.model.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Plan, require_plan
from trptw_cp.model.units import clock
from trptw_cp.replanning.record import Record

_SECONDS_IN_DAY = 86_400


def read_request(
    instance: Instance, plan: Plan, now: Any, absent: Any, cancelled: Any, move_cost: Any
) -> tuple[Record, float]:
    """The earlier plan's record brought up to date, and the move cost."""
    require_instance(instance)
    require_plan(plan)
    given = {"now": now, "absent": absent, "cancelled": cancelled, "move_cost": move_cost}
    cleaners = {"absent": fields.names, "cancelled": fields.names, "move_cost": fields.amount}
    try:
        given = fields.parts(given, {"now": lambda time: _time(instance, time), **cleaners})
    except fields.FieldError as error:
        raise InputError(map(Fault, error.args)) from None
    earlier = Record.of(plan)
    raise_faults([*_plan_faults(instance, plan), *_name_faults(instance, plan, earlier, given)])
    if given["now"] < earlier.now:
        made = clock(earlier.now, instance.time_unit)
        raise InputError(f"the plan was itself replanned at {made}. Give a later time, or the plan from before.")
    absent, removed = (*earlier.absent, *given["absent"]), (*earlier.removed, *given["cancelled"])
    return Record(given["now"], fields.names(absent), fields.names(removed), earlier.halts), given["move_cost"]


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
    for key, kind, known in (("absent", "technician", dict.fromkeys(crew)), ("cancelled", "job", dict.fromkeys(jobs))):
        yield from (Fault(unknown(kind, name, known), field=key) for name in given[key] if name not in known)
