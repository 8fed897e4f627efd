"""One solve that can be sent to any worker, and named by all that decides its result."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from trptw_cp import __version__
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.registry import find_method
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.session import Settings
from trptw_cp.solving import solve

_WARM_UP_SECONDS = 0.2
_warm: set[str] = set()


@dataclass(frozen=True)
class Trial:
    """It carries the day itself, so a worker needs none of the user's files."""

    instance: Instance
    method: str
    settings: Settings

    def run(self) -> Plan:
        warm_up(self.method)
        return replace(solve(self.instance, self.method, **vars(self.settings)), instance=None)


def fingerprint(instance: Instance) -> str:
    """A name for the content of a day, whatever file it came from."""
    digest = hashlib.sha256(ascii((instance.technicians, instance.jobs, instance.links, instance.time_unit)).encode())
    for name, travel in [(None, instance.travel), *instance.travel.profiles.items()]:
        digest.update(ascii((name, travel.speed, travel.detour, travel.rounding)).encode())
        if travel.has_matrices:
            digest.update(travel.distances.tobytes())
            digest.update(travel.durations.tobytes())
    return digest.hexdigest()


def key(*parts: object) -> str:
    """A file name that differs whenever a part, or the version of trptw, does."""
    return hashlib.sha256(ascii((__version__, *parts)).encode()).hexdigest()[:24]


def warm_up(method: str, progress: Callable[[Progress], None] | None = None) -> None:
    """Solve a small day, so that no real one is charged for loading the method or compiling its kernels."""
    if method in _warm:
        return
    from trptw_cp.generation.days import generate

    find_method(method)
    with _first_alone(method):
        solve(generate(jobs=8, technicians=2), method, time_limit=_WARM_UP_SECONDS, workers=1, progress=progress)
    _warm.add(method)


def ever_warmed_up(method: str) -> bool:
    """Whether any process on this machine has warmed the method up with these kernels."""
    marker = _marker(method)
    return marker is not None and marker.exists()


def _marker(method: str) -> Path | None:
    from trptw_cp.problem.kernels.jit import cache_folder

    folder = cache_folder()
    return folder and folder / f"{key(method, sys.implementation.cache_tag)}.warm"


@contextmanager
def _first_alone(method: str) -> Iterator[None]:
    """Hold the machine's other workers back until one has compiled the kernels for all."""
    marker = _marker(method)
    if marker is not None and not marker.exists():
        with open(marker.with_name("warm-up.lock"), "w") as lock:
            if sys.platform != "win32":
                import fcntl

                fcntl.flock(lock, fcntl.LOCK_EX)
            if not marker.exists():
                yield
                marker.touch()
                return
    yield
