"""The indicators of the paper's section 6.1.2, with times and certified gaps."""

import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from trptw_cp.model.plan import Plan

_SAME_COST = 5e-4  # costs have three decimals


@dataclass(frozen=True)
class Score:
    """What one method did on one day. With an `error` there is no plan, and the figures mean nothing."""

    day: str
    method: str
    error: str = ""
    cost: float = 0
    travel_cost: float = 0
    penalty_cost: float = 0
    lower_bound: float | None = None
    optimal: bool = False
    served: int = 0
    outsourced: int = 0
    seconds: float = 0
    stats: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, day: str, method: str, plan: Plan) -> "Score":
        return cls(
            day,
            method,
            cost=plan.cost,
            travel_cost=plan.travel_cost,
            penalty_cost=plan.penalty_cost,
            lower_bound=plan.lower_bound,
            optimal=plan.status == "optimal",
            served=sum(len(route.stops) for route in plan.routes),
            outsourced=len(plan.outsourced),
            seconds=plan.stats.get("seconds", 0),
            stats=plan.stats,
        )

    @property
    def status(self) -> str:
        return "error" if self.error else "optimal" if self.optimal else "feasible"

    @property
    def certified_gap(self) -> float | None:
        if self.lower_bound is None:
            return None
        return (self.cost - self.lower_bound) / self.cost if self.cost else 0.0


class BestKnown:
    """For each day, the cheapest of the plans and of the reference cost, if it has one."""

    def __init__(self, scores: Iterable[Score], reference: Mapping[str, float] | None = None) -> None:
        self._cheapest: dict[str, Score] = {}
        for score in sorted((score for score in scores if not score.error), key=lambda score: score.cost):
            self._cheapest.setdefault(score.day, score)
        self._reference = reference or {}

    def cost(self, day: str) -> float:
        return min(self._cheapest[day].cost, self._reference.get(day, np.inf))

    def reached(self, score: Score) -> bool:
        return score.cost <= self.cost(score.day) + _SAME_COST

    def gap(self, score: Score) -> float:
        """How much dearer than the best known the plan is: 0.01 is 1%. Any cost is 100% over a best of nothing."""
        best = self.cost(score.day)
        return 0.0 if self.reached(score) else score.cost / best - 1 if best else 1.0

    def failed(self, score: Score) -> bool:
        """Whether the plan is dearer for leaving jobs out.

        A reference gives only a cost, but penalties that alone exceed it are jobs that its plan serves.
        """
        fewer_jobs = score.served < self._cheapest[score.day].served or score.penalty_cost > self.cost(score.day)
        return fewer_jobs and not self.reached(score)


HEADER = (
    "Method", "Days", "Error", "Fail", "BKS", "Mean", "σ", "Min", "Q1", "Med", "Q3", "Max",
    "Proven", "Certified", "Time",
)  # fmt: skip
LEGEND = """\
Fail: days on which it left out jobs that a cheaper plan serves. BKS: days on which it reached the best known cost.
Mean to Max: its gap to the best known cost, Fails apart. Certified: its mean gap to its own bound. Time: the mean."""


def indicator_rows(scores: Sequence[Score], reference: Mapping[str, float] | None = None) -> list[list[str]]:
    """A row under `HEADER` for each method."""
    best = BestKnown(scores, reference)
    methods = dict.fromkeys(score.method for score in scores)
    return [[method, *_row([score for score in scores if score.method == method], best)] for method in methods]


def _row(scores: list[Score], best: BestKnown) -> list[str]:
    plans = [score for score in scores if not score.error]
    # One penalty can be a hundred times a day's travel, so a Fail would swamp the gaps of all other days.
    gaps = [best.gap(score) for score in plans if not best.failed(score)]
    quartiles = [0, 0.25, 0.5, 0.75, 1]
    spread: list[Any] = [np.mean(gaps), np.std(gaps), *np.quantile(gaps, quartiles)] if gaps else [None] * 7
    counts = len(scores), len(scores) - len(plans), len(plans) - len(gaps), sum(map(best.reached, plans))
    certified = [score.certified_gap for score in plans if score.certified_gap is not None]
    return [
        *map(str, counts),
        *map(percent, spread),
        str(sum(score.optimal for score in plans)),
        percent(statistics.fmean(certified) if certified else None),
        f"{statistics.fmean(score.seconds for score in plans):.2f} s" if plans else "-",
    ]


def percent(share: float | None, decimals: int = 2) -> str:
    return "-" if share is None else f"{share:.{decimals}%}"
