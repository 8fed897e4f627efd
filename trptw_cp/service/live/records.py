"""The queries on reports and links. Each runs inside one of the store's transactions."""

import datetime as dt
import secrets
import sqlite3
import time
from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

from trptw_cp.service.errors import Refusal
from trptw_cp.service.live.actuals import Report
from trptw_cp.service.live.outline import Outline

Holder = Literal["technician", "customer"]

PATHS: dict[Holder, str] = {"technician": "/t/", "customer": "/c/"}
ANYONE = ""  # the `technician` of a retraction made with the token

_KEY_BYTES = 16  # in hex, since messaging apps cut a link at a last "-" or "_"
_MOST_REPORTS_ON_JOB = 200
_STANDING = """SELECT report, job, event, at, technician, note, date, received FROM reports
    WHERE id = ? AND NOT EXISTS (SELECT 1 FROM retractions AS r
    WHERE r.id = reports.id AND r.report = reports.report AND r.technician IN ('', reports.technician))"""


class Mark(NamedTuple):
    """It changes whenever the version that is handed out does, or the reports."""

    version: int
    is_planned: bool
    told: int


class Link(NamedTuple):
    key: str
    id: str
    kind: Holder
    name: str
    made: float

    @property
    def path(self) -> str:
        return PATHS[self.kind] + self.key


def mark(database: sqlite3.Connection, id: str) -> Mark:
    if (plan := database.execute("SELECT current FROM plans WHERE id = ?", [id]).fetchone()) is None:
        raise Refusal(404, f'there is no plan "{id[:50]}". GET /v1/plans lists them.')
    number, query = plan[0], "SELECT state, parent FROM versions WHERE id = ? AND number = ?"
    while (row := database.execute(query, [id, number]).fetchone())["state"] != "done" and row["parent"]:
        number = row["parent"]
    counts = (f"SELECT count(*) FROM {table} WHERE id = ?" for table in ("reports", "retractions"))
    return Mark(number, row["state"] == "done", sum(database.execute(own, [id]).fetchone()[0] for own in counts))


def reports(database: sqlite3.Connection, id: str, job: str | None = None) -> tuple[Report, ...]:
    """Those that stand, on one job or on all."""
    rows = database.execute(f"{_STANDING} AND (? IS NULL OR job = ?)", [id, job, job])
    return tuple(Report(*row) for row in rows)


def has_report(database: sqlite3.Connection, id: str, report: str) -> bool:
    return bool(database.execute("SELECT 1 FROM reports WHERE id = ? AND report = ?", [id, report]).fetchone())


def add_report(database: sqlite3.Connection, id: str, report: Report) -> None:
    count = database.execute("SELECT count(*) FROM reports WHERE id = ? AND job = ?", [id, report.job]).fetchone()[0]
    if count >= _MOST_REPORTS_ON_JOB:
        raise Refusal(422, f"this job has {_MOST_REPORTS_ON_JOB} reports, which is the limit. Send no more for it.")
    database.execute(
        """INSERT INTO reports (id, report, job, event, at, date, technician, note, received)
        VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        [id, report.id, report.job, report.event, report.at, report.date, report.technician, report.note, time.time()],
    )


def take_back(database: sqlite3.Connection, id: str, report: str, technician: str) -> None:
    """With the token it holds even if the report is still to come. A phone sends in order, and only for itself."""
    mark(database, id)
    query = "SELECT 1 FROM reports WHERE id = ? AND report = ? AND technician = ?"
    if technician == ANYONE or database.execute(query, [id, report, technician]).fetchone():
        database.execute("INSERT OR IGNORE INTO retractions VALUES (?, ?, ?)", [id, report, technician])


def assign(database: sqlite3.Connection, id: str, outline: Outline) -> None:
    """Note who has been given which job on which date, since a phone may report it after it was taken away."""
    mark(database, id)
    days = ((route, outline.day_of(route)) for route in outline.routes)
    dates = ((route, str(outline.calendar.date_of(day) or day)) for route, day in days)
    rows = ((id, route.technician, stop.job, date) for route, date in dates for stop in route.stops)
    database.executemany("INSERT OR IGNORE INTO assignments VALUES (?, ?, ?, ?)", rows)


def ever_assigned(database: sqlite3.Connection, id: str, job: str) -> set[str]:
    return {
        row[0] for row in database.execute("SELECT technician FROM assignments WHERE id = ? AND job = ?", [id, job])
    }


def was_planned_on(database: sqlite3.Connection, id: str, date: str) -> bool:
    return bool(database.execute("SELECT 1 FROM assignments WHERE id = ? AND date = ?", [id, date]).fetchone())


def assignments(database: sqlite3.Connection, id: str) -> list[tuple[str, str, dt.date | int]]:
    """Each technician, job and date that was ever handed out. An undated plan has the number of the day."""
    rows = database.execute("SELECT technician, job, date FROM assignments WHERE id = ?", [id])
    return [(name, job, int(day) if day.isdigit() else dt.date.fromisoformat(day)) for name, job, day in rows]


def link(database: sqlite3.Connection, key: str) -> Link | None:
    row = database.execute("SELECT key, id, kind, name, made FROM links WHERE key = ?", [key]).fetchone()
    return Link(*row) if row else None


def links(
    database: sqlite3.Connection, id: str, kind: Holder, names: Iterable[str], expiry: Callable[[float], float]
) -> dict[str, Link]:
    """Each one's link, which is new if they had none or it has expired."""
    mark(database, id)
    rows = database.execute("SELECT key, id, kind, name, made FROM links WHERE id = ? AND kind = ?", [id, kind])
    known, now, found = {row["name"]: Link(*row) for row in rows}, time.time(), {}
    for name in names:
        if (own := known.get(name)) is None or expiry(own.made) <= now:
            own = known[name] = Link(secrets.token_hex(_KEY_BYTES), id, kind, name, now)
            database.execute("INSERT OR REPLACE INTO links (key, id, kind, name, made) VALUES (?, ?, ?, ?, ?)", own)
        found[name] = own
    return found


def withdraw(database: sqlite3.Connection, id: str, kind: Holder | None, name: str | None) -> int:
    mark(database, id)
    query = "DELETE FROM links WHERE id = ? AND (? IS NULL OR kind = ? AND name = ?)"
    return database.execute(query, [id, kind, kind, name]).rowcount
