"""Fair shares of the work, as a plan notes them under `stats["balance"]`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.terms import Rate
from trptw_cp.model.entities import Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.rules.breaks import breaks_of


def time_available(shift: Technician) -> float:
    return max(shift.shift[1] - shift.shift[0] - sum(pause.duration for pause in breaks_of(shift)), 0)


def as_balanced(instance: Instance, stats: Mapping[str, Any]) -> Instance:
    """The day in which each shift's `workload` is the noted share of its time. A price of its own is kept."""
    if (noted := stats.get("balance")) is None:
        return instance
    try:
        share, price = fields.amount(noted["share"]), fields.amount(noted["cost_per_hour"])
    except (TypeError, KeyError, fields.FieldError):
        raise InputError(
            Fault('its "balance" entry is not as trptw wrote it. Restore it.', "the plan", "stats")
        ) from None
    rates = iter(
        Rate(round(share * time_available(own)), own.workload.cost_per_hour if own.workload else price)
        for own in roster_of(instance).shifts
    )
    crew = tuple(
        replace(person, shifts=[{**own, "workload": next(rates)} for own in person.shifts])
        if person.shifts
        else replace(person, workload=next(rates))
        for person in instance.technicians
    )
    return instance if crew == instance.technicians else replace(instance, technicians=crew)
