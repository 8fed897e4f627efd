"""The links that the jobs' rows state: after, before, with, and the same or a different technician."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from trptw_cp.basics.errors import unknown
from trptw_cp.basics.fields import shown
from trptw_cp.basics.terms import Link
from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.columns import LINK_SETS, PERSON_LINKS
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.options import CARRY, Choice
from trptw_cp.formats.sheets.records import NO_LIMIT, Record
from trptw_cp.formats.sheets.words import is_word

_MOST_SUGGESTIONS = 20  # finding the nearest name is slow


class Links:
    """Reads the links among the planned `rows`. One that is wrong becomes a fault of its row."""

    def __init__(self, rows: Sequence[Record], others: Sequence[Record]) -> None:
        self._rows = rows
        self._named: dict[str, list[Record]] = defaultdict(list)
        for record in rows:
            self._named[tidy(record.values.get("id") or record.name)].append(record)
        self._left_out = {tidy(record.values.get("id") or record.name) for record in others}
        if (at := rows[0].table.position("id")) is not None:
            self._left_out |= {tidy(as_text(cells[at])) for _, cells in rows[0].table.closed_rows if at < len(cells)}
        self._loose: list[int] = []
        self._suggestions = 0

    def read(self) -> list[Link]:
        links: dict[Link, None] = {}
        persons: dict[frozenset[str], str] = {}
        for record in self._rows:
            own = list(self._timed(record))
            for column, wish in PERSON_LINKS.items():
                for other in self._partners(record, column):
                    pair = frozenset((other, record.name))
                    if persons.setdefault(pair, wish) != wish:
                        record.fault(column, f"{shown(other)} cannot have both the same technician and another.")
                    elif tied := [at for at, link in enumerate(own) if {link.first, link.then} == pair]:
                        own[tied[0]] = replace(own[tied[0]], technician=wish)
                    else:
                        own.append(Link(other, record.name, served="independently", technician=wish))
            links.update((link, None) for link in own if _mirrored(link) not in links)
        if self._loose:
            self._rows[0].table.warn("it is linked to a job that is left out, so that link is dropped.", self._loose)
        return list(links)

    def _timed(self, record: Record) -> Iterator[Link]:
        for number, (after, *terms) in enumerate(LINK_SETS):
            stated = [name for name in terms if name in record.values]
            columns = [name for name in ((after,) if number else (after, "before", "with")) if name in record.values]
            if stated and not columns:
                record.fault(stated[0], f'"{after}" is blank. Name the job that it counts from, or clear this cell.')
            for column in columns:
                is_own = column != "with" or len(columns) == 1
                link = _terms(record, terms, column == "with") if is_own else _TOGETHER
                for other in self._partners(record, column):
                    first, then = (record.name, other) if column == "before" else (other, record.name)
                    yield replace(link, first=first, then=then)

    def _partners(self, record: Record, column: str) -> Iterator[str]:
        cell = record.values.get(column) or ()
        for name in [cell.whole] if cell and tidy(cell.whole) in self._named else cell:
            found = self._named.get(tidy(name), [])
            found = [other for other in found if other.values.get("id") == name] or found
            if len(found) > 1:
                found = [other for other in found if other.occurrence == record.occurrence] or found
            if len(found) == 1 and found[0] is not record:
                yield found[0].name
            elif len(found) == 1:
                record.fault(column, 'it ties the job to itself. Name another, or use a column "people".')
            elif found:
                record.fault(column, f"{len(found)} jobs are called {shown(name)}. Give each its own id.")
            elif tidy(name) in self._left_out:
                self._loose.append(record.row)
            elif not is_word(name, "no_job"):
                self._suggestions += 1
                known = [other.name for other in self._rows] if self._suggestions <= _MOST_SUGGESTIONS else []
                carry = Choice(record.table.header(record.table.position(column) or 0), CARRY).flag
                record.fault(column, f"{unknown('job', name, known)} If the column names no jobs, give {carry}.")


_TOGETHER = Link("", "", (0, 0), "start", "together")


def _terms(record: Record, names: Sequence[str], is_with: bool) -> Link:
    least, most, from_, served = (record.values.get(name) for name in names)
    usual = _TOGETHER if is_with else Link("", "")
    least = least or 0
    most = least if is_with and most is None else most
    lag: Any = tuple(None if end is NO_LIMIT else end for end in (least, most))
    if None not in lag and lag[0] > lag[1]:
        record.fault(names[1], f"{lag[1]:g} is below the least lag, {lag[0]:g}. Swap the two.")
        lag = (None, None)
    return Link("", "", None if lag == (None, None) else lag, from_ or usual.from_, served or usual.served)


def _mirrored(link: Link) -> Link | None:
    """The same link as the other job's row would state it, if it has no direction."""
    is_even = link.served != "in_order" and (link.lag is None or (link.lag == (0, 0) and link.from_ == "start"))
    return replace(link, first=link.then, then=link.first) if is_even else None
