"""POPMUSIC on a good plan: reheat each part of it, and recombine the routes met there, now and earlier."""

import logging
import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Lock

import numpy as np

from trptw_cp.auto.recombination import RoutePool, columns_of, recombine
from trptw_cp.problem.problem import Routes
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.runtime.background import wait_for
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.search.parts import Part, count_parts, mean_route, split
from trptw_cp.search.search import Harvest, Search

_log = logging.getLogger(__name__)

_JOBS_TO_REFINE = 250
_TURN_SECONDS = 0.005  # for each job of the part
_SHORT_ROUTE = 10  # jobs; longer routes get longer turns
_RICH_TURN = 3  # times as long, as its steps are
_REHEAT_SHARE = 0.7
_HEATS = 0.5, 1.2
_POLISH_HEAT = 0.25
# These count routes for each job of the part.
_FIRST_CORE, _LEAST_CORE, _MOST_CORE = 5.0, 1.0, 20.0
_PROMISING = 20
_PATIENCE = 30  # in rounds


class Refinement:
    """Its plan only gets cheaper. Where there are fewer parts than workers, several of them take the same part."""

    def __init__(
        self, incumbent: Incumbent, harvests: Sequence[Harvest], workers: int, rng: np.random.Generator
    ) -> None:
        self._incumbent, self._problem, self._workers, self._rng = incumbent, incumbent.problem, workers, rng
        self._routes, self._lock = incumbent.routes, Lock()
        self._pool = RoutePool(self._problem)
        self._pool.add(harvests)
        self._core = _FIRST_CORE

    def run(self, budget: Budget) -> None:
        """Go on until the budget is spent or, if it has no limit, until many rounds in a row have gained nothing."""
        patience, fruitless = _PATIENCE if budget.remaining == math.inf else math.inf, 0
        with ThreadPoolExecutor(self._workers) as threads:
            while not budget.spent() and not self._incumbent.proven and fruitless < patience:
                before = self._incumbent.cost
                self._round(threads, budget)
                fruitless = 0 if self._incumbent.cost < before else fruitless + 1

    def _round(self, threads: ThreadPoolExecutor, budget: Budget) -> None:
        self._routes = self._incumbent.routes
        count = count_parts(self._problem, self._routes, _JOBS_TO_REFINE, self._workers)
        parts = split(self._problem, self._routes, count, self._rng)
        waves = math.ceil(len(parts) / self._workers)
        parts = (parts * self._workers)[: waves * self._workers]
        seconds = _TURN_SECONDS * self._problem.n_jobs / count * max(mean_route(self._routes) / _SHORT_ROUTE, 1)
        seconds *= _RICH_TURN if self._problem.rich else 1
        if (available := budget.remaining / waves) < math.inf:
            seconds = available / max(round(available / seconds), 1)
        turns = [
            threads.submit(self._take_turn, part, self._routes, rng, budget, seconds)
            for part, rng in zip(parts, self._rng.spawn(len(parts)), strict=True)
        ]
        wait_for(turns)
        harvests = [harvest for turn in turns for harvest in turn.result()]
        if not budget.spent():
            self._pool.add(harvests)

    def _take_turn(
        self, part: Part, start: Routes, rng: np.random.Generator, budget: Budget, seconds: float
    ) -> list[Harvest]:
        """Reheat, recombine, and polish for the rest of the turn. Return the routes worth keeping."""
        turn = budget.part(seconds)
        if turn.spent():
            return []
        problem = part.of(self._problem)
        fleet, best, search = Fleet(problem), Incumbent(problem), Search(problem, int(rng.integers(2**62)))
        best.offer(part.routes_within(start))
        best.on_change = lambda _: self._adopt(part, best)
        before = best.cost
        search.anneal(best.routes, turn.part(_REHEAT_SHARE * seconds), best, heat=rng.uniform(*_HEATS))
        if problem.is_linked:  # set partitioning needs routes that are independent
            search.anneal(best.routes, turn, best, heat=_POLISH_HEAT)
            self._adopt(part, best)
            return []
        reheated = best.cost
        columns = Columns.joined([self._pool.within(part, fleet), columns_of(fleet, search.take_harvest())])
        found = recombine(fleet, best.routes, columns, int(self._core * problem.n_jobs), turn)
        spare = turn.remaining > (1 - _REHEAT_SHARE) * seconds / 2
        self._core = min(max(self._core * (1.15 if spare else 1 if found.finished else 0.75), _LEAST_CORE), _MOST_CORE)
        best.offer(found.routes)
        _log.debug("A part at %d: reheated to %d, recombined to %d", before, reheated, best.cost)
        search.anneal(best.routes, turn, best, heat=_POLISH_HEAT)
        self._adopt(part, best)
        promising = found.promising[: _PROMISING * problem.n_jobs]
        harvests = Harvest(fleet.leader[promising.crew], promising.visits), search.take_harvest()
        return [part.harvest_in_whole(harvest) for harvest in harvests]

    def _adopt(self, part: Part, best: Incumbent) -> None:
        with self._lock:
            if best.cost <= best.problem.cost(part.routes_within(self._routes)):
                self._routes = part.put_into(self._routes, best.routes)
                self._incumbent.offer(self._routes)
