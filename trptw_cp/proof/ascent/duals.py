"""The duals of the ascent, and the Lagrangian bound that they give."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trptw_cp.proof.ascent.zones import Zones
from trptw_cp.proof.colgen.formulation import Formulation

_ROUNDING = 1e-11  # of a sum's terms, far more than 64-bit arithmetic loses
_FINEST_SCALE = 2**12


@dataclass(frozen=True, eq=False)
class Duals:
    """In units of cost: those of the jobs, the crews, the counts and the zones. Any values prove a bound.

    The formulation has no cuts, and its counts are upper limits on jobs that are outsourced.
    """

    formulation: Formulation
    zones: Zones
    values: np.ndarray

    @property
    def without_zones(self) -> np.ndarray:
        return self.values[: len(self.values) - len(self.zones)]

    @property
    def prizes(self) -> np.ndarray:
        return self.formulation.split(self.values)[0]

    @property
    def fees(self) -> np.ndarray:
        """[crew]: what a route must gain to be worth driving."""
        return -self.formulation.split(self.values)[1]

    @cached_property
    def scale(self) -> int:
        """A power of two, in whose parts the bonuses are whole and most legs fit 32 bits."""
        largest = 64 * float(np.abs(self.values).max()) + 1
        return min(_FINEST_SCALE, 2 ** max(30 - math.ceil(math.log2(largest)), 0)) if len(self.zones) else 1

    @cached_property
    def bonuses(self) -> np.ndarray:
        """[zone]: for entering it, in units of 1/scale."""
        return np.clip(self.formulation.split(self.values)[3] * self.scale, 0, 2**50).astype(np.int64)

    @property
    def zone_share(self) -> float:
        """Of all that the routes of a plan would be paid."""
        paid = float(self.bonuses @ self.zones.routes) / self.scale
        return paid / max(paid + float(np.abs(self.prizes).sum()), 1e-9)

    def bound(self, least: np.ndarray) -> float:
        """Formula [45], given for each crew a value that no route's cost less its prizes and bonuses is below."""
        formulation, prizes, bonuses = self.formulation, self.prizes, self.bonuses / self.scale
        fleet, fines = formulation.fleet, np.maximum(-formulation.split(self.values)[2], 0)
        counted = sum(fine * count.jobs for fine, count in zip(fines, formulation.counts, strict=True))
        credit = prizes + np.einsum("z,zj->j", bonuses, self.zones.witnesses)
        outsourcing = np.minimum(fleet.problem.penalty + counted - credit, 0)
        outsourcing[list(formulation.must_serve)] = 0
        limits = [-fine * count.limit for fine, count in zip(fines, formulation.counts, strict=True)]
        terms = np.concatenate(
            [prizes, bonuses * self.zones.routes, limits, outsourcing, fleet.size * np.minimum(least, 0)]
        )
        return float(terms.sum() - _ROUNDING * (np.abs(terms).sum() + np.abs(credit).sum()))
