"""The master of column generation: a linear program, kept small, over a growing set of routes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from trptw_cp.problem.problem import Visits
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.fleet import LARGEST_PRICE
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.linear_program import LinearProgram
from trptw_cp.proof.colgen.prices import Prices
from trptw_cp.proof.colgen.rows import Cut
from trptw_cp.runtime.budget import Budget

TOLERANCE = 1e-6
_CAP_GROWTH = 16
_COLUMNS_PER_ROW = 12  # past this, the program is rebuilt with the best third
_MOST_RETIRED = 30_000


class Relaxation(NamedTuple):
    """A solution of the linear program: the columns in use, heaviest first, and the share of each job outsourced."""

    value: float
    columns: Columns
    weights: np.ndarray
    outsourced: np.ndarray


class DualSource(Protocol):
    """What the column generation loop needs of a master."""

    formulation: Formulation

    def guess(self) -> np.ndarray | None:
        """Duals to smooth towards at first, where the master's own would be poor."""

    def solve(self, budget: Budget) -> np.ndarray | None:
        """The duals, or None if time ran out or the solver failed."""

    def add(self, columns: Columns) -> int:
        """Take those columns that improve the last solution, and say how many."""

    def loosen(self) -> bool:
        """Widen whatever artificial limit holds the last duals back. False if none does."""


