"""The store's file: its version, and the lock that keeps a second server out."""

import sqlite3
from contextlib import suppress
from pathlib import Path

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.service.layouts import STEPS

FILE = "plans.sqlite3"

_LOCK_SECONDS = 2  # for a server that was just killed to let go


def connect(folder: Path) -> sqlite3.Connection:
    path = folder / FILE
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        database = sqlite3.connect(path, timeout=_LOCK_SECONDS, check_same_thread=False)
        try:
            _prepare(database)
        except BaseException:
            database.close()
            raise
    except sqlite3.Error as error:
        cause = "another server is using it" if "locked" in str(error) else str(error)
        raise InputError(Fault(f"{cause}. Give another folder with --data.", location=str(path))) from None
    return database


def _prepare(database: sqlite3.Connection) -> None:
    database.row_factory = sqlite3.Row
    database.create_function("casefold", 1, str.casefold, deterministic=True)
    database.execute("PRAGMA locking_mode = EXCLUSIVE")  # the lock dies with the process, so a kill leaves none behind
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version > len(STEPS):
        raise sqlite3.DatabaseError(f"it is a store of version {version}, which needs a newer trptw")
    if not version and database.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise sqlite3.DatabaseError("it is another program's database")
    for setting in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
        database.execute(f"PRAGMA {setting}")
    if version < len(STEPS):
        with database:  # all the steps or none, so that after a crash the earlier release still opens it
            database.execute("BEGIN")
            for step in STEPS[version:]:
                step(database)
            database.execute(f"PRAGMA user_version = {len(STEPS)}")
    with suppress(sqlite3.OperationalError):  # a full disk: it is tried again after the next deletion
        wipe_traces(database)


def wipe_traces(database: sqlite3.Connection) -> None:
    """Write the file afresh after a deletion.

    `secure_delete` zeroes a row, but not the copies that it left when pages were split, nor the `-wal` file.
    """
    if database.execute("SELECT 1 FROM traces").fetchall():
        database.execute("VACUUM")
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        with database:
            database.execute("DELETE FROM traces")
