"""Which header is which column."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from functools import cache, lru_cache
from typing import Any, NamedTuple

from trptw_cp.basics.errors import Fault
from trptw_cp.formats.sheets import shapes
from trptw_cp.formats.sheets.cells import as_text, is_error
from trptw_cp.formats.sheets.columns import ADDRESS, COMPANIONS, KEYED, TABLES, Column, missing
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.options import Choice
from trptw_cp.formats.sheets.table import Table, Use
from trptw_cp.formats.sheets.values import FLAGS, split_list
from trptw_cp.formats.sheets.words import column_words, fold, header_key, header_words, loose_key, without_unit


class Tier(IntEnum):
    """How surely a header names a column."""

    NAME = 0
    SYNONYM = 1
    NEW_NAME = 2
    WORD = 3
    LOOSE = 4
    VAGUE = 5
    HINT = 6


class Candidate(NamedTuple):
    tier: Tier
    rank: int
    order: int
    column: Column


_WHY = {Tier.NAME: "its own name", Tier.NEW_NAME: "its own name", Tier.VAGUE: "its header and its values"}
# The first of each pair says in one way what the second says in another.
_RIVALS = (
    ({"place"}, {"lat", "lon", "x", "y"}),
    ({"lat", "lon"}, {"x", "y"}),
    ({"end_place"}, {"end_lat", "end_lon", "end_x", "end_y"}),
    ({"shift"}, {"shift_start", "shift_end"}),
    ({"break_window"}, {"break_earliest", "break_latest"}),
    ({"window"}, {"earliest"}),
)


@lru_cache(maxsize=4096)
def candidates(table: str, header: str) -> list[Candidate]:
    """The columns that a header may name, the likeliest first."""
    exact, loose = _index(table)
    key = header_key(header) or fold(header)
    found = list(exact.get(key, ()))
    if (whole := fold(header).replace(" ", "")) != key and whole in exact:  # "Slot (start)" has no unit after all
        found = [entry for entry in found if entry.tier <= Tier.SYNONYM]
        found += [entry._replace(tier=max(entry.tier, Tier.WORD)) for entry in exact[whole]]
    found = [*found, *loose.get(loose_key(header), ())]
    found += [entry._replace(rank=entry.rank + 1000) for entry in loose.get(loose_key(without_unit(header)), ())]
    if numbered := re.fullmatch(r"(.*\D)\d", key):  # Skill 1, Skill 2
        found += [entry._replace(tier=Tier.LOOSE) for entry in exact.get(numbered[1], ()) if _is_joined(entry)]
    return sorted(found, key=lambda entry: entry[:3])


def match(table: Table, choices: Sequence[Choice], is_crew: Callable[[Any], bool] | None = None) -> list[Fault]:
    """Fill in `table.uses`. `is_crew` tells a cell that names technicians."""
    faults = list(_take_chosen(table, choices))
    offers = sorted(
        (*entry[:3], position, entry.column)
        for position, header in enumerate(table.headers)
        for entry in {entry.column: entry for entry in reversed(candidates(table.kind, header))}.values()
        if entry.tier < Tier.HINT
    )
    # A header whose cells do not fit gives way to any other, but is better than none: its cells get the blame.
    for is_last_resort in (False, True):
        for tier, _, _, position, column in offers:
            if position in table.uses or not _is_free(table, column, tier, position):
                continue
            is_needed = tier <= Tier.SYNONYM or (tier < Tier.VAGUE and _is_required(table, column))
            if is_needed if is_last_resort else _fits(table, position, column, tier, is_crew):
                table.uses[position] = Use(column, _WHY.get(tier, "a usual word for it"))
                faults += _repeats(table, position, column) if tier <= Tier.NEW_NAME else ()
    _drop_needless(table)
    return faults


def is_guess(use: Use) -> bool:
    return use.why == _WHY[Tier.VAGUE]


@cache
def _index(table: str) -> tuple[dict[str, list[Candidate]], dict[str, list[Candidate]]]:
    exact, loose = defaultdict(list), defaultdict(list)
    for order, column in enumerate(TABLES[table]):
        synonyms = [word for word in column.synonyms.split(",") if word]
        for tier, words in (
            (Tier.NAME if column.basic else Tier.NEW_NAME, [column.name]),
            (Tier.SYNONYM if column.basic else Tier.WORD, synonyms),
            (Tier.WORD, column_words(table, column.name)),
            (Tier.VAGUE, column_words(table, column.name, "vague")),
            (Tier.HINT, column_words(table, column.name, "hint")),
        ):
            for rank, word in enumerate(words):
                exact[header_key(word) or word].append(Candidate(tier, rank, order, column))
                # "Time needed" and "break minutes" would shrink to "time" and "break", which say too little.
                if len(loose_key(word).split()) > 1 or len(header_words(word)) == 1:
                    loose[loose_key(word)].append(Candidate(max(tier, Tier.LOOSE), rank, order, column))
    return dict(exact), dict(loose)


def _take_chosen(table: Table, choices: Sequence[Choice]) -> Iterator[Fault]:
    columns, labels = {column.name: column for column in TABLES[table.kind]}, table.labels
    for choice in choices:
        for position in choice.positions(labels) if choice.suits(table.kind) else ():
            table.uses[position] = Use(columns.get(choice.name), "you said so", choice.unit, is_chosen=True)
    for position, column in table.known:
        may_repeat = column.kind == "list" or column.name in KEYED
        if not may_repeat and (first := table.position(column.name) or 0) != position:
            message = f'both "{labels[first]}" and "{labels[position]}" are mapped to "{column.name}". Keep one.'
            yield Fault(message, location=table.location())


def _is_joined(entry: Candidate) -> bool:
    return entry.column.name == "skills" and entry.tier < Tier.VAGUE


def _is_free(table: Table, column: Column, tier: Tier, position: int) -> bool:
    if (taken := table.position(column.name)) is not None:
        stems = {header_key(table.header(at)).rstrip("0123456789").removesuffix("s") for at in (taken, position)}
        return column.name == "skills" and len(stems) == 1 and table.header(position)[-1].isdigit()
    # A pair of basic columns may stand beside another, as lat and lon beside x and y, unless the user chose that.
    rivals = {use.column.name for use in table.uses.values() if use.column and (tier > Tier.SYNONYM or use.is_chosen)}
    return not any(column.name in one and rivals & other for pair in _RIVALS for one, other in (pair, pair[::-1]))


def _is_required(table: Table, column: Column) -> bool:
    lacking = missing(table.kind, table.names)
    return column.name in lacking or (column.name == "shift" and {"shift_start", "shift_end"} <= set(lacking))


def _fits(table: Table, position: int, column: Column, tier: Tier, is_crew: Callable[[Any], bool] | None) -> bool:
    if tier == Tier.NAME:
        return True
    cells = table.sample(position)
    if tier == Tier.VAGUE:
        return shapes.must_be(column.kind, cells)
    if column.kind == "jobs" and cells:
        return _may_name_jobs(table, position, cells)
    if column.name == "id":
        ids = list(table.filled(position))
        is_unique = len(set(ids)) == len(ids) > 0 or not table.rows
        return is_unique or table.kind == "technicians" or table.position("date") is not None or _has_dates(table)
    if column.name == "technicians" and tier > Tier.SYNONYM and is_crew:
        return not cells or any(is_crew(cell) or is_error(cell) for cell in dict.fromkeys(table.filled(position)))
    # An empty column states no rule, and would only keep a rival out.
    return shapes.may_be(column.kind, cells) and (bool(cells) or tier <= Tier.NEW_NAME)


def _may_name_jobs(table: Table, position: int, cells: list[Any]) -> bool:
    """ "After" may hold times as well. Whatever else it holds is taken for jobs, so that a wrong id is refused."""
    naming = (at for at, header in enumerate(table.headers) if _may_be(table, header, "id"))
    ids = {tidy(as_text(cell)) for at in naming for cell in table.filled(at)}
    if shapes.mostly(cells, lambda cell: any(tidy(name) in ids for name in (as_text(cell), *split_list(cell)))):
        return True
    if any(_may_be(table, table.header(position), name) for name in ("earliest", "latest")):
        return not shapes.may_be("time", cells)
    return not shapes.mostly(cells, lambda cell: tidy(cell) in FLAGS)


def _may_be(table: Table, header: str, name: str) -> bool:
    return any(entry.column.name == name for entry in candidates(table.kind, header))


def _has_dates(table: Table) -> bool:
    """A job that recurs has the same id on each of its dates."""
    return any(_may_be(table, header, "date") for header in table.headers)


def _repeats(table: Table, position: int, column: Column) -> Iterator[Fault]:
    keys = [header_key(header) for at, header in enumerate(table.headers) if at == position or at not in table.uses]
    if (count := keys.count(header_key(table.headers[position]))) > 1 and not column.kept:
        yield Fault(f'there are {count} columns "{column.name}". Keep one.', location=table.location())


def _drop_needless(table: Table) -> None:
    """A start without an end may be anything, and an address is only a note where every row has its coordinates."""
    placed = [at for name in ("lat", "x", "place") if (at := table.position(name)) is not None]
    is_placed = any(
        all(at < len(cells) and any(map(str.isdigit, str(cells[at]))) for _, cells in table.rows) for at in placed
    )
    is_half = not {"earliest", "latest"} <= table.names
    idle = ({*ADDRESS} if is_placed else set()) | ({"profile"} if "speed" not in table.names else set())
    alone = {name for name, companion in COMPANIONS.items() if companion not in table.names}
    for position, column in table.known:
        use = table.uses[position]
        is_idle = column.name in idle or (column.name in alone and not use.is_chosen)
        if is_idle or (is_half and column.kind == "time" and is_guess(use)):
            del table.uses[position]
