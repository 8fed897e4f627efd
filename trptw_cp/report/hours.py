"""Each person's working time, beside the crew's."""

from collections.abc import Sequence
from dataclasses import dataclass

from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import roster_of
from trptw_cp.report.days import Days
from trptw_cp.report.workdays import Workday


@dataclass(frozen=True)
class Hours:
    """All that one person, or the crew, does."""

    name: str
    workdays: Sequence[Workday]

    @property
    def jobs(self) -> int:
        return len({visit.job.id for workday in self.workdays for visit in workday.visits if not visit.cancelled})

    @property
    def working(self) -> float:
        return sum(workday.working for workday in self.workdays)

    @property
    def driving(self) -> float:
        return sum(workday.driving for workday in self.workdays)

    @property
    def overtime(self) -> float:
        return sum(workday.overtime for workday in self.workdays)

    @property
    def distance(self) -> float:
        return round(sum(workday.distance for workday in self.workdays), 3)

    def on(self, day: int) -> "Hours":
        return Hours(self.name, [workday for workday in self.workdays if workday.day == day])


class CrewHours:
    """`people` are all technicians, in their order. The `mean` is that of those who work."""

    def __init__(self, instance: Instance, workdays: Sequence[Workday]) -> None:
        own: dict[str, list[Workday]] = {technician.id: [] for technician in instance.technicians}
        for workday in workdays:
            own[workday.technician.id].append(workday)
        self.people, self.crew = [Hours(*pair) for pair in own.items()], Hours("Crew", workdays)
        times = [person.working for person in self.people if person.workdays] or [0]
        self.shortest, self.mean, self.longest = min(times), sum(times) / len(times), max(times)

    def told(self, days: Days) -> str:
        spread = f"from {days.length(self.shortest)} to {days.length(self.longest)}"
        each = f"; {days.length(self.mean)} on average for those who work, {spread}"
        return f"{days.length(self.crew.working)} in all{each if self.shortest < self.longest else ''}"

    def against_mean(self, person: Hours, days: Days) -> str:
        apart = person.working - self.mean
        is_apart = bool(person.workdays) and round(apart / days.minute) != 0
        return f"{'+' if apart > 0 else '-'}{days.length(abs(apart))}" if is_apart else ""


def hours_matter(instance: Instance) -> bool:
    """Whether anyone's time has a price or a limit, or is spread over shifts."""
    return any(technician.shifts for technician in instance.technicians) or any(
        own.cost_per_hour or own.workload or own.overtime or own.max_working_time is not None
        for own in roster_of(instance).shifts
    )
