"""How a solve in another process sends its news, and learns that it is to stop."""

import secrets
import shutil
from contextlib import suppress
from pathlib import Path
from typing import Protocol


class Mailbox(Protocol):
    """The server opens, collects and closes. The worker posts, for as long as it finds the box open."""

    def open(self) -> None: ...

    def collect(self) -> dict[str, str]:
        """The latest text of each kind posted since the last time."""

    def close(self) -> None: ...

    def is_open(self) -> bool: ...

    def post(self, kind: str, text: str) -> None: ...


class FolderMailbox:
    def __init__(self, parent: Path) -> None:
        self._folder = parent / secrets.token_hex(8)

    def open(self) -> None:
        self._folder.mkdir(parents=True)

    def collect(self) -> dict[str, str]:
        news = {}
        with suppress(OSError):
            for letter in self._folder.glob("*.posted"):
                news[letter.stem] = letter.replace(letter.with_suffix(".read")).read_text("utf-8")
        return news

    def close(self) -> None:
        with suppress(OSError):  # in one step, so that a letter being written cannot keep the folder alive
            shutil.rmtree(self._folder.rename(self._folder.with_suffix(".closed")))

    def is_open(self) -> bool:
        return self._folder.exists()

    def post(self, kind: str, text: str) -> None:
        with suppress(OSError):
            (draft := self._folder / kind).write_text(text, "utf-8", "backslashreplace")
            draft.replace(draft.with_suffix(".posted"))
