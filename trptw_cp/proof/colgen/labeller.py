"""One thread's buffers, and the passes of labelling that it runs on them for one crew at a time."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from trptw_cp.problem.problem import NEVER
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Prices
from trptw_cp.proof.kernels import data
from trptw_cp.proof.kernels.data import DROP, JOIN, KEEP_IF_COMPLETED, Direction, Side, Subsets
from trptw_cp.proof.kernels.enumeration import enumerate_paths
from trptw_cp.proof.kernels.passes import lay_arcs, run_pass, trace
from trptw_cp.runtime.budget import Budget

MOST_CUTS = 384
_MOST_MATCHES = 256
_ROUGH_TIMES = 60
_WORK_IN_SLICE = 1_000_000
_SECONDS_PER_WORK = 1.2e-8
_NO_VALUES = np.zeros((0, data.BUCKETS), dtype=np.int64)

Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


class Outlook(NamedTuple):
    """What is known beforehand about a crew's routes below its threshold.

    `before` and `after` are lower bounds on the value up to a job and from it on, each with `fee` added, laid out
    as `Side.cheapest` over the `span` of time. `arcs` holds all that those routes use. By default nothing is known.
    """

    before: np.ndarray = _NO_VALUES
    after: np.ndarray = _NO_VALUES
    arcs: np.ndarray | None = None
    fee: int = 0
    span: tuple[int, int] | None = None


@dataclass(frozen=True)
class Task:
    """A crew to label. `nodes`, a set, can narrow the network for a heuristic."""

    network: Network
    prices: Prices
    crew: int
    threshold: int
    budget: Budget
    exact: bool = True
    nodes: np.ndarray | None = None
    outlook: Outlook = Outlook()
    rough: bool = False  # a heuristic that tells only so many times of day apart

    @property
    def span(self) -> tuple[int, int]:
        problem, technician = self.network.fleet.problem, self.network.fleet.leader[self.crew]
        return self.outlook.span or (int(problem.shift_open[technician]), int(problem.shift_close[technician]))

    @cached_property
    def ways(self) -> tuple[Direction, Direction]:
        return self.network.ways(self.span, self.crew)


class Labeller(threading.local):
    """Each thread has its own buffers, of up to `most_labels`. Past that, or out of time, a call gives None."""

    _forward: Side
    _backward: Side

    def __init__(self, n_jobs: int, most_labels: int = 600_000) -> None:
        self._nodes, self._most_labels = n_jobs + 1, most_labels
        self._everything = np.full((self._nodes, (self._nodes + 63) // 64), -1, dtype=np.int64)
        self._allocate(min(most_labels, 60 * self._nodes))

    def best_routes(self, task: Task, most: int) -> tuple[np.ndarray, int] | None:
        """Up to `most` routes below the threshold, and a value that none is below if the task is exact."""
        # The price of a time is not known from the end, so timed labels run forwards only.
        halfway = NEVER // 2 if task.network.views else int(task.network.halfway[task.crew])
        if not self._passes(task, [(True, -halfway - 1, DROP), (False, halfway, JOIN)], min(most, _MOST_MATCHES)):
            return None
        if task.exact and not task.network.views:
            self._move_halfway(task)
        matches = self._forward.matches[: self._forward.control["matches"][0]]
        return self._trace(matches), int(matches["value"][0]) if len(matches) else task.threshold

    def survey(self, task: Task) -> Outlook:
        """The outlook of the task's crew, from labels for the whole day in both directions."""
        if not self._passes(task, [*self._completions(task), (False, -NEVER, KEEP_IF_COMPLETED)]):
            return Outlook()
        before, after = (
            np.where(side.front_size[:, None] > 0, side.cheapest, data.UNREACHED)
            for side in (self._forward, self._backward)
        )
        return Outlook(before, after, self._forward.used_arcs.copy(), span=task.span)

    def all_routes(self, task: Task, most_paths: int) -> np.ndarray | None:
        """The elementary routes below the threshold, with at least the cheapest order of each set of jobs."""
        if not self._passes(task, self._completions(task)):
            return None
        most_paths = max(2, min(most_paths, self._most_labels))
        if len(self._forward.labels) < most_paths:
            self._forward = self._forward._replace(**_label_arrays(most_paths))
        network, side = task.network, self._forward
        subsets = Subsets(
            visited=np.zeros((most_paths, side.arcs.shape[1]), dtype=np.int64),
            cost=np.zeros(most_paths, dtype=np.int64),
            table=np.zeros(1 << most_paths.bit_length(), dtype=np.int32),
            closes=np.zeros(most_paths, dtype=bool),
            keeps_every_order=network.fleet.problem.rich is not None,
        )
        self._set_control(task, side, NEVER, DROP, 0)
        fixed = *task.ways, network.memory, task.prices.tariff, side, self._backward, subsets
        if self._resume(task, side, lambda: enumerate_paths(*fixed, task.crew, _WORK_IN_SLICE)) != data.FINISHED:
            return None
        matches = np.zeros(np.count_nonzero(subsets.closes), dtype=data.MATCH)
        matches["forward"] = np.flatnonzero(subsets.closes)
        return self._trace(matches)

    def _completions(self, task: Task) -> list[tuple[bool, int, int]]:
        """Backward labels for the whole day, pruned in its first half by the forward ones."""
        halfway = int(task.network.halfway[task.crew])
        return [(False, halfway, DROP), (True, -halfway - 1, KEEP_IF_COMPLETED)]

    def _passes(self, task: Task, passes: list[tuple[bool, int, int]], most_matches: int = 0) -> bool:
        """Run each pass, given as whether it is backward, its limit, and what happens past that."""
        while True:
            mask, nodes = (self._everything if given is None else given for given in (task.outlook.arcs, task.nodes))
            lay_arcs(task.network.arcs[task.crew], mask, nodes, self._forward.arcs, self._backward.arcs)
            for backward, limit, past_limit in passes:
                if (status := self._pass(task, backward, limit, past_limit, most_matches)) != data.FINISHED:
                    break
            if status != data.FULL or self._capacity >= self._most_labels:
                return status == data.FINISHED
            self._allocate(min(4 * self._capacity, self._most_labels))

    def _pass(self, task: Task, backward: bool, limit: int, past_limit: int, most_matches: int) -> int:
        network, order = task.network, -1 if backward else 1
        ways, sides = task.ways[::order], (self._forward, self._backward)[::order]
        self._set_control(task, sides[0], limit, past_limit, most_matches)
        fixed = ways[0], ways[1], network.memory, task.prices.tariff, sides[0], sides[1]
        rest = task.outlook.before if backward else task.outlook.after
        return self._resume(task, sides[0], lambda: run_pass(*fixed, rest, task.crew, _WORK_IN_SLICE))

    def _resume(self, task: Task, side: Side, work: Callable[[], int]) -> int:
        status = data.PAUSED
        while status == data.PAUSED and not task.budget.spent():
            status = work()
            task.budget.charge(4e-5 + _SECONDS_PER_WORK * side.control["work"].item())
        return status

    def _set_control(self, task: Task, side: Side, limit: int, past_limit: int, most_matches: int) -> None:
        fleet = task.network.fleet
        problem, technician = fleet.problem, fleet.leader[task.crew]
        start_value = task.prices.tariff.scale * problem.fixed_cost[technician]
        limited = "capacity" in problem.rules, problem.max_jobs[technician] < problem.n_jobs
        settings = technician, start_value, task.threshold, task.exact, limit, past_limit, *limited, task.outlook.fee
        leeway = (task.span[1] - task.span[0]) // _ROUGH_TIMES if task.rough and not task.exact else 0
        pay = task.ways[side is not self._forward].pay
        wage = task.prices.tariff.scale * int(pay["wage"][0]) if len(pay) else 0
        side.control[0] = (*settings, leeway, wage, 0, 0, 0, 0, most_matches)

    def _move_halfway(self, task: Task) -> None:
        """Shift work to the direction that had fewer labels."""
        forward, backward = self._forward.control["labels"].item(), self._backward.control["labels"].item()
        if max(forward, backward) > 1.3 * min(forward, backward) + 50:
            nudge = 1 << task.ways[0].bucket_bits
            task.network.halfway[task.crew] += nudge if forward < backward else -nudge

    def _trace(self, matches: np.ndarray) -> np.ndarray:
        forward, backward = self._forward.labels, self._backward.labels
        lengths = forward["depth"][matches["forward"]] + backward["depth"][matches["backward"]]
        visits = np.full((len(matches), lengths.max(initial=1)), -1, dtype=np.int32)
        trace(forward, backward, matches, visits)
        return visits

    def _allocate(self, labels: int) -> None:
        self._capacity = labels
        self._forward, self._backward = self._side(labels), self._side(labels)

    def _side(self, labels: int) -> Side:
        return Side(
            control=np.zeros(1, dtype=data.CONTROL),
            arcs=np.zeros_like(self._everything),
            heads=np.zeros_like(self._everything[0]),
            front=np.empty((self._nodes, (3 * labels // self._nodes + 2) | 1), dtype=data.ENTRY),
            front_size=np.zeros(self._nodes, dtype=np.int64),
            cheapest=np.empty((self._nodes, data.BUCKETS), dtype=np.int64),
            first_waiting=np.empty(data.BUCKETS, dtype=np.int64),
            last_waiting=np.empty(data.BUCKETS, dtype=np.int64),
            used_arcs=np.zeros_like(self._everything),
            matches=np.empty(_MOST_MATCHES, dtype=data.MATCH),
            **_label_arrays(labels),
        )


def _label_arrays(labels: int) -> dict[str, np.ndarray]:
    odd_cuts = np.empty((labels, MOST_CUTS // 64), np.int64)
    return {"labels": np.empty(labels, data.LABEL), "odd_cuts": odd_cuts, "leisure": np.empty(labels, data.LEISURE)}
