"""The words of `words.toml`, and the forms in which headers and cells are compared with them."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_UNIT = re.compile(r"[(\[][^()\[\]]*[^\d()\[\]][)\]]\W*$")
_BETWEEN_WORDS = re.compile(
    r"(?<=[a-z]{2})(?=[A-Z\d])|(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2}|\d)|['’]s\b"
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


@lru_cache(maxsize=4096, typed=True)
def fold(cell: Any) -> str:
    """Only the words, in lower case and without accents: "Après-midi" is "apres midi"."""
    return " ".join(re.findall(r"[^\W_]+|#", unaccented(str(cell)).casefold()))


def unaccented(text: str) -> str:
    return text if text.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def without_unit(header: str) -> str:
    return _UNIT.sub("", unicodedata.normalize("NFKC", header))


def header_key(header: str) -> str:
    """A header without its case, accents, spacing, punctuation or unit: "Shift start (hh:mm)" is "shiftstart"."""
    return "".join(filter(str.isalnum, fold(without_unit(header))))


def header_words(header: str) -> list[str]:
    """ "SLAEndTime2" is sla, end, time and 2."""
    return fold(_BETWEEN_WORDS.sub(" ", header)).split()


@cache
def value_words(group: str) -> frozenset[str]:
    return frozenset(fold(word) for word in spellings(re.split(r", | \| ", _data()[group])))


def is_word(cell: Any, *groups: str) -> bool:
    return isinstance(cell, str) and any(fold(cell) in value_words(group) for group in groups)


def says(cell: Any, group: str) -> bool:
    """Whether the cell is such a word, perhaps with a remark after it: "Cancelled by customer", "Sick (flu)"."""
    return is_word(cell, group) or is_word(re.split(r" ?[(:,] ?| [-–] | (?:by|par|vom|por) ", str(cell))[0], group)


@cache
def pattern(group: str) -> str:
    """A regular expression for any word of the group, in text without accents."""
    return "|".join(word.replace(" ", "[ '’]") for word in sorted(value_words(group), key=len, reverse=True))


def spellings(words: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(form for word in words for form in (word, word.translate(_UMLAUTS))))


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
