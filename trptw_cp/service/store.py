"""The plans that the service has accepted, each a tree of numbered versions of which one is current."""

import asyncio
import functools
import json
import secrets
import sqlite3
from collections.abc import Callable, Coroutine, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import asdict
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

from trptw_cp.service.database import connect, wipe_traces
from trptw_cp.service.errors import Refusal
from trptw_cp.service.history import NOBODY, History, Kind, Sender, Step
from trptw_cp.service.listing import Listing
from trptw_cp.service.news import News
from trptw_cp.service.texts import Texts
from trptw_cp.service.versions import Task, Version, require_current, require_done, require_editable

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")
_Telling = tuple[Callable[[str], None], str]

_LARGEST_BOARD = 2**20
_LARGEST_NUMBER = 2**62
_UNLISTED = Listing()


def _transaction(
    method: Callable[Concatenate["Store", Arguments], Answer],
) -> Callable[Concatenate["Store", Arguments], Coroutine[Any, Any, Answer]]:
    """All or nothing, and in the store's one thread, so that waiting for the disk holds up no other request."""

    @functools.wraps(method)
    async def awaited(self: "Store", /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> Answer:
        untold: list[_Telling] = []

        def run() -> Answer:
            self._untold = untold
            with self._database:
                return method(self, *arguments, **keywords)

        async def run_and_tell() -> Answer:
            answer = await asyncio.get_running_loop().run_in_executor(self._thread, run)
            for tell, id in untold:
                tell(id)
            return answer

        return await asyncio.shield(run_and_tell())  # what is stored is told, even if the caller has gone

    return awaited


class Store:
    def __init__(self, folder: Path) -> None:
        self.news = News()
        self._database = connect(folder)
        self._texts = Texts(self._database)
        self._thread = ThreadPoolExecutor(1)
        self._untold: list[_Telling] = []

    def close(self) -> None:
        self._thread.shutdown()
        self._database.close()

    @_transaction
    def transact(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        """`function(database, *arguments)`, for the modules that keep tables of their own."""
        return function(self._database, *arguments)

    @_transaction
    def create(self, name: str, day: str, task: Task, warnings: Sequence[str], listing: Listing = _UNLISTED) -> str:
        """The id of a new plan, whose version 1 is queued."""
        id = secrets.token_hex(12)
        self._run("INSERT INTO plans (id, name, current, title) VALUES (?, ?, 1, ?)", id, name, listing.title)
        self._step(id, "edit", self._insert(id, None, {"day": day, "board": "{}"}, "", task, warnings), NOBODY)
        self._run("UPDATE versions SET date = ?, last_date = ? WHERE id = ?", listing.date, listing.last_date, id)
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
        sender: Sender = NOBODY,
    ) -> int:
        """The number of a new version: done, or queued if it has a task. What is not given is the parent's."""
        if answered := self._answered(id, sender):
            return answered
        require_editable(self._version(id, parent))
        texts = {"day": day, "plan": plan, "board": None if board is None else _board_text(board)}
        return self._step(id, "preview" if preview else "edit", self._insert(id, parent, texts, label, task), sender)

    @_transaction
    def accept(self, id: str, number: int, sender: Sender = NOBODY) -> int:
        if answered := self._answered(id, sender):
            return answered
        version = self._version(id, number)
        if version.current != number:
            require_current(version.current, version.parent or number)
        require_done(version)
        return number if version.current == number else self._step(id, "edit", number, sender)

    @_transaction
    def revert(self, id: str, current: int, to: int | None = None) -> int:
        """To that version, or to the current one's parent."""
        version = self._version(id, current)
        require_current(version.current, current)
        if to is None and (to := version.parent) is None:
            raise Refusal(409, "this is the first version, so there is nothing to undo.")
        require_done(self._version(id, to))
        history = self._history(id)
        kind: Kind = "undo" if to == history.target("undo") else "redo" if to == history.target("redo") else "restore"
        return to if to == current else self._step(id, kind, to, NOBODY)

    @_transaction
    def retrace(self, id: str, turn: int, kind: Kind, to: int | None, sender: Sender) -> int:
        """Undo, redo, or restore version `to`, provided that no step has been taken since that `turn`."""
        if answered := self._answered(id, sender):
            return answered
        if (history := self._history(id)).last.turn != turn:
            raise Refusal(409, "the plan has been changed since you saw it. Look at it again.")
        if (number := to if kind == "restore" else history.target(kind)) is None:
            raise Refusal(409, f"there is nothing to {kind}.")
        if (version := self._version(id, number)).preview:
            raise Refusal(409, f"version {number} is a preview that was never accepted. Make the change again.")
        is_there = kind == "restore" and number == version.current
        return number if is_there else self._step(id, kind, number, sender)

    @_transaction
    def answered(self, id: str, sender: Sender) -> int | None:
        """The version to which that request has led, if it was carried out."""
        return self._answered(id, sender)

    @_transaction
    def record(self, id: str, number: int, **values: Any) -> None:
        """Set these columns of a version."""
        is_current, is_done = self._current(id) == number, values.get("state") == "done"
        if "plan" in values:
            plan = values.pop("plan")
            values |= {"plan": self._texts.write(id, plan), "draft": None} if is_done else {"draft": plan}
        columns = ", ".join(f"{column} = ?" for column in values)
        plain = (json.dumps(value) if isinstance(value, list | dict) else value for value in values.values())
        self._run(f"UPDATE versions SET {columns} WHERE id = ? AND number = ?", *plain, id, number)
        self._untold.append((self.news.tell_current if is_current and is_done else self.news.tell, id))

    async def delete(self, id: str) -> None:
        await self._delete(id)
        try:
            await self.transact(wipe_traces)
        except sqlite3.Error as error:
            mend = "Free some space, and restart the server."
            raise Refusal(503, f"the plan is deleted, but traces may be left on the disk: {error}. {mend}") from None

    @_transaction
    def _delete(self, id: str) -> None:
        if not self._run("DELETE FROM plans WHERE id = ?", id).rowcount:
            raise _unknown(id)
        self._run("INSERT INTO traces DEFAULT VALUES")
        self._texts.forget()
        self._untold.append((self.news.tell_current, id))

    @_transaction
    def back_up(self, path: Path) -> None:
        with closing(sqlite3.connect(path)) as copy:
            self._database.backup(copy)

    @_transaction
    def version(self, id: str, number: int | None = None) -> Version:
        """That version, or the current one."""
        return self._version(id, number)

    @_transaction
    def first_of_date(self, id: str, number: int) -> Version:
        """The version from which this one comes: the first of all, or the one that was rolled on to its date."""
        rows = {row["number"]: row for row in self._run("SELECT number, parent, date FROM versions WHERE id = ?", id)}
        while number in rows and (parent := rows[number]["parent"]) and rows[parent]["date"] == rows[number]["date"]:
            number = parent
        return self._version(id, number)

    @_transaction
    def versions(self, id: str) -> dict[str, Any]:
        columns = "number AS version, parent, state, label, created, preview"
        rows = self._run(f"SELECT {columns} FROM versions WHERE id = ? ORDER BY number", id).fetchall()
        return {"current": self._current(id), "versions": list(map(dict, rows))}

    @_transaction
    def history(self, id: str) -> History:
        return self._history(id)

    @_transaction
    def find(self, words: str, date: str | None, limit: int, offset: int) -> dict[str, Any]:
        """The plans that have those words in a name or the id, and have covered that date, newest first."""
        found = """FROM plans JOIN versions ON versions.id = plans.id AND number = current
            WHERE instr(casefold(name || char(10) || title || char(10) || plans.id), ?)
            AND (? IS NULL OR EXISTS (SELECT 1 FROM versions AS own
                WHERE own.id = plans.id AND own.preview IS NOT 1 AND ? BETWEEN own.date AND own.last_date))"""
        wanted = words.casefold(), date, date
        columns = "plans.id, name, title, date, last_date, plans.created, number AS version, state"
        rows = self._run(f"SELECT {columns} {found} ORDER BY plans.rowid DESC LIMIT ? OFFSET ?", *wanted, limit, offset)
        return {"plans": list(map(dict, rows)), "total": self._run(f"SELECT count(*) {found}", *wanted).fetchone()[0]}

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

    def _history(self, id: str) -> History:
        self._current(id)
        query = """SELECT turn, kind, version, author, label FROM steps
            JOIN versions ON versions.id = steps.id AND number = version WHERE steps.id = ? ORDER BY turn"""
        return History(Step(*row) for row in self._run(query, id))

    def _answered(self, id: str, sender: Sender) -> int | None:
        row = self._run("SELECT version FROM steps WHERE id = ? AND request = ?", id, sender.request).fetchone()
        return row["version"] if row else None

    def _step(self, id: str, kind: Kind, number: int, sender: Sender) -> int:
        turn = self._run("SELECT coalesce(max(turn), 0) + 1 FROM steps WHERE id = ?", id).fetchone()[0]
        query = "INSERT INTO steps (id, turn, kind, version, author, request) VALUES (?, ?, ?, ?, ?, ?)"
        self._run(query, id, turn, kind, number, *sender)
        if kind != "preview":
            self._run("UPDATE plans SET current = ? WHERE id = ?", number, id)
            self._run("UPDATE versions SET preview = 0 WHERE id = ? AND number = ?", id, number)
            self._untold.append((self.news.tell_current, id))
        return number

    def _version(self, id: str, number: int | None) -> Version:
        current = self._current(id)
        query = "SELECT * FROM versions WHERE id = ? AND number = ?"
        if (row := self._run(query, id, current if number is None else number).fetchone()) is None:
            raise Refusal(404, f"this plan has no version {number}. Its current one is {current}.")
        values = {
            key: value for key, value in dict(row).items() if key not in ("draft", "created", "date", "last_date")
        }
        values |= {key: row[key] and self._texts.read(row[key]) for key in ("day", "board", "plan")}
        values |= {key: json.loads(values[key] or "null") for key in ("board", "task", "warnings", "progress")}
        values |= {key: None if row[key] is None else bool(row[key]) for key in ("stopped", "preview")}
        values |= {"task": values["task"] and Task(**values["task"]), "plan": values["plan"] or row["draft"]}
        return Version(current=current, **values)

    def _insert(
        self,
        id: str,
        parent: int | None,
        texts: Mapping[str, str | None],
        label: str,
        task: Task | None,
        warnings: Sequence[str] = (),
    ) -> int:
        number = self._run("SELECT coalesce(max(number), 0) + 1 FROM versions WHERE id = ?", id).fetchone()[0]
        query = "SELECT day, board, plan, date, last_date FROM versions WHERE id = ? AND number = ?"
        earlier = self._run(query, id, parent).fetchone()
        parts = dict(earlier or {}) | {key: self._texts.write(id, text) for key, text in texts.items() if text}
        self._run(
            """INSERT INTO versions (date, last_date, id, number, parent, state, preview, day, board, plan, label, task,
            warnings) VALUES (?, ?, ?, ?, ?, ?, 1, ?, ?, ?, ?, ?, ?)""",
            *(parts.get("date"), parts.get("last_date")),
            *(id, number, parent, "queued" if task else "done", parts["day"], parts["board"]),
            *(None if task else parts["plan"], label, task and json.dumps(asdict(task)), json.dumps(warnings)),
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
    return Refusal(404, f'there is no plan "{id[:50]}". GET /v1/plans lists them.')
