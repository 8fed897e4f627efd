"""The names and skills by which the jobs' table refers to the technicians'."""

import re
from collections import defaultdict
from difflib import get_close_matches
from typing import Any

from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.headers import ideas, may_mean
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import skill_key, split_list, team
from trptw_cp.formats.sheets.words import is_word

_JOINER = re.compile(r" ?[/+&] ?| and | ")
_MOST_SKILLS_CHECKED = 20


class Crew:
    """A technician is known by their id in any letter case, and by a name or an email that only they have."""

    def __init__(self, table: Table | None) -> None:
        self._ids: set[str] = set()
        self._aliases: dict[str, set[str]] = defaultdict(set)
        if table is None or (id_at := table.position("id")) is None:
            return
        naming = [position for position, header in enumerate(table.headers) if may_mean(table.kind, header, "id")]
        parts = [position for position in naming if "name" in ideas(table.header(position))]
        naming += [position for position, header in enumerate(table.headers) if "contact" in ideas(header)]
        for _, cells in (row for row in table.rows if id_at < len(row[1])):
            self._ids.add(identifier := as_text(cells[id_at]))
            for position in {id_at, *naming}:
                if position < len(cells) and cells[position] != "":
                    self._aliases[tidy(as_text(cells[position]))].add(identifier)
            if len(parts) == 2 and parts[1] < len(cells):  # a first name and a last
                first, last = (as_text(cells[position]) for position in parts)
                for name in (f"{first} {last}", f"{last} {first}", f"{last}, {first}"):
                    self._aliases[tidy(name)].add(identifier)

    def identifier(self, name: str) -> str | None:
        found = {name} if name in self._ids else self._aliases.get(tidy(name), set())
        return next(iter(found)) if len(found) == 1 else None

    def named(self, whole: str, items: list[str], may_be_all: bool = True) -> list[str]:
        """The ids in a cell. A name that is nobody's stays, to be refused."""
        names = [whole] if self.identifier(whole) else items
        if not may_be_all:
            names = [name for name in names if self.identifier(name) or not is_word(name, "nobody")]
        elif any(is_word(name, "anyone") and not self.identifier(name) for name in names):
            return []
        return [self.identifier(name) or name for name in names]

    def is_named(self, cell: Any) -> bool:
        return any(map(self.identifier, [as_text(cell), *split_list(cell)]))


def words_in(table: Table, *positions: int) -> set[str]:
    return {skill_key(item) for at in positions for cell in set(table.filled(at)) for item in split_list(cell)}


def skills_in(table: Table) -> set[str]:
    listed = words_in(table, *(at for at, column in table.known if column.name == "skills"))
    teams = {skill_key(skill) for _, cell in table.cells("team") for own in team(cell) for skill in own}
    return listed | teams | {skill_key(table.uses[at].key) for at, column in table.known if column.name == "has_skill"}


def warn_of_near_skills(crew: Table, jobs: Table) -> None:
    """A skill that nobody has outsources its jobs, which is no answer if it is only spelt or separated otherwise."""
    held = sorted(skills_in(crew))
    for skill in sorted(skills_in(jobs).difference(held))[:_MOST_SKILLS_CHECKED]:
        joined = [other for other in held if skill in _JOINER.split(other) or other in _JOINER.split(skill)]
        for near in (joined or get_close_matches(skill, held, 1, 0.8))[:1]:
            if joined or re.sub(r"\d", "", near) != re.sub(r"\d", "", skill):  # level 2 is no slip for level 3
                mend = "Spell the two alike, and separate skills with commas."
                jobs.warn(f'nobody has the skill "{skill}", but somebody has "{near}". {mend}')
