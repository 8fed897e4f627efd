"""A date in one cell, perhaps with a time and an offset from UTC."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from trptw_cp.formats.sheets.clocks import DAY, clock_time, minutes_into_day
from trptw_cp.formats.sheets.numbers import tidy
from trptw_cp.formats.sheets.words import english_months, unaccented

DATE = (
    r"(?:[a-z]{2,10}\.?,? )??(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}"
    r"|\d\d?(?:st|nd|rd|th|er|\.)?[ -](?:de )?[a-z]{3,10}\.?,?[ -](?:de )?(?:\d\d){1,2}"
    r"|[a-z]{3,10}\.? \d\d?(?:st|nd|rd|th)?,? \d{4})"
)
_DATED = re.compile(
    r"(?P<date>.{6,40}?\d)(?:t|,? |,? at )(?P<clock>\d{1,2}(?:[:h]| ?[ap]m)[^z+-]*?)"
    r" ?(?P<utc>z|utc|gmt)?(?:(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>\d\d))?)?"
)
_SERIAL = re.compile(r"\d{5}[.,]\d+")
_EPOCHS = {False: dt.datetime(1899, 12, 30), True: dt.datetime(1904, 1, 1)}
_NUMBERED = re.compile(r"day ([1-9]\d?\d?)(?:,? (.+))?")
DAY_ONE = dt.date.min  # a Monday, from which a week without dates counts: "day 2 08:00"
FIRST_SERIAL = 20_000  # Excel's number for a day of 1954


@dataclass(frozen=True)
class Stamp:
    """`dates` are the readings with the month first and with the day first; `day_first` is set if the cell shows which.

    `minutes` is None for a date alone. `offset` is in minutes east of UTC.
    """

    dates: tuple[dt.date, dt.date]
    day_first: bool | None = None
    minutes: float | None = None
    offset: float | None = None


def date_name(date: dt.date) -> str:
    return f"day {date.toordinal()}" if date.year == DAY_ONE.year else str(date)


def stamp(cell: Any, is_1904: bool = False) -> Stamp | None:
    if isinstance(cell, dt.datetime):
        offset = cell.utcoffset()
        east = None if offset is None else offset.total_seconds() / 60
        return Stamp((cell.date(),) * 2, None, minutes_into_day(cell.time()), east) if cell.year > 1900 else None
    if isinstance(cell, dt.date):
        return Stamp((cell, cell))
    return _written(tidy(cell), is_1904)


def date_alone(cell: Any, is_1904: bool = False) -> Stamp | None:
    """A cell of a column of dates, in which a whole number is Excel's or like 20270301, and midnight is no time."""
    text = tidy(cell)
    if re.fullmatch(r"20\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    found = _written(f"{text}.0", is_1904) if re.fullmatch(r"[45]\d{4}", text) else _written(text, is_1904)
    return replace(found, minutes=None, offset=None) if found and not found.minutes else None


@lru_cache(maxsize=4096)
def _written(text: str, is_1904: bool) -> Stamp | None:
    if _SERIAL.fullmatch(text) and (serial := float(text.replace(",", "."))) >= FIRST_SERIAL:
        return stamp(_EPOCHS[is_1904] + dt.timedelta(minutes=round(serial * DAY)))
    if numbered := _NUMBERED.fullmatch(text):
        minutes = clock_time(numbered[2]) if numbered[2] else None
        day = dt.date.fromordinal(int(numbered[1]))
        return None if numbered[2] and minutes is None else Stamp((day, day), None, minutes)
    if re.fullmatch(DATE, text := unaccented(text)):
        return _date(text)
    match = _DATED.fullmatch(text)
    if not match or (minutes := clock_time(match["clock"])) is None or not (date := _date(match["date"])):
        return None
    offset = 0 if match["utc"] else None
    if match["sign"]:
        offset = int(match["sign"] + "1") * (60 * int(match["hours"]) + int(match["minutes"] or 0))
    return replace(date, minutes=minutes, offset=offset)


@lru_cache(maxsize=1024)
def _date(text: str) -> Stamp | None:
    from dateutil.parser import parse

    text = re.sub(r"^[a-z]+\.?,? (?=\d+(?:[-/.]|\w* [a-z]))|\bde |(?<=\d)er\b", "", text)  # a weekday adds nothing
    text = re.sub("[a-z]+", lambda word: english_months().get(word[0], word[0]), text)
    orders = (False, False) if re.match(r"\d{4}", text) else (False, True)
    try:
        month_first, day_first = (parse(text, dayfirst=order, ignoretz=True).date() for order in orders)
    except (ValueError, OverflowError):
        return None
    if numbers := re.match(r"(\d\d?)([-/.])(\d\d?)\2", text):
        if int(numbers[3]) > 12:
            return Stamp((month_first, day_first), False)
        if int(numbers[1]) > 12 or numbers[2] == ".":
            return Stamp((month_first, day_first), True)
    return Stamp((month_first, day_first))
