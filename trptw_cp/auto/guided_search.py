"""Better plans, led by the master: search from its rounded solutions, recombination of routes, and diving."""

import logging
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trptw_cp.auto.recombination import columns_of, recombine
from trptw_cp.problem.problem import Routes
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.diving import dive
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.exact.node import Lead
from trptw_cp.proof.prover import Prover
from trptw_cp.runtime.run import Run
from trptw_cp.search.search import Search

_log = logging.getLogger(__name__)

_STEPS_PER_JOB = 100
_MOST_EFFORT = 30.0  # times as many steps
_MOST_HARVESTED = 8000
_RECOMBINED_PER_JOB = 6
_LEAST_SECONDS = 0.005  # what any move is taken to cost, so that none is repeated for free


@dataclass
class _Move:
    make: Callable[[], None]
    weight: float  # its share of the time, which a success raises
    seconds: float = 0.0


class GuidedSearch:
    """One worker's moves. Each `step` makes the one that has had least of its share of the time."""

    def __init__(self, run: Run, fleet: Fleet, prover: Prover, search: Search, worker: int) -> None:
        self._run, self._fleet, self._prover, self._search = run, fleet, prover, search
        self._rng = np.random.default_rng([run.seed, worker])
        self._harvest = NO_COLUMNS
        self._moves = [_Move(self._reheat, 1.5), _Move(self._recombine, 0.5, 0.05)]
        self._lead: Lead | None = None
        self._is_led = False
        self._clock = run.budget.part()
        self._seconds = 0.0

    def step(self) -> float:
        """Return the seconds that it took."""
        watch, before = self._run.budget.part(), self._run.incumbent.cost
        self._lead = self._prover.lead or self._lead
        if self._lead and not self._is_led:
            self._add_led_moves()
        move = min(self._moves, key=lambda move: move.seconds / move.weight)
        move.make()
        move.seconds += (seconds := max(watch.elapsed, _LEAST_SECONDS))
        move.weight += 0.5 * (self._is_led and self._run.incumbent.cost < before)
        _log.debug("%s in %.3f s: %d to %d", move.make.__name__, seconds, before, self._run.incumbent.cost)
        self._seconds += seconds
        return seconds

    def _add_led_moves(self) -> None:
        """A dive costs about as much as the root did, so it starts as if one had been made."""
        root_seconds, self._is_led = self._clock.elapsed, True
        self._moves = [
            _Move(self._round, 3),
            _Move(self._reheat, 1, 0.01),
            _Move(self._recombine, 1.5, root_seconds / 10),
            _Move(self._dive, 0.5, root_seconds / 6),
        ]

    def _round(self) -> None:
        """Draw routes of the relaxation by their weights, and let the search finish the plan."""
        assert self._lead is not None
        relaxation = self._lead.relaxation
        drawn = np.argsort(self._rng.exponential(size=len(relaxation.weights)) / relaxation.weights**2)
        patience = self._rng.random()
        start = self._lead.node.network.fleet.plan(relaxation.columns[drawn])
        self._anneal(start, 0.1 + 0.45 * patience, self._effort() ** patience)

    def _reheat(self) -> None:
        self._anneal(self._run.incumbent.routes, self._rng.uniform(0.3, 1), self._effort())

    def _effort(self) -> float:
        """The longer a day resists, the slower the cooling."""
        return min(_MOST_EFFORT, 1 + 3 * self._seconds)

    def _recombine(self) -> None:
        """The integer master over the best routes that the search and the master have seen."""
        run, known = self._run, self._harvest
        if (lead := self._lead) and lead.node.network.fleet.members == self._fleet.members:
            # The lead's question has costs of its own.
            known = Columns.joined([known, lead.node.columns[lead.node.columns.is_elementary()]])
            known = self._fleet.truly_costed(known)
            reduced = lead.prices.reduced_costs(lead.prices.fleet.costed(known.crew, known.visits))
            known = self._fleet.costed(known.crew, known.visits)[np.argsort(reduced, kind="stable")]
        count = int(_RECOMBINED_PER_JOB * run.problem.n_jobs * self._rng.uniform(0.7, 1.5))
        routes = run.incumbent.routes
        found = recombine(self._fleet, routes, known, count, run.budget.part(0.1 + self._clock.elapsed / 10))
        self._harvest = found.promising[:_MOST_HARVESTED]
        if found.routes is not routes:
            self._anneal(found.routes, 0.05, 0.3)

    def _dive(self) -> None:
        assert self._lead is not None
        node = self._lead.node
        master = Master(node.formulation, node.columns, node.cap)
        self._anneal(dive(master, node.network, self._prover.labeller, self._run.budget, self._rng), 0.1, 1)

    def _anneal(self, start: Routes, heat: float, effort: float) -> None:
        run, fleet = self._run, self._fleet
        steps = int(effort * _STEPS_PER_JOB * run.problem.n_jobs)
        best = self._search.anneal(start, run.budget, run.incumbent, steps=steps, heat=heat)
        met = [fleet.columns(enumerate(best)), columns_of(fleet, self._search.take_harvest()), self._harvest]
        self._harvest = Columns.joined(met)[: 4 * _MOST_HARVESTED]
