"""Compiled kernels on disk. They are code, so only whole files that nobody else could write are loaded."""

import io
import os
import stat
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core.caching import IndexDataCacheFile

_OTHERS_WRITE = stat.S_IWGRP | stat.S_IWOTH


def private_folder(name: str) -> Path | None:
    """A folder of this name in the first cache that is writable and this user's alone."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    user = os.getuid() if hasattr(os, "getuid") else None
    roots = [Path(chosen) / "trptw"] if chosen else []
    for root in [*roots, Path(user_cache) / "trptw", Path(tempfile.gettempdir()) / f"trptw-{user or 0}"]:
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            folder = root.resolve() / name
            if user is not None and (root.lstat().st_uid != user or not _is_anchored(folder, user)):
                continue
            folder.mkdir(mode=0o700, exist_ok=True)
            if user is None or _is_private(folder, user):
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _is_anchored(folder: Path, user: int) -> bool:
    """Whether no stranger can swap it for another. In a sticky folder, such as /tmp, only its owner can."""
    above = [parent.stat() for parent in folder.parents]
    return above[0].st_uid == user and not any(s.st_mode & stat.S_IWOTH and not s.st_mode & stat.S_ISVTX for s in above)


def _is_private(folder: Path, user: int) -> bool:
    entries = [folder.lstat()]
    for path in folder.rglob("*"):
        with suppress(FileNotFoundError):  # another process is writing
            entries.append(path.lstat())
    is_closed = not entries[0].st_mode & 0o077  # then the modes inside, which follow the umask, do not matter
    return all(entry.st_uid == user and (is_closed or not entry.st_mode & _OTHERS_WRITE) for entry in entries)


def is_whole(path: str | Path) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return len(content) > 4 and content[-4:] == _checksum(content[:-4])


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


class CheckedFiles(IndexDataCacheFile):
    """Numba's files, each ending in a checksum that pickle ignores. A damaged one counts as absent."""

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with suppress(OSError), super()._open_for_write(filepath) as file:  # a full disk only makes the next run slow
            file.write(content.getvalue() + _checksum(content.getvalue()))

    def _load_index(self) -> Any:
        return super()._load_index() if is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if is_whole(self._data_path(name)) else None
