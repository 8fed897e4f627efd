"""Completion bounds that many crews share, which keep each crew's labels near its home."""

from dataclasses import replace

import numpy as np

from trptw_cp.basics.units import NO_ROAD
from trptw_cp.problem.problem import NO_BREAK, Problem
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.labeller import Labeller, Mapper, Outlook, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Prices
from trptw_cp.runtime.budget import Budget

_CREWS_PER_SCOUT = 15
_FEE_SHARE = 0.5


class Scouts:
    """A scout stands for a group of crews. It may do whatever one of them may, from and to the home of any of them.

    No part of a crew's route is therefore cheaper than the scout's best path over that part of the day.
    """

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._scout_of = fleet.kinds(max(1, len(fleet) // _CREWS_PER_SCOUT))
        self._groups = [np.flatnonzero(self._scout_of == scout) for scout in range(self._scout_of.max() + 1)]
        self._network = Network.of(Fleet(self._relaxed_problem()))

    def outlooks(
        self, prices: Prices, labeller: Labeller, exact: bool, budget: Budget, mapper: Mapper
    ) -> list[Outlook]:
        """One for each crew, at prices without cuts. It holds for certain only if it is `exact`."""
        assert not len(prices.tariff.toll)
        scale = prices.tariff.scale
        # Any fee is valid. Part of a crew's dual keeps a scout from ending at a home that is in demand.
        fees = np.clip(-_FEE_SHARE * prices.threshold / scale, 0, NO_ROAD).astype(np.int64)
        network = self._network.with_distances(
            self._from_nearest_homes(self._fleet.problem.distance, fees + self._fixed_costs(), fees)
        )
        thresholds = prices.threshold + 2 * scale * fees
        tasks = [
            Task(network, prices, scout, int(thresholds[crews].max()), budget, exact)
            for scout, crews in enumerate(self._groups)
        ]
        surveys = list(mapper(labeller.survey, tasks))
        return [
            surveys[scout]._replace(fee=fee * scale) for scout, fee in zip(self._scout_of, fees.tolist(), strict=True)
        ]

    def _fixed_costs(self) -> np.ndarray:
        return np.asarray(self._fleet.problem.fixed_cost[self._fleet.leader])

    def _from_nearest_homes(self, matrix: np.ndarray, on_leaving: np.ndarray, on_return: np.ndarray) -> np.ndarray:
        """The matrix over the jobs and then the scouts' homes, with a surcharge for each crew's first and last leg."""
        problem, leader, jobs = self._fleet.problem, self._fleet.leader, slice(self._fleet.problem.n_jobs)
        leaving = matrix[problem.start_node[leader], jobs] + on_leaving[:, None]
        returning = matrix[jobs, problem.end_node[leader]].T + on_return[:, None]
        merged = np.pad(matrix[jobs, jobs], (0, len(self._groups)))
        for home, crews in enumerate(self._groups, start=problem.n_jobs):
            merged[home, jobs] = np.clip(leaving[crews].min(axis=0), -NO_ROAD, NO_ROAD)
            merged[jobs, home] = np.minimum(returning[crews].min(axis=0), NO_ROAD)
        return merged

    def _relaxed_problem(self) -> Problem:
        problem, free = self._fleet.problem, np.zeros(len(self._fleet), dtype=np.int64)
        homes, zeros = problem.n_jobs + np.arange(len(self._groups)), np.zeros(len(self._groups), dtype=np.int64)

        def widest(trait: np.ndarray, pick: np.ufunc = np.maximum) -> np.ndarray:
            return np.array([pick.reduce(trait[self._fleet.leader[crews]]) for crews in self._groups])

        return replace(
            problem.relaxed(),
            distance=self._from_nearest_homes(problem.distance, free, free),
            travel_time=self._from_nearest_homes(problem.travel_time, free, free),
            allowed=widest(problem.allowed),
            start_node=homes,
            end_node=homes,
            shift_open=widest(problem.shift_open, np.minimum),
            shift_close=widest(problem.shift_close),
            break_open=zeros,
            break_close=zeros,
            break_duration=zeros + NO_BREAK,
            max_jobs=widest(problem.max_jobs),
            capacity=widest(problem.capacity),
            fixed_cost=zeros,
            surcharge=None,
        )
