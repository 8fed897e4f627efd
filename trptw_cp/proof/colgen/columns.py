"""Many routes at once, in arrays."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from trptw_cp.problem.problem import Visits

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True, eq=False)
class Columns:
    """Each column is a route for a crew, which is a group of interchangeable technicians.

    A column from a relaxation may visit a job twice. It counts twice in the master, and is in no plan.
    """

    crew: np.ndarray
    cost: np.ndarray
    visits: np.ndarray  # [column, position] of int32, padded with -1

    def __len__(self) -> int:
        return len(self.crew)

    def __getitem__(self, chosen: np.ndarray | slice) -> "Columns":
        return Columns(self.crew[chosen], self.cost[chosen], self.visits[chosen])

    @staticmethod
    def joined(parts: Iterable["Columns"]) -> "Columns":
        filled = [part for part in parts if len(part)]
        if len(filled) <= 1:
            return filled[0] if filled else NO_COLUMNS
        crew, cost = np.concatenate([part.crew for part in filled]), np.concatenate([part.cost for part in filled])
        visits, row = np.full((len(crew), max(part.visits.shape[1] for part in filled)), -1, dtype=np.int32), 0
        for part in filled:
            visits[row : row + len(part), : part.visits.shape[1]] = part.visits
            row += len(part)
        return Columns(crew, cost, visits)

    def routes(self) -> list[tuple[int, Visits]]:
        """The crew and the jobs of each column."""
        rows = zip(self.crew.tolist(), self.visits.tolist(), self.lengths().tolist(), strict=True)
        return [(crew, tuple(jobs[:length])) for crew, jobs, length in rows]

    def lengths(self) -> np.ndarray:
        return (self.visits >= 0).sum(axis=1)

    def is_elementary(self) -> np.ndarray:
        ordered = np.sort(self.visits, axis=1)
        return ~((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] >= 0)).any(axis=1)

    def incidence(self, n_jobs: int) -> np.ndarray:
        """[column, job]: whether the column visits the job."""
        table = np.zeros((len(self), n_jobs + 1), dtype=bool)
        table[np.arange(len(self))[:, None], self.visits] = True
        return table[:, :n_jobs]

    def fingerprints(self, ordered: bool = False) -> np.ndarray:
        """A hash of each column's crew, cost and jobs. Two columns may share one by chance."""
        places = 1 + ordered * 2**20 * np.arange(self.visits.shape[1])
        mixed = ((self.visits + 1) * places).astype(np.uint64) * _GOLDEN
        mixed = (mixed ^ mixed >> np.uint64(29)) * _GOLDEN
        return np.asarray(mixed.sum(axis=1) + (self.cost * 4099 + self.crew).astype(np.uint64))

    def distinct(self) -> "Columns":
        """The cheapest order for each crew and set of jobs."""
        if not len(self):
            return self
        by_cost = self[np.argsort(self.cost, kind="stable")]
        keys = np.column_stack([by_cost.crew.astype(np.int32), np.sort(by_cost.visits, axis=1)])
        _, first = np.unique(keys.view(f"V{keys.strides[0]}"), return_index=True)
        return by_cost[first]


def padded(routes: Sequence[Sequence[int]]) -> np.ndarray:
    width = max(map(len, routes), default=1)
    return np.array([[*visits, *[-1] * (width - len(visits))] for visits in routes], dtype=np.int32).reshape(-1, width)


NO_COLUMNS = Columns(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64), padded([]))
