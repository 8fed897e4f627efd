"""The master's rows, apart from any solver of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trptw_cp.proof.colgen.bitsets import pack, unpack
from trptw_cp.proof.colgen.fleet import LARGEST_PRICE, Fleet
from trptw_cp.proof.colgen.prices import Prices
from trptw_cp.proof.colgen.rows import Count, Cut, cut_masks
from trptw_cp.proof.kernels.data import Tariff


@dataclass(frozen=True, eq=False)
class Formulation:
    """Each job is served once or outsourced, and each crew drives at most its size in routes: the paper's [31].

    The job rows are equalities, since without the triangle inequality a second visit cannot simply be dropped.
    A vector of duals runs over the jobs, the crews, the counts and the cuts, and all but the first are at most 0.
    """

    fleet: Fleet
    must_serve: frozenset[int] = frozenset()
    counts: Sequence[Count] = ()
    cuts: Sequence[Cut] = ()

    @cached_property
    def masks(self) -> tuple[np.ndarray, np.ndarray]:
        return cut_masks(self.fleet, self.cuts)

    def split(self, duals: np.ndarray) -> list[np.ndarray]:
        """The duals of the jobs, the crews, the counts and the cuts."""
        crews = self.fleet.problem.n_jobs
        counts = crews + len(self.fleet)
        cuts = counts + len(self.counts)
        return [duals[:crews], duals[crews:counts], duals[counts:cuts], duals[cuts:]]

    def duals_for(self, prizes: np.ndarray) -> np.ndarray:
        """Duals with about these prizes, where there are no cuts and the counts are all upper limits."""
        ceilings = self.fleet.problem.penalty.astype(np.float64)
        fines = [0.0 if count.jobs is None else prizes.max(initial=0, where=count.jobs) for count in self.counts]
        for fine, count in zip(fines, self.counts, strict=True):
            ceilings += 0 if count.jobs is None else fine * count.jobs
        return np.concatenate([np.minimum(prizes, ceilings), np.zeros(len(self.fleet)), -np.array(fines)])

    def prices(self, duals: np.ndarray) -> Prices:
        """Round the duals to integers of the right sign, and work out their share of the bound exactly.

        Duals that would overflow the fleet's scale, as in a node that no plan fits, get a coarser one.
        """
        duals = np.nan_to_num(duals)
        scale = max(1, min(self.fleet.scale, LARGEST_PRICE >> int(np.abs(duals).max(initial=0)).bit_length()))
        rounded = np.rint(np.clip(duals * scale, -LARGEST_PRICE, LARGEST_PRICE)).astype(np.int64)
        prize, *others = self.split(rounded)
        crew_fee, count_fee, toll = (np.maximum(-part, 0) for part in others)
        toll //= int(toll.sum()) // LARGEST_PRICE + 1
        offset, route_fee = sum(prize.tolist()) - int(toll.sum()), 0
        outsourcing = scale * self.fleet.problem.penalty - prize
        for count, fee in zip(self.counts, count_fee.tolist(), strict=True):
            offset -= fee * count.sign * count.limit
            if count.jobs is None:
                route_fee += fee * count.sign
            else:
                outsourcing += fee * count.sign * count.jobs
        outsourcing[list(self.must_serve)] = 0
        offset += sum(outsourcing[outsourcing < 0].tolist())
        return Prices(self.fleet, self._tariff(scale, prize, toll), -crew_fee - route_fee, -route_fee, offset)

    def _tariff(self, scale: int, prize: np.ndarray, toll: np.ndarray) -> Tariff:
        """Cuts without a toll are left out, since they would only slow labelling down."""
        active = np.flatnonzero(toll)
        member_of, remembered_by = (pack(unpack(mask, len(toll))[:, active]) for mask in self.masks)
        return Tariff(scale, prize, toll[active], member_of, remembered_by)
