"""A technician's days off in one cell: days of the week, dates, and ranges of dates."""

import re
from functools import lru_cache
from typing import Any, NamedTuple

from trptw_cp.formats.sheets.dates import Stamp, date_alone
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.values import split_list
from trptw_cp.formats.sheets.weekdays import weekdays
from trptw_cp.formats.sheets.words import is_word, pattern, unaccented


class DaysOff(NamedTuple):
    weekdays: frozenset[int]
    ranges: tuple[tuple[Stamp, Stamp], ...]


@lru_cache(maxsize=1024, typed=True)
def days_off(cell: Any, is_1904: bool = False) -> DaysOff | None:
    """None if the cell is no such thing."""
    days: set[int] = set()
    ranges = []
    for item in [cell] if _range(cell, is_1904) else split_list(cell):
        if found := _range(item, is_1904):
            ranges.append(found)
        elif named := weekdays(item):
            days |= named
        elif not is_word(item, "no_job"):
            return None
    return DaysOff(frozenset(days), tuple(ranges))


def _range(cell: Any, is_1904: bool) -> tuple[Stamp, Stamp] | None:
    text = unaccented(tidy(cell))
    if re.match(r"[a-z]+[,;]", text):  # "Wed, 2027-03-02" is two days off
        return None
    if date := date_alone(cell, is_1904):
        return date, date
    for mark in re.finditer(rf" ?[-–—] ?| (?:{pattern('to')}|au) ", text):
        if (first := date_alone(text[: mark.start()])) and (last := date_alone(text[mark.end() :])):
            return first, last
    return None
