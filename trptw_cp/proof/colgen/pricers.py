"""Pricing by labelling, and by inspecting a pool of known routes."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from trptw_cp.proof.colgen.bitsets import pack
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.labeller import Labeller, Mapper, Outlook, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Prices, Pricing
from trptw_cp.proof.colgen.scouts import Scouts
from trptw_cp.runtime.budget import Budget

_COLUMNS_PER_JOB = 4  # in a round


@contextmanager
def threads(workers: int) -> Iterator[Mapper]:
    """A `map` on that many threads."""
    if workers == 1:
        yield map
    else:
        with ThreadPoolExecutor(workers) as pool:
            yield pool.map


@dataclass(frozen=True)
class LabellingPricer:
    """Bidirectional ng-route labelling. Unless it is `exact`, labels are compared by value and time alone."""

    network: Network
    labeller: Labeller
    exact: bool = True
    jobs: np.ndarray | None = None  # flags for the jobs that a heuristic may use
    mapper: Mapper = map
    scouts: Scouts | None = None
    rough: bool = False

    def without_cycles(self, columns: Columns) -> "LabellingPricer":
        return replace(self, network=self.network.without_cycles(columns))

    def admits(self, columns: Columns) -> np.ndarray:
        return self.network.admits(columns)

    def __call__(self, prices: Prices, budget: Budget) -> Pricing:
        fleet = self.network.fleet
        nodes = None if self.jobs is None else pack(np.append(self.jobs, True)[None])
        most = max(4, int(_COLUMNS_PER_JOB * fleet.problem.n_jobs / len(fleet)))

        outlooks = [Outlook()] * len(fleet)
        if self.scouts:
            outlooks = self.scouts.outlooks(prices, self.labeller, self.exact, budget, self.mapper)

        def price(crew: int) -> tuple[np.ndarray, int] | None:
            threshold = int(prices.threshold[crew])
            task = Task(self.network, prices, crew, threshold, budget, self.exact, nodes, outlooks[crew], self.rough)
            return self.labeller.best_routes(task, most)

        results = list(self.mapper(price, range(len(fleet))))
        columns = routes_as_columns(self.network, {crew: found[0] for crew, found in enumerate(results) if found})
        proven = self.exact and nodes is None and all(results)
        return Pricing(columns, np.array([found[1] for found in results], dtype=np.int64) if proven else None)


def routes_as_columns(network: Network, visits: dict[int, np.ndarray]) -> Columns:
    """The columns for each crew's rows of jobs."""
    uncosted = Columns.joined(
        Columns(np.full(len(rows), crew), np.zeros(len(rows)), rows) for crew, rows in visits.items()
    )
    return network.costed(uncosted.crew, uncosted.visits) if len(uncosted) else NO_COLUMNS


@dataclass(frozen=True)
class PoolPricer:
    """Picks the best of some known routes. It is exact if the pool is `complete`: no other route can matter."""

    pool: Callable[[], Columns]
    complete: bool = False

    def __call__(self, prices: Prices, budget: Budget) -> Pricing:
        pool = self.pool()
        budget.charge(5e-5 + 6e-9 * pool.visits.size)
        reduced = prices.reduced_costs(pool)
        negative = np.flatnonzero(reduced < 0)
        least = np.zeros_like(prices.threshold)
        np.minimum.at(least, pool.crew[negative], reduced[negative])
        most = prices.fleet.problem.n_jobs + 20
        if len(negative) > most:
            negative = negative[np.argpartition(reduced[negative], most)[:most]]
        return Pricing(pool[negative], prices.threshold + least if self.complete else None)
