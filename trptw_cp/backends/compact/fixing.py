"""The paper's fixing operators. They narrow a compact model through `x[technician, job]`, which says who does what."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from trptw_cp.problem.problem import Problem, Routes


class Changes(NamedTuple):
    """`x` differs from `reference` in at least `least` and at most `most` places."""

    reference: np.ndarray
    least: int
    most: int


@dataclass(frozen=True, eq=False)
class Fixing:
    """Start from `Fixing.free(problem)`; each operator returns a narrower fixing."""

    may: np.ndarray  # [technician, job]: an upper bound on x
    must: np.ndarray  # [job]: it cannot be outsourced
    orders: Routes
    changes: tuple[Changes, ...] = ()
    arcs: np.ndarray | None = None  # [technician, tail, head], where home follows the jobs; None allows all

    @classmethod
    def free(cls, problem: Problem) -> "Fixing":
        return cls(problem.allowed, np.zeros(problem.n_jobs, dtype=bool), problem.no_routes())

    def equal(self, values: np.ndarray, where: np.ndarray | bool = True) -> "Fixing":
        """[23]: x = values, at the places that `where` marks. It broadcasts, so it may mark jobs alone."""
        ones = values & where
        settled = ones.any(axis=0)
        narrower = self.at_most(values, where | settled)
        return replace(narrower, must=self.must | settled)

    def at_most(self, values: np.ndarray, where: np.ndarray | bool = True) -> "Fixing":
        """[24]: x ≤ values, at the places that `where` marks."""
        return replace(self, may=self.may & (values | np.logical_not(where)))

    def in_order(self, routes: Routes) -> "Fixing":
        """[25]: no technician drives from a job of their route here to an earlier one."""
        return replace(self, orders=routes)

    def on_arcs(self, arcs: np.ndarray) -> "Fixing":
        """Each technician drives only the arcs that are flagged."""
        return replace(self.at_most(np.asarray(arcs[:, :-1].any(axis=2))), arcs=arcs)

    def near(self, values: np.ndarray, most: int) -> "Fixing":
        """[26] and [43]: x differs from `values` in at most so many places."""
        return replace(self, changes=(*self.changes, Changes(values, 0, most)))

    def other_than(self, values: np.ndarray) -> "Fixing":
        """[42]: x differs from `values` somewhere."""
        return replace(self, changes=(*self.changes, Changes(values, 1, values.size)))

    def no_dearer_than(self, problem: Problem, cost: int) -> "Fixing":
        """Serve each job whose penalty alone would take a plan past this cost."""
        hopeless = ~self.may.any(axis=0)
        unavoidable = np.where(hopeless, problem.penalty, np.minimum(problem.penalty, 0))
        floor = unavoidable.sum() + np.minimum(problem.fixed_cost, 0).sum()
        return replace(self, must=self.must | (~hopeless & (floor - unavoidable + problem.penalty > cost)))


def assignment(problem: Problem, routes: Routes) -> np.ndarray:
    """The x of these routes."""
    x = np.zeros(problem.allowed.shape, dtype=bool)
    for technician, visits in enumerate(routes):
        x[technician, list(visits)] = True
    return x
