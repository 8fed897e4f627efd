"""The road server of a command, with a bar for its progress."""

import sys
from typing import TYPE_CHECKING, Any

import trptw_cp as trptw

if TYPE_CHECKING:
    from trptw_cp.roads.geocoding import Geocoder


def osrm_with_progress(url: str, refresh: bool) -> "trptw.Osrm":
    return trptw.Osrm(url, refresh=refresh, progress=_Bar() if sys.stderr.isatty() else None)


def geocoder_with_progress(url: str, requests_per_second: float, refresh: bool) -> "Geocoder":
    from trptw_cp.roads.geocoding import Geocoder

    progress = _Bar("Addresses", " addresses") if sys.stderr.isatty() else None
    return Geocoder(url, requests_per_second=requests_per_second, refresh=refresh, progress=progress)


class _Bar:
    def __init__(self, title: str = "Roads", unit: str = " legs") -> None:
        self._labels = {"desc": title, "unit": unit}
        self._bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        from tqdm import tqdm

        if self._bar is None:
            self._bar = tqdm(**self._labels, total=total, unit_scale=total > 999, leave=False, dynamic_ncols=True)
        self._bar.update(done - self._bar.n)
        if done == total:
            self._bar.close()
            self._bar = None
