"""What a method is given."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from trptw_cp.problem.problem import Problem
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent


@dataclass(frozen=True)
class Run:
    """One solve. A method starts from `incumbent.routes`, and offers its plans and bounds to `incumbent`.

    The budget stops by itself on a proof, at the gap asked for, and on Ctrl-C. `stats` ends up in the plan.
    """

    incumbent: Incumbent
    budget: Budget
    workers: int = 1
    seed: int = 0
    stats: dict[str, Any] = field(default_factory=dict)
    announce: Callable[[str], object] = lambda note: None

    @property
    def problem(self) -> Problem:
        return self.incumbent.problem

    @contextmanager
    def off_the_clock(self, note: str) -> Iterator[None]:
        """Announce a one-time wait, and keep it out of the time limit."""
        self.announce(note)
        with self.budget.paused():
            yield


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
