"""A day as rules and solvers count it: a shift for each possible route, and a visit for each person at a job."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import Fault, owner_name, unknown
from trptw_cp.basics.units import to_thousandths, units_in_hour
from trptw_cp.model.entities import Job, Technician
from trptw_cp.rules import subjects
from trptw_cp.rules.overtime import latest_end
from trptw_cp.rules.shifts import shifts_of

if TYPE_CHECKING:
    from trptw_cp.model.instance import Instance


class Roster:
    """A `Problem`'s technicians are `shifts`, and its jobs are `visits`.

    Each shift is a `Technician` with that one shift, and the person's id. The visits are the day's jobs in order,
    and then a repeat for each further person that a job needs.
    """

    def __init__(self, instance: "Instance") -> None:
        self.instance = instance
        self.hour: int = units_in_hour(instance.time_unit)
        self.shifts: list[Technician] = []
        self.person: list[int] = []
        self.position: list[int | None] = []  # in the person's list of shifts, if they have one
        for person, technician in enumerate(instance.technicians):
            own = shifts_of(technician, calendar_of(instance))
            self.shifts += own
            self.person += [person] * len(own)
            self.position += range(len(own)) if technician.shifts else [None]
        self._count_visits()

    def for_part(self, part: "Instance", shifts: Sequence[Technician] | None) -> "Roster":
        """For a day with the same crew and other jobs. These `shifts` stand in for its own, one for one."""
        roster = copy(self)
        roster.instance, roster.shifts = part, list(shifts or self.shifts)
        vars(roster).pop("job_numbers", None)
        roster._count_visits()
        return roster

    def _count_visits(self) -> None:
        instance = self.instance
        repeats = [number for number, job in enumerate(instance.jobs) for _ in range(job.people - 1)]
        self.job_of: list[int] = [*range(len(instance.jobs)), *repeats]
        self.visits: list[Job] = [instance.jobs[number] for number in self.job_of]

    @cached_property
    def origin(self) -> int:
        """When the first shift opens, in thousandths."""
        return min((to_thousandths(technician.shift[0]) for technician in self.shifts), default=0)

    @cached_property
    def horizon(self) -> int:
        """Thousandths from then until the last shift must end."""
        return max(map(latest_end, self.shifts), default=0) - self.origin

    @cached_property
    def job_numbers(self) -> dict[str, int]:
        return {job.id: number for number, job in enumerate(self.instance.jobs)}

    @cached_property
    def shifts_by_id(self) -> dict[str, list[int]]:
        numbers: dict[str, list[int]] = {}
        for number, technician in enumerate(self.shifts):
            numbers.setdefault(technician.id, []).append(number)
        return numbers

    def shift_number(self, technician: str, position: int | None) -> int | None:
        """Which shift a plan's route is for. It need not say if the person has only one."""
        own = self.shifts_by_id.get(technician, [])
        if position is None:
            return own[0] if len(own) == 1 else None
        return own[position] if 0 <= position < len(own) else None

    def strangers(self, job: subjects.Job, field: str, names: Iterable[str]) -> Iterator[Fault]:
        """A fault for each of these names that is no technician's."""
        for name in names:
            if name not in self.shifts_by_id:
                yield Fault(unknown("technician", name, self.shifts_by_id), owner_name("job", job.id), field)


def roster_of(instance: "Instance") -> Roster:
    return instance._roster
