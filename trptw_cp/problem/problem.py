"""The day as solvers read it: integers in arrays, with the rules compiled away where they can be."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from trptw_cp.basics.units import NO_BREAK as NO_BREAK
from trptw_cp.basics.units import NO_ROAD, exact_amount
from trptw_cp.problem.homes import equal_homes
from trptw_cp.problem.rich import Rich
from trptw_cp.rules import every_rule

Visits = tuple[int, ...]  # one technician's jobs, in order
Routes = list[Visits]  # indexed by technician; () stays home

NEVER = 2**40  # later than any time, and safe to add to
INFEASIBLE = 2**62  # the cost of a route or a plan that breaks a rule

_JOB_ARRAYS = ("duration", "window_open", "window_close", "load", "penalty")
_CREW_ARRAYS = (
    "shift_open", "shift_close", "break_open", "break_close", "break_duration", "max_jobs", "capacity", "fixed_cost",
)  # fmt: skip


class TimedRoutes(Routes):
    """Routes with the `starts` of their linked jobs, by job. The order alone may not bring those times back."""

    def __init__(self, routes: Routes, starts: Mapping[int, int]) -> None:
        super().__init__(routes)
        self.starts = starts


def copied(routes: Routes) -> Routes:
    plain = [tuple(map(int, visits)) for visits in routes]
    return TimedRoutes(plain, routes.starts) if isinstance(routes, TimedRoutes) else plain


@dataclass(frozen=True, eq=False)
class Problem:
    """Nodes are the jobs, then the places where routes start or end. An open route ends at a node that is 0 away.

    The matrices are int32 with `NO_ROAD` in both for an impossible leg, which outlasts any shift. `allowed` is bool,
    and the other arrays are int64. Times count from the opening of the first shift.

    A technician here is one shift, and a job is one person's visit; `model.roster` says whose. On a day with `rich`
    rules, these arrays are a relaxation: they admit every true route, at no more than its true cost.
    """

    distance: np.ndarray  # [node, node]: what the leg costs
    travel_time: np.ndarray  # [node, node]
    allowed: np.ndarray  # [technician, job]: skills and promises

    duration: np.ndarray
    window_open: np.ndarray  # [job, window]: sorted and disjoint, padded by repeating the last
    window_close: np.ndarray  # a job that misses the whole day has the one window [-1, -1]
    load: np.ndarray
    penalty: np.ndarray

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

    surcharge: np.ndarray | None = None  # [technician, job]: what serving it costs, beyond travel
    rich: Rich | None = None
    named_rules: tuple[str, ...] = ()  # those in force that the arrays do not tell
    cost_unit: int | Fraction = 1000  # thousandths of the user's unit in one unit here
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
        told = (rule.name for rule in every_rule() if rule.in_force and rule.in_force(self))
        return (*told, *self.named_rules)

    @property
    def is_linked(self) -> bool:
        """Whether routes depend on each other, through links or jobs for several people."""
        return self.rich is not None and len(self.rich.tied_jobs) > 0

    def relaxed(self) -> "Problem":
        """The plain day whose optimum is at most this one's."""
        return replace(self, rich=None, named_rules=()) if self.rich else self

    @cached_property
    def crews(self) -> list[list[int]]:
        """The technicians, grouped so that those of one group are interchangeable."""
        homes = equal_homes(self.n_jobs, (self.distance, self.travel_time), self.start_node, self.end_node)
        traits = np.column_stack([*homes, *(getattr(self, name) for name in _CREW_ARRAYS)])
        tables = [traits, self.allowed, *([] if self.surcharge is None else [self.surcharge])]
        tables += self.rich.by_shift() if self.rich else []
        groups: dict[tuple[bytes, ...], list[int]] = {}
        for technician in range(self.n_technicians):
            key = tuple(table[technician].tobytes() for table in tables)
            groups.setdefault(key, []).append(technician)
        return list(groups.values())

    @cached_property
    def most_driving(self) -> int:
        """An upper bound on what the routes of any plan cost, penalties apart."""
        if self.rich:
            return self.rich.most_cost
        longest_into = np.zeros(len(self.distance), dtype=np.int64)
        for rows in np.array_split(self.distance, len(self.distance) // 256 + 1):
            longest_into = np.maximum(longest_into, rows.max(axis=0, initial=0, where=rows != NO_ROAD))
        endings = np.sort(longest_into[self.end_node] + np.maximum(self.fixed_cost, 0))[::-1][: self.n_jobs]
        surcharges = 0 if self.surcharge is None else self.surcharge.max(axis=0, initial=0).sum()
        return int(longest_into[: self.n_jobs].sum() + endings.sum() + surcharges)

    def user_cost(self, cost: int) -> float:
        return exact_amount(int(cost) * self.cost_unit)

    def no_routes(self) -> Routes:
        return [()] * self.n_technicians

    def surcharges(self, technician: Any, jobs: Any) -> Any:
        """What the technician pays, beyond travel, for serving each of the jobs. Both broadcast."""
        if self.surcharge is None:
            return np.zeros(np.broadcast(technician, jobs).shape, dtype=np.int64)
        return self.surcharge[technician, jobs]

    def route_cost(self, technician: int, visits: Sequence[int]) -> int:
        """Of the route by itself, which must be feasible on a plain day."""
        if not len(visits):
            return 0
        if self.rich:
            from trptw_cp.problem.evaluation import route_costs

            return int(route_costs(self.rich, np.array([technician]), np.array([visits]))[0])
        nodes = np.array([self.start_node[technician], *visits, self.end_node[technician]])
        cost = self.distance[nodes[:-1], nodes[1:]].sum(dtype=np.int64) + self.fixed_cost[technician]
        return int(cost + (0 if self.surcharge is None else self.surcharge[technician, nodes[1:-1]].sum()))

    def outsourced(self, routes: Routes) -> np.ndarray:
        left_out = np.ones(self.n_jobs, dtype=bool)
        left_out[[job for visits in routes for job in visits]] = False
        return np.flatnonzero(left_out)

    def driving(self, routes: Routes) -> int:
        """What the routes cost, penalties apart. On a rich day it is `INFEASIBLE` if they break a rule."""
        if self.rich and any(routes):
            from trptw_cp.problem.evaluation import Evaluator

            return Evaluator(self.rich, routes).cost
        return sum(self.route_cost(technician, visits) for technician, visits in enumerate(routes))

    def cost(self, routes: Routes) -> int:
        return self.driving(routes) + int(self.penalty[self.outsourced(routes)].sum())

    def restrict(self, technicians: Sequence[int] | np.ndarray, jobs: Sequence[int] | np.ndarray) -> "Problem":
        """The smaller problem whose technician `i` is `technicians[i]` and whose job `j` is `jobs[j]`."""
        crew, work = np.asarray(technicians, dtype=np.int64), np.asarray(jobs, dtype=np.int64)
        depots, position = np.unique(np.concatenate([self.start_node[crew], self.end_node[crew]]), return_inverse=True)
        nodes = np.concatenate([work, depots])
        arrays = {name: getattr(self, name)[work] for name in _JOB_ARRAYS}
        arrays |= {name: getattr(self, name)[crew] for name in _CREW_ARRAYS}
        start_node, end_node = len(work) + position[: len(crew)], len(work) + position[len(crew) :]
        return replace(
            self,
            distance=self.distance[np.ix_(nodes, nodes)],
            travel_time=self.travel_time[np.ix_(nodes, nodes)],
            allowed=self.allowed[np.ix_(crew, work)],
            start_node=start_node,
            end_node=end_node,
            surcharge=None if self.surcharge is None else self.surcharge[np.ix_(crew, work)],
            rich=self.rich and self.rich.restrict(crew, work, nodes, start_node, end_node),
            **arrays,
        )

    def repriced(self, penalty: np.ndarray, scale: int = 1) -> "Problem":
        """The problem with other penalties, such as duals, in a cost unit `scale` times finer.

        Its `distance` is int64, which suits the OR-Tools models but not the kernels.
        """
        distance = np.where(self.distance == NO_ROAD, NO_ROAD, self.distance.astype(np.int64) * scale)
        costs: dict[str, Any] = {
            "fixed_cost": self.fixed_cost * scale,
            "surcharge": None if self.surcharge is None else self.surcharge * scale,
            "rich": self.rich and self.rich.repriced(scale),
        }
        return replace(self, distance=distance, penalty=np.asarray(penalty, dtype=np.int64), **costs)

    def has_road(self, origins: Any, destinations: Any) -> Any:
        return self.travel_time[origins, destinations] != NO_ROAD
