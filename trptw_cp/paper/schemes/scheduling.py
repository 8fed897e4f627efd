"""Which crews' sub-problems a round solves (5.4.3). Whatever is skipped, the last pricer of a scheme solves all."""

from typing import Protocol

import numpy as np

from trptw_cp.proof.colgen.fleet import Fleet


class Schedule(Protocol):
    def __call__(self, succeeded: np.ndarray) -> np.ndarray:
        """Flags for the crews that are due, from flags for those that had a route when they were last priced."""


def everyone(succeeded: np.ndarray) -> np.ndarray:
    return np.ones_like(succeeded)


class BySize:
    """A crew is due in a share of the rounds that is in proportion to the jobs it may do."""

    def __init__(self, fleet: Fleet) -> None:
        sizes = fleet.problem.allowed[fleet.leader].sum(axis=1)
        self._share = sizes / max(sizes.max(), 1)
        self._credit = 1 - self._share

    def __call__(self, succeeded: np.ndarray) -> np.ndarray:
        self._credit += self._share
        due = self._credit >= 1 - 1e-9
        self._credit -= due
        return due


class EpsilonGreedy:
    """A crew is due while it succeeds, and otherwise with the chance `epsilon`."""

    def __init__(self, epsilon: float, rng: np.random.Generator) -> None:
        self._epsilon, self._rng = epsilon, rng

    def __call__(self, succeeded: np.ndarray) -> np.ndarray:
        return succeeded | (self._rng.random(len(succeeded)) < self._epsilon)
