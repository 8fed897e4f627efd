"""The small values inside a job, a technician or a day. A mapping with the same keys does as well as each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from trptw_cp.basics.fields import Time, Window

UNSTATED: Any = None  # the default of a field that has a value once its record is valid


class Span(tuple[float, float]):
    """A window that was not given, but is worked out from several: the first opening and the last close."""

    @staticmethod
    def over(windows: Sequence[Window]) -> "Span":
        return Span((min(opens for opens, _ in windows), max(closes for _, closes in windows)))


@dataclass(frozen=True)
class Break:
    """`duration` minutes off, starting inside `window`, or inside any one of `windows`."""

    window: Window = UNSTATED
    duration: Time = UNSTATED
    windows: Sequence[Window] = ()


@dataclass(frozen=True)
class Rate:
    """A number of minutes with a price for each hour: of overtime, of work beyond a workload, or of lateness."""

    minutes: Time | None = None
    cost_per_hour: float = 0


@dataclass(frozen=True)
class Preferred:
    """Anyone other than these `technicians` may do the job, at this `cost`."""

    technicians: Sequence[str]
    cost: float


@dataclass(frozen=True)
class Link:
    """Ties the job `then` to the job `first`.

    `lag` is the least and the most minutes from the end or start of `first` until `then` starts, where None is no
    limit. It and `technician` hold only where both are served.
    """

    first: str
    then: str
    lag: tuple[Time | None, Time | None] | None = None
    from_: Literal["end", "start"] = "end"
    served: Literal["in_order", "together", "independently"] = "in_order"
    technician: Literal["any", "same", "different"] = "any"


@dataclass(frozen=True)
class Actual:
    """What happened at a job, which overrules the plan. What it leaves out is as the plan has it.

    With a `start` and no `end` the job is under way, and with only `left` somebody has set out for it. With no time
    at all, it is over. After the `outcome` "not_done", the visit's time is spent and the job is open again.
    """

    start: Time | None = None
    end: Time | None = None
    technician: str | None = None
    outcome: Literal["done", "not_done"] = "done"
    left: Time | None = None
