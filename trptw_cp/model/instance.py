"""One working day, valid as a whole."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from typing import Any, Literal

from trptw_cp.model import fields
from trptw_cp.model.entities import Job, Technician, owner_name
from trptw_cp.model.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.model.notes import Notes
from trptw_cp.model.place import Place
from trptw_cp.model.travel import Legs, Travel
from trptw_cp.model.units import LARGEST_TOTAL_COST, LONGEST_DAY, LONGEST_LEG, MOST_JOBS, MOST_TECHNICIANS


@dataclass(frozen=True)
class Instance:
    """The technicians, the jobs and the travel between them. `time_unit` only says how times are shown."""

    technicians: Sequence[Technician]
    jobs: Sequence[Job]
    travel: Travel = field(default_factory=Travel)
    name: str = ""
    time_unit: Literal["minute", "second"] = "minute"
    extra: Mapping[str, str] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes, compare=False, repr=False)

    def __post_init__(self) -> None:
        raise_faults(fields.clean_fields(self, "", _INSTANCE_FIELDS))
        raise_faults(size_faults(len(self.technicians), len(self.jobs)))
        raise_faults(reference_faults(self.technicians, self.jobs, self.travel))
        raise_faults(self._overflow_faults())

    @cached_property
    def default_penalty(self) -> int:
        """The penalty of a job that states none: the first power of ten above all other costs put together."""
        return int(10 ** len(str(int(self._most_stated_cost) + 1)))

    def penalty(self, job: Job) -> float:
        """What outsourcing the job costs."""
        return self.default_penalty if job.penalty is None else job.penalty

    def to_json(self) -> str:
        """The text that `write` puts in a .json file."""
        return import_module("trptw_cp.formats.instance_json").dumps(self)

    def to_dict(self) -> dict[str, Any]:
        """The same as plain dicts and lists, which `read` takes back."""
        return json.loads(self.to_json())

    @staticmethod
    def from_json(text: str | bytes) -> "Instance":
        """What `read` makes of a file with this text."""
        source = import_module("trptw_cp.formats.in_memory").JsonText(text)
        return import_module("trptw_cp.formats.reading").read(source)

    @cached_property
    def _longest_leg(self) -> float:
        return Legs(self.travel, [place for _, _, place in _places(self.technicians, self.jobs)]).longest()

    @property
    def _most_stated_cost(self) -> float:
        legs = len(self.jobs) + min(len(self.jobs), len(self.technicians))
        prices = [job.penalty or 0 for job in self.jobs] + [technician.fixed_cost for technician in self.technicians]
        return legs * self._longest_leg + sum(prices)

    def _overflow_faults(self) -> Iterator[Fault]:
        if self._longest_leg > LONGEST_LEG:
            yield Fault(f"the places lie more than {LONGEST_LEG:,} apart, which would overflow. Use a larger unit.")
        if self.technicians:
            last = max(self.technicians, key=lambda technician: technician.shift[1])
            if last.shift[1] - min(technician.shift[0] for technician in self.technicians) > LONGEST_DAY:
                message = f"it ends over {LONGEST_DAY:,} after the first shift opens, which would overflow. Shorten it."
                yield Fault(message, owner_name("technician", last.id), "shift")
        unpriced = sum(job.penalty is None for job in self.jobs)
        if self._most_stated_cost + unpriced * self.default_penalty > LARGEST_TOTAL_COST:
            dearest = max(self.jobs, key=lambda job: job.penalty or 0, default=None)
            message = f"the day's costs could pass {LARGEST_TOTAL_COST:,}, which would overflow. Use smaller prices."
            yield Fault(message, owner_name("job", dearest.id) if dearest else "", "penalty")
        if sum(job.load for job in self.jobs) > LARGEST_TOTAL_COST:
            yield Fault(f"the loads sum to over {LARGEST_TOTAL_COST:,}. Use a larger unit.", field="load")


def require_instance(value: object) -> None:
    """Public functions call this first, since a path is easily given in place of the day."""
    if not isinstance(value, Instance):
        raise InputError(f"{fields.shown(value)} is not an Instance. Load a file with read(path).")


def size_faults(technicians: int, jobs: int) -> Iterator[Fault]:
    """Readers call this as soon as they know the counts."""
    for count, limit, kind in ((jobs, MOST_JOBS, "jobs"), (technicians, MOST_TECHNICIANS, "technicians")):
        if count > limit:
            yield Fault(f"there are {count:,} {kind}, and the limit is {limit:,}. Split the day by region.")


def reference_faults(technicians: Sequence[Technician], jobs: Sequence[Job], travel: Travel | None) -> Iterator[Fault]:
    """What is wrong between the parts of a day. They may be drafts; `travel` is None where it is itself at fault."""
    for kind, records in (("technician", technicians), ("job", jobs)):
        seen = set()
        for record in records:
            if record.id is not None and record.id in seen:
                yield Fault(f"duplicate id. Give each {kind} its own.", owner_name(kind, record.id), "id")
            seen.add(record.id)
    crew = dict.fromkeys(technician.id for technician in technicians if technician.id)
    for job in jobs:
        for name in job.technicians or ():
            if name not in crew:
                yield Fault(unknown("technician", name, crew), owner_name("job", job.id), "technicians")
    if travel is not None:
        yield from _place_faults(list(_places(technicians, jobs)), travel)


def _places(technicians: Sequence[Technician], jobs: Sequence[Job]) -> Iterator[tuple[str, str, Place]]:
    for kind, records, names in (("technician", technicians, ("start", "end")), ("job", jobs, ("place",))):
        for record in records:
            for name in names:
                if isinstance(place := getattr(record, name), Place):
                    yield owner_name(kind, record.id), name, place


def _place_faults(places: list[tuple[str, str, Place]], travel: Travel) -> Iterator[Fault]:
    on_globe = next((place.lat is not None for _, _, place in places if (place.x, place.lat) != (None, None)), False)
    for owner, name, place in places:
        if travel.has_matrices and place.index is None:
            yield Fault('travel is given as matrices, so the place needs an "index" into them.', owner, name)
        elif travel.has_matrices and (place.index or 0) >= len(travel.distances):
            message = f"index {place.index} is out of range. The matrices have rows 0 to {len(travel.distances) - 1}."
            yield Fault(message, owner, name)
        elif not travel.has_matrices and place.index is not None:
            yield Fault('an "index" needs "distances" and "durations" under "travel". Add them.', owner, name)
        elif (place.x if on_globe else place.lat) is not None:
            yield Fault('the day mixes "x" and "y" with "lat" and "lon". Use one kind for all places.', owner, name)


def _instance_of(kind: type) -> fields.Cleaner:
    def clean(value: Any) -> Any:
        if not isinstance(value, kind):
            raise fields.FieldError(f"{fields.shown(value)} is not a {kind.__name__}. Use {kind.__name__}(...).")
        return value

    return clean


def _all_of(kind: type) -> fields.Cleaner:
    return lambda value: tuple(map(_instance_of(kind), fields.items(value, f"[{kind.__name__}(...)]")))


LABEL_FIELDS: dict[str, fields.Cleaner] = {
    "name": fields.text,
    "time_unit": fields.one_of("minute", "second"),
    "extra": fields.extra,
}
_INSTANCE_FIELDS: dict[str, fields.Cleaner] = {
    "technicians": _all_of(Technician),
    "jobs": _all_of(Job),
    "travel": _instance_of(Travel),
    **LABEL_FIELDS,
}
