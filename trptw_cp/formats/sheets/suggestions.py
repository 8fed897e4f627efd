"""Nothing that looks like a rule is ignored in silence: what an unused column may be, and the flag that says so."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher, get_close_matches
from typing import Any

from trptw_cp.basics.errors import Fault
from trptw_cp.formats.sheets import shapes
from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.columns import ADDRESS, COMPANIONS, TABLES, WINDOWS, Column, missing
from trptw_cp.formats.sheets.crew import Crew, words_in
from trptw_cp.formats.sheets.matching import Tier, candidates, is_guess
from trptw_cp.formats.sheets.options import CARRY, Choice
from trptw_cp.formats.sheets.table import Table
from trptw_cp.formats.sheets.values import FLAGS, skill_key, split_list
from trptw_cp.formats.sheets.words import header_key, header_words, value_words

_LABELS = ("id", "place", "end_place", *ADDRESS)  # a second column of these is only a note
_JOINER = re.compile(r" ?[/+&] ?| and | ")
_MOST_SKILLS_CHECKED = 20
_MOST_ROWS_CHECKED = 200
_TIMES = {
    "technicians": ("shift_start", "shift_end", "break_earliest", "break_latest"),
    "jobs": tuple(name for pair in WINDOWS for name in pair),
}


def suggest(tables: Sequence[Table], crew: Crew) -> None:
    """Fill in each table's `suggestions`."""
    for table in tables:
        other = next((other for other in tables if other is not table), None)
        for position in (position for position in table.unused if position not in table.suggestions):
            guesses = (
                *_lacking_companion(table, position),
                *_by_values(table, position, other, crew),
                *_by_header(table, position),
            )
            for name, why in guesses[:1]:
                header = table.unique_label(position)
                is_shared = other is not None and name != "skills" and Choice(header, name).positions(other.labels)
                table.suggestions[position] = Choice(header, name, table.kind if is_shared else ""), why


def missing_columns(table: Table) -> Iterator[Fault]:
    companions = [other for name, other in COMPANIONS.items() if name in table.names and other not in table.names]
    for name in (*missing(table.kind, table.names), *companions):
        wanted = {name, "place" if name in ("lat", "lon") else "", "shift" if name.startswith("shift") else ""}
        near = next((choice for choice, _ in table.suggestions.values() if choice.name in wanted), None)
        mend = f"Add it, or say which it is, as in {Choice('HEADER', name).flag}."
        if near:
            mend = f'Is it "{near.header}"? Then give {near.flag}.'
        yield Fault(f'the column "{name}" is missing. {mend}', location=table.location())


def announce(table: Table) -> None:
    lacking = missing(table.kind, table.names)
    for choice, why in table.suggestions.values():
        if choice.name not in lacking:
            mend = f'If it means "{choice.name}", give {choice.flag}; if not, {Choice(choice.header, CARRY).flag}.'
            table.warn(f'the column "{choice.header}" has no effect on the plan, though {why}. {mend}')
    for position, column in table.known:
        if is_guess(table.uses[position]):
            carry = Choice(table.header(position), CARRY, table.kind)
            table.warn(f'the column "{carry.header}" is taken for "{column.name}". If it is not, give {carry.flag}.')
    for position in _weekly_hours(table):
        carry = Choice(table.header(position), CARRY)
        table.warn(
            f'the column "{carry.header}" seems to hold hours for a week, which are not kept to: a limit holds for '
            f'each shift. Give the hours of a day as "max_working_time", and {carry.flag}.'
        )
    if "id" not in table.names:
        table.warn(f"no column holds ids, so each row is named by its number. Name one: {Choice('HEADER', 'id').flag}.")


def _weekly_hours(table: Table) -> Iterator[int]:
    for position, header in enumerate(table.headers if table.kind == "technicians" else ()):
        words, use = set(header_words(header)), table.uses.get(position)
        is_weekly = words & value_words("week") and words & value_words("hours")
        if is_weekly and not (use and use.is_chosen) and shapes.mostly(table.sample(position), shapes.is_number):
            yield position


def near_skills(crew: Table, jobs: Table) -> None:
    """A skill that nobody has outsources its jobs, which is no answer if it is only spelt or separated otherwise."""
    if (needed_at := jobs.position("skills")) is None:
        return
    held = sorted(set().union(*(words_in(crew, at) for at, column in crew.known if column.name == "skills")))
    for skill in sorted(words_in(jobs, needed_at).difference(held))[:_MOST_SKILLS_CHECKED]:
        joined = [other for other in held if skill in _JOINER.split(other) or other in _JOINER.split(skill)]
        for near in (joined or get_close_matches(skill, held, 1, 0.8))[:1]:
            if joined or re.sub(r"\d", "", near) != re.sub(r"\d", "", skill):  # level 2 is no slip for level 3
                mend = "Spell the two alike, and separate skills with commas."
                jobs.warn(f'nobody has the skill "{skill}", but somebody has "{near}". {mend}')


def _lacking_companion(table: Table, position: int) -> Iterator[tuple[str, str]]:
    for entry in candidates(table.kind, table.header(position))[:1] if table.sample(position) else ():
        if (companion := COMPANIONS.get(entry.column.name)) and companion not in table.names:
            yield entry.column.name, f'its header suggests a rule, which needs a column "{companion}" too'


