"""The graph on which routes are priced: each crew's arcs, and what a path remembers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from trptw_cp.problem.kernels.day import Day, day_of
from trptw_cp.problem.problem import INFEASIBLE, NO_BREAK, Problem
from trptw_cp.proof.colgen.bitsets import pack, unpack
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.terms import kin_of, timed_views
from trptw_cp.proof.kernels.charges import path_costs
from trptw_cp.proof.kernels.data import BUCKETS, PAY, Direction, Memory
from trptw_cp.proof.kernels.inspection import admitted

MOST_JOBS_TO_LABEL = 2500  # the arcs take a bit for each crew and pair of jobs
_FEW_TIMES = 1500  # in a shift; with no more, labels are few without any rounding
_FIRST_NEIGHBOURS = 8
_MOST_NEIGHBOURS = 63  # the bits of a word, less its sign


@dataclass(frozen=True, eq=False)
class Network:
    """It never changes: a narrower network is a new one. Node `n_jobs` is home.

    A timed one has `views`: each crew's own forward direction, in which times have prices too.
    """

    fleet: Fleet
    forward: Direction
    backward: Direction
    follows: np.ndarray  # [job, job]: whether the windows let the second come next
    arcs: np.ndarray  # [crew, node]: its successors
    memory: Memory
    halfway: np.ndarray  # [crew]: where the two passes meet; any time is right, so pricing tunes it in place
    views: Sequence[Direction] = ()
    kin: np.ndarray | None = None  # see `kin_of`. Kin share a place in every memory
    _clocks: dict[tuple[int, int], list[dict[str, Any]]] = field(default_factory=dict)

    @staticmethod
    def of(fleet: Fleet) -> "Network":
        problem = fleet.problem
        jobs = slice(problem.n_jobs)
        step = problem.duration[:, None] + problem.travel_time[jobs, jobs]
        follows = problem.earliest[:, None] + step <= problem.latest
        np.fill_diagonal(follows, False)
        halfway = (problem.shift_open + problem.shift_close)[fleet.leader] // 2
        forward, backward = _direction(problem, False), _direction(_mirrored(problem), True)
        memory = _first_memory(problem, step, follows)
        if not problem.is_linked:
            return Network(fleet, forward, backward, follows, _arcs(fleet, follows), memory, halfway)
        kin = kin_of(problem)
        arcs = _arcs(fleet, follows & (kin[:-1, None] != kin[:-1]))
        return Network(fleet, forward, backward, follows, arcs, _shared(memory, kin), halfway, kin=kin)

    def timed(self) -> "Network":
        return replace(self, views=timed_views(self.fleet, self.forward))

    def costed(self, crew: np.ndarray, visits: np.ndarray) -> Columns:
        """The columns, at what labelling charges, for those rows of jobs that it could find."""
        if not self.views:
            return self.fleet.costed(crew, visits)
        costs = np.empty(len(crew), dtype=np.int64)
        for own in np.unique(crew).tolist():
            rows = np.flatnonzero(crew == own)
            found = np.empty(len(rows), dtype=np.int64)
            path_costs(self.views[own], int(self.fleet.leader[own]), visits[rows], found)
            costs[rows] = found
        return Columns(crew, costs, visits)[costs < INFEASIBLE]

    def recosted(self, columns: Columns) -> Columns:
        return self.costed(columns.crew, columns.visits) if self.views and len(columns) else columns

    def by_kin(self, columns: Columns) -> Columns:
        """With each job in the name of its kin, so that a route with two of them repeats a job."""
        if self.kin is None:
            return columns
        return replace(columns, visits=np.where(columns.visits >= 0, self.kin[columns.visits], -1).astype(np.int32))

    @property
    def has_fine_times(self) -> bool:
        return bool((self.fleet.problem.shift_close - self.fleet.problem.shift_open).max() > _FEW_TIMES)

    def ways(self, span: tuple[int, int], crew: int) -> tuple[Direction, Direction]:
        """The two directions, with buckets that cover only this span of time, such as a shift."""
        if span not in self._clocks:
            self._clocks[span] = [_clock(self.forward.day, *span), _clock(self.backward.day, -span[1], -span[0])]
        ahead, back = self._clocks[span]
        return (self.views[crew] if self.views else self.forward)._replace(**ahead), self.backward._replace(**back)

    def admits(self, columns: Columns) -> np.ndarray:
        verdicts = np.empty(len(columns), dtype=bool)
        admitted(self.arcs, self.memory, columns.crew, columns.visits, verdicts)
        return verdicts

    def arc_table(self) -> np.ndarray:
        """A copy of the arcs as [crew, origin, destination] flags."""
        return unpack(self.arcs, self.arcs.shape[1])

    def with_arcs(self, table: np.ndarray) -> "Network":
        return replace(self, arcs=pack(table))

    def with_distances(self, distance: np.ndarray) -> "Network":
        """The same paths at other costs, for labelling alone: the fleet keeps its own."""
        forward, backward = (
            way._replace(day=way.day._replace(distance=np.ascontiguousarray(matrix)))
            for way, matrix in ((self.forward, distance), (self.backward, distance.T))
        )
        return replace(self, forward=forward, backward=backward)

    def without_cycles(self, columns: Columns) -> "Network":
        """Remember each job that a column repeats all along its cycle. The same network if there is none to bar."""
        neighbours, bit = (array.copy() for array in self.memory[:2])
        columns = self.by_kin(columns)
        for _, visits in columns[~columns.is_elementary()].routes():
            for last, job in enumerate(visits):
                if job not in visits[:last]:
                    continue
                for between in visits[last - visits[:last][::-1].index(job) : last]:
                    if bit[between, job] < 0 and (free := bit[between].max() + 1) < _MOST_NEIGHBOURS:
                        neighbours[between, free], bit[between, job] = job, free
        if np.array_equal(bit, self.memory.bit):
            return self
        memory = memory_of(neighbours, bit)
        return replace(self, memory=memory if self.kin is None else _shared(memory, self.kin))


def _mirrored(problem: Problem) -> Problem:
    """The day with time running backwards, where each span of work or rest starts at its end."""
    pause = np.where(problem.break_duration == NO_BREAK, 0, problem.break_duration)
    return replace(
        problem,
        distance=problem.distance.T,
        travel_time=problem.travel_time.T,
        window_open=-(problem.window_close[:, ::-1] + problem.duration[:, None]),
        window_close=-(problem.window_open[:, ::-1] + problem.duration[:, None]),
        start_node=problem.end_node,
        end_node=problem.start_node,
        shift_open=-problem.shift_close,
        shift_close=-problem.shift_open,
        break_open=-(problem.break_close + pause),
        break_close=-(problem.break_open + pause),
    )


def _direction(problem: Problem, mirrored: bool) -> Direction:
    day = day_of(problem)
    return Direction(
        day,
        mirrored,
        late=np.zeros((0, 2), np.int64),
        pay=np.zeros(0, PAY),
        **_clock(day, int(problem.shift_open.min()), int(problem.shift_close.max())),
    )


def _clock(day: Day, dawn: int, dusk: int) -> dict[str, Any]:
    bits = ((dusk - dawn) // BUCKETS).bit_length()
    still_open = np.ones((BUCKETS, len(day.latest) + 1), dtype=bool)
    still_open[:, :-1] = dawn + (np.arange(BUCKETS)[:, None] << bits) <= day.latest
    return {"dawn": dawn, "bucket_bits": bits, "still_open": pack(still_open)}


def _arcs(fleet: Fleet, follows: np.ndarray) -> np.ndarray:
    """Only what is impossible on any route is left out: a detour may beat the direct leg from home."""
    problem, leader = fleet.problem, fleet.leader
    start = np.maximum(problem.shift_open[leader, None], problem.earliest)
    usable = np.ones((len(fleet), problem.n_jobs + 1), dtype=bool)
    usable[:, :-1] = (
        problem.allowed[leader]
        & (problem.load <= problem.capacity[leader, None])
        & (start <= np.minimum(problem.latest, problem.shift_close[leader, None] - problem.duration))
    )
    shared = np.pad(follows, (0, 1), constant_values=True)
    shared[-1, -1] = False
    return (pack(shared) & pack(usable)[:, None, :]) * usable[:, :, None]


def _first_memory(problem: Problem, step: np.ndarray, follows: np.ndarray) -> Memory:
    """Each job remembers the nearest with which it could form a cycle, and all with which that takes no time."""
    n_jobs = problem.n_jobs
    round_trip = problem.earliest[:, None] + step + step.T <= problem.latest[:, None]
    instant = follows & (step == 0)
    on_instant_cycle = instant.any(axis=0) & instant.any(axis=1)
    distance = problem.distance[:n_jobs, :n_jobs].astype(np.float32)
    distance += step.astype(np.float32) * np.float32(1e-5)  # which decides where driving is free
    nearness = np.where(round_trip.T & follows & follows.T, distance + distance.T, np.inf)
    neighbours = np.zeros((n_jobs + 1, _MOST_NEIGHBOURS), dtype=np.int32)
    bit = np.full((n_jobs + 1, n_jobs + 1), -1, dtype=np.int8)
    for job in range(n_jobs):
        near = np.argsort(nearness[job], kind="stable")[: min(_FIRST_NEIGHBOURS, np.isfinite(nearness[job]).sum())]
        if on_instant_cycle[job]:
            timeless = np.flatnonzero(on_instant_cycle & (np.arange(n_jobs) != job))
            near = np.union1d(near, timeless[np.argsort(step[job, timeless])[: _MOST_NEIGHBOURS - len(near)]])
        neighbours[job, : len(near)], bit[job, near] = near, np.arange(len(near))
    return memory_of(neighbours, bit)


def memory_of(neighbours: np.ndarray, bit: np.ndarray) -> Memory:
    return Memory(neighbours, bit, pack(np.ascontiguousarray((bit >= 0).T | np.eye(len(bit), dtype=bool))))


def _shared(memory: Memory, kin: np.ndarray) -> Memory:
    """A route then avoids a job's kin as it avoids coming back to the job."""
    pairs = np.ix_(kin, kin)
    return Memory(memory.neighbours[kin], memory.bit[pairs], pack(unpack(memory.keepers, len(kin))[pairs]))
