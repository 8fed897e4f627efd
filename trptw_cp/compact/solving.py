"""What solving a compact model gives, and how a solver is kept within its budget."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple, TypeVar

from trptw_cp.model.budget import Budget
from trptw_cp.model.problem import Routes

Result = TypeVar("Result")

_SECONDS_BETWEEN_LOOKS = 0.02


class Outcome(NamedTuple):
    """`plans` are those found, best last. No plan that the model admits costs less than `bound`."""

    plans: list[Routes]
    bound: int | None

    @property
    def routes(self) -> Routes | None:
        return self.plans[-1] if self.plans else None


def within(budget: Budget, solve: Callable[[], Result], stop: Callable[[], object]) -> Result:
    """Call `solve` in a thread, so that this one can see Ctrl-C, and `stop` it once the budget is spent."""
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solve)
        try:
            while not wait([solving], _SECONDS_BETWEEN_LOOKS).done and not budget.spent():
                pass
        finally:
            while not solving.done():  # a solver that has not begun yet misses the call
                stop()
                wait([solving], _SECONDS_BETWEEN_LOOKS)
        return solving.result()
