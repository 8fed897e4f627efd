"""The ascent: from a coarse relaxation that is sure to finish, to ever tighter ones while they can be afforded."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from trptw_cp.proof.ascent.bundle import Bundle
from trptw_cp.proof.ascent.climb import Climb
from trptw_cp.proof.ascent.duals import Duals
from trptw_cp.proof.ascent.relaxations import Detail, Labels, Sweeps
from trptw_cp.proof.ascent.zones import Zones
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller, Mapper
from trptw_cp.proof.colgen.network import MOST_JOBS_TO_LABEL, Network
from trptw_cp.proof.colgen.terms import has_timed_terms
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

_MOST_FIRST_SQUADS = 24
_FEWEST_SQUADS = 3
_PROOF_SHARE = 0.15  # of the time, for one complete round on the first rung
_SECONDS_PER_LEG = 4e-10  # in one block of a complete sweep
_FINER = (1, 4), (3, 4), (6, 6)  # the fineness and the memory of the later rungs
_FEWEST_ROUNDS = 8  # that a rung must have time for
_FEWEST_LABELLINGS = 3
_ZONES_MATTER = 0.2  # their share of the bound, past which labelling cannot do without them
_FIRST_SHARE = 0.5  # of its cost in the plan, for a job's first dual
_OVERBOOKED = 0.02  # the share of servable jobs that the first plan leaves out
_OVERBOOKED_SHARE = 0.3  # of their penalty, for the first duals on such a day
_LATER_STEP = 0.1
_LONGEST_TIMED_ROUTES = 12  # jobs, on average


class Ascent:
    """Afterwards `centre` holds the best duals, and `columns` the best ng-routes of `network` if labelling finished."""

    def __init__(self, formulation: Formulation, incumbent: Incumbent, earlier: "Ascent | None" = None) -> None:
        """An `earlier` ascent, whose formulation differs only in a limit, gives the start."""
        self._formulation, self._incumbent, self._fleet = formulation, incumbent, formulation.fleet
        self._plan = self._fleet.columns(enumerate(incumbent.routes))
        self._no_zones = Zones.none(self._fleet.problem.n_jobs)
        self.columns: Columns = earlier.columns if earlier else NO_COLUMNS
        if earlier:
            self.centre: Duals = replace(earlier.centre, formulation=formulation)
        else:
            self.centre = Duals(formulation, self._no_zones, _first_duals(formulation, self._plan))

    @cached_property
    def network(self) -> Network:
        """Timed labels run forwards only, which long routes cannot afford."""
        network, lengths = Network.of(self._fleet), self._plan.lengths()
        is_short = not len(lengths) or lengths.mean() <= _LONGEST_TIMED_ROUTES
        return network.timed() if is_short and has_timed_terms(self._fleet.problem) else network

    def run(self, budget: Budget, labeller: Labeller, pause: Callable[[], None], mapper: Mapper = map) -> None:
        n_jobs, incumbent = self._fleet.problem.n_jobs, self._incumbent

        def by_labels() -> bool:
            if n_jobs > MOST_JOBS_TO_LABEL or budget.spent() or incumbent.proven:
                return False
            centre = Duals(self._formulation, self._no_zones, self.centre.without_zones)
            bundle = Bundle(centre, self.network.recosted(Columns.joined([self._plan, self.columns])), _LATER_STEP)
            labels = Labels.on(self.network, labeller, mapper)
            climb = Climb(labels, bundle, incumbent, budget)
            climb.run(pause, budget.remaining / _FEWEST_LABELLINGS)
            if finished := climb.proven > -np.inf:
                self.centre, self.columns, self.network = bundle.centre, bundle.by_weight(), labels.pricer.network
            elif self.network.views:
                self.network = replace(self.network, views=())
            return finished

        def by_sweeps(detail: Detail, step: float | None) -> float:
            sweeps.set_detail(detail)
            bundle = Bundle(self.centre, sweeps.sweeper.costed(self._plan), step)
            climb = Climb(sweeps, bundle, incumbent, budget)
            climb.run(pause)
            self.centre = bundle.centre
            return climb.round_seconds / len(sweeps.sweeper.squads) / detail.fineness

        if (len(self.columns) and by_labels()) or budget.spent():
            return
        sweeps = Sweeps(self._fleet, self._plan, budget, mapper)
        if not sweeps.fits(1):
            by_labels()
            return
        affordable = _PROOF_SHARE * budget.remaining / (_SECONDS_PER_LEG * sweeps.blocks(1) * n_jobs**2)
        squads = int(min(max(affordable, _FEWEST_SQUADS), _MOST_FIRST_SQUADS))
        seconds = by_sweeps(Detail(squads, 1, 2), None)
        if self.centre.zone_share < _ZONES_MATTER and by_labels():
            return
        for fineness, remembered in _FINER:
            affordable = budget.remaining / max(2 * _FEWEST_ROUNDS * seconds * fineness, 1e-9)
            if incumbent.proven or affordable < min(2 * squads, len(self._fleet)) or not sweeps.fits(fineness):
                return
            squads = int(min(affordable, len(self._fleet)))
            seconds = by_sweeps(Detail(squads, fineness, remembered), _LATER_STEP)


def _first_duals(formulation: Formulation, plan: Columns) -> np.ndarray:
    """On the scale of travel or, where the plan shows that technicians are lacking, on that of the penalties."""
    fleet, problem = formulation.fleet, formulation.fleet.problem
    shares = fleet.cost_shares(plan)
    served = shares < np.inf
    prizes = _FIRST_SHARE * np.minimum(shares, shares.max(initial=1, where=served))
    missed = ~served & _reachable(fleet) & (problem.penalty > 0)
    if served.any() and missed.any() and (missed.mean() > _OVERBOOKED or not prizes.any()):
        time = problem.duration + np.median(problem.duration) / 2 + 1
        prizes = np.maximum(prizes, _OVERBOOKED_SHARE * np.median(problem.penalty[missed]) * time / np.median(time))
    duals = formulation.duals_for(prizes)
    gains = np.append(duals[: problem.n_jobs], 0)[plan.visits].sum(axis=1) - plan.cost
    np.minimum.at(duals, problem.n_jobs + plan.crew, -gains)
    return duals


def _reachable(fleet: Fleet) -> np.ndarray:
    problem, leader = fleet.problem, fleet.leader
    arrival = problem.shift_open[leader, None] + problem.travel_time[problem.start_node[leader], : problem.n_jobs]
    return np.asarray((problem.allowed[leader] & (arrival <= problem.latest)).any(axis=0))
