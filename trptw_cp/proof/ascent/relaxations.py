"""The sets of routes over which the ascent prices. Each holds every true route, so each gives a bound."""

import math
from dataclasses import replace
from typing import NamedTuple, Protocol

from trptw_cp.proof.ascent.bundle import Bundle
from trptw_cp.proof.ascent.duals import Duals
from trptw_cp.proof.ascent.grid import Grid, nearest_successors
from trptw_cp.proof.ascent.squads import Squad, form_squads
from trptw_cp.proof.ascent.states import States
from trptw_cp.proof.ascent.sweeper import Sweeper
from trptw_cp.proof.ascent.zones import ZoneFinder
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.labeller import Labeller, Mapper
from trptw_cp.proof.colgen.loop import estimated_bound
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import LabellingPricer
from trptw_cp.proof.colgen.prices import Certificate
from trptw_cp.proof.colgen.scouts import Scouts
from trptw_cp.runtime.budget import Budget

_LISTED_SUCCESSORS = 16
_MOST_JOBS_FOR_ZONES = 1500  # they take matrices of their own
_MOST_CELLS_IN_TABLE = 12_000_000
_ROUNDS_BETWEEN_TIGHTENINGS = 3
_PROOFS_AHEAD = 10  # complete rounds that there must be time for, before labelling's memory is widened
_FEWEST_CREWS_TO_SCOUT = 60
_IN_USE = 1e-3


class Relaxation(Protocol):
    slowness: float  # a guess at how much longer a round takes if it is complete

    def price(self, duals: Duals, budget: Budget, complete: bool) -> tuple[Columns, float] | None:
        """Good routes and the Lagrangian value, which is a bound if `complete`. None if it could not finish."""

    def tighten(self, bundle: Bundle, budget: Budget) -> None:
        """Cut off some of what the bundle's solution does and no plan can."""


class Detail(NamedTuple):
    squads: int
    fineness: float
    remembered: int


class Sweeps:
    """Routes on a grid of time that may return to a job. Cuts and memory are added where they do."""

    def __init__(self, fleet: Fleet, plan: Columns, budget: Budget, mapper: Mapper) -> None:
        problem = fleet.problem
        self._fleet, self._mapper, self._rounds = fleet, mapper, 0
        nearest, self._shortest_steps = nearest_successors(problem, _LISTED_SUCCESSORS)
        self._states = States.of(nearest).listing(plan)
        self._finder = ZoneFinder(problem) if problem.n_jobs <= _MOST_JOBS_FOR_ZONES else None
        self.slowness = 1 + problem.n_jobs / 200
        budget.charge(1e-3 + 3e-8 * problem.n_jobs**2)

    def blocks(self, fineness: float) -> int:
        return Grid.of(self._fleet.problem, self._shortest_steps, fineness).blocks

    def fits(self, fineness: float) -> bool:
        return 8 * self.blocks(fineness) * 2 * self._fleet.problem.n_jobs <= _MOST_CELLS_IN_TABLE

    def set_detail(self, detail: Detail) -> None:
        fleet, self._remembered = self._fleet, detail.remembered
        self._grid = Grid.of(fleet.problem, self._shortest_steps, detail.fineness)
        squads = [Squad(fleet, self._grid, crews) for crews in form_squads(fleet, detail.squads)]
        self.sweeper = Sweeper(fleet, self._states.graphs(self._grid), squads, self._mapper)

    def price(self, duals: Duals, budget: Budget, complete: bool) -> tuple[Columns, float] | None:
        if (found := self.sweeper.price(duals, budget, complete)) is None:
            return None
        if complete and self.slowness > 2:
            self._states = self._states.listing(found[0])
        return found[0], duals.bound(found[1])

    def tighten(self, bundle: Bundle, budget: Budget) -> None:
        self._rounds += 1
        if self._rounds % _ROUNDS_BETWEEN_TIGHTENINGS:
            return
        n_jobs, used = self._states.n_jobs, bundle.weights > _IN_USE
        columns, weights = bundle.columns[used], bundle.weights[used]
        if self._finder:
            bundle.renew_zones(self._finder.violated(columns, weights, bundle.centre.zones))
        states = self._states.listing(columns).without_cycles(columns, weights, self._remembered, n_jobs)
        graphs = states.graphs(self._grid)
        budget.charge(3e-3 + 2e-5 * n_jobs + 1e-8 * n_jobs**2 + 5e-7 * len(graphs.forward.near))
        if 8 * self._grid.blocks * graphs.rows <= _MOST_CELLS_IN_TABLE:
            self._states, self.sweeper = states, replace(self.sweeper, graphs=graphs)
            bundle.keep(states.admits(bundle.columns))


class Labels:
    """ng-routes under every rule, by labelling. Memory is added where they return to a job. It takes no zones."""

    slowness = 2.0

    def __init__(self, pricer: LabellingPricer) -> None:
        self.pricer, self._rounds = pricer, 0
        self._proof_seconds = math.inf  # of the last complete round

    @staticmethod
    def on(network: Network, labeller: Labeller, mapper: Mapper) -> "Labels":
        scouts = Scouts(network.fleet) if len(network.fleet) >= _FEWEST_CREWS_TO_SCOUT else None
        return Labels(LabellingPricer(network, labeller, mapper=mapper, scouts=scouts, rough=network.has_fine_times))

    def price(self, duals: Duals, budget: Budget, complete: bool) -> tuple[Columns, float] | None:
        prices = duals.formulation.prices(duals.values)
        columns, least = replace(self.pricer, exact=complete)(prices, budget)
        if budget.spent() or (complete and least is None):
            return None
        if complete:
            self._proof_seconds = budget.elapsed
        return columns, estimated_bound(prices, columns) if least is None else _rounded_down(Certificate(prices, least))

    def tighten(self, bundle: Bundle, budget: Budget) -> None:
        """More memory slows labelling, so it is added only while complete rounds are known to be quick."""
        self._rounds += 1
        if self._rounds % _ROUNDS_BETWEEN_TIGHTENINGS == 0 and _PROOFS_AHEAD * self._proof_seconds < budget.remaining:
            self.pricer = self.pricer.without_cycles(bundle.columns[bundle.weights > _IN_USE])
            bundle.keep(self.pricer.admits(bundle.columns))


def _rounded_down(certificate: Certificate) -> float:
    return certificate.value - 1e-14 * abs(certificate.value)
