"""How times are written. This tells what a text says, and `Calendar` where that falls on a day."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

DAY = 1440
_LONGEST_TEXT = 160
_NAMED = {"noon": 720, "12 noon": 720, "midday": 720, "midi": 720, "midnight": 0, "minuit": 0}
_MONTHS = (
    "january janvier januar enero",
    "february fevrier februar febrero",
    "march mars marz maerz mrz marzo",
    "april avril abril",
    "may mai mayo",
    "june juin juni junio",
    "july juillet juli julio",
    "august aout agosto",
    "september septembre septiembre",
    "october octobre oktober octubre",
    "november novembre noviembre",
    "december decembre dezember diciembre",
)
_WEEKDAYS = (
    "monday lundi montag lunes",
    "tuesday mardi dienstag di martes",
    "wednesday weds mercredi mittwoch miercoles",
    "thursday jeudi donnerstag do jueves",
    "friday vendredi freitag viernes",
    "saturday samedi samstag sonnabend sabado",
    "sunday dimanche sonntag domingo",
)
_CLOCK = (
    r"(?P<hour>\d{1,3})(?:(?: ?[:h] ?|\.)(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?)?"
    r" ?(?:(?P<half>[ap])(?:\.? ?m\.?|(?(minute)|(?!)))|(?P<word>h|hrs?|uhr))?"  # 7:30a, but 7a is a flat
)
_OFFSET = re.compile(
    r"(?P<rest>.+?) ?\(?(?:(?P<utc>z|utc|gmt)|(?:utc|gmt|(?=[+-]\d\d))(?P<sign>[+-])(?P<hours>\d\d?)"
    r"(?::?(?P<minutes>[0-5]\d))?)\)?"
)
_DAYS_ON = re.compile(
    r"(?P<rest>.+?),? ?[(\[]?(?:(?P<days>[+-] ?\d{1,9}) ?(?:d|days?|j|t)|(?:[dj] ?)?(?P<few>\+ ?\d)"
    r"|(?:the )?next day|(?:le )?lendemain|(?:am )?folgetag)[)\]]?"
)
_NUMERIC_DATE = re.compile(r"(\d\d?)([-/.])(\d\d?)\2((?:\d\d){1,2})")
_DAY_NUMBER, _MONTH, _YEAR = r"(?P<day>\d\d?)(?:st|nd|rd|th|er|\.)?", r"(?P<month>[a-z]{3,10})\.?", r"(?P<year>\d{4}"
_WORDED_DATES = (
    re.compile(rf"{_DAY_NUMBER}[ -](?:de )?{_MONTH}(?:,?[ -](?:de )?{_YEAR}|\d\d))?"),
    re.compile(rf"{_MONTH} {_DAY_NUMBER}(?:,? {_YEAR}))?"),
)
_LEAP_YEAR = 2000


@dataclass(frozen=True)
class Written:
    """What a time says, part by part. A part that it leaves out is None.

    Attributes:
        minutes: From midnight on the wall clock. They may pass 24:00.
        dates: The readings with the month first and with the day first, which differ only for the likes of 03/04/2027.
        day_first: Which of them the spelling itself shows to be meant.
        offset: Minutes east of UTC.
        days: On from the date, or else from the first day: 1 for "02:00 (+1)".
        day: Counted from 0: 1 for "Day 2".
        weekday: Monday is 0.
        has_year: False for "2 Mar", whose `dates` then have a stand-in year.
    """

    minutes: float | None = None
    dates: tuple[dt.date, dt.date] | None = None
    day_first: bool | None = None
    offset: float | None = None
    days: int | None = None
    day: int | None = None
    weekday: int | None = None
    has_year: bool = True

    @property
    def names_day(self) -> bool:
        return not (self.dates is None and self.day is None and self.weekday is None)

    @property
    def is_bare(self) -> bool:
        """Whether it is a time of day that says nothing of which day."""
        return not self.names_day and self.days is None and (self.minutes or 0) < DAY


def written(value: Any) -> Written | None:
    """What a text, a `datetime`, a `date` or a `time` says. None for anything else, a bare number included."""
    if isinstance(value, str):
        return _written(_tidy(value)) if len(value) <= _LONGEST_TEXT else None
    if isinstance(value, dt.datetime | dt.time) and value == value:  # pandas' missing time is a datetime too
        offset = value.utcoffset()
        minutes = 60 * value.hour + value.minute + (value.second + value.microsecond / 1e6) / 60
        dates = (value.date(),) * 2 if isinstance(value, dt.datetime) else None
        return Written(minutes, dates, offset=None if offset is None else offset.total_seconds() / 60)
    return Written(dates=(value, value)) if isinstance(value, dt.date) and value == value else None


def written_ends(text: str) -> tuple[str, str] | None:
    """The two ends of a window in one text, such as "2027-03-02 08:00-17:00". A day alone is both its ends."""
    if len(text) > _LONGEST_TEXT:
        return None
    if (whole := written(text)) and whole.minutes is None:
        return text, text
    if whole and re.search(r"\dT\d.*-(0\d|1[0-2]):?\d\d\s*$", text) and (whole.minutes or 0) >= -(whole.offset or 0):
        return None  # one moment west of Greenwich
    for dash in re.finditer(r"\s*(?:[-–—/]|\.\.|\s(?:to|until|bis|à)\s)\s*", text, re.IGNORECASE):
        ends = text[: dash.start()].strip(), text[dash.end() :].strip()
        if all(written(end) or number_in(end) is not None for end in ends):
            return ends
    return None


def number_in(text: str) -> float | None:
    return float(text) if re.fullmatch(r"\s*-?(\d{1,15}\.?\d*|\.\d+)([eE]\d)?\s*", text, re.ASCII) else None


def clock_time(text: str) -> float | None:
    """The minutes from midnight, if this text in lower case is like 9:30, 9h30, 9:30 am or noon."""
    if text in _NAMED:
        return _NAMED[text]
    match = re.fullmatch(_CLOCK, text, re.ASCII)
    if not match or not (match["half"] or match["word"] or re.search("[:h]", text)):
        return None
    hour = int(match["hour"])
    if hour > (12 if match["half"] else 999 if ":" in text else 48):
        return None
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "p" else 0)
    return 60 * hour + int(match["minute"] or 0) + float((match["second"] or "0").replace(",", ".")) / 60


def _tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).replace("−", "-")
    return " ".join(text.casefold().split())


@lru_cache(maxsize=8192)
def _written(text: str) -> Written | None:
    if found := _with_days_on(text):
        return found
    match = _OFFSET.fullmatch(text)
    if not match or not (found := _with_days_on(match["rest"])) or found.minutes is None:
        return None
    if match["utc"]:
        return replace(found, offset=0)
    # After a time without its date, "-05:00" is the end of a window.
    is_window = match["sign"] == "-" and not found.dates and not re.search("utc|gmt", text)
    east = int(match["sign"] + "1") * (60 * int(match["hours"]) + int(match["minutes"] or 0))
    return None if is_window or not -12 * 60 <= east <= 14 * 60 else replace(found, offset=east)


def _with_days_on(text: str) -> Written | None:
    if found := _day_and_clock(text):
        return found
    match = _DAYS_ON.fullmatch(text)
    if not match or not (found := _day_and_clock(match["rest"])) or found.minutes is None:
        return None
    return replace(found, days=int((match["days"] or match["few"] or "1").replace(" ", "")))


def _day_and_clock(text: str) -> Written | None:
    if (minutes := clock_time(re.sub(r"^(0\d)([0-5]\d)$", r"\1:\2", text))) is not None:
        return Written(minutes)
    if found := _day(text):
        return found
    if basic := re.fullmatch(r"(\d{4})(\d\d)(\d\d)t(\d\d)(\d\d)(\d\d)?", text):
        return _day_and_clock("{}-{}-{} {}:{}:{}".format(*basic.groups("00")))
    for gap in re.finditer(r",? (?:at |a |um )?|(?<=\d)t(?=\d)", text):
        minutes = clock_time(re.sub(r"^(0\d)([0-5]\d)$", r"\1:\2", text[gap.end() :]))
        if minutes is not None and (found := _day(text[: gap.start()])):
            return replace(found, minutes=minutes)
    return None


@lru_cache(maxsize=1024)
def _day(text: str) -> Written | None:
    if numbered := re.fullmatch(r"day ([1-9]\d{0,8})", text):
        return Written(day=int(numbered[1]) - 1)
    if found := _date(text):
        return found
    if not (named := re.fullmatch(r"([a-z]{2,10})\.?(?:,? (.+))?", text)):
        return None
    if (weekday := _position(named[1], _WEEKDAYS)) is None:
        return None
    found = _date(named[2]) if named[2] else Written()
    return found and replace(found, weekday=weekday)


def _date(text: str) -> Written | None:
    if iso := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", text):
        date = _valid(*map(int, iso.groups()))
        return Written(dates=(date, date)) if date else None
    if numbers := _NUMERIC_DATE.fullmatch(text):
        first, second, year = int(numbers[1]), int(numbers[3]), _year(numbers[4])
        month_first, day_first = _valid(year, first, second), _valid(year, second, first)
        if not (either := month_first or day_first):
            return None
        shown = False if not day_first else True if not month_first or numbers[2] == "." else None
        return Written(dates=(month_first or either, day_first or either), day_first=shown)
    for pattern in _WORDED_DATES:
        if (words := pattern.fullmatch(text)) and (month := _position(words["month"], _MONTHS)) is not None:
            date = _valid(_year(words["year"]) if words["year"] else _LEAP_YEAR, month + 1, int(words["day"]))
            return Written(dates=(date, date), has_year=bool(words["year"])) if date else None
    return None


def _position(word: str, names: tuple[str, ...]) -> int | None:
    """Of the one name that the word is, or is short for."""
    found = [number for number, own in enumerate(names) if word in own.split()]
    found = found or [number for number, own in enumerate(names) if any(name.startswith(word) for name in own.split())]
    return found[0] if len(found) == 1 else None


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _valid(year: int, month: int, day: int) -> dt.date | None:
    with suppress(ValueError):
        return dt.date(year, month, day)
    return None
