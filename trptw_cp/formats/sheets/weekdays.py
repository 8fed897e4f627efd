"""Days of the week in one cell: Mon-Fri, Tue, Thu, weekends. Monday is 0."""

import re
from functools import cache, lru_cache
from typing import Any

from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.values import split_list
from trptw_cp.formats.sheets.words import is_word, pattern, unaccented, value_words

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"weekdays": range(5), "weekend": range(5, 7), "every_day": range(7)}


@lru_cache(maxsize=1024, typed=True)
def weekdays(cell: Any) -> frozenset[int] | None:
    """None if the cell is no such thing."""
    days: set[int] = set()
    for item in split_list(cell):
        if group := next((group for group in _GROUPS if is_word(item, group)), None):
            days.update(_GROUPS[group])
            continue
        text = re.sub(rf"^(?:{pattern('from')}|du) |\.", "", unaccented(tidy(item)))
        text = re.sub(rf" (?:{pattern('or')}) ", " ", text)
        for part in re.split("[ /&+]+", re.sub(rf" ?[-–—] ?| (?:{pattern('to')}|au|through) ", "-", text)):
            ends = [_numbers().get(name, -1) for name in part.split("-")]
            if -1 in ends:
                return None
            is_range = len(ends) == 2  # Mon-Wed-Fri is a list
            days.update([(ends[0] + n) % 7 for n in range((ends[1] - ends[0]) % 7 + 1)] if is_range else ends)
    return frozenset(days) or None


@cache
def _numbers() -> dict[str, int]:
    return {word: number for number, name in enumerate(WEEKDAYS) for word in value_words(name)}
