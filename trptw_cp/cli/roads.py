"""The road server of a command, with a bar for its progress."""

import sys
from typing import Any

import trptw_cp as trptw


def osrm_with_progress(url: str, refresh: bool) -> "trptw.Osrm":
    return trptw.Osrm(url, refresh=refresh, progress=_Bar() if sys.stderr.isatty() else None)


class _Bar:
    def __init__(self) -> None:
        self._bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        from tqdm import tqdm

        if self._bar is None:
            self._bar = tqdm(desc="Roads", total=total, unit=" legs", unit_scale=True, leave=False, dynamic_ncols=True)
        self._bar.update(done - self._bar.n)
        if done == total:
            self._bar.close()
            self._bar = None
