"""The best plan and the best bound so far, shared by everything that works on one problem."""

import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

from trptw_cp.problem.problem import Problem, Routes, copied


@dataclass(frozen=True)
class Progress:
    """The state of a run, in the user's units. `note` announces a wait, such as the one-time compilation.

    `stand_ins` is the part of the cost that is no money: the stand-in penalties of jobs that are left out.
    """

    seconds: float
    cost: float
    lower_bound: float | None
    note: str = ""
    stand_ins: float = field(default=0, compare=False)


class InvalidBoundWarning(RuntimeWarning):
    """A lower bound was above the cost of a plan: a defect in trptw, not in the input."""


class Incumbent:
    """It starts from the plan that outsources everything. The cost only falls and the bound only rises.

    A plan below the bound refutes it. The bound is then withdrawn, with a warning, and no other is believed.
    """

    def __init__(self, problem: Problem, on_change: Callable[["Incumbent"], None] | None = None) -> None:
        self.problem = problem
        self.routes: Routes = problem.no_routes()
        self.cost = int(problem.penalty.sum())
        self.bound: int | None = None
        self.driving_bound: int | None = None
        self.refuted = False
        self.on_change = on_change
        self._lock = threading.RLock()

    @property
    def proven(self) -> bool:
        return self.bound == self.cost

    def best(self) -> tuple[Routes, int]:
        """The routes and their cost, which belong together even while other threads offer plans."""
        with self._lock:
            return self.routes, self.cost

    def offer(self, routes: Routes) -> bool:
        """Keep these feasible routes if they are cheaper, and say whether they were."""
        cost = self.problem.cost(routes)
        with self._lock:
            if cost >= self.cost:
                return False
            self.routes, self.cost = copied(routes), cost
            self._changed()
        return True

    def raise_bound(self, bound: int) -> None:
        """Record that no plan at all is cheaper than `bound`.

        Whoever looked only at plans below a cutoff has proven no more than that cutoff, and must pass the lesser.
        """
        with self._lock:
            if not self.refuted and (self.bound is None or int(bound) > self.bound):
                self.bound = int(bound)
                self._changed()

    def raise_driving_bound(self, bound: int) -> None:
        """No plan that pays at most the penalties of this one, or of a later one, costs less without them."""
        with self._lock:
            if not self.refuted and (self.driving_bound is None or bound > self.driving_bound):
                self.driving_bound = bound
                if self._is_driving_bound_refuted():
                    self._changed()

    def withdraw_bound(self) -> None:
        """Claim nothing from now on, since what the bound rests on has been refuted."""
        with self._lock:
            self.bound, self.driving_bound, self.refuted = None, None, True
            self._changed()

    def _is_driving_bound_refuted(self) -> bool:
        if self.driving_bound is None:
            return False
        return self.driving_bound > self.cost - int(self.problem.penalty[self.problem.outsourced(self.routes)].sum())

    def _changed(self) -> None:
        if (self.bound is not None and self.bound > self.cost) or self._is_driving_bound_refuted():
            self.bound, self.driving_bound, self.refuted = None, None, True
            warnings.warn(
                "a lower bound came out above the cost of a plan, which is a defect in trptw. The plan is checked and "
                "can be used, but comes with no bound. Please report this day.",
                InvalidBoundWarning,
                stacklevel=3,
            )
        if self.on_change:
            self.on_change(self)
