"""The Lagrangian bound of a day that is too large for the simplex method."""

import logging
from dataclasses import replace

from trptw_cp.colgen.columns import Columns
from trptw_cp.colgen.formulation import Formulation
from trptw_cp.colgen.labeller import Labeller, Mapper
from trptw_cp.colgen.loop import Generation, estimated_bound, generate_columns
from trptw_cp.colgen.network import Network
from trptw_cp.colgen.pricers import LabellingPricer
from trptw_cp.colgen.prices import Prices, Pricing
from trptw_cp.colgen.proximal_master import ProximalMaster
from trptw_cp.colgen.scouts import CREWS_PER_SCOUT, Scouts
from trptw_cp.model.budget import Budget
from trptw_cp.model.incumbent import Incumbent

_log = logging.getLogger(__name__)

_FEWEST_ROUNDS = 8  # fewer never beat the quick bound
_EXACT_SHARE = 0.3  # of the time, until the end is near
_PATIENCE = 12  # rounds
_PROGRESS = 0.01  # of the gap, that those rounds must close
_COLUMNS_KEPT_PER_JOB = 3


def raise_large_bound(
    incumbent: Incumbent, network: Network, columns: Columns, budget: Budget, mapper: Mapper = map
) -> Columns:
    """Generate columns until the bound stalls, or is seen to be out of reach in this time. Return the best ones."""
    fleet, n_jobs = network.fleet, incumbent.problem.n_jobs
    master = ProximalMaster(Formulation(fleet), columns)
    scouts = Scouts(fleet) if len(fleet) >= 4 * CREWS_PER_SCOUT else None
    pricer = _PacedPricer(LabellingPricer(network, Labeller(n_jobs), mapper=mapper, scouts=scouts), incumbent, budget)

    def after_round(generation: Generation) -> bool:
        if generation.certificate is not None:
            incumbent.raise_bound(generation.certificate.bound)
        return pricer.finished

    generate_columns(master, [pricer], budget, after_round)
    return master.by_promise(_COLUMNS_KEPT_PER_JOB * n_jobs)


class _PacedPricer:
    """Prices by heuristic, which is enough to move the duals. Now and then, and at the end, it proves a bound."""

    def __init__(self, exact: LabellingPricer, incumbent: Incumbent, budget: Budget) -> None:
        self._exact, self._quick, self._incumbent = exact, replace(exact, exact=False), incumbent
        self._clock = budget.part()
        self._best_estimates: list[float] = []
        self._exact_seconds = self._last_exact_seconds = 0.0
        self.finished = False

    def __call__(self, prices: Prices, budget: Budget) -> Pricing:
        if not self._best_estimates:
            return self._first_round(prices, budget)
        watch = budget.part()
        pricing = self._quick(prices, budget)
        estimate = estimated_bound(prices, pricing.columns)
        self._best_estimates.append(max(estimate, self._best_estimates[-1]))
        self.finished = self._stalled()
        end_is_near = budget.remaining < 3 * max(self._last_exact_seconds, 3 * watch.elapsed)
        has_time = self._exact_seconds + self._last_exact_seconds < _EXACT_SHARE * self._clock.elapsed
        if estimate > (self._incumbent.bound or 0) and (self.finished or end_is_near or has_time):
            watch = budget.part()
            columns, least = self._exact(prices, budget)
            self._exact_seconds, self._last_exact_seconds = self._exact_seconds + watch.elapsed, watch.elapsed
            self.finished |= least is None
            pricing = Pricing(Columns.joined([pricing.columns, columns]), least)
        _log.debug("%.2f s: estimate %.0f, bound %s", self._clock.elapsed, estimate, self._incumbent.bound)
        return pricing

    def _first_round(self, prices: Prices, budget: Budget) -> Pricing:
        trial = budget.part(budget.remaining / _FEWEST_ROUNDS)
        pricing = self._quick(prices, trial)
        self._best_estimates.append(estimated_bound(prices, pricing.columns))
        self.finished = trial.spent()
        return pricing

    def _stalled(self) -> bool:
        if len(best := self._best_estimates) <= _PATIENCE:
            return False
        return best[-1] > (self._incumbent.bound or 0) / 2 and (
            best[-1] - best[-1 - _PATIENCE] < _PROGRESS * (self._incumbent.cost - best[-1])
        )
