"""A third table, of sites or of the roster, joined by an id that it shares with the technicians or the jobs."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from trptw_cp.basics.errors import Fault, raise_faults
from trptw_cp.basics.fields import shown
from trptw_cp.formats.sheets.cells import Row, as_text
from trptw_cp.formats.sheets.columns import missing
from trptw_cp.formats.sheets.headers import ideas, may_mean
from trptw_cp.formats.sheets.matching import match
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.options import Choice
from trptw_cp.formats.sheets.table import Table, listed

_PLACE = {"lat", "lon", "x", "y"}


def joined(table: Table, others: Sequence[Table], choices: Sequence[Choice]) -> Table:
    """With the columns that it lacks, from those of the `others` that have them. Each is taken for its kind."""
    for other in others:
        if not (keys := _keys(table, other)):
            continue
        for own in (table, other):
            match(own, choices)
        lacking, both = set(missing(table.kind, table.names)), table.names | other.names
        is_placed = not table.names & {"place", *_PLACE} and bool(other.names & {"place", *_PLACE})
        if lacking - set(missing(table.kind, both)) or is_placed:
            # The rows are those of the table with the hours or the durations.
            is_main = bool(lacking - _PLACE - set(missing(table.kind, both)))
            table = _join(other, table, *keys[::-1]) if is_main else _join(table, other, *keys)
    return table


def warn_of_unread(others: Sequence[Table], tables: Sequence[Table]) -> None:
    """A further table that speaks of the technicians or the jobs may hold rules."""
    read = {own.grid.location for table in tables for own in table.sources}
    for other in others:
        about = [t for t in tables if (keys := _keys(t, other)) and keys[0] == t.position("id")]
        if about and other.grid.location not in read and other.headers != about[0].headers:
            read.add(other.grid.location)
            message = f"it names the {about[0].kind}, but is passed over. Put any rule of it into their own table."
            warnings.warn(f"{other.grid.location}: {message}", stacklevel=2)


def _keys(table: Table, other: Table) -> tuple[int, int] | None:
    """The two columns that name one thing, and share most of their values."""
    found = []
    for at, own in _names(table).items():
        for twin, theirs in _names(other).items():
            one, two = (
                ideas(t.header(p)) & {"tech", "site", "customer", "order"} for t, p in ((table, at), (other, twin))
            )
            if (one & two or not one or not two) and 2 * len(own & theirs) > min(len(own), len(theirs)):
                found.append(
                    (tidy(table.header(at)) == tidy(other.header(twin)), bool(one or two), len(own & theirs), at, twin)
                )
    return max(found, key=lambda key: key[:3])[3:] if found else None


def _names(table: Table) -> dict[int, set[str]]:
    return {
        at: {tidy(as_text(cell)) for cell in set(table.filled(at))}
        for at, header in enumerate(table.headers)
        if may_mean(table.kind, header, "id") or ideas(header) & {"id", "name"}
    }


def _join(main: Table, side: Table, key: int, side_key: int) -> Table:
    by_key: dict[str, list[Row]] = defaultdict(list)
    for row in side.rows:
        by_key["".join(tidy(as_text(cell)) for cell in row[1][side_key : side_key + 1])].append(row)
    width, kept = len(main.labels), [at for at in range(len(side.labels)) if at != side_key]
    rows, numbers, faults = [], {}, []
    for number, cells in main.rows:
        name = "".join(map(as_text, cells[key : key + 1]))
        found = by_key.get(tidy(name), []) if name and len(cells) <= width else []
        if name and len(cells) <= width and len(found) != 1:
            where = f"{len(found)} times in" if found else "nowhere in"
            message = f"{shown(name)} stands {where} {side.grid.location}. Give it one row there."
            faults.append(Fault(message, location=main.location(number, key)))
        elif found:
            numbers[number], own = found[0][0], dict(enumerate(found[0][1]))
            cells = [*cells, *[""] * (width - len(cells)), *(own.get(at, "") for at in kept)]
        rows.append((number, cells))
    raise_faults(faults)
    used = set(numbers.values())
    if (idle := [row for row in side.rows if row[0] not in used]) and "tech" in ideas(main.header(key)) | ideas(
        side.header(side_key)
    ):
        names = listed(as_text(cell) for _, cells in idle for cell in cells[side_key : side_key + 1])
        side.warn(f"left out ({names}), with no row in {main.grid.location}.", [number for number, _ in idle])
    # A site's own id or name is not the job's, which a header such as "name" would make it.
    is_of_sites = main.kind == "jobs" and any(may_mean("jobs", header, "id") for header in main.headers)
    headers = [
        f"site {label}" if label in main.headers or (is_of_sites and may_mean("jobs", label, "id")) else label
        for label in map(side.header, kept)
    ]
    whence = {width + n: (side, numbers) for n in range(len(kept))}
    padded = main.headers + [""] * (width - len(main.headers))
    return replace(main, headers=padded + headers, rows=rows, joined=main.joined | whence, uses={}, notes=set())
