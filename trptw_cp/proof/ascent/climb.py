"""Rounds of the bundle method over one relaxation, until they stop paying."""

import logging
import math
from collections.abc import Callable

from trptw_cp.proof.ascent.bundle import Bundle
from trptw_cp.proof.ascent.duals import Duals
from trptw_cp.proof.ascent.relaxations import Relaxation
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

_log = logging.getLogger(__name__)

_PATIENCE = 6  # rounds
_PROGRESS = 0.03  # of the gap, that those rounds must close
_WIDEST_GAP = 0.1  # of the bound: a wider one is taken to be the plan's fault
_NARROWEST_GAP = 0.002
_PROVING_SHARE = 0.3  # of the time, until the end is near


class Climb:
    """Most rounds are quick and prove nothing. The centre is certified early, and then whenever there is time."""

    def __init__(self, relaxation: Relaxation, bundle: Bundle, incumbent: Incumbent, budget: Budget) -> None:
        self._relaxation, self._bundle, self._incumbent, self._budget = relaxation, bundle, incumbent, budget
        self._values: list[float] = []
        self._seconds = {False: 0.0, True: 0.0}  # of the last quick round and the last complete one
        self._spent = {False: 0.0, True: 0.0}
        self.proven = -math.inf

    @property
    def round_seconds(self) -> float:
        return self._seconds[False] or self._seconds[True]

    def run(self, pause: Callable[[], None], longest_round: float = math.inf) -> None:
        """It gives up if one round takes more than `longest_round` seconds."""
        bundle, duals = self._bundle, self._bundle.centre
        while not self._incumbent.proven and self._round(duals, self._is_cheap_to_prove(), longest_round):
            self._values.append(bundle.value)
            stalls = self._stalls()
            if (stalls or self._proof_is_due()) and not self._is_certified():
                estimate = bundle.value
                if not self._round(bundle.centre, True, math.inf if self.proven > -math.inf else longest_round):
                    return
                if estimate - bundle.value > self._progress():
                    self._values, stalls = [bundle.value], False
            if stalls:
                return
            self._relaxation.tighten(bundle, self._budget)
            pause()
            duals = bundle.solve(self._budget)

    def _round(self, duals: Duals, complete: bool, seconds: float) -> bool:
        turn, bundle = self._budget.part(seconds), self._bundle
        if (found := self._relaxation.price(duals, turn, complete)) is None:
            return False
        self._seconds[complete] = turn.elapsed
        self._spent[complete] += turn.elapsed
        columns, value = found
        if duals is bundle.centre:
            bundle.value = value
        else:
            bundle.judge(duals, value)
        bundle.add(columns)
        if complete:
            self.proven = max(self.proven, value)
            if value > -math.inf:
                self._incumbent.raise_bound(math.ceil(value))
        _log.debug(
            "%s: %.2f of %.2f, %.2f proven", type(self._relaxation).__name__, value, bundle.promised, self.proven
        )
        return True

    def _is_certified(self) -> bool:
        return self.proven >= self._bundle.value

    def _proof_seconds(self) -> float:
        return self._seconds[True] or self._relaxation.slowness * self._seconds[False]

    def _is_cheap_to_prove(self) -> bool:
        quick, complete = self._seconds[False], self._seconds[True]
        return bool(complete < 2 * quick) if quick and complete else self._relaxation.slowness < 2

    def _proof_is_due(self) -> bool:
        needed, bound, cost = self._proof_seconds(), self._incumbent.bound or 0, self._incumbent.cost
        gain = self._bundle.value - bound
        if self._budget.remaining < 1.3 * needed + 2 * self._seconds[False]:
            return gain > 0
        is_first = not self._seconds[True] and (self._relaxation.slowness <= 2 or gain > (cost - bound) / 2)
        has_time = self._spent[True] + needed < _PROVING_SHARE * (self._spent[False] + self._spent[True] + needed)
        return is_first or (has_time and gain > 0) or self._bundle.value > cost - 1

    def _progress(self) -> float:
        cost, value = self._incumbent.cost, self._bundle.value
        return _PROGRESS * max(min(cost - value, _WIDEST_GAP * abs(value)), _NARROWEST_GAP * abs(cost), 1)

    def _stalls(self) -> bool:
        values, progress = self._values, self._progress()

        def is_flat(rounds: int) -> bool:
            return len(values) > rounds and values[-1] - values[-1 - rounds] <= progress

        return is_flat(4 * _PATIENCE) or (is_flat(_PATIENCE) and self._bundle.promised - values[-1] <= 2 * progress)
