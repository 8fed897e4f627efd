"""Servers' answers on disk, so that each is fetched once. A cache that cannot be read or written is only slower."""

import hashlib
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "trptw" / "roads"


class Cache:
    """One server's answers of one `kind`, each in a file of its own."""

    def __init__(self, server: str, kind: str, days: float) -> None:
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

    def newest_first(self) -> Iterator[bytes]:
        ages = {}
        for path in self._folder.glob(f"{self._server}-*.{self._kind}"):
            with suppress(OSError):
                ages[path] = -path.stat().st_mtime_ns
        for path in sorted(ages, key=ages.__getitem__):
            with suppress(OSError):
                yield path.read_bytes()

    def store(self, key: str, answer: bytes) -> None:
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            with tempfile.NamedTemporaryFile(dir=self._folder, suffix=f".{self._kind}", delete=False) as scratch:
                scratch.write(answer)
            os.replace(scratch.name, self._path(key))

    def forget(self, key: str) -> None:
        with suppress(OSError):
            self._path(key).unlink()

    def _path(self, key: str) -> Path:
        return self._folder / f"{self._server}-{_digest(key)}.{self._kind}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:32]