class Master:
    """Penalties enter the program capped, and the cap rises only while it binds.

    That boxes the duals in, which saves many rounds, and keeps penalties that never matter out of GLOP's arithmetic.
    """

    def __init__(
        self, formulation: Formulation, columns: Columns, cap: float | None = None, centre: np.ndarray | None = None
    ) -> None:
        """`centre` is a good guess at the duals."""
        self.formulation, self._centre = formulation, centre
        self.cap = cap or float(max(columns.cost.max(initial=0), formulation.fleet.problem.most_driving // 100, 1))
        self.retired = NO_COLUMNS  # columns that were dropped, and may be worth taking back
        self.rounds = 0
        self.prices: Prices | None = None
        self._duals = np.zeros(0)
        self._required: list[tuple[int, Visits]] = []
        self._build(columns)

    @property
    def columns(self) -> Columns:
        """Those in the program, including any that were forbidden since it was built."""
        return self.program.columns

    def _build(self, columns: Columns) -> None:
        self.program = LinearProgram(self.formulation, self._outsourcing_costs(), self.cap)
        self._known: dict[tuple[int, Visits], int] = {}
        self._forbidden = np.zeros(0, dtype=np.int64)
        self._rows_changed = True
        self.include(columns)
        self.program.require([self._known[route] for route in self._required if route in self._known])

    def _true_costs(self) -> np.ndarray:
        costs = self.formulation.fleet.problem.penalty.astype(np.float64)
        costs[list(self.formulation.must_serve)] = np.inf
        return costs

    def _outsourcing_costs(self) -> np.ndarray:
        return np.minimum(self._true_costs(), self.cap)

    def include(self, columns: Columns) -> int:
        """Add the columns that the program does not have yet, and say how many."""
        fresh = []
        for number, route in enumerate(columns.routes()):
            if route not in self._known:
                self._known[route] = len(self._known)
                fresh.append(number)
        self.program.add_columns(columns[np.array(fresh, dtype=np.int64)])
        return len(fresh)

    def add(self, columns: Columns) -> int:
        assert self.prices is not None
        noise = max(TOLERANCE * self.prices.tariff.scale, columns.visits.shape[1])
        return self.include(columns[self.prices.reduced_costs(columns) < -noise])

    def guess(self) -> np.ndarray | None:
        formulation = self.formulation
        if self.rounds or self._centre is not None:
            return None if self.rounds else self._centre
        if formulation.cuts or formulation.must_serve or any(count.sign < 0 for count in formulation.counts):
            return None
        return formulation.duals_for(np.minimum(formulation.fleet.cost_shares(self.columns), self.cap))

    def solve(self, budget: Budget) -> np.ndarray | None:
        if self.prices is not None and len(self.columns) > 500 + _COLUMNS_PER_ROW * len(self._duals):
            self._retire_columns()
        if not self.program.solve(budget, dual=self._rows_changed):
            if budget.spent():
                return None
            self._build(self.allowed_columns())
            if not self.program.solve(budget):
                return None
        self._rows_changed = False
        self.rounds += 1
        self._duals = self.program.duals()
        self.prices = self.formulation.prices(self._duals)
        return self._duals

    def leans_on_cap(self) -> bool:
        """Whether the last solution outsources a job below its price, or breaks a row for a fine."""
        capped = (self.program.outsourced() > TOLERANCE) & (self._true_costs() > self.cap)
        return bool(capped.any()) or self.program.excess() > TOLERANCE

    def loosen(self) -> bool:
        highest = min(LARGEST_PRICE / 4, 64 * LARGEST_PRICE / self.formulation.fleet.scale)
        if self.cap >= highest or not self.leans_on_cap():
            return False
        self.cap = min(self.cap * _CAP_GROWTH, highest)
        self.program.set_outsourcing(self._outsourcing_costs(), self.cap)
        return True

    def relaxation(self) -> Relaxation:
        """The last solution. The program must not have changed since."""
        weights = self.program.weights()
        used = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights > TOLERANCE)]
        return Relaxation(self.program.value(), self.columns[used], weights[used], self.program.outsourced())

    def allowed_columns(self) -> Columns:
        return self.columns[np.setdiff1d(np.arange(len(self.columns)), self._forbidden)]

    def by_promise(self) -> Columns:
        """The allowed columns, by reduced cost at the last solution."""
        columns = self.allowed_columns()
        return (
            columns if self.prices is None else columns[np.argsort(self.prices.reduced_costs(columns), kind="stable")]
        )

    def keep_only(self, kept: np.ndarray) -> None:
        """Forbid the columns that are not flagged. GLOP cannot delete one."""
        newly = np.setdiff1d(np.flatnonzero(~kept), self._forbidden)
        self._forbidden = np.union1d(self._forbidden, newly)
        if 2 * len(self._forbidden) > len(kept):
            self._build(self.allowed_columns())
        else:
            self.program.forbid(newly)
            self._rows_changed |= len(newly) > 0

    def require(self, columns: Columns) -> None:
        """Fix these columns of the program at 1. The duals then prove nothing."""
        self._required += columns.routes()
        self.program.require([self._known[route] for route in columns.routes()])
        self._rows_changed = True

    def probe(self, stricter: Formulation, kept: np.ndarray, budget: Budget) -> float:
        """The value with more jobs required, more counts and only the flagged columns. It leaves dead rows behind."""
        costs = self._outsourcing_costs()
        costs[list(stricter.must_serve)] = self.cap
        self.program.set_outsourcing(costs, self.cap)
        rows = [self.program.add_count(count, self.cap) for count in stricter.counts[len(self.formulation.counts) :]]
        self.program.forbid(np.flatnonzero(~kept))
        value = self.program.value() if self.program.solve(budget, dual=True) else -np.inf
        self.program.forbid(np.flatnonzero(~kept), False)
        for row in rows:
            row.SetUb(np.inf)
        return value

    def add_cuts(self, cuts: Sequence[Cut]) -> None:
        self.formulation = replace(self.formulation, cuts=(*self.formulation.cuts, *cuts))
        self.program.add_cuts(cuts, self.formulation)
        self._rows_changed = True

    def binding_cuts(self) -> tuple[Cut, ...]:
        """The cuts with a toll at the last solution, and any added since."""
        duals = self.formulation.split(self._duals)[3]
        return tuple(cut for at, cut in enumerate(self.formulation.cuts) if at >= len(duals) or duals[at] < -TOLERANCE)

    def _retire_columns(self) -> None:
        """Keep the columns of least reduced cost, which include those in use, and the newest, which are negative."""
        ranked = self.by_promise()
        assert self.prices is not None
        kept = max(len(self.columns) // 3, int((self.prices.reduced_costs(ranked) <= ranked.visits.shape[1]).sum()))
        self.retired = Columns.joined([ranked[kept:], self.retired])[:_MOST_RETIRED]
        self._build(ranked[:kept])
