"""A tighter bound for a rich day: each crew is priced at its own rates and pace, with lateness and overtime.

Both are charged as if every job started as early as it can, which no timetable beats. Paid waiting, workloads, limits
on a route, and the lags between routes are still left out.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from trptw_cp.basics.units import UNLIMITED
from trptw_cp.problem.compilation import least_work
from trptw_cp.problem.matrices import leg_costs
from trptw_cp.problem.problem import NEVER, Problem
from trptw_cp.problem.rich import Rich
from trptw_cp.proof.ascent.bundle import Bundle
from trptw_cp.proof.ascent.climb import Climb
from trptw_cp.proof.ascent.ladder import Ascent
from trptw_cp.proof.ascent.relaxations import Labels
from trptw_cp.proof.colgen.bitsets import pack, unpack
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller, Mapper, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Prices, Pricing
from trptw_cp.proof.kernels.data import Memory
from trptw_cp.rules.links import DIFFERENT, INDEPENDENTLY, TOGETHER
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

PRICED_RULES = frozenset(
    {"cost_per_distance", "cost_per_hour", "durations", "late", "overtime", "profile", "links", "people"}
)
MOST_JOBS = 400
_COLUMNS_PER_JOB = 4


def raise_timed_bound(incumbent: Incumbent, budget: Budget, mapper: Mapper = map) -> None:
    fleet = Fleet(incumbent.problem)
    pricer = TimedPricer.of(Network.of(fleet), Labeller(incumbent.problem.n_jobs), mapper)
    bundle = Bundle(Ascent(Formulation(fleet), incumbent).centre, fleet.columns(enumerate(incumbent.routes)), None)
    Climb(Labels(pricer), bundle, incumbent, budget).run(lambda: None)


@dataclass(frozen=True)
class TimedPricer:
    """Labels run forwards only, since the price of a time is not known from the end. Costs are the relaxation's."""

    network: Network
    labeller: Labeller
    mapper: Mapper
    views: list[Network]  # of each crew
    kin: np.ndarray  # [node]: one number for the jobs of which a route can hold only one
    exact: bool = True

    @staticmethod
    def of(network: Network, labeller: Labeller, mapper: Mapper = map) -> "TimedPricer":
        kin = _kin(network.fleet.problem)
        apart = network.with_arcs(network.arc_table() & (kin[:, None] != kin))
        return TimedPricer(network, labeller, mapper, _views(apart), kin)

    @cached_property
    def memory(self) -> Memory:
        """Kin share a place in every memory, so a route avoids them as it avoids coming back to a job."""
        neighbours, bit, keepers = self.network.memory
        pairs = np.ix_(self.kin, self.kin)
        return Memory(neighbours[self.kin], bit[pairs], pack(unpack(keepers, len(bit))[pairs]))

    def without_cycles(self, columns: Columns) -> "TimedPricer":
        by_kin = np.where(columns.visits >= 0, self.kin[columns.visits], -1).astype(np.int32)
        return replace(self, network=self.network.without_cycles(Columns(columns.crew, columns.cost, by_kin)))

    def admits(self, columns: Columns) -> np.ndarray:
        return replace(self.views[0], memory=self.memory).admits(columns)

    def __call__(self, prices: Prices, budget: Budget) -> Pricing:
        tariff, crews = prices.tariff, len(self.views)
        most = max(4, _COLUMNS_PER_JOB * len(tariff.prize) // crews)

        def price(crew: int) -> tuple[Columns, int] | None:
            view = replace(self.views[crew], memory=self.memory)
            task = Task(view, prices, crew, int(prices.threshold[crew]), budget, self.exact)
            if (found := self.labeller.best_routes(task, most)) is None:
                return None
            visits, least = found
            costs = (self.labeller.last_values() + tariff.prize[visits].sum(axis=1, where=visits >= 0)) // tariff.scale
            return Columns(np.full(len(visits), crew), costs, visits), least

        results = [result for result in self.mapper(price, range(crews)) if result]
        columns = Columns.joined([NO_COLUMNS, *(columns for columns, _ in results)])
        is_proven = self.exact and len(results) == crews
        return Pricing(columns, np.array([least for _, least in results], dtype=np.int64) if is_proven else None)


def _kin(problem: Problem) -> np.ndarray:
    """A job's visits are kin, and so are two jobs for different technicians, unless one has kin already."""
    rich = problem.rich
    assert rich is not None
    kin, is_alone = np.append(rich.jobs["lead"], problem.n_jobs), rich.jobs["people"] == 1
    for first, then, _, _, wish in rich.ties.tolist():
        if wish == DIFFERENT and is_alone[first] and is_alone[then]:
            kin[then], is_alone[[first, then]] = first, False
    return kin


def _views(network: Network) -> list[Network]:
    problem, rich = network.fleet.problem, network.fleet.problem.rich
    assert rich is not None
    work = least_work(rich.work, rich.setup, rich.jobs["site"], rich.shifts["start_site"])
    opens = np.maximum(problem.window_open, _releases(problem, rich)[:, None])
    day = network.forward.day._replace(window_open=opens, earliest=np.ascontiguousarray(opens[:, 0]))
    costs: dict[tuple[int, ...], np.ndarray] = {}
    views = []
    for technician in network.fleet.leader:
        shift = rich.shifts[technician]
        terms = shift["profile"], shift["distance_rate"], shift["driving_rate"] + shift["hour_rate"]
        if terms not in costs:
            costs[terms] = leg_costs(rich.distance, rich.travel_time, *(np.array([term]) for term in terms))[0]
        own = day._replace(
            distance=costs[terms], travel_time=rich.travel_time[terms[0]], duration=work[min(technician, len(work) - 1)]
        )
        late = np.column_stack([rich.jobs["late_from"], rich.jobs["late_rate"]])
        late = np.vstack([late, [shift["overtime_from"], shift["overtime_rate"]]])
        forward = network.forward._replace(day=own, late=late)
        views.append(replace(network, forward=forward, halfway=np.full_like(network.halfway, NEVER // 2)))
    return views


def _releases(problem: Problem, rich: Rich) -> np.ndarray:
    """No job starts before this in any plan, going by the lags to the partners without which it is not served."""
    releases = problem.earliest.copy()
    for (first, then, from_end, served, _), (least, most) in zip(rich.ties.tolist(), rich.lags.tolist(), strict=True):
        if served != INDEPENDENTLY and least > -UNLIMITED:
            releases[then] = max(releases[then], releases[first] + from_end * problem.duration[first] + least)
        if served == TOGETHER and most < UNLIMITED and not from_end:
            releases[first] = max(releases[first], releases[then] - most)
    return releases
