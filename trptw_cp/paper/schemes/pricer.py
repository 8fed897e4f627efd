"""A pricer made of a solver, a partition, some steps and a schedule."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from trptw_cp.paper.schemes.scheduling import Schedule, everyone
from trptw_cp.paper.schemes.subproblems import Group, Round, Solver, Step
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.labeller import Mapper
from trptw_cp.proof.colgen.prices import Prices, Pricing
from trptw_cp.runtime.budget import Budget


class Rounds:
    """One solver's rounds. Pricers that share it do not solve again what another has solved at the same prices."""

    def __init__(self, solver: Solver, known: Callable[[], Columns] = lambda: NO_COLUMNS, several: bool = True) -> None:
        self._solver, self._known, self._several = solver, known, several
        self._latest: tuple[tuple[bytes, bytes, Budget], Round] | None = None

    def at(self, prices: Prices, budget: Budget) -> Round:
        key = prices.tariff.prize.tobytes(), prices.threshold.tobytes(), budget
        if self._latest is None or self._latest[0] != key:
            self._latest = key, Round(prices, budget, self._solver, self._known(), self._several)
        return self._latest[1]


class GroupPricer:
    """Takes each step on each group that has a crew due. Groups run in parallel, the longest first (5.9).

    The master must have no cuts.
    """

    def __init__(
        self,
        fleet: Fleet,
        rounds: Rounds,
        partitions: Iterator[list[Group]],
        steps: Sequence[Step],
        schedule: Schedule = everyone,
        mapper: Mapper = map,
    ) -> None:
        self._rounds, self._partitions, self._steps = rounds, partitions, steps
        self._schedule, self._mapper = schedule, mapper
        self._succeeded = np.ones(len(fleet), dtype=bool)
        # Until a crew has been timed, its number of jobs stands for its time.
        self._seconds = fleet.problem.allowed[fleet.leader].sum(axis=1).astype(np.float64).tolist()

    def __call__(self, prices: Prices, budget: Budget) -> Pricing:
        round_, due = self._rounds.at(prices, budget), self._schedule(self._succeeded).tolist()
        groups = [group for group in next(self._partitions) if any(due[crew] for crew in group)]
        groups.sort(key=lambda group: -sum(self._seconds[crew] for crew in group))

        def price(group: Group) -> None:
            watch = budget.part()
            for step in self._steps:
                step(round_, group)
            for crew in group:
                self._seconds[crew], self._succeeded[crew] = watch.elapsed / len(group), round_.succeeded(crew)

        list(self._mapper(price, groups))
        return round_.pricing()
