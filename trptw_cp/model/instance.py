"""One working day, valid as a whole."""

import datetime as dt
import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from trptw_cp.basics import fields
from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault, InputError, raise_faults, unknown
from trptw_cp.basics.place import Place
from trptw_cp.basics.terms import Link
from trptw_cp.basics.units import (
    LARGEST_TOTAL_COST,
    LONGEST_DAY,
    LONGEST_LEG,
    MOST_JOBS,
    MOST_SHIFTS,
    MOST_TECHNICIANS,
    from_thousandths,
    to_thousandths,
)
from trptw_cp.basics.zones import zone_name
from trptw_cp.model import shortcuts
from trptw_cp.model.entities import Job, Technician, cleaners_of, owner_name
from trptw_cp.model.laying import agreed_date, calendar_for, laid_day
from trptw_cp.model.notes import Notes
from trptw_cp.model.roster import Roster
from trptw_cp.model.travel import Legs, Travel
from trptw_cp.rules import every_rule, subjects
from trptw_cp.rules.overtime import latest_end
from trptw_cp.rules.penalty import ranks_last, stated_penalties
from trptw_cp.rules.profile import travel_of


@dataclass(frozen=True)
class Instance:
    """The technicians, the jobs and the travel between them.

    Times are minutes, or seconds if `time_unit` says so, elapsed since the midnight that begins `date` in `zone`.
    """

    technicians: Sequence[Technician]
    jobs: Sequence[Job]
    travel: Travel = field(default_factory=Travel)
    name: str = ""
    time_unit: Literal["minute", "second"] = "minute"
    extra: Mapping[str, str] = field(default_factory=dict)
    links: Sequence[Link] = ()
    notes: Notes = field(default_factory=Notes, compare=False, repr=False)
    date: dt.date | Any | None = None  # a text is taken too
    zone: str | None = None

    def __post_init__(self) -> None:
        raise_faults(fields.clean_fields(self, "", cleaners_of(Instance, "day") | _INSTANCE_FIELDS))
        raise_faults(size_faults(len(self.technicians), len(self.jobs)))
        if (shifts := sum(len(technician.shifts) or 1 for technician in self.technicians)) > MOST_SHIFTS:
            raise InputError(f"there are {shifts:,} shifts, and the limit is {MOST_SHIFTS:,}. Plan fewer days at once.")
        vars(self).update(agreed_date(self.date, self.extra))
        vars(self).update(laid_day(self.technicians, self.jobs, self.links, self.date, self.zone, self.time_unit))
        vars(self).update(agreed_date(self.date, self.extra))
        raise_faults(reference_faults(self.technicians, self.jobs, self.travel))
        raise_faults(fault for rule in every_rule() for fault in rule.faults(self._roster))
        raise_faults(self._overflow_faults())

    @cached_property
    def default_penalty(self) -> int:
        """The penalty of a job that states none: the first power of ten above all other costs put together."""
        return int(10 ** len(str(int(self._most_stated_cost + self._weight_of_the_last) + 1)))

    def penalty(self, job: subjects.Job) -> float:
        """What outsourcing the job costs."""
        if ranks_last(job):
            return self._last_penalty
        penalty = self.default_penalty if job.penalty is None else job.penalty
        return penalty if job.priority == 1 else from_thousandths(round(to_thousandths(penalty) * job.priority))

    @cached_property
    def _roster(self) -> Roster:
        return Roster(self)

    @cached_property
    def _calendar(self) -> Calendar:
        return calendar_for(self.technicians, self.date, self.zone, self.time_unit)

    def to_json(self) -> str:
        """The text that `write` puts in a .json file."""
        return shortcuts.day_to_json(self)

    def to_dict(self) -> dict[str, Any]:
        """The same as plain dicts and lists, which `read` takes back."""
        return json.loads(self.to_json())

    @staticmethod
    def from_json(text: str | bytes) -> "Instance":
        """What `read` makes of a file with this text."""
        return shortcuts.day_from_json(text)

    @cached_property
    def _longest_leg(self) -> float:
        places = [place for _, _, place in _places(self.technicians, self.jobs)]
        ways = {technician.profile: travel_of(technician, self.travel) for technician in self._roster.shifts}
        return max(Legs(travel, places).longest() for travel in ways.values() or [self.travel])

    @cached_property
    def _last_penalty(self) -> int:
        """The stand-in of a job that ranks last: just above what any routes cost, so it is served where it fits."""
        return int(self._most_stated_cost - stated_penalties(self._roster)) + 1

    @cached_property
    def _weight_of_the_last(self) -> float:
        """What the usual stand-in must pass for any other job to outrank all of those, as far as there is room."""
        if not (count := sum(map(ranks_last, self.jobs))):
            return 0
        priorities = [job.priority for job in self.jobs if job.penalty is None and job.priority]
        one = self._last_penalty / min([1, *priorities])
        return max(one, min(count * one, LARGEST_TOTAL_COST / 10_000 / max(sum(priorities), 1)))

    @cached_property
    def _most_stated_cost(self) -> float:
        visits, shifts = self._roster.visits, self._roster.shifts
        legs = len(visits) + min(len(visits), len(shifts))
        price = max((technician.cost_per_distance for technician in shifts), default=1)
        return legs * self._longest_leg * price + sum(rule.most_cost(self._roster) for rule in every_rule())

    def _overflow_faults(self) -> Iterator[Fault]:
        if self._longest_leg > LONGEST_LEG:
            yield Fault(f"the places lie more than {LONGEST_LEG:,} apart, which would overflow. Use a larger unit.")
        if self._roster.horizon > 1000 * (longest := LONGEST_DAY * self._roster.hour // 60):
            message = f"it ends over {longest:,} after the first shift opens, which would overflow. Shorten it."
            yield Fault(message, owner_name("technician", max(self._roster.shifts, key=latest_end).id), "shift")
        if (
            self._most_stated_cost + sum(self.penalty(job) for job in self.jobs if job.penalty is None)
            > LARGEST_TOTAL_COST
        ):
            dearest = max(self.jobs, key=lambda job: job.penalty or 0, default=None)
            message = f"the day's costs could pass {LARGEST_TOTAL_COST:,}, which would overflow. Use smaller prices."
            yield Fault(message, owner_name("job", dearest.id) if dearest else "", "penalty")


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
        named = [own.get("profile", t.profile) for t in technicians for own in t.shifts or [{}]] or [None]
        ways = [travel.profiles.get(name, travel) for name in dict.fromkeys(named)]
        indexed = any(way.has_matrices for way in (travel, *travel.profiles.values()))
        places = list(_places(technicians, jobs))
        yield from dict.fromkeys(fault for way in ways for fault in _place_faults(places, way, indexed))


def _places(technicians: Sequence[Technician], jobs: Sequence[Job]) -> Iterator[tuple[str, str, Place]]:
    for kind, records, names in (("technician", technicians, ("start", "end")), ("job", jobs, ("place",))):
        for record in records:
            for name in names:
                for place in getattr(record, name), *(own.get(name) for own in getattr(record, "shifts", None) or ()):
                    if isinstance(place, Place):
                        yield owner_name(kind, record.id), name, place


def _place_faults(places: list[tuple[str, str, Place]], travel: Travel, indexed: bool) -> Iterator[Fault]:
    on_globe = next((place.lat is not None for _, _, place in places if (place.x, place.lat) != (None, None)), False)
    for owner, name, place in places:
        if travel.has_matrices and place.index is None:
            yield Fault('travel is given as matrices, so the place needs an "index" into them.', owner, name)
        elif travel.has_matrices and (place.index or 0) >= len(travel.distances):
            message = f"index {place.index} is out of range. The matrices have rows 0 to {len(travel.distances) - 1}."
            yield Fault(message, owner, name)
        elif not indexed and place.index is not None:
            yield Fault('an "index" needs "distances" and "durations" under "travel". Add them.', owner, name)
        elif not travel.has_matrices and place.x is None and place.lat is None:
            yield Fault("someone travels at a speed, not by matrices, so the place needs coordinates.", owner, name)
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
    "date": fields.optional(fields.date),
    "zone": fields.optional(zone_name),
}
_INSTANCE_FIELDS: dict[str, fields.Cleaner] = {
    "technicians": _all_of(Technician),
    "jobs": _all_of(Job),
    "travel": _instance_of(Travel),
    **LABEL_FIELDS,
}
