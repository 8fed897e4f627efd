"""Dual values as exact integers, the bound that they give, and what a pricer does with them."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.kernels.data import Tariff
from trptw_cp.proof.kernels.inspection import route_values
from trptw_cp.runtime.budget import Budget


@dataclass(frozen=True, eq=False)
class Prices:
    """All in units of 1/scale. A route's *value* is its cost, less its jobs' prizes, plus its cuts' tolls.

    A route improves the master if its value is below its crew's `threshold`.
    """

    fleet: Fleet
    tariff: Tariff
    threshold: np.ndarray  # [crew]
    idle_value: int  # the value of staying home: 0 unless a row counts routes
    offset: int  # the part of the Lagrangian bound that does not depend on routes

    def values(self, columns: Columns) -> np.ndarray:
        values = np.empty(len(columns), dtype=np.int64)
        route_values(self.tariff, columns.crew, columns.cost, columns.visits, values)
        return values

    def reduced_costs(self, columns: Columns) -> np.ndarray:
        return self.values(columns) - self.threshold[columns.crew]


@dataclass(frozen=True, eq=False)
class Certificate:
    """Prices, with a value for each crew that none of its routes is below. That proves the Lagrangian bound [45].

    The proof is in integers and holds for any prices, so it does not rest on the accuracy of the LP solver.
    """

    prices: Prices
    least: np.ndarray

    @property
    def floor(self) -> np.ndarray:
        return np.minimum(self.least, self.prices.idle_value)

    @property
    def scaled_bound(self) -> int:
        gains = (self.floor - self.prices.idle_value).tolist()
        return self.prices.offset + sum(map(int.__mul__, gains, self.prices.fleet.size.tolist()))

    @property
    def value(self) -> float:
        return self.scaled_bound / self.prices.tariff.scale

    @property
    def bound(self) -> int:
        """Rounded up, since every plan costs a whole number."""
        return -(-self.scaled_bound // self.prices.tariff.scale)

    def thresholds(self, cutoff: int) -> np.ndarray:
        """For each crew, the value that its routes are below in every plan cheaper than `cutoff`."""
        return self.floor + min((cutoff - 1) * self.prices.tariff.scale - self.scaled_bound + 1, 2**60)


class Pricing(NamedTuple):
    columns: Columns
    least: np.ndarray | None = None  # as in a certificate; None from a heuristic, or where any crew is unproven


class Pricer(Protocol):
    def __call__(self, prices: Prices, budget: Budget) -> Pricing:
        """Routes whose value is below their crew's threshold."""
