"""Better plans, led by the master: search from its rounded solutions, recombination of routes, and diving."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trptw_cp.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.colgen.diving import dive
from trptw_cp.colgen.fleet import Fleet
from trptw_cp.colgen.integer_master import solve_integer_master
from trptw_cp.colgen.master import Master
from trptw_cp.exact.node import Lead
from trptw_cp.exact.tree import Tree
from trptw_cp.heuristics.search import Search
from trptw_cp.model.budget import Budget
from trptw_cp.model.problem import Routes
from trptw_cp.model.run import Run

_log = logging.getLogger(__name__)

_STEPS_PER_JOB = 100
_MOST_HARVESTED = 8000
_RECOMBINED_PER_JOB = 6
_LEAST_SECONDS = 0.005  # what any move is taken to cost, so that none is repeated for free


@dataclass
class _Move:
    make: Callable[[Lead], None]
    weight: float  # its share of the time, which a success raises
    seconds: float = 0.0


class GuidedSearch:
    """One worker's moves. Each `step` makes the one that has had least of its share of the time."""

    def __init__(self, run: Run, fleet: Fleet, tree: Tree, search: Search, worker: int) -> None:
        self._run, self._fleet, self._tree, self._search = run, fleet, tree, search
        self._rng = np.random.default_rng([run.seed, worker])
        self._harvest = NO_COLUMNS
        self._moves: list[_Move] = []
        self._clock = run.budget.part()
        self.seconds = 0.0

    def step(self) -> None:
        watch, before, lead = self._run.budget.part(), self._run.incumbent.cost, self._tree.lead
        if lead is None:
            self._reheat(None)
        else:
            move = min(self._moves or self._first_moves(), key=lambda move: move.seconds / move.weight)
            move.make(lead)
            move.seconds += max(watch.elapsed, _LEAST_SECONDS)
            move.weight += 0.5 * (self._run.incumbent.cost < before)
            _log.debug("%s in %.3f s: %d to %d", move.make.__name__, watch.elapsed, before, self._run.incumbent.cost)
        self.seconds += watch.elapsed

    def _first_moves(self) -> list[_Move]:
        """A dive costs about as much as the root did, so it starts as if one had been made."""
        root_seconds = self._clock.elapsed
        self._moves = [
            _Move(self._round, 3),
            _Move(self._reheat, 1, 0.01),
            _Move(self._recombine, 2, root_seconds / 10),
        ]
        self._moves.append(_Move(self._dive, 1, root_seconds / 3))
        return self._moves

    def _round(self, lead: Lead) -> None:
        """Draw routes of the relaxation by their weights, and let the search finish the plan."""
        weights = lead.relaxation.weights
        drawn = np.argsort(self._rng.exponential(size=len(weights)) / weights**2)
        self._anneal(self._fleet.plan(lead.relaxation.columns[drawn]), self._rng.uniform(0.1, 0.4), 1)

    def _reheat(self, _: Lead | None) -> None:
        effort = 1 + min(30.0, 2 * self.seconds)  # the longer a day resists, the slower the cooling
        self._anneal(self._run.incumbent.routes, self._rng.uniform(0.3, 1), effort)

    def _recombine(self, lead: Lead) -> None:
        """The integer master over the routes of least reduced cost that the search and the master have seen."""
        run, node = self._run, lead.node
        known = Columns.joined([self._harvest, node.columns])
        known = known[known.is_elementary()].distinct()
        self._harvest = known[np.argsort(lead.prices.reduced_costs(known), kind="stable")[:_MOST_HARVESTED]]
        best = self._harvest[: int(_RECOMBINED_PER_JOB * run.problem.n_jobs * self._rng.uniform(0.7, 1.5))]
        columns = Columns.joined([best, self._fleet.columns(enumerate(run.incumbent.routes))])
        found = solve_integer_master(node.formulation, columns, run.incumbent.cost, self._allowance())
        if found.routes is not None:
            self._anneal(found.routes, 0.05, 0.3)

    def _dive(self, lead: Lead) -> None:
        master = Master(lead.node.formulation, lead.node.columns, lead.node.cap)
        self._anneal(dive(master, lead.node.network, self._tree.labeller, self._run.budget, self._rng), 0.1, 1)

    def _allowance(self) -> Budget:
        return self._run.budget.part(0.1 + self._clock.elapsed / 10)

    def _anneal(self, start: Routes, heat: float, effort: float) -> None:
        run = self._run
        steps = int(effort * _STEPS_PER_JOB * run.problem.n_jobs)
        best = self._search.anneal(start, run.budget, run.incumbent, steps=steps, heat=heat)
        met = self._fleet.columns([*enumerate(best), *self._search.take_routes()])
        self._harvest = Columns.joined([met, self._harvest])[: 4 * _MOST_HARVESTED]
