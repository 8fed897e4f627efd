"""The queries on promises and messages. Each runs inside one of the store's transactions."""

import datetime as dt
import json
import secrets
import sqlite3
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Literal, NamedTuple

from trptw_cp.basics.fields import FieldError
from trptw_cp.service.live import records, wall_clock
from trptw_cp.service.live.outline import Outline
from trptw_cp.service.live.promises import Promise, Update, text_of

Delivery = Literal["listed", "waiting", "sent", "failed"]

_RECENT_SECONDS = 2 * 24 * 3600
_WITH_KEY = """SELECT number, body, messages.made, state, attempts, due, error, key FROM messages
    LEFT JOIN links ON links.id = messages.id AND kind = 'customer' AND name = job"""


class Letter(NamedTuple):
    """A stored message. `key` is that of its customer's link, unless that has been withdrawn."""

    number: int
    body: str
    made: float
    state: Delivery
    attempts: int
    due: float
    error: str | None
    key: str | None

    def message(self, address: str) -> dict[str, Any]:
        return json.loads(self.body) | {"link": self.key and f"{address}{records.PATHS['customer']}{self.key}"}


def promises(database: sqlite3.Connection, id: str) -> dict[str, Promise]:
    found = {
        job: json.loads(told) for job, told in database.execute("SELECT job, told FROM promises WHERE id = ?", [id])
    }
    return {job: Promise(**told | {"window": tuple(told["window"])}) for job, told in found.items()}


def save(database: sqlite3.Connection, id: str, outline: Outline, updates: Sequence[Update], state: Delivery) -> None:
    """The messages are stored together with the promises that they leave, so a crash neither loses nor repeats one."""
    records.mark(database, id)
    created = database.execute("SELECT strftime('%s', created) FROM plans WHERE id = ?", [id]).fetchone()[0]
    if wall_clock.expiry(outline, 0 if outline.date else float(created)) < time.time():
        state = "listed"  # looking at an old plan must not tell its customers that we are coming
    for update in updates:
        told = json.dumps(vars(update.promise))
        database.execute("INSERT OR REPLACE INTO promises VALUES (?, ?, ?)", [id, update.job, told])
        if update.kind:
            query = "INSERT INTO messages (id, job, body, made, state) VALUES (?, ?, ?, ?, ?)"
            database.execute(query, [id, update.job, json.dumps(_body(id, outline, update)), time.time(), state])
    if addressed := [update.job for update in updates if update.kind]:
        records.links(database, id, "customer", addressed, partial(wall_clock.expiry, outline))
    query = """INSERT INTO followed VALUES (?, ?)
        ON CONFLICT (id) DO UPDATE SET version = excluded.version WHERE version != excluded.version"""
    database.execute(query, [id, outline.version])


def unfollowed(database: sqlite3.Connection) -> list[str]:
    """After a restart: the plans of the last two days whose latest news may not have led to its messages."""
    since = time.time() - _RECENT_SECONDS
    query = """SELECT plans.id FROM plans LEFT JOIN followed USING (id)
        JOIN versions ON versions.id = plans.id AND number = current AND state = 'done'
        WHERE followed.version != current OR (followed.id IS NULL AND versions.created > ?)
        UNION SELECT id FROM reports WHERE received > ?"""
    return [row[0] for row in database.execute(query, [stamp(since), since])]


def letters(database: sqlite3.Connection, id: str, after: int) -> list[Letter]:
    rows = database.execute(f"{_WITH_KEY} WHERE messages.id = ? AND number > ? ORDER BY number", [id, after])
    return [Letter(*row) for row in rows]


def next_letter(database: sqlite3.Connection) -> Letter | None:
    """The one that is due first. Each customer's go in their order."""
    query = f"""{_WITH_KEY} WHERE state = 'waiting' AND NOT EXISTS (SELECT 1 FROM messages AS m
        WHERE m.id = messages.id AND m.job = messages.job AND m.number < messages.number AND +m.state = 'waiting')
        ORDER BY due, number LIMIT 1"""
    row = database.execute(query).fetchone()
    return Letter(*row) if row else None


def note_attempt(database: sqlite3.Connection, number: int, state: Delivery, due: float, error: str | None) -> None:
    query = "UPDATE messages SET state = ?, due = ?, error = ?, attempts = attempts + 1 WHERE number = ?"
    database.execute(query, [state, due, error, number])


def give_up(database: sqlite3.Connection, number: int) -> None:
    database.execute("UPDATE messages SET state = 'failed' WHERE number = ?", [number])


def _body(id: str, outline: Outline, update: Update) -> dict[str, Any]:
    job, promise, kind, expected = update
    assert kind

    def moment(time: float | None) -> str | None:
        with suppress(FieldError):
            return None if time is None else outline.calendar.moment(time, promise.zone).isoformat(timespec="minutes")
        return None

    return {
        "id": f"msg_{secrets.token_hex(12)}",
        "made": stamp(time.time()),
        "plan": id,
        "version": outline.version,
        "job": job,
        "kind": kind,
        "text": text_of(kind, outline.calendar, promise, expected),
        "window": promise.window,
        "expected": expected,
        "from": moment(promise.window[0]),
        "until": moment(promise.window[1]),
        **promise.contact,
    }


def stamp(seconds: float) -> str:
    return f"{dt.datetime.fromtimestamp(seconds, dt.UTC):%Y-%m-%dT%H:%M:%SZ}"
