"""The work starts inside any one of a job's windows."""

from collections.abc import Iterable

import numpy as np

from trptw_cp.rules.finish_by import timely_windows, work_ranges
from trptw_cp.rules.kinds import WINDOWS
from trptw_cp.rules.rule import Field, Rule, Table
from trptw_cp.rules.subjects import Roster


def merged(windows: Iterable[tuple[int, int]], roster: Roster) -> list[tuple[int, int]]:
    """Sorted windows, cut to the day and counted from its origin, with those that overlap made one."""
    kept: list[tuple[int, int]] = []
    for window in windows:
        opens, closes = max(window[0] - roster.origin, 0), min(window[1] - roster.origin, roster.horizon)
        if opens > closes:
            continue
        if kept and opens <= kept[-1][1]:
            kept[-1] = kept[-1][0], max(closes, kept[-1][1])
        else:
            kept.append((opens, closes))
    return kept or [(-1000, -1000)]


def padded(windows: list[list[tuple[int, int]]]) -> np.ndarray:
    width = max(map(len, windows), default=1)
    return np.array([own + own[-1:] * (width - len(own)) for own in windows], dtype=np.int64).reshape(-1, width, 2)


def _table(roster: Roster) -> np.ndarray:
    visits = zip(roster.visits, work_ranges(roster)[0], strict=True)
    return padded([merged(timely_windows(job, least), roster) for job, least in visits])


RULE = Rule(
    "several windows",
    fields=[Field("job", "windows", WINDOWS, "The work starts inside any one. Omitted: any time.")],
    tables=[Table("windows", "job", "time", _table)],
    in_force=lambda problem: np.any(problem.window_open[:, 0] != problem.window_open[:, -1]),
)
