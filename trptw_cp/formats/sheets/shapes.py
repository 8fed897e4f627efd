"""Whether a column's cells look like a kind of value."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from trptw_cp.formats.sheets.cells import is_error
from trptw_cp.formats.sheets.dates import date_alone, stamp, time_of_day
from trptw_cp.formats.sheets.days_off import days_off
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.options import UNITS
from trptw_cp.formats.sheets.spans import spans
from trptw_cp.formats.sheets.values import FLAGS, coordinate_pair, priority_word, status
from trptw_cp.formats.sheets.weekdays import weekdays
from trptw_cp.formats.sheets.words import is_word, says

Test = Callable[[Any], object]
_TRIED = 41


def some(cells: Sequence[Any]) -> Sequence[Any]:
    return cells[:: len(cells) // _TRIED + 1]


def mostly(cells: Sequence[Any], test: Test) -> bool:
    """Whether half of them pass. It stops as soon as that is settled."""
    tried, counts = some(cells), [0, 0]
    for cell in tried:
        counts[bool(test(cell))] += 1
        if 2 * counts[True] >= len(tried) or 2 * counts[False] > len(tried):
            break
    return 2 * counts[True] >= len(tried) > 0


def may_be(kind: str, cells: Sequence[Any]) -> bool:
    """Enough for a header that names the column. The cells that do not fit are then refused one by one."""
    test = _POSSIBLE.get(kind)
    return test is None or not cells or mostly(cells, lambda cell: is_error(cell) or test(cell))


def must_be(kind: str, cells: Sequence[Any]) -> bool:
    """Enough for a header that says little or nothing."""
    return kind in _CERTAIN and mostly(cells, _CERTAIN[kind])


def is_number(cell: Any) -> bool:
    return re.fullmatch(r"[-+$€£¥' ]*[.,]?\d[\d.,'’ ]*(?:e[+-]?\d+)?[$€£¥°]? ?[nsew]?", tidy(cell)) is not None


def is_flag(cell: Any) -> bool:
    """Yes or no, in words."""
    return tidy(cell) in FLAGS and not is_number(cell)


def grade(cell: Any) -> int | None:
    """3, "Band 3" or "L3"."""
    found = re.fullmatch(r"(?:[a-z]+ ?)?(\d{1,3})(?:\.0)?", tidy(cell))
    return int(found[1]) if found else None


def is_wording(cell: Any) -> bool:
    """Neither a number, a time, a date, nor yes or no."""
    is_value = is_number(cell) or tidy(cell) in FLAGS or stamp(cell) or spans(cell) or days_off(cell)
    return isinstance(cell, str) and not is_value and not re.fullmatch(r"[\d.,]+ ?[a-z%]{1,7}", tidy(cell))


def is_free_text(cells: Sequence[Any]) -> bool:
    """Sentences, streets or contacts, and not a few words that come again and again."""
    is_long = mostly(cells, lambda cell: re.search(r"\S@\S|://|(?:[^\s,;|]+ ){2}\S", str(cell)))
    return is_long and all(map(is_wording, some(cells))) and 3 * len(set(cells)) > 2 * len(cells)


def _is_time(cell: Any) -> bool:
    if time_of_day(cell) is not None:
        return True
    return (found := stamp(cell)) is not None and found.minutes is not None


def _is_range(cell: Any) -> bool:
    """Or an appointment with its date, which cannot be a duration."""
    found = spans(cell)
    return bool(found and (found[0].opens != found[0].closes or stamp(cell))) and not date_alone(cell)


def _is_place(cell: Any) -> bool:
    pair = coordinate_pair(cell)
    return pair is not None and any(degrees % 1 for degrees in pair)


def _is_duration(cell: Any) -> bool:
    return is_number(cell) or _is_time(cell) or re.fullmatch(r"(?:pt)?(?:[\d.,:]+ ?[a-z]* ?)", tidy(cell)) is not None


_POSSIBLE: dict[str, Test] = {
    **dict.fromkeys(("latitude", "longitude", "coordinate", "amount", "count"), is_number),
    "time": lambda cell: (
        _is_time(cell)
        or is_number(cell)
        or stamp(cell)
        or says(cell, "off")
        or spans(cell) == ()
        or is_word(cell, "asap")
    ),
    "span": lambda cell: (
        (spans(cell) is not None and not date_alone(cell)) or says(cell, "off") or is_word(cell, "asap")
    ),
    "duration": lambda cell: _is_duration(cell) or re.match(r"(?:pt)?[\d.,]+ ?[hms]", tidy(cell)),
    "lag": lambda cell: _is_duration(cell) or re.match(r"-?\d+ ?[hmd]", tidy(cell)) or is_word(cell, "any_time"),
    "weekdays": weekdays,
    "days_off": days_off,
    "rota": lambda cell: tidy(cell) in FLAGS or says(cell, "off") or spans(cell) is not None,
    "place": coordinate_pair,
    "address": lambda cell: not (_is_place(cell) or is_flag(cell) or (":" in str(cell) and _is_time(cell))),
    "date": date_alone,
    "status": lambda cell: not (is_number(cell) or tidy(cell) in FLAGS or stamp(cell)),
    "unit": lambda cell: is_word(cell, *UNITS, "days"),
    "zone": lambda cell: re.match(
        r"(?:africa|america|asia|atlantic|australia|europe|indian|pacific|us|etc)/|utc", tidy(cell)
    ),
    "grade": grade,
    "flag": lambda cell: tidy(cell) in FLAGS,
    "priority": lambda cell: is_number(cell) or priority_word(cell),
}
_CERTAIN: dict[str, Test] = {
    "span": lambda cell: _is_range(cell) or (spans(cell) == () and not is_word(cell, "open", "anyone")),
    "date": lambda cell: not re.fullmatch(r"\d+", tidy(cell)) and date_alone(cell),
    "time": _is_time,
    "weekdays": weekdays,
    "place": _is_place,
    "status": lambda cell: status(cell) or says(cell, "off"),
    "priority": lambda cell: len(str(cell)) > 1 and priority_word(cell),
    "unit": lambda cell: is_word(cell, *UNITS),
    "duration": lambda cell: re.fullmatch(r"\d{1,3}(?:[.,]\d+)? ?(?:mins?|minutes|hrs?|hours?)?", tidy(cell)),
}
