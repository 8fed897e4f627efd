"""Call a kernel back when its time is up.

Under rich rules a step takes anything from microseconds to seconds, so no number of steps makes a short slice. A kernel
has no clock, but it releases the GIL: one thread watches the budgets of all that are running, and sets their `halt`.
"""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from trptw_cp.runtime.budget import Budget, Grace
from trptw_cp.search.kernels.workspace import AFTER_THIS_STEP, AT_ONCE, GO_ON

_SECONDS_BETWEEN_LOOKS = 0.03
_SECONDS_TO_END_A_STEP = 0.3

_lock = threading.Lock()
_watched: dict[Grace, tuple[Any, Budget]] = {}
_watcher: threading.Thread | None = None


@contextmanager
def alarm(state: Any, budget: Budget) -> Iterator[None]:
    """A spent budget ends the steps. Only the end of the whole run breaks one off."""
    global _watcher
    grace = Grace(budget, _SECONDS_TO_END_A_STEP)
    with _lock:
        _watched[grace] = state, budget
        if _watcher is None or not _watcher.is_alive():  # none survives a fork
            _watcher = threading.Thread(target=_watch, name="trptw-alarm", daemon=True)
            _watcher.start()
    try:
        yield
    finally:
        with _lock:
            del _watched[grace]
            state["halt"] = GO_ON


def _watch() -> None:
    global _watcher
    while True:
        time.sleep(_SECONDS_BETWEEN_LOOKS)
        with _lock:
            if not _watched:
                _watcher = None
                return
            for grace, (state, budget) in _watched.items():
                if budget.spent():
                    state["halt"] = AT_ONCE if grace.spent() else AFTER_THIS_STEP
