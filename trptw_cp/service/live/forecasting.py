"""In a worker: a stored plan, timed from its reports."""

from dataclasses import asdict
from typing import Any

import trptw_cp as trptw
from trptw_cp.service.documents import Reports, load_day, load_plan


def forecast(day: str, plan: str, reports: Reports, now: float, by_reports: bool | None) -> dict[str, Any]:
    """What `trptw forecast --json` prints."""
    return asdict(trptw.forecast(load_day(day, reports), load_plan(day, plan, reports), now, by_reports=by_reports))
