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


class Cache:
    """One server's answers of one `kind`, each in a file of its own."""

    def __init__(self, server: str, kind: str, days: int) -> None:
        self._folder, self._server, self._kind = folder(), _digest(server), kind
        for path in self._folder.glob(f"*.{kind}"):
            with suppress(OSError):
                if time.time() - path.stat().st_mtime > days * 24 * 3600:
                    path.unlink()

    def load(self, key: str) -> bytes:
        """Empty where there is no such answer."""
        try:
            return self._path(key).read_bytes()
        except OSError:
            return b""

    def store(self, key: str, answer: bytes) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            with tempfile.NamedTemporaryFile(dir=self._folder, suffix=f".{self._kind}", delete=False) as scratch:
                scratch.write(answer)
            os.replace(scratch.name, self._path(key))

    def _path(self, key: str) -> Path:
        return self._folder / f"{self._server}-{_digest(key)}.{self._kind}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]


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
