"""Jobs and technicians. Times may be given in any spelling, and are numbers once they are in an `Instance`.

The fields are in `rules.subjects`. Each beyond the id and the place belongs to a rule, which validates it.
"""

from dataclasses import MISSING, dataclass
from dataclasses import fields as dataclass_fields
from functools import cache
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.errors import Fault, owner_name, raise_faults
from trptw_cp.basics.place import clean_place
from trptw_cp.basics.terms import Break, Span
from trptw_cp.basics.zones import zone_name
from trptw_cp.rules import fields_of, subjects
from trptw_cp.rules.breaks import break_faults
from trptw_cp.rules.people import team_faults
from trptw_cp.rules.rule import Owner
from trptw_cp.rules.shifts import LAST_JOB

__all__ = ["LAST_JOB", "Break", "Job", "Technician", "cleaners_of", "owner_name"]


@dataclass(frozen=True)
class Job(subjects.Job):
    """A piece of work, done once or outsourced.

    The work starts inside any one of `windows`, or at any time if there are none. If `technicians` names anyone,
    only they may do it. With no `penalty`, it is served if at all possible. `extra` is carried to the output.
    """

    def __post_init__(self) -> None:
        raise_faults(self._clean())

    def _clean(self) -> list[Fault]:
        owner = owner_name("job", self.id)
        faults = fields.clean_fields(self, owner, cleaners_of(Job, "job"))
        if self.team and self.people is subjects.ONE_UNLESS_A_TEAM:
            object.__setattr__(self, "people", len(self.team))
        return faults + list(team_faults(self, owner))


@dataclass(frozen=True)
class Technician(subjects.Technician):
    """Someone who drives at most one route in a shift, from `start` to `end`.

    The end is a place, "last_job", or None for `start` again. With `shifts`, `shift` comes to span them all.
    """

    def __post_init__(self) -> None:
        raise_faults(self._clean())

    def _clean(self) -> list[Fault]:
        owner, has_shift = owner_name("technician", self.id), self.shift is not None
        is_worked_out = isinstance(self.shift, Span)
        faults = fields.clean_fields(self, owner, cleaners_of(Technician, "technician"))
        if self.shifts and has_shift and not is_worked_out:
            faults.append(Fault('"shift" is given too. Keep one of the two.', owner, "shifts"))
        elif self.shifts:
            object.__setattr__(self, "shift", Span.over([own["shift"] for own in self.shifts]))
        elif not has_shift and self.shifts is not None:
            faults.append(Fault("it is missing, and is required.", owner, "shift"))
        elif self.shift and not fields.stated_in(self) and not any(fault.field == "overtime" for fault in faults):
            faults += break_faults(self, owner)
        return faults


@cache
def cleaners_of(kind: type, owner: Owner) -> dict[str, fields.Cleaner]:
    """How each field of the class that the rules know is validated. None stands for a field's default."""
    cleaners = {"id": fields.name, "place": clean_place, "zone": zone_name} | {
        f.name: f.kind.clean for f in fields_of(owner)
    }
    table: dict[str, fields.Cleaner] = {}
    for own in dataclass_fields(kind):
        if own.name == "extra":
            table["extra"] = fields.extra
        elif own.name in cleaners and own.default_factory is not MISSING:
            table[own.name] = _or_new(cleaners[own.name], own.default_factory)
        elif own.name in cleaners:
            clean = cleaners[own.name]
            table[own.name] = clean if own.default is MISSING else _or_default(clean, own.default)
    return table


def _or_default(clean: fields.Cleaner, default: Any) -> fields.Cleaner:
    return lambda value: default if value is None or value is default else clean(value)


def _or_new(clean: fields.Cleaner, make: Any) -> fields.Cleaner:
    return lambda value: make() if value is None or (isinstance(value, dict) and not value) else clean(value)
