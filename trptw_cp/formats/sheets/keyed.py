"""Columns whose header names a kind of load or a technician, such as "Load pipes" and "Duration Ana"."""

import re
from collections.abc import Callable, Sequence

from trptw_cp.formats.sheets import shapes
from trptw_cp.formats.sheets.columns import KEYED, TABLES
from trptw_cp.formats.sheets.options import Choice
from trptw_cp.formats.sheets.table import Table, Use
from trptw_cp.formats.sheets.words import column_words, fold, without_unit

_KINDS = ("load_of_kind", "capacity_of_kind")


def key_in(table: Table, position: int, name: str) -> str | None:
    """What the header has beside a word for the column, if it has such a word."""
    header, plain = table.header(position), KEYED[name]
    words = {fold(word) for word in (plain, "demand", *column_words(table.kind, plain))}
    lead, colon, rest = header.partition(":")
    if colon and fold(lead) in words and rest.strip():
        return rest.strip()
    header = header if name in _KINDS else without_unit(header).strip()
    for gap in re.finditer(r"[ _]+", header):
        before, after = header[: gap.start()], header[gap.end() :]
        for word, key in ((before, after), (after, before)):
            if fold(word) in words and (key := re.sub(r"^(?:of|for|de|pour|für|para) ", "", key).strip(" ()[]-")):
                return key
    return None


def match_keyed(tables: Sequence[Table], is_technician: Callable[[str], object]) -> None:
    """Take a kind that both tables name, or that follows a colon. One that only one table names earns a warning."""
    offers = [
        (table, position, column, key)
        for table in tables
        for column in TABLES[table.kind]
        if column.name in KEYED
        for position in table.unused
        if (key := key_in(table, position, column.name))
        if shapes.may_be(column.kind, table.sample(position))
    ]
    kinds = {(column.name, fold(key)) for _, _, column, key in offers}
    for table, position, column, key in offers:
        is_kind = column.name in _KINDS
        is_known = all((name, fold(key)) in kinds for name in _KINDS) if is_kind else is_technician(key)
        if is_known or re.match(rf"{KEYED[column.name]}: ", table.header(position)):
            table.uses[position] = Use(column, f"it names {'a kind of load' if is_kind else 'a technician'}")
        elif is_kind and table.sample(position):
            choice = Choice(table.unique_label(position), column.name)
            table.suggestions[position] = choice, "its header suggests a kind of load, which the other table lacks"
