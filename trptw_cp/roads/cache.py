"""Tiles on disk, so that a day is fetched once. A cache that cannot be read or written is only slower."""

import hashlib
import os
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from trptw_cp.roads.client import Tile

_LIFETIME = 7 * 24 * 3600  # seconds; the server's map changes


def folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "trptw" / "roads"


class TileCache:
    def __init__(self) -> None:
        self._folder = folder()
        for path in self._folder.glob("*.npy"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > _LIFETIME:
                    path.unlink()

    def load(self, request: str) -> Tile | None:
        try:
            rows = np.load(self._path(request))
        except (OSError, ValueError, EOFError):
            return None
        metres, seconds = np.split(rows[:-1], 2)
        return Tile(metres, seconds, rows[-1])

    def store(self, request: str, tile: Tile) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            with tempfile.NamedTemporaryFile(dir=self._folder, suffix=".npy", delete=False) as scratch:
                np.save(scratch, np.vstack(tile))
            os.replace(scratch.name, self._path(request))

    def _path(self, request: str) -> Path:
        return self._folder / f"{hashlib.sha256(request.encode()).hexdigest()}.npy"
