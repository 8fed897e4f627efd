"""The cells that need nothing but themselves to be understood: lists, flags, places and priorities."""

import ast
import re
import warnings
from functools import lru_cache
from typing import Any

from trptw_cp.formats.sheets.cells import as_text
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.words import fold, is_word, says, value_words

# What each word multiplies a job's penalty by.
PRIORITIES = {"low": 0.5, "normal": 1, "high": 3, "urgent": 10, "emergency": 30}
_INITIALS = {word[0]: word for word in (*PRIORITIES, "medium", "critical")}
_BLANKS = ("", "-", "–", "—", "n/a")
_BLANK_NUMBERS = (*_BLANKS, "na", "null", "none")
FLAGS = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "1.0", "x", "✓", "oui", "vrai", "ja", "wahr", "si", "sí"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "0.0", "non", "faux", "nein", "falsch"), False),
}
_STATUSES = ("not_done", "cancelled", "done", "under_way", "open")
_DEGREES = r"([+-]?\d{1,3}(?:[.,]\d+)?) ?°? ?([nsew])?"
_PAIR = re.compile(rf"{_DEGREES}(?: ?[;/|] ?| ?, | |(?<=[nsew°]),){_DEGREES}")
_TIGHT_PAIR = re.compile(r"([+-]?\d{1,3}\.\d+)(),([+-]?\d{1,3}(?:\.\d+)?)()")


class Names(list[str]):
    """The items of a cell. Its `whole` text may be one name after all, as in "Van 3, north"."""

    def __init__(self, items: list[str], whole: str) -> None:
        super().__init__(items)
        self.whole = whole


def is_blank(cell: Any, kind: str) -> bool:
    if not isinstance(cell, str) or len(cell) > 4:
        return False
    return cell == "" or (kind != "text" and tidy(cell) in (_BLANKS if kind in ("list", "jobs") else _BLANK_NUMBERS))


def bracketed(cell: Any) -> Any:
    """A list that a program wrote out, like ['gas', 'boiler'], as a tuple. Any other cell as it is."""
    if not isinstance(cell, str) or cell[:1] + cell[-1:] not in ("[]", "()", "{}") or len(cell) > 5000:
        return cell
    if re.search(r"[)\]].*[(\[]", cell) and cell[1] not in "[('\"":  # "(HV) cable (LV)" is not in brackets
        return cell
    try:
        with warnings.catch_warnings(action="ignore"):
            listed = ast.literal_eval("[" + re.sub(r"(?<=') +(?=')", ",", cell[1:-1]) + "]")  # NumPy has no commas
        return tuple(tuple(item) if isinstance(item, list) else item for item in listed if item is not None)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        return tuple(name.strip("'\"‘’“”") for name in _split(cell[1:-1]))


def split_list(cell: Any) -> list[str]:
    items = bracketed(cell)
    return (
        [name for item in items if (name := as_text(item).strip())]
        if isinstance(items, tuple)
        else _split(as_text(items))
    )


@lru_cache(maxsize=1024)
def skill_key(skill: str) -> str:
    """Skills with the same key are one skill."""
    return tidy(skill).rstrip(".")


def priority_word(cell: Any) -> float | None:
    """A rank beside the word, as in "1 - High", adds nothing. In "P1 - 4 hours" it is all there is."""
    word = re.sub(r"^p?\d\W+(?=\w)| priority$", "", tidy(cell))
    said = _INITIALS.get(word, word), *re.findall(r"^p\d\b", tidy(cell))
    return next((weight for own in said for group, weight in PRIORITIES.items() if is_word(own, group)), None)


@lru_cache(maxsize=1024, typed=True)
def status(cell: Any) -> str:
    """What a job's status says, or "" if that is not known. "Pro canceled" is cancelled; "to be completed" is not."""
    if whole := next((group for group in _STATUSES if is_word(cell, group)), ""):
        return whole
    text = f" {fold(cell)} "
    found = [group for group in _STATUSES if any(f" {word} " in text for word in value_words(group))]
    if found and found[0] != "not_done" and (len(text.split()) > 3 or value_words("not_yet") & set(text.split())):
        return next((group for group in _STATUSES if says(cell, group)), "")
    return found[0] if found else ""


def team(cell: Any) -> list[list[str]]:
    """The skills of each person: "gas + ladder; anyone"."""
    text = as_text(cell)
    people = re.split(r"[;|\n]", text) if re.search(r"[;|\n]", text) else split_list(cell)
    return [[] if is_word(own, "anyone") else _split(own.replace(" + ", ",")) for own in people if own.strip()]


def coordinate_pair(cell: Any, lon_first: bool = False) -> tuple[float, float] | None:
    """Latitude and longitude. Compass letters say which is which, and a POINT has the longitude first."""
    text = tidy(as_text(cell))
    if point := re.fullmatch(r"point ?\((.*)\)", text):
        text, lon_first = point[1], True
    text = text.removeprefix("geo:").strip("()[] ")
    if not (match := _TIGHT_PAIR.fullmatch(text) or _PAIR.fullmatch(text)):
        return None
    first, second = (
        float(number.replace(",", ".")) * (-1 if compass in ("s", "w") else 1)
        for number, compass in (match.group(1, 2), match.group(3, 4))
    )
    return (second, first) if (match[2] in "ew" if match[2] else lon_first) else (first, second)


def _split(text: str) -> list[str]:
    return [name for part in re.split(r"[|;,\n]", text) if (name := part.strip())]
