"""What a header may mean by its words alone. `headers.toml` has the words, and says how they count."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches
from enum import IntEnum
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from trptw_cp.formats.sheets.columns import ADDING_UP, BY_NAME, KEYED, TABLES
from trptw_cp.formats.sheets.weekdays import WEEKDAYS
from trptw_cp.formats.sheets.words import fold, header_key, header_words, spellings, value_words, without_unit

NOTE = "note"
_LONGEST_HEADER, _LONGEST_PHRASE = 120, 4
_OF_A_DAY = ("shift", "shift_start", "shift_end")  # as in "Mon start"
_SHORT = ("id", "nr", "no", "wo", "tw", "x", "y")  # no other word so short is sought inside another
_NUMBER = "number"
_IN_BRACKETS = {"filler", "hours", "minutes", "seconds", "time", "geo", "distance", "speed", "measure", "required"}


class Strength(IntEnum):
    """How surely a header names a column. One outweighs several of the next."""

    NAME = 1000
    SYNONYM = 300
    NEW_NAME = 200
    PLAIN = 60
    VAGUE = 30
    PARTIAL = 25
    HINT = 0


class Reading(NamedTuple):
    score: float
    strength: Strength
    name: str


class _Pattern(NamedTuple):
    name: str
    needs: frozenset[str]
    allows: frozenset[str]
    strength: Strength
    rank: int


@lru_cache(maxsize=4096)
def readings(table: str, header: str, is_quick: bool = False) -> list[Reading]:
    """Each meaning that the header may have, the likeliest first. Unless it `is_quick`, also by a slip of the pen."""
    if len(header) > _LONGEST_HEADER:
        return []
    worded = list(_by_pattern(table, header))
    aside = ideas(header) - ideas(without_unit(header)) - _IN_BRACKETS
    is_unit = not aside or all(word & _IN_BRACKETS or not word for word in _split(header)[-1:])
    # "Duration (min)" is the column's name with a unit, but "Technicians (excluded)" and "Duration (days)" are not.
    named = [r for r in _names(table).get(header_key(header), ()) if is_unit or r.name in {w.name for w in worded}]
    for day in (day for day in WEEKDAYS if table == "technicians" and value_words(day) & set(header_words(header))):
        rest = " ".join(word for word in header_words(header) if word not in value_words(day))
        worded += [
            r._replace(name=r.name.replace("shift", day)) for r in _by_pattern(table, rest) if r.name in _OF_A_DAY
        ]
    found = [*named, *worded] or ([] if is_quick else _misspelt(table, header))
    return sorted({reading.name: reading for reading in sorted(found)}.values(), reverse=True)


def may_mean(table: str, header: str, *names: str) -> bool:
    return any(one.name in names and one.strength >= Strength.VAGUE for one in readings(table, header))


@lru_cache(maxsize=4096)
def ideas(header: str) -> frozenset[str]:
    return frozenset().union(*_split(header))


def key_in(header: str, name: str) -> str:
    """What a header names beside its words for a column of `KEYED`: the pipes of "Load pipes"."""
    plain, (lead, colon, rest) = KEYED[name], header.partition(":")
    if colon and plain in ideas(lead):
        return rest.strip()
    own = {plain, *{"capacity": ("max", "load"), "skill": ("required", "requires")}.get(plain, ())}
    words = re.split(r"[ _]+|(?<=[a-z]{2})(?=[A-Z])", without_unit(header).strip(" ?") or header)
    kept = [word for word in words if not ideas(word) & own]
    is_named = len(kept) < len(words) or plain == "skill" or (plain == "load" and "measure" in ideas(header))
    kept = kept[1:] if len(kept) > 1 and "filler" in ideas(kept[0]) else kept
    return " ".join(kept).strip(" ()[]-") if is_named else ""


def _by_pattern(table: str, header: str) -> Iterator[Reading]:
    words = _split(header)
    numbers = [word for word in header_words(header) if word.isdigit()] if {_NUMBER} in words else []
    known = [word for word in words if word and word != {_NUMBER}]
    # The "de" of "Heure de fin" only joins two words. That of "Heure de" says from when.
    stated = frozenset().union(
        *(word for word in known if "filler" not in word or "per" in word or word in (known[0], known[-1]))
    )
    is_partial = not all(_split(without_unit(header)))
    for pattern in _patterns(table) if len(numbers) < 2 else ():
        if pattern.needs <= stated and all(word & pattern.allows for word in known):
            strength = Strength.PARTIAL if is_partial else pattern.strength
            name = _numbered(table, pattern.name, numbers[0]) if numbers else pattern.name
            if name and (pattern.strength == Strength.PLAIN or not is_partial):
                beside = sum(not word & pattern.needs and "filler" not in word for word in known)
                yield Reading(strength + len(pattern.needs) - pattern.rank / 2 - beside / 4, strength, name)


def _numbered(table: str, name: str, number: str) -> str | None:
    if number == "1" or name in (*ADDING_UP, NOTE):
        return name
    return f"{name}_{number}" if f"{name}_{number}" in BY_NAME[table] else None


@lru_cache(maxsize=4096)
def _split(header: str) -> list[frozenset[str]]:
    """The ideas of each word or phrase. An unknown word has none."""
    words, found = header_words(header[:_LONGEST_HEADER]), []
    if words[:1] == ["optional"]:  # "Optional skills" are a wish, but "Skills (optional)" may only be left blank
        words[0] = "preferred"
    while words:
        size = next((n for n in range(min(len(words), _LONGEST_PHRASE), 1, -1) if _ideas(" ".join(words[:n]))), 1)
        phrase, words = " ".join(words[:size]), words[size:]
        found += [frozenset({_NUMBER})] if phrase.isdigit() else _compound(phrase) or [frozenset()]
    return found


@lru_cache(maxsize=4096)
def _compound(word: str) -> list[frozenset[str]]:
    """Words may be run together, as in "Schichtbeginn" and "starttime"."""
    if found := _ideas(word):
        return [found]
    for cut in range(len(word) - 1, 1, -1):
        head, tail = _ideas(word[:cut]), word[cut:]
        if (
            head
            and all(len(part) > 2 or part in _SHORT for part in (word[:cut], tail))
            and ("filler" not in head or cut > 4)
            and _compound(tail)
        ):
            return [head, *_compound(tail)]
    return []


def _ideas(phrase: str) -> frozenset[str]:
    singulars = (phrase[:-1], re.sub("ies$", "y", phrase)) if len(phrase) > 2 and phrase.endswith("s") else ()
    return next((frozenset(_lexicon()[form]) for form in (phrase, *singulars) if form in _lexicon()), frozenset())


def _misspelt(table: str, header: str) -> list[Reading]:
    key, names = header_key(header), _names(table)
    near = [name for name in names if len(name) == len(key) > 2 and sorted(name) == sorted(key)]
    near = [] if all(_split(header)) else near or get_close_matches(key, [n for n in names if n[-1].isalpha()], 1, 0.82)
    return [Reading(0, Strength.HINT, names[name][0].name) for name in near[:1]]


@cache
def _names(table: str) -> dict[str, list[Reading]]:
    found = defaultdict(list)
    for column in TABLES[table]:
        own, other = (Strength.NAME, Strength.SYNONYM) if column.basic else (Strength.NEW_NAME, Strength.PLAIN)
        for rank, word in enumerate((column.name, *filter(None, column.synonyms.split(",")))):
            strength = other if rank else own
            found[header_key(word)].append(Reading(strength + 20 - rank / 2, strength, column.name))
    return dict(found)


@cache
def _patterns(table: str) -> list[_Pattern]:
    found = []
    for name, entry in (*_data()["both"].items(), *_data()[table].items()):
        patterns, _, beside = entry.partition(";")
        allows = {"filler", *beside.split(), *(["tech"] if table == "technicians" else [])}
        for rank, pattern in enumerate(patterns.split(", ")):
            strength = {"~": Strength.VAGUE, "?": Strength.HINT}.get(pattern[0], Strength.PLAIN)
            for needs in product(*(choice.split("/") for choice in pattern.lstrip("~?").split())):
                found.append(_Pattern(name, frozenset(needs), frozenset({*needs, *allows}), strength, rank))
    return found


@cache
def _lexicon() -> dict[str, set[str]]:
    found = defaultdict(set)
    for idea, words in _data()["ideas"].items():
        for spelling in spellings(words.replace("|", " ").split()):
            found[fold(spelling)].add(idea)
            found[fold(spelling).replace(" ", "")].add(idea)
    return dict(found)


@cache
def _data() -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name("headers.toml").read_text(encoding="utf-8"))
