"""How long a method may go on."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Budget:
    """A span of wall time or, where a run must repeat exactly, of counted work.

    Work is counted in nominal seconds: each step calls `charge` with a figure that depends only on what it did.
    A method that reads `elapsed` and `remaining` rather than a clock therefore repeats under a work limit.
    Setting the event `stop` does what the method of that name does.
    """

    def __init__(
        self,
        seconds: float = math.inf,
        *,
        repeatable: bool = False,
        parent: "Budget | None" = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.seconds = seconds
        self.repeatable = repeatable
        self._parent = parent
        self._root: Budget = self if parent is None else parent._root
        self._work = 0.0  # counted on the root, so that it passes for all parts alike, as time does
        self._started = self._now()
        self._stopped = False
        self._stop = stop

    @property
    def stopped(self) -> bool:
        return self._stopped or (self._stop is not None and self._stop.is_set())

    @property
    def elapsed(self) -> float:
        return self._now() - self._started

    def _now(self) -> float:
        return self._root._work if self.repeatable else time.perf_counter()

    @property
    def remaining(self) -> float:
        if self.stopped:
            return 0.0
        own = max(0.0, self.seconds - self.elapsed)
        return own if self._parent is None else min(own, self._parent.remaining)

    def spent(self) -> bool:
        return self.remaining <= 0

    def stop(self) -> None:
        """End this budget, and its parts, now. Safe from any thread and from a signal handler."""
        self._stopped = True

    def charge(self, nominal_seconds: float) -> None:
        self._root._work += nominal_seconds

    def part(self, seconds: float = math.inf) -> "Budget":
        """At most `seconds` of what remains, from now. Stopping the part leaves the whole running."""
        return Budget(min(seconds, self.remaining), repeatable=self.repeatable, parent=self)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Keep what happens inside off the clock."""
        began = self._now()
        yield
        self._started += self._now() - began


class Grace:
    """A little longer, for what should be finished even when the whole run's time is up. A work limit never ends it.

    It counts from when it first finds the time up, and only while the process has a processor.
    """

    def __init__(self, budget: Budget, seconds: float) -> None:
        self._whole, self._seconds = budget._root, seconds
        self._since: tuple[float, float] | None = None

    def spent(self) -> bool:
        if self._whole.repeatable or not self._whole.spent():
            return False
        now = time.perf_counter(), time.process_time()
        self._since = since = self._since or now
        return min(now[0] - since[0], now[1] - since[1]) >= self._seconds


@contextmanager
def stop_on_ctrl_c(budget: Budget) -> Iterator[threading.Event]:
    """Make Ctrl-C stop the budget, so that solvers wind down with their best plan. The event tells whether it did."""
    pressed = threading.Event()
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed  # the signal is not ours to handle
        return

    def on_ctrl_c(*_: object) -> None:
        budget.stop()
        pressed.set()

    previous = signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, previous)
