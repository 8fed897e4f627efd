"""The store's file: its tables, its version, and the lock that keeps a second server out."""

import sqlite3
from pathlib import Path

from trptw_cp.basics.errors import Fault, InputError

FILE = "plans.sqlite3"

_LOCK_SECONDS = 2  # for a server that was just killed to let go
_NOW = "(strftime('%Y-%m-%dT%H:%M:%SZ'))"
# A store of version N has had the first N of these. Released steps never change: add one.
_STEPS = (
    f"""
    CREATE TABLE plans (id TEXT PRIMARY KEY, name TEXT NOT NULL, current INTEGER NOT NULL, created TEXT DEFAULT {_NOW});
    CREATE TABLE days (
        id TEXT REFERENCES plans ON DELETE CASCADE, digest TEXT, day TEXT NOT NULL, PRIMARY KEY (id, digest)
    );
    CREATE TABLE versions (
        id TEXT REFERENCES plans ON DELETE CASCADE, number INTEGER, parent INTEGER, state TEXT NOT NULL,
        created TEXT DEFAULT {_NOW}, label TEXT NOT NULL, digest TEXT NOT NULL, task TEXT,
        stopped INTEGER DEFAULT 0, deaths INTEGER DEFAULT 0, error TEXT, warnings TEXT NOT NULL, progress TEXT,
        board TEXT NOT NULL, plan TEXT, PRIMARY KEY (id, number)
    );
    """,
)


def connect(folder: Path) -> sqlite3.Connection:
    path = folder / FILE
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        database = sqlite3.connect(path, timeout=_LOCK_SECONDS, check_same_thread=False)
        try:
            _prepare(database)
        except sqlite3.Error:
            database.close()
            raise
    except sqlite3.Error as error:
        cause = "another server is using it" if "locked" in str(error) else str(error)
        raise InputError(Fault(f"{cause}. Give another folder with --data.", location=str(path))) from None
    database.row_factory = sqlite3.Row
    return database


def _prepare(database: sqlite3.Connection) -> None:
    database.execute("PRAGMA locking_mode = EXCLUSIVE")  # the lock dies with the process, so a kill leaves none behind
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > len(_STEPS):
        raise sqlite3.DatabaseError(f"it is a store of version {version}, which needs a newer trptw")
    if not version and database.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise sqlite3.DatabaseError("it is another program's database")
    for setting in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
        database.execute(f"PRAGMA {setting}")
    for number, step in enumerate(_STEPS[version:], version + 1):
        database.executescript(f"BEGIN; {step} PRAGMA user_version = {number}; COMMIT;")
