"""The graph that a sweep runs over: which visits a path remembers, and along which legs."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from trptw_cp.proof.ascent.grid import Grid
from trptw_cp.proof.colgen.bitsets import pack
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.kernels.data import Memory
from trptw_cp.proof.kernels.inspection import admitted
from trptw_cp.proof.kernels.sweep import ARC, Graph, Legs
from trptw_cp.proof.kernels.tracing import unfold

MOST_REMEMBERED = 12
_ALWAYS_NEAR = 6  # successors


class Graphs(NamedTuple):
    forward: Graph
    backward: Graph
    legs: Legs
    arc_legs: list[np.ndarray]  # the leg of each arc: forward near and far, then backward

    def at_costs(self, costs: np.ndarray) -> "Graphs":
        """With other costs, [job, job] of int32."""
        arcs = [table.copy() for graph in self[:2] for table in (graph.near, graph.far)]
        for table, legs in zip(arcs, self.arc_legs, strict=True):
            table["cost"] = costs.ravel()[legs]
        forward, backward = (
            self.forward._replace(near=arcs[0], far=arcs[1]),
            self.backward._replace(near=arcs[2], far=arcs[3]),
        )
        return Graphs(forward, backward, self.legs._replace(cost=costs), self.arc_legs)

    @property
    def rows(self) -> int:
        return len(self.forward.job)


@dataclass(frozen=True, eq=False)
class States:
    """An ng-memory that is carried only along the `near` legs. A leg is written `origin * n_jobs + destination`."""

    memory: Memory
    near: np.ndarray
    listed: np.ndarray  # the legs that are tried first, and the only ones in a sweep that is not complete

    @staticmethod
    def of(nearest: np.ndarray) -> "States":
        """With no memory yet. `nearest` holds each job's readiest successors."""
        n_jobs = len(nearest)
        legs = np.where(nearest >= 0, n_jobs * np.arange(n_jobs)[:, None] + nearest, -1)
        near = legs[:, :_ALWAYS_NEAR]
        neighbours = np.zeros((n_jobs + 1, MOST_REMEMBERED), dtype=np.int32)
        memory = Memory(neighbours, np.full((n_jobs + 1, n_jobs + 1), -1, dtype=np.int8), np.zeros((0, 0), np.int64))
        return States(memory, np.unique(near[near >= 0]), np.unique(legs[legs >= 0]))

    @property
    def n_jobs(self) -> int:
        return len(self.memory.bit) - 1

    def legs_of(self, columns: Columns) -> np.ndarray:
        origins, destinations = columns.visits[:, :-1].astype(np.int64), columns.visits[:, 1:]
        return np.asarray((self.n_jobs * origins + destinations)[destinations >= 0])

    def listing(self, columns: Columns) -> "States":
        return replace(self, listed=np.union1d(self.listed, self.legs_of(columns)))

    def without_cycles(self, columns: Columns, weights: np.ndarray, most: int, count: int) -> "States":
        """Bar up to `count` of the short, heavy cycles in these columns, where no job then remembers over `most`."""
        heaviness: dict[tuple[int, ...], float] = {}
        repeats = ~columns.is_elementary()
        for (_, visits), weight in zip(columns[repeats].routes(), weights[repeats].tolist(), strict=True):
            last: dict[int, int] = {}
            for position, job in enumerate(visits):
                if job in last:
                    cycle = visits[last[job] : position + 1]
                    heaviness[cycle] = heaviness.get(cycle, 0) + weight / (len(cycle) - 2) ** 2
                last[job] = position
        neighbours, bit = (array.copy() for array in self.memory[:2])
        size, legs = (bit.max(axis=1) + 1).tolist(), []
        for cycle in sorted(heaviness, key=heaviness.__getitem__, reverse=True):
            job, lacking = cycle[0], {between for between in cycle[1:-1] if bit[between, cycle[0]] < 0}
            if count and all(size[between] < most for between in lacking):
                for between in lacking:
                    neighbours[between, size[between]], bit[between, job] = job, size[between]
                    size[between] += 1
                legs += [
                    self.n_jobs * origin + destination for origin, destination in zip(cycle, cycle[1:], strict=False)
                ]
                count -= 1
        return replace(
            self,
            memory=self.memory._replace(neighbours=neighbours, bit=bit),
            near=np.union1d(self.near, np.array(legs, dtype=np.int64)),
        )

    def admits(self, columns: Columns) -> np.ndarray:
        """Whether each column would be a path if memory were carried along every leg."""
        verdicts = np.empty(len(columns), dtype=bool)
        every_arc = np.full((1, self.n_jobs + 1, self.n_jobs // 64 + 1), -1, dtype=np.int64)
        admitted(every_arc, self.memory, np.zeros_like(columns.crew), columns.visits, verdicts)
        return verdicts

    def graphs(self, grid: Grid) -> Graphs:
        problem, n_jobs, near = grid.problem, self.n_jobs, self._legs_with_memory()
        job, moves = self._unfolded(near)
        far = np.setdiff1d(self.listed, near, assume_unique=True)
        arc_legs = []

        def arcs(legs: np.ndarray, sources: np.ndarray, targets: np.ndarray, count: int) -> list[np.ndarray]:
            order, table = np.argsort(targets, kind="stable"), np.empty(len(legs), dtype=ARC)
            arc_legs.append(legs[order])
            ends = np.divmod(legs[order], n_jobs)
            table["source"], table["cells"], table["cost"] = sources[order], grid.steps(*ends), problem.distance[ends]
            return [np.searchsorted(targets[order], np.arange(count + 1)), table]

        first_state = np.searchsorted(job, np.arange(n_jobs + 1))
        blank, every = np.isin(np.arange(len(job)), first_state), np.ones(len(job), dtype=bool)
        jobs, (origin, destination) = np.append(job, np.arange(n_jobs)), np.divmod(far, n_jobs)
        tail, head, legs = moves[:, 0], moves[:, 1], near[moves[:, 2]]
        forward = *arcs(legs, tail, head, len(job)), *arcs(far, len(job) + origin, destination, n_jobs)
        backward = *arcs(legs, head, tail, len(job)), *arcs(far, len(job) + destination, origin, n_jobs)
        listed = np.eye(n_jobs, dtype=bool)
        listed.ravel()[far] = listed.ravel()[near] = True
        matrices = np.ascontiguousarray(problem.distance), np.ascontiguousarray(problem.travel_time)
        return Graphs(
            Graph(first_state, jobs, blank, every, *forward),
            Graph(first_state, jobs, every, blank, *backward),
            Legs(*matrices, grid.head, grid.tail, pack(listed), grid.width),
            arc_legs,
        )

    def _legs_with_memory(self) -> np.ndarray:
        """The near legs along which something is remembered or barred."""
        bit, (origin, destination) = self.memory.bit, np.divmod(self.near, self.n_jobs)
        remembered = self.memory.neighbours[origin]
        shared = (bit[origin[:, None], remembered] >= 0) & (bit[destination[:, None], remembered] >= 0)
        return np.asarray(
            self.near[(bit[origin, destination] >= 0) | (bit[destination, origin] >= 0) | shared.any(axis=1)]
        )

    def _unfolded(self, near: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each state's job, in order, and the moves between states: from, to and along which of the `near` legs."""
        n_jobs, (origin, successor) = self.n_jobs, np.divmod(near, self.n_jobs)
        first_pair = np.searchsorted(origin, np.arange(n_jobs + 1))
        memories = 1 << (self.memory.bit[:n_jobs].max(axis=1).astype(np.int64) + 1)
        first_slot, total = np.cumsum(memories) - memories, int(memories.sum())
        states = np.empty((total, 2), dtype=np.int64)
        moves = np.empty((int(memories @ np.diff(first_pair)), 3), dtype=np.int64)
        found, count = unfold(self.memory, first_pair, successor, first_slot, np.zeros(total, np.int64), states, moves)
        order = np.argsort(states[:found, 0], kind="stable")
        moves = moves[:count]
        moves[:, :2] = np.argsort(order)[moves[:, :2]]
        return states[order, 0], moves
