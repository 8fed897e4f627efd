"""The store's tables. A store of version N has had the first N of `STEPS`. Released steps never change: add one."""

import sqlite3

from trptw_cp.basics.errors import InputError
from trptw_cp.service.documents import load_day
from trptw_cp.service.listing import Listing
from trptw_cp.service.texts import Texts

_NOW = "(strftime('%Y-%m-%dT%H:%M:%SZ'))"
_OF_PLAN = "id TEXT REFERENCES plans ON DELETE CASCADE"

_FIRST = f"""
CREATE TABLE plans (id TEXT PRIMARY KEY, name TEXT NOT NULL, current INTEGER NOT NULL, created TEXT DEFAULT {_NOW});
CREATE TABLE days ({_OF_PLAN}, digest TEXT, day TEXT NOT NULL, PRIMARY KEY (id, digest));
CREATE TABLE versions (
    {_OF_PLAN}, number INTEGER, parent INTEGER, state TEXT NOT NULL,
    created TEXT DEFAULT {_NOW}, label TEXT NOT NULL, digest TEXT NOT NULL, task TEXT,
    stopped INTEGER DEFAULT 0, deaths INTEGER DEFAULT 0, error TEXT, warnings TEXT NOT NULL, progress TEXT,
    board TEXT NOT NULL, plan TEXT, PRIMARY KEY (id, number)
)
"""

# `day`, `board` and `plan` are lists of parts. The best plan so far is a `draft`, which the next overwrites.
# `preview` is 1 for a version that has never been current, and NULL where the first layout did not say.
# `traces` has a row for as long as the file may hold remains of something that was deleted.
_SECOND = f"""
ALTER TABLE plans ADD title TEXT NOT NULL DEFAULT '';
CREATE TABLE traces (since TEXT DEFAULT {_NOW});
ALTER TABLE versions RENAME TO first_versions;
CREATE TABLE parts (number INTEGER PRIMARY KEY, {_OF_PLAN}, digest BLOB, packed BLOB NOT NULL, UNIQUE (id, digest));
CREATE TABLE versions (
    {_OF_PLAN}, number INTEGER, parent INTEGER, state TEXT NOT NULL, preview INTEGER,
    created TEXT DEFAULT {_NOW}, label TEXT NOT NULL, task TEXT, date TEXT, last_date TEXT,
    stopped INTEGER DEFAULT 0, deaths INTEGER DEFAULT 0, error TEXT, warnings TEXT NOT NULL, progress TEXT,
    day TEXT NOT NULL, board TEXT NOT NULL, plan TEXT, draft TEXT, PRIMARY KEY (id, number)
);
CREATE TABLE steps (
    {_OF_PLAN}, turn INTEGER, kind TEXT NOT NULL, version INTEGER NOT NULL, author TEXT NOT NULL, request TEXT,
    created TEXT DEFAULT {_NOW}, PRIMARY KEY (id, turn), UNIQUE (id, request)
)
"""
_LIVE = f"""
CREATE TABLE reports (
    {_OF_PLAN} NOT NULL, report TEXT, job TEXT NOT NULL, event TEXT NOT NULL, at REAL NOT NULL, date TEXT,
    technician TEXT, note TEXT NOT NULL, received REAL NOT NULL, PRIMARY KEY (id, report)
);
CREATE TABLE retractions (
    {_OF_PLAN} NOT NULL, report TEXT, technician TEXT NOT NULL, PRIMARY KEY (id, report, technician)
);
CREATE TABLE links (
    key TEXT PRIMARY KEY, {_OF_PLAN} NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL, made REAL NOT NULL,
    UNIQUE (id, kind, name)
);
CREATE TABLE assignments (
    {_OF_PLAN} NOT NULL, technician TEXT, job TEXT, date TEXT, PRIMARY KEY (id, technician, job, date)
);
CREATE TABLE promises ({_OF_PLAN} NOT NULL, job TEXT, told TEXT NOT NULL, PRIMARY KEY (id, job));
CREATE TABLE followed ({_OF_PLAN} PRIMARY KEY, version INTEGER NOT NULL);
CREATE TABLE messages (
    number INTEGER PRIMARY KEY AUTOINCREMENT, {_OF_PLAN} NOT NULL, job TEXT NOT NULL, body TEXT NOT NULL,
    made REAL NOT NULL, state TEXT NOT NULL, attempts INTEGER NOT NULL DEFAULT 0, due REAL NOT NULL DEFAULT 0,
    error TEXT
);
CREATE INDEX messages_by_job ON messages (id, job);
CREATE INDEX messages_by_turn ON messages (state, due)
"""


def _first(database: sqlite3.Connection) -> None:
    _run(database, _FIRST)


def _second(database: sqlite3.Connection) -> None:
    _run(database, _SECOND)
    _run(database, _LIVE)
    for id, current in database.execute("SELECT id, current FROM plans ORDER BY rowid").fetchall():
        _carry_over(database, id, current)
    _run(database, "DROP TABLE first_versions; DROP TABLE days; INSERT INTO traces DEFAULT VALUES")


STEPS = (_first, _second)


def _run(database: sqlite3.Connection, script: str) -> None:
    """`executescript` would end the transaction."""
    for statement in script.split(";"):
        database.execute(statement)


def _carry_over(database: sqlite3.Connection, id: str, current: int) -> None:
    texts, listings = Texts(database), dict[str, Listing]()
    parents = dict(map(tuple, database.execute("SELECT number, parent FROM first_versions WHERE id = ?", [id])))
    query = "SELECT * FROM first_versions JOIN days USING (id, digest) WHERE id = ? ORDER BY number"
    for row in map(dict, database.execute(query, [id])):
        if (digest := row.pop("digest")) not in listings:
            listings[digest] = _list(row["day"])
        title, row["date"], row["last_date"] = listings[digest]
        if row["parent"] is None:
            values = title.encode(errors="backslashreplace").decode(), id
            database.execute("UPDATE plans SET title = ? WHERE id = ?", values)
        could_be_preview = row["parent"] is not None and (row["task"] or row["label"].startswith("Served "))
        row["preview"] = None if could_be_preview and row["number"] not in (current, *parents.values()) else 0
        if row["state"] != "done":
            row["plan"], row["draft"] = None, row["plan"]
        row |= {key: texts.write(id, row[key]) for key in ("day", "board", "plan") if row[key] is not None}
        database.execute(f"INSERT INTO versions ({', '.join(row)}) VALUES (:{', :'.join(row)})", row)
    line = [current]
    while parent := parents[line[-1]]:
        line.append(parent)
    steps = ((id, turn, version) for turn, version in enumerate(reversed(line), 1))
    database.executemany("INSERT INTO steps (id, turn, kind, version, author) VALUES (?, ?, 'edit', ?, '')", steps)


def _list(day: str) -> Listing:
    try:
        return Listing.of(load_day(day))
    except InputError:  # one damaged day must not keep the others shut
        return Listing()
