"""What a stored plan is found by."""

from typing import NamedTuple

from trptw_cp.model.instance import Instance
from trptw_cp.report.days import Days


class Listing(NamedTuple):
    """The day's own name, and the first and last dates on which a shift opens."""

    title: str = ""
    date: str | None = None
    last_date: str | None = None

    @staticmethod
    def of(day: Instance) -> "Listing":
        days = Days(day)
        first, last = (days.date(number) for number in (days.numbers[0], days.numbers[-1]))
        return Listing(day.name or "", first.isoformat() if first else None, last.isoformat() if last else None)
