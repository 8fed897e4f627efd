"""A time or a date in one cell: any spelling that a calendar reads, and the forms that only Excel has."""

import datetime as dt
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from trptw_cp.basics.spellings import DAY, written

_EPOCHS = {False: dt.datetime(1899, 12, 30), True: dt.datetime(1904, 1, 1)}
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
    has_year: bool = True


def date_name(date: dt.date) -> str:
    return f"day {date.toordinal()}" if date.year == DAY_ONE.year else str(date)


@lru_cache(maxsize=8192, typed=True)
def time_of_day(cell: Any) -> float | None:
    """The minutes of a time with no date. Excel holds one past 24:00 as a span, or as a date early in 1900."""
    if isinstance(cell, dt.timedelta):
        return round(cell.total_seconds()) / 60
    if not (said := written(cell)) or said.minutes is None:
        return None
    if isinstance(cell, dt.datetime) and cell.year <= 1900:
        return max(0, (cell.date() - dt.date(1899, 12, 31)).days) * DAY + _to_the_second(said.minutes)
    if said.names_day or (said.offset is not None and isinstance(cell, str)):
        return None
    return (said.days or 0) * DAY + (said.minutes if isinstance(cell, str) else _to_the_second(said.minutes))


@lru_cache(maxsize=8192, typed=True)
def stamp(cell: Any, is_1904: bool = False) -> Stamp | None:
    if isinstance(cell, str | float) and re.fullmatch(r"\d{5}[.,]\d+", text := str(cell)):
        serial = float(text.replace(",", "."))
        cell = _EPOCHS[is_1904] + dt.timedelta(minutes=round(serial * DAY)) if serial >= FIRST_SERIAL else None
    if isinstance(cell, str) and not written(cell):  # "Di" is Tuesday in German, and Sunday in French
        cell = re.sub(r"^[^\W\d]{2,3}\.?,? (?=\d+[-/.]\d)", "", cell)
    if not (said := written(cell)) or (isinstance(cell, dt.datetime) and cell.year <= 1900):
        return None
    dates, order = said.dates, said.day_first
    if said.day is not None and said.day < 365:
        dates = (DAY_ONE + dt.timedelta(said.day),) * 2
    if dates is None:
        return None
    if order is None and len(fitting := [date for date in dates if date.weekday() == said.weekday]) == 1:
        order = fitting[0] == dates[1]
    minutes = said.minutes if isinstance(cell, str) or not said.minutes else _to_the_second(said.minutes)
    return Stamp(
        dates, order, None if minutes is None else minutes + (said.days or 0) * DAY, said.offset, said.has_year
    )


@lru_cache(maxsize=4096, typed=True)
def date_alone(cell: Any, is_1904: bool = False) -> Stamp | None:
    """A cell of a column of dates, in which a whole number is Excel's or like 20270301, and midnight is no time."""
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", str(cell))
    found = stamp(f"{text}.0" if re.fullmatch(r"[45]\d{4}", text) else text, is_1904)
    return replace(found, minutes=None, offset=None) if found and not found.minutes else None


def _to_the_second(minutes: float) -> float:
    return round(minutes * 60) / 60
