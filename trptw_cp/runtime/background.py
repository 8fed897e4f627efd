"""How a solver that releases the GIL is kept within its budget."""

import math
import time
from collections.abc import Callable, Collection
from concurrent.futures import ALL_COMPLETED, FIRST_COMPLETED, FIRST_EXCEPTION, Future, wait
from threading import Thread
from typing import TypeVar

from trptw_cp.runtime.budget import Budget

Result = TypeVar("Result")

_SECONDS_BETWEEN_LOOKS = 0.02


def within(
    budget: Budget, solve: Callable[[], Result], stop: Callable[[], object], patience: float | None = None
) -> Result:
    """Call `solve` in a thread, so that this one can see Ctrl-C, and `stop` it once the budget is spent.

    Raises:
        futures.TimeoutError: The solver did not stop within `patience` seconds, and is left to stop by itself.
    """
    solving = _in_background(solve)

    def insist() -> None:
        while not solving.done():  # a solver that has not begun yet misses the call
            stop()
            wait([solving], _SECONDS_BETWEEN_LOOKS)

    try:
        while not wait([solving], _SECONDS_BETWEEN_LOOKS).done and not budget.spent():
            pass
    finally:
        if not solving.done():
            wait_for([_in_background(insist)], seconds=patience)
    return solving.result(timeout=0)


def wait_for(
    futures: Collection[Future[Result]], until: str = ALL_COMPLETED, seconds: float | None = None
) -> set[Future[Result]]:
    """Those that are done. Unlike one long `futures.wait`, short ones let Ctrl-C through on Windows."""
    deadline = time.monotonic() + (math.inf if seconds is None else seconds)
    while True:
        done, running = wait(futures, min(_SECONDS_BETWEEN_LOOKS, max(0, deadline - time.monotonic())), until)
        failed = until == FIRST_EXCEPTION and any(not future.cancelled() and future.exception() for future in done)
        if not running or failed or (done and until == FIRST_COMPLETED) or time.monotonic() >= deadline:
            return done


def _in_background(call: Callable[[], Result]) -> Future[Result]:
    """Unlike an executor's, this thread does not hold up the end of the process."""
    future: Future[Result] = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=work, daemon=True).start()
    return future
