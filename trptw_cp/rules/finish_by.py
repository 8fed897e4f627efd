"""The work is over by a time, whoever does it and however late it may start.

Where a job takes everyone as long, that only closes its windows earlier, and no engine need know of it.
"""

import numpy as np

from trptw_cp.basics import fields
from trptw_cp.basics.units import UNLIMITED, to_thousandths
from trptw_cp.rules.durations import work_table
from trptw_cp.rules.kinds import limits, ref
from trptw_cp.rules.lateness import start_windows
from trptw_cp.rules.rule import Field, Kind, Rule, Table
from trptw_cp.rules.skills import allowed
from trptw_cp.rules.subjects import Job, Roster


def timely_windows(job: Job, duration: int) -> list[tuple[int, int]]:
    """When work that takes so long, setup included, may start. In thousandths and sorted, and perhaps empty."""
    if job.finish_by is None:
        return start_windows(job)
    last = to_thousandths(job.finish_by) - duration
    return [(opens, min(closes, last)) for opens, closes in start_windows(job) if opens <= last]


def work_ranges(roster: Roster) -> tuple[list[int], list[int]]:
    """The least and the most that each visit takes those who may make it, without setup. 0 if no job has the rule."""
    if not roster.shifts or all(job.finish_by is None for job in roster.visits):
        return [0] * len(roster.visits), [0] * len(roster.visits)
    able = allowed(roster)
    work = np.broadcast_to(work_table(roster), able.shape)
    most = work.max(axis=0, where=able, initial=0)
    return np.minimum(work.min(axis=0, where=able, initial=UNLIMITED), most).tolist(), most.tolist()


def _table(roster: Roster) -> np.ndarray:
    """Only for the jobs whose time depends on the technician, or on the stop before."""
    visits = zip(roster.visits, *work_ranges(roster), strict=True)
    varying = (job.finish_by if least < most or job.setup or job.setups else None for job, least, most in visits)
    return limits(varying, roster.origin)


RULE = Rule(
    "finish_by",
    fields=[Field("job", "finish_by", Kind(fields.time, ref("time")), "The work is over by then.")],
    tables=[Table("finish_by", "job", "time", _table, UNLIMITED)],
)
