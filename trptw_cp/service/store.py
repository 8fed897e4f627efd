"""The plans that the service has accepted, each a tree of numbered versions of which one is current."""

import asyncio
import functools
import hashlib
import json
import secrets
import sqlite3
from collections.abc import Callable, Coroutine, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Concatenate, Literal, ParamSpec, TypeVar

from trptw_cp.service.database import connect
from trptw_cp.service.errors import Refusal

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
State = Literal["queued", "solving", "done", "failed"]

_LARGEST_BOARD = 2**20
_LARGEST_NUMBER = 2**62
_LISTED = 200


@dataclass(frozen=True)
class Task:
    """The library call that makes a version's plan."""

    kind: Literal["solve", "replan"]
    keywords: Mapping[str, Any]


@dataclass(frozen=True)
class Version:
    """`day` and `plan` are JSON text. Until the state is "done", the plan is the best so far, if there is one."""

    id: str
    number: int
    parent: int | None
    current: int
    state: State
    day: str
    plan: str | None
    board: dict[str, Any]
    label: str
    task: Task | None
    stopped: bool
    deaths: int
    error: str | None
    warnings: list[str]
    progress: dict[str, Any] | None


def _transaction(
    method: Callable[Concatenate["Store", Arguments], Answer],
) -> Callable[Concatenate["Store", Arguments], Coroutine[Any, Any, Answer]]:
    """All or nothing, and in the store's one thread, so that waiting for the disk holds up no other request."""

    @functools.wraps(method)
    async def awaited(self: "Store", /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        def run() -> Answer:
            with self._database:
                return method(self, *arguments, **keywords)

        return await asyncio.get_running_loop().run_in_executor(self._thread, run)

    return awaited


class Store:
    def __init__(self, folder: Path) -> None:
        self._database = connect(folder)
        self._thread = ThreadPoolExecutor(1)

    def close(self) -> None:
        self._thread.shutdown()
        self._database.close()

    @_transaction
    def create(self, name: str, day: str, task: Task, warnings: Sequence[str]) -> str:
        """The id of a new plan, whose version 1 is queued."""
        id = secrets.token_hex(12)
        self._run("INSERT INTO plans (id, name, current) VALUES (?, ?, 1)", id, name)
        self._insert(id, None, day, None, {}, "", task, warnings)
        return id

    @_transaction
    def append(
        self,
        id: str,
        parent: int,
        day: str | None = None,
        plan: str | None = None,
        board: Mapping[str, Any] | None = None,
        label: str = "",
        preview: bool = False,
        task: Task | None = None,
    ) -> int:
        """The number of a new version: done, or queued if it has a task. What is not given is the parent's."""
        earlier = self._version(id, parent)
        require_editable(earlier)
        plan = None if task else plan or earlier.plan
        number = self._insert(
            id, parent, day or earlier.day, plan, earlier.board if board is None else board, label, task
        )
        return number if preview else self._make_current(id, number)

    @_transaction
    def accept(self, id: str, number: int) -> int:
        version = self._version(id, number)
        if version.current != number:
            _require_current(version.current, version.parent or number)
        _require_done(version)
        return self._make_current(id, number)

    @_transaction
    def revert(self, id: str, current: int, to: int | None = None) -> int:
        version = self._version(id, current)
        _require_current(version.current, current)
        if to is None and (to := version.parent) is None:
            raise Refusal(409, "this is the first version, so there is nothing to undo.")
        _require_done(self._version(id, to))
        return self._make_current(id, to)

    @_transaction
    def record(self, id: str, number: int, **values: Any) -> None:
        """Set these columns of a version."""
        columns = ", ".join(f"{column} = ?" for column in values)
        plain = (json.dumps(value) if isinstance(value, list | dict) else value for value in values.values())
        self._run(f"UPDATE versions SET {columns} WHERE id = ? AND number = ?", *plain, id, number)

    @_transaction
    def delete(self, id: str) -> None:
        if not self._run("DELETE FROM plans WHERE id = ?", id).rowcount:
            raise _unknown(id)

    @_transaction
    def version(self, id: str, number: int | None = None) -> Version:
        """That version, or the current one."""
        return self._version(id, number)

    @_transaction
    def versions(self, id: str) -> dict[str, Any]:
        columns = "number AS version, parent, state, label, created"
        rows = self._run(f"SELECT {columns} FROM versions WHERE id = ? ORDER BY number", id).fetchall()
        return {"current": self._current(id), "versions": list(map(dict, rows))}

    @_transaction
    def newest(self) -> list[dict[str, Any]]:
        query = """SELECT plans.id, name, plans.created, number AS version, state FROM plans
            JOIN versions ON versions.id = plans.id AND number = current ORDER BY plans.rowid DESC LIMIT ?"""
        return list(map(dict, self._run(query, _LISTED)))

    @_transaction
    def unfinished(self) -> list[tuple[str, int]]:
        """After a restart: what was being solved is queued again."""
        self._run("UPDATE versions SET state = 'queued' WHERE state = 'solving'")
        return list(map(tuple, self._run("SELECT id, number FROM versions WHERE state = 'queued' ORDER BY rowid")))

    def _run(self, query: str, *values: Any) -> sqlite3.Cursor:
        return self._database.execute(query, [_storable(value) for value in values])

    def _current(self, id: str) -> int:
        if (row := self._run("SELECT current FROM plans WHERE id = ?", id).fetchone()) is None:
            raise _unknown(id)
        return row["current"]

    def _make_current(self, id: str, number: int) -> int:
        self._run("UPDATE plans SET current = ? WHERE id = ?", number, id)
        return number

    def _version(self, id: str, number: int | None) -> Version:
        current = self._current(id)
        query = "SELECT * FROM versions JOIN days USING (id, digest) WHERE id = ? AND number = ?"
        if (row := self._run(query, id, current if number is None else number).fetchone()) is None:
            raise Refusal(404, f"this plan has no version {number}. Its current one is {current}.")
        values = {key: value for key, value in dict(row).items() if key not in ("digest", "created")}
        values |= {key: json.loads(row[key] or "null") for key in ("board", "task", "warnings", "progress")}
        values |= {"task": values["task"] and Task(**values["task"]), "stopped": bool(row["stopped"])}
        return Version(current=current, **values)

    def _insert(
        self,
        id: str,
        parent: int | None,
        day: str,
        plan: str | None,
        board: Mapping[str, Any],
        label: str,
        task: Task | None,
        warnings: Sequence[str] = (),
    ) -> int:
        number = self._run("SELECT coalesce(max(number), 0) + 1 FROM versions WHERE id = ?", id).fetchone()[0]
        digest = hashlib.sha256(_storable(day).encode()).hexdigest()
        self._run("INSERT OR IGNORE INTO days VALUES (?, ?, ?)", id, digest, day)
        self._run(
            """INSERT INTO versions (id, number, parent, state, digest, plan, board, label, task, warnings)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)""",
            *(id, number, parent, "queued" if task else "done", digest, plan, _board_text(board), label),
            *(task and json.dumps(asdict(task)), json.dumps(warnings)),
        )
        return number


def _storable(value: Any) -> Any:
    """SQLite takes neither half of a surrogate pair, nor a huge number. In JSON, the escape means the same."""
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="backslashreplace").decode()
    return max(-_LARGEST_NUMBER, min(value, _LARGEST_NUMBER)) if isinstance(value, int) else value


def _board_text(board: Mapping[str, Any]) -> str:
    try:
        text = json.dumps(board, allow_nan=False)
    except (ValueError, RecursionError):
        raise Refusal(422, "the board's state is not plain JSON. Use finite numbers, and few brackets.") from None
    if len(text) > _LARGEST_BOARD:
        raise Refusal(413, "the board's state is over the limit of 1 MB. Keep less in it.")
    return text


def _unknown(id: str) -> Refusal:
    return Refusal(404, f'there is no plan "{id[:50]}". GET /v1/plans lists the newest.')


def require_editable(version: Version) -> None:
    _require_current(version.current, version.number)
    _require_done(version)


def _require_current(current: int, seen: int) -> None:
    if current != seen:
        raise Refusal(409, f"the plan is at version {current} now, not {seen}. Load it again, and repeat the change.")


def _require_done(version: Version) -> None:
    if version.state != "done":
        mend = "Undo it." if version.state == "failed" else "Wait for it, or stop it."
        raise Refusal(409, f"version {version.number} is {version.state}. {mend}")
