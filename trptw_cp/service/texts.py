"""Days and plans in the store. Each is cut into compressed parts, and a part that versions share is kept once."""

import hashlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from functools import lru_cache

_LINES_IN_PART = 32  # on average
_SMALLEST_PART = 1024
_LARGEST_PART = 2**16
_REMEMBERED = 16


class Texts:
    """A text is known by its list of parts, which is itself a short text."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self.read = lru_cache(_REMEMBERED)(self._read)

    def write(self, id: str, text: str) -> str:
        # SQLite takes no half of a surrogate pair. In JSON, the escape means the same.
        return json.dumps([self._number(id, part) for part in _parts(text.encode(errors="backslashreplace"))])

    def forget(self) -> None:
        """After a deletion, since the numbers of its parts are given out again."""
        self.read.cache_clear()

    def _read(self, parts: str) -> str:
        query = "SELECT packed FROM parts WHERE number = ?"
        packed = (self._database.execute(query, [number]).fetchone()[0] for number in json.loads(parts))
        return b"".join(map(zlib.decompress, packed)).decode()

    def _number(self, id: str, part: bytes) -> int | None:
        key = id, hashlib.blake2b(part, digest_size=16).digest()
        if known := self._database.execute("SELECT number FROM parts WHERE id = ? AND digest = ?", key).fetchone():
            return known[0]
        query = "INSERT INTO parts (id, digest, packed) VALUES (?, ?, ?)"
        return self._database.execute(query, [*key, zlib.compress(part)]).lastrowid


def _parts(text: bytes) -> Iterator[bytes]:
    """A line's own content says whether a part ends with it, so a line that is added moves no later cut."""
    start = end = 0
    for line in text.splitlines(keepends=True):
        end += len(line)
        if end - start >= _LARGEST_PART or (end - start >= _SMALLEST_PART and zlib.crc32(line) % _LINES_IN_PART == 0):
            yield text[start:end]
            start = end
    if start < end:
        yield text[start:]
