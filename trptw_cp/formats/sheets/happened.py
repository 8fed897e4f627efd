"""What a job's row says of the day under way: its status, its actual times, and who did it."""

from collections.abc import Callable
from typing import Any

from trptw_cp.formats.sheets.headers import ideas
from trptw_cp.formats.sheets.periods import Periods
from trptw_cp.formats.sheets.records import Record
from trptw_cp.formats.sheets.values import status
from trptw_cp.formats.sheets.zoning import Zones


def state_of(record: Record) -> str:
    if record.values.get("closed"):
        header = record.table.header(record.table.position("closed") or 0)
        return "cancelled" if "cancelled" in ideas(header) else "done"
    return status(record.values.get("status") or "")


def is_left_over(record: Record, periods: Periods) -> bool:
    """Whether it was not finished on a date before the first, so that a replanning must take it up again."""
    first = periods.date_at(0)
    return bool(record.other_date and first and record.other_date < first) and state_of(record) == "not_done"


def actual_times(record: Record, periods: Periods) -> dict[str, float]:
    """On the wall clock. A row whose work was finished on another day gets its `other_date`."""
    times: dict[str, float] = {}
    for part in ("left", "start", "end"):
        if f"actual_{part}" in record.values and (
            time := periods.moment(record, f"actual_{part}", max(times.values(), default=None))
        ):  # 00:00 is a blank
            times[part] = time
    if times and not 0 <= min(times.values()) <= periods.last_minute:
        if "end" in times and state_of(record) != "not_done" or state_of(record) in ("done", "cancelled"):
            record.other_date = periods.date_at(min(times.values()))
        return {}
    return times


def actual(
    record: Record, times: dict[str, float], zones: Zones, identifier: Callable[[str], str | None]
) -> dict[str, Any] | None:
    """The parts of the job's `Actual`, if anything has happened."""
    if not record.values.keys() & {"status", "closed", "actual_outcome"} and not times:
        return None
    stated = status((record.values.get("actual_outcome") or "").replace("_", " "))
    state = stated or state_of(record)
    if not times and state not in ("done", "not_done"):
        return None
    if "start" in times and "end" not in times and state in ("done", "not_done", "cancelled") and not stated:
        times = times | {"end": times["start"] + (record.values.get("duration") or 0)}
    parts: dict[str, Any] = {part: zones.time(record, time) for part, time in times.items()}
    if name := record.values.get("actual_technician"):
        parts["technician"] = identifier(name)
    return parts | {"outcome": "not_done" if state == "not_done" else "done"}
