"""Subtour and capacity cuts (Laporte, Nobert and Desrochers), which stop a relaxed route from circling in a village."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from trptw_cp.problem.problem import Problem
from trptw_cp.proof.colgen.bitsets import pack
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.kernels.zones import charge_inside, grow_zones

_LEAST_SHORTFALL = 0.05
_SEEDS, _LARGEST = 200, 160
_PREFER_SMALL = 0.3  # the power of its size by which a zone's shortfall is divided
_MOST_OVERLAP = 3  # new zones over the same jobs


@dataclass(frozen=True, eq=False)
class Zones:
    """Routes enter each zone at least `routes` times, less one for each of its `witnesses` that is outsourced."""

    members: np.ndarray  # [zone, job]
    witnesses: np.ndarray
    routes: np.ndarray

    @staticmethod
    def none(n_jobs: int) -> "Zones":
        return Zones(np.zeros((0, n_jobs), dtype=bool), np.zeros((0, n_jobs), dtype=bool), np.zeros(0, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.routes)

    def __getitem__(self, chosen: np.ndarray) -> "Zones":
        return Zones(self.members[chosen], self.witnesses[chosen], self.routes[chosen])

    def __add__(self, more: "Zones") -> "Zones":
        return Zones(*(np.concatenate(pair) for pair in zip(self._parts, more._parts, strict=True)))

    @property
    def _parts(self) -> tuple[np.ndarray, ...]:
        return self.members, self.witnesses, self.routes

    @cached_property
    def of_job(self) -> np.ndarray:
        return pack(np.ascontiguousarray(self.members.T))

    @cached_property
    def _listed(self) -> tuple[np.ndarray, np.ndarray]:
        zone, job = np.nonzero(self.members)
        return np.searchsorted(zone, np.arange(len(self) + 1)), np.ascontiguousarray(job)

    def inside(self, tolls: np.ndarray) -> np.ndarray:
        """[job, job]: the sum of these whole tolls over the zones that hold both."""
        costs = np.zeros((self.members.shape[1],) * 2, dtype=np.int64)
        charge_inside(*self._listed, tolls, costs)
        return costs


class ZoneFinder:
    def __init__(self, problem: Problem) -> None:
        """A job takes at least its duration and the quickest leg to it, out of the longest shift."""
        self._n_jobs = n_jobs = problem.n_jobs
        legs = problem.travel_time[np.append(np.arange(n_jobs), np.unique(problem.start_node)), :n_jobs]
        quickest = legs.min(axis=0, where=np.arange(len(legs))[:, None] != np.arange(n_jobs), initial=2**31 - 1)
        shifts = problem.shift_close - problem.shift_open - np.maximum(problem.break_duration, 0)
        by_load = problem.load, problem.capacity.max()
        by_count = np.ones_like(problem.load), problem.max_jobs.max()
        load, capacity = max(by_load, by_count, key=lambda limit: limit[0].sum() / max(limit[1], 1))
        self._room = np.maximum([shifts.max(), capacity], 1)
        self._demand = np.minimum([problem.duration + quickest, load], self._room[:, None])
        self._rng = np.random.default_rng(0)

    def violated(self, columns: Columns, weights: np.ndarray, known: Zones) -> Zones:
        n_jobs, flow = self._n_jobs, np.zeros((self._n_jobs + 1,) * 2)
        np.add.at(flow, (columns.visits[:, :-1], columns.visits[:, 1:]), weights[:, None])
        flow = (flow + flow.T)[:-1, :-1].copy()
        visits = np.bincount(columns.visits.ravel() + 1, weights.repeat(columns.visits.shape[1]), n_jobs + 1)[1:]
        seeds = self._rng.permutation(n_jobs)[:_SEEDS]
        orders = np.repeat(seeds[:, None], min(n_jobs, _LARGEST), axis=1)
        shortfalls = np.full(orders.shape, -np.inf)
        grow_zones(flow, visits.astype(np.float64), self._demand, self._room, orders, shortfalls, np.empty(n_jobs))
        sizes = np.arange(1, orders.shape[1] + 1)
        merit = np.where(shortfalls > _LEAST_SHORTFALL, shortfalls / sizes**_PREFER_SMALL, 0)
        seen, found, uses = {row.tobytes() for row in known.members}, [], np.zeros(n_jobs)
        for number in np.argsort(-merit.max(axis=1), kind="stable")[: np.count_nonzero(merit.any(axis=1))]:
            members = np.zeros(n_jobs, dtype=bool)
            members[orders[number, : merit[number].argmax() + 1]] = True
            if members.tobytes() not in seen and uses[members].mean() < _MOST_OVERLAP:
                seen.add(members.tobytes())
                found.append(members)
                uses += members
        return self.zones(np.array(found, dtype=bool).reshape(-1, n_jobs), visits)

    def zones(self, members: np.ndarray, visits: np.ndarray) -> Zones:
        """The stronger of the two cuts on each set, where the jobs are visited this often."""
        routes = (-(-(members @ self._demand.T) // self._room)).max(axis=1)
        busiest = np.where(members, visits, -1).argmax(axis=1)
        several = (routes > 1) & (routes - members @ np.maximum(1 - visits, 0) > np.minimum(visits[busiest], 1))
        witnesses = np.where(several[:, None], members, busiest[:, None] == np.arange(self._n_jobs))
        return Zones(members, witnesses, np.where(several, routes, 1))
