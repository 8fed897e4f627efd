"""The day as solvers read it: integers in arrays, with the rules compiled away where they can be."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from trptw_cp.model.units import NO_ROAD, from_thousandths
from trptw_cp.problem.homes import equal_homes

Visits = tuple[int, ...]  # one technician's jobs, in order
Routes = list[Visits]  # indexed by technician; () stays home

NEVER = 2**40  # later than any time, and safe to add to
NO_BREAK = -1

_JOB_ARRAYS = ("duration", "window_open", "window_close", "load", "penalty", "usual_technician")
_CREW_ARRAYS = (
    "shift_open", "shift_close", "break_open", "break_close", "break_duration", "max_jobs", "capacity", "fixed_cost",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Problem:
    """Nodes are the jobs, then the places where routes start or end. An open route ends at a node that is 0 away.

    The matrices are int32 with `NO_ROAD` in both for an impossible leg, which outlasts any shift. `allowed` is bool,
    and the other arrays are int64. Times count from the opening of the first shift.
    """

    distance: np.ndarray  # [node, node]
    travel_time: np.ndarray  # [node, node]
    allowed: np.ndarray  # [technician, job]: skills and promises

    duration: np.ndarray
    window_open: np.ndarray  # [job, window]: sorted and disjoint, padded by repeating the last
    window_close: np.ndarray  # a job that misses the whole day has the one window [-1, -1]
    load: np.ndarray
    penalty: np.ndarray
    usual_technician: np.ndarray  # -1, or the technician for whom serving the job does not cost `move_cost`

    start_node: np.ndarray
    end_node: np.ndarray
    shift_open: np.ndarray
    shift_close: np.ndarray
    break_open: np.ndarray  # the window of the break's start, inside the shift
    break_close: np.ndarray
    break_duration: np.ndarray  # NO_BREAK where there is none
    max_jobs: np.ndarray  # the number of jobs where there is no limit
    capacity: np.ndarray  # the total load where there is no limit
    fixed_cost: np.ndarray  # may be negative in a replanned day, where the drive home is already paid for

    move_cost: int = 0
    cost_unit: int = 1000  # thousandths of the user's unit in one unit here
    time_unit: int = 1000
    time_origin: int = 0  # in thousandths

    @property
    def n_jobs(self) -> int:
        return len(self.duration)

    @property
    def n_technicians(self) -> int:
        return len(self.shift_open)

    @property
    def earliest(self) -> np.ndarray:
        return self.window_open[:, 0]

    @property
    def latest(self) -> np.ndarray:
        return self.window_close[:, -1]

    @cached_property
    def rules(self) -> tuple[str, ...]:
        """The rules in force beyond the paper's problem, by the names under which a method refuses them."""
        in_force = {
            "break": np.any(self.break_duration != NO_BREAK),
            "several windows": np.any(self.window_open[:, 0] != self.window_open[:, -1]),
            "max_jobs": np.any(self.max_jobs < self.n_jobs),
            "capacity": np.any(self.capacity < self.load.sum()),
            "move cost": self.move_cost > 0,
        }
        return tuple(rule for rule, used in in_force.items() if used)

    @cached_property
    def crews(self) -> list[list[int]]:
        """The technicians, grouped so that those of one group are interchangeable."""
        homes = equal_homes(self.n_jobs, (self.distance, self.travel_time), self.start_node, self.end_node)
        traits = np.column_stack([*homes, *(getattr(self, name) for name in _CREW_ARRAYS)])
        named = set(self.usual_technician.tolist()) if self.move_cost else set()
        groups: dict[tuple[bytes, bytes, int], list[int]] = {}
        for technician in range(self.n_technicians):
            identity = technician if technician in named else -1
            key = traits[technician].tobytes(), self.allowed[technician].tobytes(), identity
            groups.setdefault(key, []).append(technician)
        return list(groups.values())

    @cached_property
    def most_driving(self) -> int:
        """An upper bound on what the routes of any plan cost, penalties apart."""
        longest_into = np.zeros(len(self.distance), dtype=np.int64)
        for rows in np.array_split(self.distance, len(self.distance) // 256 + 1):
            longest_into = np.maximum(longest_into, rows.max(axis=0, initial=0, where=rows != NO_ROAD))
        endings = np.sort(longest_into[self.end_node] + np.maximum(self.fixed_cost, 0))[::-1][: self.n_jobs]
        return int(longest_into[: self.n_jobs].sum() + endings.sum()) + self.move_cost * self.n_jobs

    def user_cost(self, cost: int) -> float:
        return from_thousandths(int(cost) * self.cost_unit)

    def no_routes(self) -> Routes:
        return [()] * self.n_technicians

    def move_costs(self, technician: Any, jobs: Any) -> Any:
        """What the technician pays, beyond travel, for serving each of the jobs. Both broadcast."""
        usual = self.usual_technician[jobs]
        return self.move_cost * ((usual >= 0) & (usual != technician))

    def route_cost(self, technician: int, visits: Sequence[int]) -> int:
        if not len(visits):
            return 0
        nodes = np.array([self.start_node[technician], *visits, self.end_node[technician]])
        cost = self.distance[nodes[:-1], nodes[1:]].sum(dtype=np.int64) + self.fixed_cost[technician]
        return int(cost + (self.move_costs(technician, nodes[1:-1]).sum() if self.move_cost else 0))

    def outsourced(self, routes: Routes) -> np.ndarray:
        left_out = np.ones(self.n_jobs, dtype=bool)
        left_out[[job for visits in routes for job in visits]] = False
        return np.flatnonzero(left_out)

    def cost(self, routes: Routes) -> int:
        driving = sum(self.route_cost(technician, visits) for technician, visits in enumerate(routes))
        return driving + int(self.penalty[self.outsourced(routes)].sum())

    def restrict(self, technicians: Sequence[int] | np.ndarray, jobs: Sequence[int] | np.ndarray) -> "Problem":
        """The smaller problem whose technician `i` is `technicians[i]` and whose job `j` is `jobs[j]`."""
        crew, work = np.asarray(technicians, dtype=np.int64), np.asarray(jobs, dtype=np.int64)
        depots, position = np.unique(np.concatenate([self.start_node[crew], self.end_node[crew]]), return_inverse=True)
        nodes = np.concatenate([work, depots])
        arrays = {name: getattr(self, name)[work] for name in _JOB_ARRAYS}
        arrays |= {name: getattr(self, name)[crew] for name in _CREW_ARRAYS}
        # A usual technician who is left out becomes one past the crew, so that everyone pays for the move.
        renumbered = np.append(np.full(self.n_technicians + 1, len(crew)), -1)
        renumbered[crew] = np.arange(len(crew))
        arrays["usual_technician"] = renumbered[arrays["usual_technician"]]
        return replace(
            self,
            distance=self.distance[np.ix_(nodes, nodes)],
            travel_time=self.travel_time[np.ix_(nodes, nodes)],
            allowed=self.allowed[np.ix_(crew, work)],
            start_node=len(work) + position[: len(crew)],
            end_node=len(work) + position[len(crew) :],
            **arrays,
        )

    def repriced(self, penalty: np.ndarray, scale: int = 1) -> "Problem":
        """The problem with other penalties, such as duals, in a cost unit `scale` times finer.

        Its `distance` is int64, which suits the OR-Tools models but not the kernels.
        """
        distance = np.where(self.distance == NO_ROAD, NO_ROAD, self.distance.astype(np.int64) * scale)
        costs: dict[str, Any] = {"fixed_cost": self.fixed_cost * scale, "move_cost": self.move_cost * scale}
        return replace(self, distance=distance, penalty=np.asarray(penalty, dtype=np.int64), **costs)

    def has_road(self, origins: Any, destinations: Any) -> Any:
        return self.travel_time[origins, destinations] != NO_ROAD
