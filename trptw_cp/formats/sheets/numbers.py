"""Numbers as offices write them: decimal commas, thousands marks, currency signs and compass letters."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from trptw_cp.basics import fields
from trptw_cp.basics.fields import FieldError, shown

_PLAIN = re.compile(r"[+-]?(?:\d+(?P<mark>[.,])?\d*|(?P<lead>[.,])\d+)(?:e[+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?P<group>[., '’])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))(?P<mark>[.,])\d+)?"
)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_POINTED = re.compile(r"-?\d+\.\d+", re.ASCII)
_COMPASS = re.compile(r"([\d.,]+) ?°? ?([nsew])?")


@lru_cache(maxsize=4096, typed=True)
def tidy(cell: Any) -> str:
    """A cell in lower case, with plain digits, signs and spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(cell)).replace("−", "-").casefold().split())


class Numbers:
    """The numbers of one table. Whether 1,500 is one and a half follows from how its other numbers are written."""

    def __init__(self, delimiter: str, cells: Iterable[tuple[str, Any]]) -> None:
        """`cells` are the table's numbers, each after the kind of its column."""
        self._semicolons = delimiter == ";"
        self._decimal_marks: set[str] = set()
        marks = self._decimal_marks
        for kind, cell in cells:
            if not isinstance(cell, str) or not (
                ("." in cell and "." not in marks) or ("," in cell and "," not in marks)
            ):
                continue
            text = _bare(cell)
            is_clear = kind in ("latitude", "longitude") or not _EITHER.fullmatch(text)
            if is_clear and (match := _PLAIN.fullmatch(text) or _GROUPED.fullmatch(text)) and match["mark"]:
                self._decimal_marks.add(match["mark"])

    def number(self, cell: Any) -> float:
        if type(cell) in (int, float):
            return fields.finite(cell)
        text = _bare(cell)
        if (either := _EITHER.fullmatch(text)) and not self._is_decimal(either[1], text):
            text = text.replace(either[1], "")
        elif not either and (grouped := _GROUPED.fullmatch(text)):
            text = text.replace(grouped["group"], "")
        if not _PLAIN.fullmatch(text):
            raise FieldError(f"{shown(str(cell))} is not a number. Write it like 30 or 12.5.")
        return fields.finite(float(text.replace(",", ".")))

    def degrees(self, cell: Any, limit: int) -> float:
        if type(cell) is float and abs(cell) <= limit:
            return cell
        if type(cell) is str and _POINTED.fullmatch(cell) and abs(float(cell)) <= limit:
            return float(cell)
        text = tidy(cell)
        if compass := _COMPASS.fullmatch(text):
            text = ("-" if compass[2] in ("s", "w") else "") + compass[1]
        if not _PLAIN.fullmatch(text := text.rstrip("°")):
            raise FieldError(f"{shown(str(cell))} is not in decimal degrees. Write it like 48.8566.")
        if abs(degrees := float(text.replace(",", "."))) > limit:
            raise FieldError(
                f"{text} is outside -{limit} to {limit}. Check the decimal mark, and which column is which."
            )
        return degrees

    def _is_decimal(self, mark: str, text: str) -> bool:
        usual = "," if self._semicolons else "."
        if self._decimal_marks == {mark} or (not self._decimal_marks and mark == usual):
            return True
        # Coordinates pasted from a map have points even in a file whose own numbers have commas.
        if len(self._decimal_marks) == 1 and not (self._semicolons and mark == ","):
            return False
        whole, decimal = text.replace(mark, ""), text.replace(mark, ".") + "0"
        raise FieldError(f'"{text}" may have a decimal mark or a thousands mark. Write {whole} or {decimal}.')


def _bare(cell: Any) -> str:
    return re.sub(r"[$€£¥] ?| ?[$€£¥]|^'", "", tidy(cell))
