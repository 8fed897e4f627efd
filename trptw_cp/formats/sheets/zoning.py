"""Whose clock each row is on. Rows are worked out on the wall clock, and a calendar then makes that time elapsed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from trptw_cp.basics.calendar import Calendar
from trptw_cp.basics.fields import Window
from trptw_cp.basics.spellings import Written
from trptw_cp.basics.zones import zone_named, zones_shown
from trptw_cp.formats.sheets.dates import Stamp
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.spans import Span
from trptw_cp.formats.sheets.working_day import WorkingDay
from trptw_cp.model.notes import overheard


class Zones:
    """`zone` is the day's. A row that is on another gets that as its value "zone"."""

    def __init__(self, day: WorkingDay) -> None:
        self._day, self.zone = day, day.zone
        self._crew_zones: set[str] = set()
        self._exact: dict[tuple[int, float], float] = {}  # where an offset says which of two equal wall times is meant
        self._laid = lru_cache(maxsize=4096)(self._lay)

    def put_on_the_wall(self, rows: Sequence[Record]) -> None:
        """Replace each time that has an offset by what its owner's clock shows. The technicians come first."""
        self.zone = self.zone or next((zone for record in rows if (zone := record.values.get("zone"))), None)
        if not (rows and self._day.has_offsets and self.zone):
            return
        local: dict[str, list[dt.datetime]] = defaultdict(list)
        is_asked = rows[0].table.kind == "technicians" or self._crew_zones
        for record in rows if is_asked and self._day.calendar_date and not self._day.is_zone_stated else ():
            local[record.name] += [self._day.moment(found) for found in _stamps(record) if found.offset]
        clock = zone_named(self.zone)
        for record in rows:
            own = local[record.name]
            if "zone" not in record.values and any(t.astimezone(clock).utcoffset() != t.utcoffset() for t in own):
                zone = zones_shown({"": own})[0] or ""
                self._crew_zones |= {zone} if record.table.kind == "technicians" else set()
                record.values |= {"zone": zone} if zone in self._crew_zones else {}  # else it is only how it was stored
            record.values = {name: self._on_the_wall(value, record) for name, value in record.values.items()}

    def time(self, record: Record, minutes: float) -> float:
        if not self.zone or not self._day.calendar_date:
            return minutes
        if (exact := self._exact.get((id(record), minutes))) is not None:
            return max(exact, 0)
        time, remarks = self._laid(minutes, record.values.get("zone"))
        for remark in remarks:
            record.table.warn(remark, [record.row])
        return time

    def window(self, record: Record, window: Window) -> Window:
        return self.time(record, window[0]), self.time(record, window[1])

    def _lay(self, minutes: float, zone: str | None) -> tuple[float, list[str]]:
        calendar = Calendar(self._day.calendar_date, self.zone)
        if calendar.at(0, minutes, zone) <= 0:
            return 0, []
        with overheard(repeat=False) as heard:
            return calendar.read(Written(minutes), zone, day=0), heard

    def _on_the_wall(self, value: Any, record: Record) -> Any:
        if isinstance(value, Span):
            opens, closes = (self._on_the_wall(end, record) for end in (value.opens, value.closes))
            return replace(value, opens=opens, closes=closes)
        if type(value) is tuple:
            return tuple(self._on_the_wall(part, record) for part in value)
        if not isinstance(value, Stamp) or value.offset is None:
            return value
        wall = self._day.on_the_wall(value, record.values.get("zone"))
        if self._day.calendar_date:
            midnight = dt.datetime.combine(self._day.calendar_date, dt.time(), zone_named(self.zone or ""))
            elapsed = (self._day.moment(value) - midnight).total_seconds() / 60
            self._exact[id(record), self._day.minutes(wall)] = elapsed
        return wall


def _stamps(record: Record) -> Iterator[Stamp]:
    for value in record.values.values():
        ends = (
            [end for span in value if isinstance(span, Span) for end in (span.opens, span.closes)]
            if type(value) is tuple
            else [value]
        )
        yield from (end for end in ends if isinstance(end, Stamp))