def _by_values(table: Table, position: int, other: Table | None, crew: Crew) -> Iterator[tuple[str, str]]:
    cells, present = table.sample(position), table.names
    suggested = present | {choice.name for choice, _ in table.suggestions.values()}
    if not cells:
        return
    are_numbers = shapes.mostly(cells, shapes.is_number)
    if table.kind == "jobs" and shapes.mostly(cells, crew.is_named) and not (are_numbers and "technicians" in present):
        yield "technicians", "it holds technicians' ids"
    if table.kind == "jobs" and _names_other_jobs(table, position):
        yield "after", "it holds the ids of other jobs"
    if other and not are_numbers and (why := _skill_evidence(table, position, cells, other)):
        yield "skills", why
    if shapes.must_be("span", cells) and not shapes.must_be("time", cells):
        is_shift = not present & {"shift", "shift_start"}
        yield "window" if table.kind == "jobs" else "shift" if is_shift else "break_window", "it holds times"
    if shapes.must_be("time", cells):
        named = [e.column.name for e in candidates(table.kind, table.header(position)) if e.column.kind == "time"]
        free = [name for name in _TIMES[table.kind] if name not in suggested]
        free = [name for name in free if "shift" not in present or not name.startswith("shift")]
        yield [*named, *free, _TIMES[table.kind][0]][0], "it holds times"
    for name, what in (
        ("place", "coordinates"),
        ("status", "statuses"),
        ("priority", "priorities"),
        ("date", "dates"),
        ("days", "days of the week"),
    ):
        is_absent = name not in present and any(column.name == name for column in TABLES[table.kind])
        is_telling = not present & {"lat", "x"} if name == "place" else len(set(cells)) > 1
        if is_absent and is_telling and shapes.must_be(name, cells):
            yield name, f"it holds {what}"
    if "duration" in missing(table.kind, suggested) and shapes.mostly(cells, _may_be_minutes):
        yield "duration", "it holds numbers that may be minutes"


def _names_other_jobs(table: Table, position: int) -> bool:
    """Small numbers are left aside, since any count is some job's id where those are 1, 2, 3."""
    if (id_at := table.position("id")) is None:
        return False
    ids = {as_text(cell) for cell in table.filled(id_at)}
    pairs = [(cells[position], cells[id_at]) for _, cells in table.rows if len(cells) > max(position, id_at)]

    def names_another(pair: tuple[Any, Any]) -> bool:
        names = {name for name in split_list(pair[0]) if not name.isdigit() or len(name) > 2}
        return bool(names & ids) and as_text(pair[1]) not in names

    return shapes.mostly([pair for pair in pairs if pair[0] != ""][:_MOST_ROWS_CHECKED], names_another)


def _may_be_minutes(cell: Any) -> bool:
    return str(cell).isdigit() and len(str(cell)) < 4 and int(cell) % 5 == 0


def _skill_evidence(table: Table, position: int, cells: list[Any], other: Table) -> str:
    def are_among(words: set[str]) -> bool:
        return shapes.mostly(cells, lambda cell: any(skill_key(item) in words for item in split_list(cell)))

    if (skills_at := other.position("skills")) is not None:
        skills = words_in(other, skills_at)
        if skill_key(table.header(position)) in skills:
            return "its header is a skill, which counts only where it is listed in a column of skills"
        return f"it holds the skill words of the {other.kind}" if are_among(skills) else ""
    is_label = any(entry.column.name in _LABELS for entry in candidates(table.kind, table.header(position)))
    if "skills" in table.names or is_label or not shapes.mostly(cells, lambda cell: str(cell)[0].isalpha()):
        return ""
    for twin in other.unused:
        if are_among(words := words_in(other, twin) - FLAGS.keys()) and len(words) > 1:
            return f'it shares its words with "{other.header(twin)}" of the {other.kind}'
    return ""


def _by_header(table: Table, position: int) -> Iterator[tuple[str, str]]:
    header, present, cells = table.header(position), table.names, table.sample(position)
    for entry in candidates(table.kind, header) if cells else ():
        name = entry.column.name
        is_rule = name not in _LABELS and not (entry.column.kept and entry.tier > Tier.LOOSE)
        is_plausible = shapes.may_be(entry.column.kind, cells)
        is_worded = entry.tier == Tier.HINT or (is_rule and entry.tier < Tier.VAGUE)
        if name == "profile" and len(set(cells)) > 1:
            yield name, 'its header suggests a way to travel, which needs a column "speed" too'
        elif is_worded and name not in (*present, "profile") and (is_plausible or not entry.column.kept):
            yield name, "its header suggests a rule"
        elif is_rule and is_plausible and entry.tier < Tier.VAGUE and name in present:
            yield name, f'its header suggests a rule, for which "{table.header(table.position(name) or 0)}" is used'
    absent = [column for column in TABLES[table.kind] if column.name not in present and not column.kept]
    if not candidates(table.kind, header) and (column := _misspelt(header, absent)):
        yield column.name, "its header is much like that of a rule"


def _misspelt(header: str, columns: list[Column]) -> Column | None:
    key = header_key(header)

    def likeness(column: Column) -> float:
        spellings = [known for known in column.keys if len(known) > 2 and abs(len(known) - len(key)) < 5]
        ratios = (
            1 if sorted(key) == sorted(known) else SequenceMatcher(None, key, known).ratio() for known in spellings
        )
        return max(ratios, default=0)

    nearest = max(columns, key=likeness, default=None)
    return nearest if nearest and likeness(nearest) >= 0.82 else None
