"""The line that shows the best cost and bound while a method runs."""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import trptw_cp as trptw
from trptw_cp.basics.units import plain
from trptw_cp.cli.console import tell

_TICK_SECONDS = 0.2


@contextmanager
def progress_line(seconds: float | None) -> Iterator[Callable[["trptw.Progress"], None]]:
    """A callback for `solve`. It always shows notes, and on a terminal also a bar that is `seconds` long."""
    line = _Line(seconds)
    ticker = threading.Thread(target=line.draw_until_done, daemon=True)
    if sys.stderr.isatty():
        ticker.start()
    try:
        yield line.update
    finally:
        line.done.set()
        if ticker.is_alive():
            ticker.join()


class _Line:
    def __init__(self, seconds: float | None) -> None:
        self.done = threading.Event()
        self._seconds = None if seconds == math.inf else seconds
        self._latest: tuple[trptw.Progress | None, float] = (None, time.perf_counter())

    def update(self, progress: "trptw.Progress") -> None:
        self._latest = (progress, time.perf_counter())
        if progress.note:
            tell(progress.note)

    def draw_until_done(self) -> None:
        from tqdm import tqdm

        layout = "{n:.0f}/{total:.0f} s |{bar:20}| {desc}" if self._seconds else "{n:.0f} s  {desc}"
        with tqdm(total=self._seconds or None, bar_format=layout, leave=False, dynamic_ncols=True) as bar:
            while not self.done.wait(_TICK_SECONDS):
                progress, since = self._latest
                elapsed = time.perf_counter() - since
                if progress is not None:
                    elapsed = progress.seconds + (0 if progress.note else elapsed)  # a note's wait is off the clock
                bar.n = min(elapsed, self._seconds or elapsed)
                bar.set_description_str("" if progress is None else _figures(progress))


def _figures(progress: "trptw.Progress") -> str:
    if progress.note:
        return "waiting"
    if progress.lower_bound is None or not progress.cost:
        return f"cost {plain(progress.cost)}"
    gap = 1 - progress.lower_bound / progress.cost
    return f"cost {plain(progress.cost)}, bound {plain(progress.lower_bound)}, gap {gap:.2%}"
