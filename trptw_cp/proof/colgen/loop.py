"""The one column generation loop."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.master import DualSource
from trptw_cp.proof.colgen.prices import Certificate, Pricer, Prices
from trptw_cp.runtime.budget import Budget


@dataclass
class Generation:
    """How a run of the loop stands. It has `converged` once the last pricer finds nothing at the master's duals."""

    certificate: Certificate | None = None
    rounds: int = 0
    converged: bool = False
    hope: float = -np.inf  # with smoothing, the best that the bound could be as far as the pricers can tell


def generate_columns(
    master: DualSource,
    pricers: Sequence[Pricer],
    budget: Budget,
    after_round: Callable[[Generation], object] = lambda generation: False,
    smoothing: float = 0.0,
) -> Generation:
    """Add improving routes until the last, exact, pricer finds none, or `after_round` returns true.

    With `smoothing`, the first pricer first sees that share of the best duals so far (Wentges).
    """
    generation, smoother = Generation(), _Smoother(smoothing, master.guess() if smoothing else None)

    def improves(pricer: Pricer, duals: np.ndarray) -> bool:
        prices = master.formulation.prices(duals)
        columns, least = pricer(prices, budget)
        if least is not None:
            certificate, best = Certificate(prices, least), generation.certificate
            if best is None or certificate.value >= best.value:
                generation.certificate = certificate
        smoother.consider(duals, prices, columns)
        generation.hope = smoother.best
        return master.add(columns) > 0

    while (duals := master.solve(budget)) is not None:
        generation.rounds += 1
        attempts = [(pricers[0], point) for point in smoother.points(duals)] + [
            (pricer, duals) for pricer in pricers[1:]
        ]
        if not any(improves(*attempt) for attempt in attempts if not budget.spent()):
            generation.converged = not budget.spent() and not master.loosen()
        if after_round(generation) or generation.converged:
            break
    return generation


class _Smoother:
    """Keeps the duals whose Lagrangian value looked best, as far as the pricers could tell."""

    def __init__(self, share: float, centre: np.ndarray | None) -> None:
        self._share = share
        self._centre = centre
        self.best = -np.inf

    def points(self, duals: np.ndarray) -> Iterator[np.ndarray]:
        if self._share and self._centre is not None and not np.array_equal(self._centre, duals):
            yield self._share * self._centre + (1 - self._share) * duals
        yield duals

    def consider(self, duals: np.ndarray, prices: Prices, columns: Columns) -> None:
        if self._share and (value := estimated_bound(prices, columns)) > self.best:
            self._centre, self.best = duals, value


def estimated_bound(prices: Prices, columns: Columns) -> float:
    """The Lagrangian bound if these were the best routes. It is no bound unless they are."""
    least = prices.threshold.copy()
    np.minimum.at(least, columns.crew, prices.values(columns))
    return Certificate(prices, least).value
