"""What the rules are about: the fields of a job and of a technician, and what a rule may ask of a day.

The model builds on these, and adds the validation.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol, Self

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.errors import Fault
from trptw_cp.basics.fields import Time, Window
from trptw_cp.basics.place import Place
from trptw_cp.basics.terms import UNSTATED, Actual, Break, Link, Preferred, Rate


class _Unstated(int):
    """A default that can be told from the same number given on purpose."""


ONE_UNLESS_A_TEAM: int = _Unstated(1)


@dataclass(frozen=True)
class Job:
    id: str
    place: Place
    duration: Time
    windows: Sequence[Window] = ()
    skills: Sequence[str] = ()
    technicians: Sequence[str] = ()
    load: float | Mapping[str, float] = field(default=0, hash=False)
    penalty: float | None = None
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)
    priority: float = 1
    late: Rate | None = None
    preferred: Preferred | None = None
    durations: Mapping[str, Time] = field(default_factory=dict, hash=False)
    setup: Time = 0
    setups: Mapping[str, Time] = field(default_factory=dict, hash=False)
    cost_per_day: float = 0
    people: int = ONE_UNLESS_A_TEAM
    excluded: Sequence[str] = ()
    team: Sequence[Sequence[str]] = ()
    finish_by: float | None = None
    actual: Actual | None = None
    asap: bool = False
    zone: str | None = None


@dataclass(frozen=True)
class Technician:
    id: str
    start: Place
    shift: Window = UNSTATED
    end: Place | Literal["last_job"] | None = None
    skills: Sequence[str] = ()
    break_: Break | None = None
    max_jobs: int | None = None
    capacity: float | Mapping[str, float] | None = field(default=None, hash=False)
    fixed_cost: float = 0
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)
    cost_per_distance: float = 1
    cost_per_hour: float = 0
    cost_per_driving_hour: float = 0
    cost_per_task_hour: float = 0
    max_working_time: Time | None = None
    max_driving_time: Time | None = None
    max_distance: float | None = None
    overtime: Rate | None = None
    workload: Rate | None = None
    duration_factor: float = 1
    profile: str | None = None
    breaks: Sequence[Break] = ()
    shifts: Sequence[Mapping[str, Any]] = field(default=(), hash=False)
    zone: str | None = None

    @property
    def end_place(self) -> Place | None:
        """Where the route ends; None if it ends at the last job."""
        return self.start if self.end is None else self.end if isinstance(self.end, Place) else None


class Travel(Protocol):
    @property
    def profiles(self) -> Mapping[str, Self]: ...


class Day(Protocol):
    """An `Instance`."""

    @property
    def jobs(self) -> Sequence[Job]: ...
    @property
    def links(self) -> Sequence[Link]: ...
    @property
    def travel(self) -> Travel: ...
    @property
    def _calendar(self) -> Calendar: ...
    def penalty(self, job: Job) -> float: ...


class Roster(Protocol):
    """A day counted in shifts and visits, as `model.roster` describes it."""

    hour: int
    person: list[int]
    job_of: list[int]

    @property
    def instance(self) -> Day: ...
    @property
    def shifts(self) -> Sequence[Technician]: ...
    @property
    def visits(self) -> Sequence[Job]: ...
    @property
    def origin(self) -> int: ...
    @property
    def horizon(self) -> int: ...
    @property
    def job_numbers(self) -> Mapping[str, int]: ...
    @property
    def shifts_by_id(self) -> Mapping[str, list[int]]: ...
    def strangers(self, job: Job, field: str, names: Iterable[str]) -> Iterator[Fault]: ...
