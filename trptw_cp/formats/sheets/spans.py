"""A shift, or one or more windows, in one cell: 8-12, 9:00 AM - 1 PM, before 10, AM."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from trptw_cp.basics.fields import Window, is_overnight
from trptw_cp.basics.spellings import DAY
from trptw_cp.formats.sheets.dates import Stamp, stamp, time_of_day
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.values import bracketed
from trptw_cp.formats.sheets.words import is_word, pattern, unaccented

NOON = 720
HALVES = ((480.0, 720.0), (720.0, 1020.0))
_LONGEST_CELL = 6000
_LONGEST_SPAN = 300
_HALF = re.compile(r"[ap]\.? ?m\.?$")
_TWELVE_HOUR = re.compile(r"(?:[1-9]|1[0-2])(?:[:.][0-5]\d)?")

End = float | Stamp | None


@dataclass(frozen=True)
class Span:
    """An end that is None is open. `half` is "AM" or "PM" if the cell said so. 1-5 `may_be_pm`; 01:00-05:00 not."""

    opens: End
    closes: End
    half: str = ""
    may_be_pm: bool = False


@lru_cache(maxsize=4096, typed=True)
def spans(cell: Any, halves: tuple[Window, Window] = HALVES) -> tuple[Span, ...] | None:
    """None if the cell is no such thing, and no spans for "any time". A single time is an appointment."""
    if isinstance(cell := bracketed(cell), tuple):
        return _listed(cell, halves)
    if not isinstance(cell, str):
        moment = _end(cell) if isinstance(cell, dt.datetime | dt.time | dt.timedelta) else None
        return None if moment is None else (Span(moment, moment),)
    if is_word(cell, "any_time"):
        return ()
    text = unaccented(tidy(cell.replace("\n", ";"))) if len(cell) < _LONGEST_CELL else ""
    if whole := _span(text, halves):
        return (whole,)
    parts = [_span(part.strip(), halves) for part in re.split(rf"[;,|/&+]| (?:{pattern('or')}) ", text)]
    if None in parts and ";" in text:  # dates hold slashes and commas of their own
        parts = [_span(part.strip(), halves) for part in text.split(";")]
    return None if None in parts else tuple(filter(None, parts))


def _listed(items: tuple[Any, ...], halves: tuple[Window, Window]) -> tuple[Span, ...] | None:
    """[480, 720] and ["08:00", "12:00"] are one window; a list of such pairs, or of "8-12", is several."""
    ends = [item if type(item) in (int, float) and (item == 0 or item > 24) else _end(item) for item in items]
    if len(ends) == 2 and None not in ends:
        return (Span(ends[0], ends[1]),)
    parts = [spans(item, halves) for item in items]
    return None if None in parts else tuple(span for part in parts for span in part or ())


def _span(text: str, halves: tuple[Window, Window]) -> Span | None:
    if len(text) >= _LONGEST_SPAN:
        return None
    for half, hours in zip(("AM", "PM"), halves, strict=True):
        if is_word(text, half.lower()):
            return Span(*hours, half)
    # The -05:00 of 2027-03-01T08:00-05:00 is an offset, and the -12:00 of 2027-03-01 08:00-12:00 an end.
    if re.search(r"\dt\d|:\d\d:\d\d[+-]\d\d:?\d\d$", text) and (moment := stamp(text)):
        return Span(moment, moment)
    for gap in reversed(list(re.finditer(",? ", text[:40]))):
        if (
            (day := stamp(text[: gap.start()]))
            and day.minutes is None
            and (dated := _on(day, text[gap.end() :], halves))
        ):
            return dated
    if named := re.fullmatch(r"([a-z .-]+?):? \(?(\d[^()]*)\)?", text):  # "Morning (8-12)" states its own hours
        text = named[2] if is_word(named[1], "am", "pm", "any_time") else text
    after = re.fullmatch(rf"(?:(?:{pattern('from')}) |>=? ?)(.+)", text)
    if both := _range(after[1] if after else text):
        return both
    before = re.fullmatch(rf"(?:(?:{pattern('until')}) |<=? ?)(.+)", text)
    single = (after or before or (text, text))[1]
    if (end := _end(single, may_be_bare=bool(after or before))) is None:
        return None
    return Span(None if before else end, None if after else end, may_be_pm=bool(_TWELVE_HOUR.fullmatch(single)))


def _on(day: Stamp, text: str, halves: tuple[Window, Window]) -> Span | None:
    """Hours after a date. A single time there is on the 24-hour clock."""
    hours = Span(0, DAY) if is_word(text, "any_time") else _span(text, halves)
    if not hours or isinstance(hours.opens, Stamp) or isinstance(hours.closes, Stamp):
        return None
    opens, closes = hours.opens or 0, DAY if hours.closes is None else hours.closes
    closes += DAY * (closes < opens and is_night(opens, closes))
    first, last = (replace(day, minutes=end) for end in (opens, closes))
    return Span(first, last, hours.half, hours.may_be_pm and opens != closes)


def is_night(opens: float, closes: float) -> bool:
    """22:00 to 06:00 is. 10:00 to 2:00 is likelier written on the 12-hour clock."""
    return NOON + 60 <= opens < DAY and is_overnight(opens, closes)


def _range(text: str) -> Span | None:
    for mark in re.finditer(rf" ?(?:->|[-–—‑~→]|\.\.+|/(?=\d{{4}}-)) ?| (?:{pattern('to')}) ", text):
        first, last = text[: mark.start()], text[mark.end() :]
        opens, closes = _end(first, may_be_bare=True), _end(last, may_be_bare=True)
        if opens is None or closes is None:
            continue
        if isinstance(opens, Stamp) or isinstance(closes, Stamp):
            return Span(opens, closes)
        is_loose = [_TWELVE_HOUR.fullmatch(end) is not None for end in (first, last)]
        if is_loose[0] and _HALF.search(last) and opens + NOON <= closes:  # 1-3 PM
            opens += NOON
        if is_loose[1] and closes <= opens < closes + NOON and first != last and opens < NOON + 60:  # 9-5
            return Span(opens, closes + NOON)
        return Span(opens, closes, may_be_pm=all(is_loose))
    return None


def _end(cell: Any, may_be_bare: bool = False) -> End:
    """In a range, 8 and 8.30 and 0830 are times of day. 8.5 is not, since it may be 08:30 or 08:50."""
    if (minutes := time_of_day(cell)) is not None:
        return minutes
    if may_be_bare and (bare := re.fullmatch(r"([01]?\d|2[0-4])(?:\.?([0-5]\d))?", cell)):
        return 60 * int(bare[1]) + int(bare[2] or 0)
    found = stamp(cell)
    return found if found and found.minutes is not None else None


def length(start: Any, end: Any) -> float | None:
    """The minutes from one time of day to the next at `end`."""
    first, last = (found.minutes if isinstance(found, Stamp) else found for found in map(_end, (start, end)))
    return None if first is None or last is None else (last - first) % DAY
