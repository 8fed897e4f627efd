"""The Lagrangian bound of a day that is too large for the simplex method."""

import logging
import math
from dataclasses import replace

from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller, Mapper
from trptw_cp.proof.colgen.loop import Generation, estimated_bound, generate_columns
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import LabellingPricer
from trptw_cp.proof.colgen.prices import Certificate, Prices, Pricing
from trptw_cp.proof.colgen.proximal_master import ProximalMaster
from trptw_cp.proof.colgen.scouts import Scouts
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

_log = logging.getLogger(__name__)

_FEWEST_CREWS_TO_SCOUT = 60
_FIRST_ROUND_SHARE = 0.3  # of the time; it is the slowest, and if it needs more the others cannot beat the quick bound
_EXACT_SHARE = 0.25  # of the time, until the end is near
_EXACT_SLOWNESS = 4  # against a heuristic round, until it is measured
_PATIENCE = 8  # rounds
_PROGRESS = 0.01  # of the gap, that those rounds must close


def raise_large_bound(incumbent: Incumbent, budget: Budget, mapper: Mapper = map) -> None:
    """Generate columns from the incumbent's until the bound stalls, or is seen to be out of reach in this time."""
    fleet = Fleet(incumbent.problem)
    network, labeller = Network.of(fleet), Labeller(fleet.problem.n_jobs)
    master = ProximalMaster(Formulation(fleet), fleet.columns(enumerate(incumbent.routes)))
    scouts = Scouts(fleet) if len(fleet) >= _FEWEST_CREWS_TO_SCOUT else None
    pricer = _PacedPricer(LabellingPricer(network, labeller, mapper=mapper, scouts=scouts), incumbent, budget)

    def after_round(generation: Generation) -> bool:
        if generation.certificate is not None:
            incumbent.raise_bound(generation.certificate.bound)
        return pricer.finished

    if generate_columns(master, [pricer], budget, after_round).converged and not pricer.finished:
        pricer.always_proves = True
        generate_columns(master, [pricer], budget, after_round)


class _PacedPricer:
    """Prices by heuristic, which is enough to move the duals at first. Ever more often it also proves a bound."""

    def __init__(self, exact: LabellingPricer, incumbent: Incumbent, budget: Budget) -> None:
        self._exact, self._quick, self._incumbent = exact, replace(exact, exact=False), incumbent
        self._clock = budget.part()
        self._estimates: list[float] = []
        self._proven: list[float] = []
        self._exact_seconds: list[float] = []
        self.always_proves = self.finished = False

    def __call__(self, prices: Prices, budget: Budget) -> Pricing:
        turn = budget.part(math.inf if self._estimates else _FIRST_ROUND_SHARE * budget.remaining)
        pricing = self._quick(prices, turn)
        self._estimates.append(estimated_bound(prices, pricing.columns))
        self.finished = turn.spent()
        if not self.finished and self._proof_is_due(turn.elapsed):
            turn = budget.part()
            columns, least = self._exact(prices, turn)
            self._exact_seconds.append(turn.elapsed)
            self._proven += [] if least is None else [Certificate(prices, least).value]
            self.finished = least is None or self._stalls(self._proven)
            pricing = Pricing(Columns.joined([pricing.columns, columns]), least)
        _log.debug("%.2f s: estimate %.0f, bound %s", self._clock.elapsed, self._estimates[-1], self._proven[-1:])
        return pricing

    def _proof_is_due(self, quick_seconds: float) -> bool:
        if self.always_proves or self._stalls(self._estimates):
            return True
        needed = self._exact_seconds[-1] if self._exact_seconds else _EXACT_SLOWNESS * quick_seconds
        end_is_near = self._clock.remaining < 2.5 * needed + quick_seconds
        has_time = sum(self._exact_seconds) + needed < _EXACT_SHARE * self._clock.elapsed
        return (end_is_near or has_time) and self._estimates[-1] > max(self._proven, default=0)

    def _stalls(self, values: list[float]) -> bool:
        if len(values) <= _PATIENCE:
            return False
        best = max(values)
        return best - max(values[:-_PATIENCE]) <= _PROGRESS * min(abs(best), abs(self._incumbent.cost - best))
