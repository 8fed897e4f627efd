"""The names and skills by which the jobs' table refers to the technicians'."""

from collections import defaultdict
from typing import Any

from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.matching import Tier, candidates
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import skill_key, split_list
from trptw_cp.formats.sheets.words import is_word


class Crew:
    """A technician is known by their id in any letter case, and by a name in another column that only they have."""

    def __init__(self, table: Table | None) -> None:
        self._ids: set[str] = set()
        self._aliases: dict[str, set[str]] = defaultdict(set)
        if table is None or (id_at := table.position("id")) is None:
            return
        naming = [
            position
            for position, header in enumerate(table.headers)
            if any(entry.column.name == "id" and entry.tier < Tier.VAGUE for entry in candidates(table.kind, header))
        ]
        for _, cells in (row for row in table.rows if id_at < len(row[1])):
            self._ids.add(identifier := as_text(cells[id_at]))
            for position in {id_at, *naming}:
                if position < len(cells) and cells[position] != "":
                    self._aliases[tidy(as_text(cells[position]))].add(identifier)

    def identifier(self, name: str) -> str | None:
        found = {name} if name in self._ids else self._aliases.get(tidy(name), set())
        return next(iter(found)) if len(found) == 1 else None

    def named(self, whole: str, items: list[str]) -> list[str]:
        """The ids in a cell. A name that is nobody's stays, to be refused."""
        names = [whole] if self.identifier(whole) else items
        if any(is_word(name, "anyone") and not self.identifier(name) for name in names):
            return []
        return [self.identifier(name) or name for name in names]

    def is_named(self, cell: Any) -> bool:
        return any(map(self.identifier, [as_text(cell), *split_list(cell)]))


def words_in(table: Table, position: int) -> set[str]:
    return {skill_key(item) for cell in dict.fromkeys(table.filled(position)) for item in split_list(cell)}
