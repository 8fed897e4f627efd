"""One annealing run on a large day, in rounds: split the plan, search the parts side by side, and join them again.

A part fits the processor's cache, so a step costs the same whatever the size of the day.
"""

import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from trptw_cp.problem.problem import Routes
from trptw_cp.runtime.budget import Budget, Grace
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.search.cooling import Cooling
from trptw_cp.search.guide import guide_of
from trptw_cp.search.parts import Part, count_parts, split
from trptw_cp.search.search import Harvest, Search

_JOBS_IN_PART = 250
_SHORTEST_TURN, _LONGEST_TURN = 0.07, 0.2  # seconds on a part, against the few milliseconds that it takes to set up
_TURN_IN_SET_UPS = 3
_FILLING_ROUNDS, _FILLING_STEPS = 2, 5  # the steps are for each job
_FIRST_PLAN_GRACE, _JOBS_IN_GRACE = 1.2, 2500  # seconds, and in proportion for more jobs: half a plan is of no use
_ROUNDS = 100  # as far as the turns allow


class Popmusic:
    """It keeps the current plan, which may be dearer than the incumbent, from round to round."""

    def __init__(self, incumbent: Incumbent, workers: int, rng: np.random.Generator) -> None:
        self._incumbent, self._workers, self._rng = incumbent, workers, rng
        self._problem, self._routes = guide_of(incumbent.problem), incumbent.routes
        self.parts = count_parts(self._problem, self._routes, _JOBS_IN_PART, workers)
        self.harvests: deque[Harvest] = deque(maxlen=_ROUNDS * self.parts)  # the latest first

    def fill(self, budget: Budget) -> None:
        """Serve the outsourced jobs that pay. Those that one split has no room for may fit in the next.

        Short of time, a first plan still gets to every part, since nothing else serves their jobs as quickly.
        """

        def descend(search: Search, part: Part, turn: Budget) -> None:
            search.descend(turn, _FILLING_STEPS * len(part.jobs))

        grace = Grace(budget, _FIRST_PLAN_GRACE * max(self._problem.n_jobs / _JOBS_IN_GRACE, 1))
        is_first = not any(self._routes) and not budget.repeatable
        for _ in range(_FILLING_ROUNDS):
            self._round(descend, budget, grace=grace if is_first else None)
            if sum(map(len, self._routes)) == self._problem.n_jobs:
                break
        self.parts = count_parts(self._problem, self._routes, _JOBS_IN_PART, self._workers)

    def anneal(self, budget: Budget) -> None:
        """Cool once over the budget, from the incumbent."""
        self._routes = self._incumbent.routes
        if sum(map(len, self._routes)) < self._problem.n_jobs:
            self._round(lambda search, _, turn: search.fill(turn, generously=True), budget)
        cooling, span = Cooling.of(self._problem, self._routes), budget.part()
        waves = math.ceil(self.parts / self._workers)
        round_seconds = waves * min(max(span.seconds / _ROUNDS / waves, _SHORTEST_TURN), _LONGEST_TURN)
        while not span.spent():
            self._cool(cooling, span, span.remaining / max(round(span.remaining / round_seconds), 1), waves)

    def _cool(self, cooling: Cooling, span: Budget, seconds: float, waves: int) -> None:
        """One round, in which every part goes through the same stretch of the cooling."""
        began = span.elapsed

        def take_turn(search: Search, part: Part, turn: Budget) -> None:
            own = cooling.restrict(part.jobs)
            while not turn.spent():
                search.advance(own, (began + seconds * turn.elapsed / turn.seconds) / span.seconds, turn)
            cooling.urgency[part.jobs] = own.urgency

        self._round(take_turn, span, seconds / waves)

    def _round(
        self,
        work: Callable[[Search, Part, Budget], None],
        budget: Budget,
        seconds: float = math.inf,
        grace: Grace | None = None,
    ) -> None:
        """Give each part a turn. The best plans of the parts, put together, go to the incumbent."""
        start = current = best = self._routes
        if not budget.repeatable and (grace or budget).spent():
            return

        def take_turn(part: Part, seed: int) -> tuple[Routes, Routes, Harvest] | None:
            turn = budget.part(seconds)
            if (grace or budget).spent():
                return None
            search = Search(part.of(self._problem), seed)
            search.load(part.routes_within(start))
            if turn.elapsed > seconds / 2:  # a day with few technicians has large parts, which are slow to set up
                turn = budget.part(_TURN_IN_SET_UPS * turn.elapsed)
            work(search, part, turn)
            return search.current(), search.best(), search.take_harvest()

        parts = split(self._problem, start, self.parts, self._rng)
        with ThreadPoolExecutor(self._workers) as threads:
            results = threads.map(take_turn, parts, self._rng.integers(2**62, size=len(parts)).tolist())
            for part, result in zip(parts, results, strict=True):
                if result:
                    current, best = part.put_into(current, result[0]), part.put_into(best, result[1])
                    self.harvests.appendleft(part.harvest_in_whole(result[2]))
        self._routes = current
        self._incumbent.offer(best)
