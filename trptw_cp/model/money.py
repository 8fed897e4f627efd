"""A plan's cost as money: without stand-in penalties, and set against the part of it that planning can change."""

from collections.abc import Set
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from trptw_cp.model.changes import as_replanned
from trptw_cp.model.instance import Instance
from trptw_cp.model.roster import Roster, roster_of
from trptw_cp.rules.durations import work_table
from trptw_cp.rules.skills import allowed

if TYPE_CHECKING:
    from trptw_cp.model.plan import Plan


class Money(NamedTuple):
    """No plan that pays at most these `stand_ins` is cheaper by more than `most_saved`, which is None with no bound."""

    parts: dict[str, float]  # "travel", "fixed", any other costs, and the stated "penalties"
    stand_ins: float
    work_pay: float
    most_saved: float | None

    @property
    def cost(self) -> float:
        return _tidy(sum(self.parts.values()))

    @property
    def avoidable(self) -> float:
        return _tidy(max(self.cost - self.work_pay, 0))

    @property
    def lower_bound(self) -> float | None:
        return None if self.most_saved is None else _tidy(self.cost - self.most_saved)

    @property
    def gap(self) -> float | None:
        """`most_saved` as a share of the avoidable cost. A weak bound takes it past 1, and with no share it is None."""
        if not self.most_saved:
            return self.most_saved
        return self.most_saved / self.avoidable if self.avoidable else None


def money_of(instance: Instance, plan: "Plan") -> Money:
    instance = plan.instance or as_replanned(instance, plan.stats)
    served = {stop.job for route in plan.routes for stop in route.stops}
    left_out = [job for job in instance.jobs if job.id not in served]
    stand_ins = _tidy(sum(instance.penalty(job) for job in left_out if job.penalty is None))
    stated = sum(instance.penalty(job) for job in left_out if job.penalty is not None)
    parts = {"travel": plan.travel_cost, "fixed": plan.fixed_cost, **plan.other_costs}
    parts["penalties"] = _tidy(stated) if stand_ins else plan.penalty_cost
    paid = parts.get("hours", 0) + parts.get("tasks", 0)  # less than the least, if work took less than was planned
    work_pay = _tidy(min(_least_pay(roster_of(instance), served), paid)) if paid else 0
    if plan.lower_bound is None:
        return Money(parts, stand_ins, work_pay, None)
    savings = [plan.cost - plan.lower_bound, sum(parts.values())]
    if plan.most_travel_saved is not None and all(job.penalty is None for job in instance.jobs):
        savings.append(plan.most_travel_saved)  # otherwise a plan could save more by paying a stated penalty
    return Money(parts, stand_ins, work_pay, _tidy(max(min(savings), 0)))


def _least_pay(roster: Roster, served: Set[str]) -> float:
    """For the work at these jobs, without setups, if each went to whoever may do it for least."""
    able, least = allowed(roster), np.full(len(roster.visits), np.inf)
    for own, work, may in zip(roster.shifts, np.broadcast_to(work_table(roster), able.shape), able, strict=True):
        np.minimum(least, (own.cost_per_hour + own.cost_per_task_hour) * work.astype(float), out=least, where=may)
    counts = np.isfinite(least) & np.array([job.id in served for job in roster.visits], dtype=bool)
    return float(least[counts].sum()) / (1000 * roster.hour)


def _tidy(amount: float) -> float:
    """To the six decimals of any cost, and an `int` where it is whole."""
    return int(rounded) if (rounded := round(amount, 6)) % 1 == 0 else rounded
