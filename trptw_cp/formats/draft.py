"""A day under construction, which gathers every fault before raising any."""

from collections import defaultdict
from typing import Any

from trptw_cp.basics.errors import Fault, InputError, raise_faults
from trptw_cp.basics.fields import draft
from trptw_cp.model.entities import Job, Technician, owner_name
from trptw_cp.model.instance import Instance, reference_faults
from trptw_cp.model.travel import Travel


class DayDraft:
    """Readers add each part with its location, such as "day.txt, line 14", and then call `finish`."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []
        self.technicians: list[Technician] = []
        self.jobs: list[Job] = []
        self._travel: Travel | None = None
        self._locations: dict[str, list[str]] = defaultdict(list)

    def add_technician(self, location: str, /, **given: Any) -> None:
        self.technicians.append(self._record(Technician, location, given))

    def add_job(self, location: str, /, **given: Any) -> None:
        self.jobs.append(self._record(Job, location, given))

    def set_travel(self, location: str, /, **given: Any) -> None:
        travel, faults = draft(Travel, **given)
        self.faults += [fault.at(location) for fault in faults]
        self._travel = None if faults else travel

    def finish(self, **given: Any) -> Instance:
        """The day, with these further fields of `Instance`, or an `InputError` that lists all its faults."""
        between = reference_faults(self.technicians, self.jobs, self._travel)
        raise_faults([*self.faults, *map(self._located, between)])
        try:
            return Instance(self.technicians, self.jobs, self._travel or Travel(), **given)
        except InputError as error:
            raise InputError(map(self._located, error.faults)) from None

    def _record(self, kind: type, location: str, given: dict[str, Any]) -> Any:
        record: Any
        record, faults = draft(kind, **given)
        self.faults += [fault.at(location) for fault in faults]
        self._locations[owner_name(kind.__name__.lower(), record.id)].append(location)
        return record

    def _located(self, fault: Fault) -> Fault:
        locations = self._locations.get(fault.owner, [""])
        is_repeat = fault.field == "id" and len(locations) > 1
        return fault.at(locations.pop(1) if is_repeat else locations[0])
