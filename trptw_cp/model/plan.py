"""A plan as users see it, in their own units."""

import datetime as dt
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import InputError
from trptw_cp.basics.fields import FieldError, finite, shown
from trptw_cp.basics.place import Place
from trptw_cp.basics.zones import zone_name
from trptw_cp.model import shortcuts
from trptw_cp.model.changes import Change, noted_changes
from trptw_cp.model.instance import Instance
from trptw_cp.model.money import money_of

Reason = Literal[
    "skills", "capacity", "no_road", "time", "limits", "partner", "cheaper", "no_room", "missed", "untried"
]
MONEY_KEYS = ("stand_in_cost", "avoidable_cost", "avoidable_gap")


@dataclass(frozen=True)
class Stop:
    """One job on a route. Times are None only in a plan written by hand that gives just the order.

    The times of a `reported` stop follow from what happened, and overrule the day's durations and windows.
    """

    job: str
    arrival: float | None = None
    start: float | None = None
    end: float | None = None
    reported: bool = False


DetourKind = Literal["called_off", "home", "not_done", "done"]


@dataclass(frozen=True)
class Detour:
    """A place to which a technician went on a day under way, `before` the stop at that position, without serving a job.

    They drove to a `job` that was then "called_off" or put off, or drove "home" and came out again. Or they made a
    visit at which the job was "not_done", or was "done" and has since left the day.
    """

    before: int
    kind: DetourKind
    place: Place
    arrival: float
    start: float
    end: float
    job: str | None = None

    @property
    def is_visit(self) -> bool:
        return self.kind in ("not_done", "done")


@dataclass(frozen=True)
class Route:
    """The day of a technician who works. A break may lie before `departure` or after `finish`.

    Where there are several breaks, `breaks` has the start and end of each. `shift` is the route's position in the
    technician's `shifts`, if they have such a list.
    """

    technician: str
    stops: tuple[Stop, ...]
    departure: float | None = None
    finish: float | None = None
    break_start: float | None = None
    break_end: float | None = None
    distance: float | None = None
    shift: int | None = None
    breaks: tuple[tuple[float, float], ...] = ()
    detours: tuple[Detour, ...] = ()


@dataclass(frozen=True)
class Outsourced:
    """A job left out, with a code and a sentence for why."""

    job: str
    reason: Reason
    detail: str = ""


@dataclass(frozen=True)
class Plan:
    """Routes, outsourced jobs and their cost. No plan costs less than `lower_bound`.

    Where they are proven, no plan serves more than `most_jobs_served` jobs, and no plan that pays at most this
    plan's penalties saves more than `most_travel_saved` in all its other costs. `other_costs` has the parts of the cost
    beyond travel, fixed costs and penalties, such as "hours". `stats` has "method", "seconds",
    "history" (rows of seconds, cost and bound) and whatever the method counts. Times count from the midnight that
    begins `date` in `zone`, if the day has them. `stated_money` is what its file said, for want of `instance`.
    """

    status: Literal["optimal", "feasible"]
    cost: float
    travel_cost: float
    fixed_cost: float
    penalty_cost: float
    lower_bound: float | None
    routes: tuple[Route, ...]
    outsourced: tuple[Outsourced, ...]
    most_jobs_served: int | None = None
    most_travel_saved: float | None = None
    stats: Mapping[str, Any] = field(default_factory=dict, compare=False)
    instance: Instance | None = field(default=None, compare=False, repr=False)
    other_costs: Mapping[str, float] = field(default_factory=dict, hash=False)
    date: dt.date | None = None
    zone: str | None = None
    stated_money: Mapping[str, float | None] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.date is None and self.instance is not None:
            vars(self).update(date=self.instance.date, zone=self.instance.date and self.instance.zone)

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan could save at most: 0.01 is 1%."""
        if self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0

    @property
    def stand_in_cost(self) -> float | None:
        """The part of `penalty_cost` that is no real price."""
        return money_keys(self).get("stand_in_cost")

    @property
    def avoidable_cost(self) -> float | None:
        """The cost without stand-in penalties, and without the least pay for the work of the jobs served."""
        return money_keys(self).get("avoidable_cost")

    @property
    def avoidable_gap(self) -> float | None:
        """The share of the avoidable cost that a plan which leaves out no more could save at most."""
        return money_keys(self).get("avoidable_gap")

    @property
    def changes(self) -> tuple[Change, ...]:
        """What the replanning that made this plan changed. Empty for any other plan."""
        return noted_changes(self.stats)

    def moment(self, time: float | None, zone: str | None = None) -> dt.datetime:
        """One of the plan's times as a `datetime`. If the day has a zone it is aware: in `zone`, or else the day's."""
        try:
            return calendar_of(day_of(self)).moment(finite(time), zone and zone_name(zone))
        except FieldError as error:
            raise InputError(str(error)) from None

    def to_json(self) -> str:
        """The text that `write` puts in a .json file."""
        return shortcuts.plan_to_json(self)

    def to_dict(self) -> dict[str, Any]:
        """The same as plain dicts and lists, which `read_plan` takes back."""
        return json.loads(self.to_json())

    @staticmethod
    def from_json(text: str | bytes, instance: Instance | None = None) -> "Plan":
        """What `read_plan` makes of a file with this text."""
        return shortcuts.plan_from_json(text, instance)

    def plot(self, figure: Any = None) -> Any:
        """The map and the timeline as a Matplotlib figure: a new one, or the empty `figure` given."""
        return shortcuts.plot(self, figure)

    def to_frame(self, table: Literal["stops", "routes", "outsourced"] = "stops") -> Any:
        """A pandas data frame with a row for each job served, each technician, or each job left out."""
        return shortcuts.to_frame(self, table)


def money_keys(plan: Plan) -> Mapping[str, float | None]:
    """The keys of its JSON that need its day to be worked out."""
    if plan.instance is None:
        return plan.stated_money
    money = money_of(plan.instance, plan)
    return dict(zip(MONEY_KEYS, (money.stand_ins, money.avoidable, money.gap), strict=True))


def breaks_taken(route: Route) -> tuple[tuple[float, float], ...]:
    """The start and end of each break, however many there are."""
    if route.break_start is None or route.break_end is None:
        return route.breaks
    return ((route.break_start, route.break_end),)


def calls_of(route: Route) -> list[Stop | Detour]:
    """Its stops and its detours, in order."""
    calls: list[Stop | Detour] = [*route.stops]
    for detour in sorted(route.detours, key=lambda own: own.before)[::-1]:
        calls.insert(min(detour.before, len(route.stops)), detour)
    return calls


def require_plan(value: object) -> None:
    if not isinstance(value, Plan):
        raise InputError(f"{shown(value)} is not a Plan. Load a file with read_plan(path).")


def day_of(plan: Plan) -> Instance:
    """The day that the plan is for, which a plan read by itself lacks."""
    if plan.instance is None:
        raise InputError("this plan does not know its day. Read it with read_plan(path, instance).")
    return plan.instance


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the solve. `plan` is the best one found until then."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.plan = plan

    def __str__(self) -> str:
        return f"the best plan so far costs {self.plan.cost}"
