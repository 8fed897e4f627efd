"""In a worker: a stored plan, timed from its reports."""

from typing import Any

import trptw_cp as trptw
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.service.documents import load_day, load_plan
from trptw_cp.service.live.actuals import Report


def stops(day: str, plan: str, reports: tuple[Report, ...], now: float, by_reports: bool) -> list[dict[str, Any]]:
    """Times are the day's, and `late` is minutes."""
    reported = load_day(day, reports)
    found = trptw.forecast(reported, load_plan(day, plan, reports), now, by_reports=by_reports)
    minute = calendar_of(reported).minute
    keys = ("job", "technician", "arrival", "start", "end", "state", "promised")
    return [{key: getattr(stop, key) for key in keys} | {"late": round(stop.late / minute, 3)} for stop in found.stops]
