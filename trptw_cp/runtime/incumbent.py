"""The best plan and the best bound so far, shared by everything that works on one problem."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from trptw_cp.problem.problem import Problem, Routes


@dataclass(frozen=True)
class Progress:
    """The state of a run, in the user's units. `note` announces a wait, such as the one-time compilation."""

    seconds: float
    cost: float
    lower_bound: float | None
    note: str = ""


class Incumbent:
    """It starts from the plan that outsources everything. The cost only falls and the bound only rises."""

    def __init__(self, problem: Problem, on_change: Callable[["Incumbent"], None] | None = None) -> None:
        self.problem = problem
        self.routes: Routes = problem.no_routes()
        self.cost = int(problem.penalty.sum())
        self.bound: int | None = None
        self.on_change = on_change
        self._lock = threading.RLock()

    @property
    def proven(self) -> bool:
        return self.bound is not None and self.bound >= self.cost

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
            self.routes, self.cost = [tuple(map(int, visits)) for visits in routes], cost
            self._changed()
        return True

    def raise_bound(self, bound: int) -> None:
        """Record that no plan is cheaper than both `bound` and the incumbent."""
        with self._lock:
            bound = min(int(bound), self.cost)
            if self.bound is None or bound > self.bound:
                self.bound = bound
                self._changed()

    def _changed(self) -> None:
        if self.on_change:
            self.on_change(self)
