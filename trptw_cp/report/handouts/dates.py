"""Where a day's times fall on the calendar."""

import datetime as dt
import re
from dataclasses import dataclass

from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.fields import shown
from trptw_cp.model.instance import Instance

_EPOCH = dt.date(1970, 1, 1)
_FIRST_TIMESTAMP = 10**9  # September 2001. No day counts so many seconds from its own midnight.


@dataclass(frozen=True)
class Dates:
    """Times count from `midnight`, in units of `unit`. `first` is the date of the day as a whole."""

    first: dt.date
    midnight: dt.datetime
    unit: dt.timedelta

    @property
    def title(self) -> str:
        return f"{self.first:%A} {self.first.day} {self.first:%B %Y}"

    def moment(self, time: float) -> dt.datetime:
        """Rounded as the clock times are. Without a time zone, it is what the clock on the wall shows."""
        try:
            return self.midnight + round(time) * self.unit
        except OverflowError:
            raise InputError(f"the time {time} lies past the year 9999. Count times from the day's midnight.") from None


def dates_of(instance: Instance, date: dt.date | str | None) -> Dates | None:
    """From the day's Unix timestamps, or else `date`, or else the date that the day holds. None if there is none."""
    opens = min((technician.shift[0] for technician in instance.technicians), default=0)
    unit = dt.timedelta(seconds=1 if instance.time_unit == "second" else 60)
    if instance.time_unit == "second" and opens >= _FIRST_TIMESTAMP:
        epoch = dt.datetime.combine(_EPOCH, dt.time(), dt.UTC)
        first = Dates(_EPOCH, epoch, unit).moment(opens).date()
        if date is not None and _date(date) != first:
            raise InputError(Fault(f"the day's times are timestamps on {first}. Give no date.", field="date"))
        return Dates(first, epoch, unit)
    if date is None and not instance.extra.get("date"):
        return None
    first = _date(instance.extra["date"] if date is None else date)
    return Dates(first, dt.datetime.combine(first, dt.time()), unit)


def _date(value: object) -> dt.date:
    if isinstance(value, dt.date):
        return dt.date(value.year, value.month, value.day)
    try:
        if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
            return dt.date.fromisoformat(value.strip())
    except ValueError:
        pass
    raise InputError(Fault(f"{shown(value)} is not a date. Give it like --date 2027-03-01.", field="date"))
