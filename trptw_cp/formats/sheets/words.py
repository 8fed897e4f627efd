"""The words of `words.toml`, and the forms in which headers and cells are compared with them."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_UNIT = re.compile(r"[(\[][^()\[\]]*[^\d()\[\]][)\]]\W*$")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_NO_LANGUAGE = ("vague", "hint")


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
    return fold(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header)).split()


def loose_key(header: str) -> str:
    """A header without its fillers, plurals and word order: "No. of work orders" is "order work"."""
    words = header_words(header)
    kept = [word for word in words if word not in value_words("filler")] or words
    return " ".join(sorted(word.removesuffix("s") if len(word) > 3 else word for word in kept))


def column_words(table: str, name: str, entry: str = "") -> list[str]:
    """The headers of a column in every language, or else its "vague" or "hint" ones."""
    sections = [_data()[part].get(name, {}) for part in (table, "both")]
    lists = [
        words
        for section in sections
        for key, words in section.items()
        if (key == entry if entry else key not in _NO_LANGUAGE)
    ]
    return [spelling for words in lists for spelling in _spellings(words)]


@cache
def value_words(group: str) -> frozenset[str]:
    return frozenset(fold(word) for words in _data()["values"][group].values() for word in _spellings(words))


def is_word(cell: Any, *groups: str) -> bool:
    return isinstance(cell, str) and any(fold(cell) in value_words(group) for group in groups)


def says(cell: Any, group: str) -> bool:
    """Whether the cell is such a word, perhaps with a remark after it: "Cancelled by customer", "Sick (flu)"."""
    return is_word(cell, group) or is_word(re.split(r" ?[(:,] ?| [-–] | (?:by|par|vom|por) ", str(cell))[0], group)


@cache
def pattern(group: str) -> str:
    """A regular expression for any word of the group, in text without accents."""
    return "|".join(word.replace(" ", "[ '’]") for word in sorted(value_words(group), key=len, reverse=True))


@cache
def english_months() -> dict[str, str]:
    names = {language: fold(words).split() for language, words in _data()["values"]["months"].items()}
    return {name: english for months in names.values() for name, english in zip(months, names["en"], strict=True)}


def _spellings(words: str) -> list[str]:
    return list(dict.fromkeys(form for word in words.split(", ") for form in (word, word.translate(_UMLAUTS))))


@cache
def _data() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))
