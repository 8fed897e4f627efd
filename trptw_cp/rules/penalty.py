"""The price of leaving a job out, times its priority."""

import numpy as np

from trptw_cp.basics.units import to_thousandths
from trptw_cp.rules.kinds import AMOUNT, thousandths
from trptw_cp.rules.rule import Field, Rule, Table
from trptw_cp.rules.subjects import Job, Roster


def ranks_last(job: Job) -> bool:
    return job.priority == 0 and job.penalty is None


def stated_penalties(roster: Roster) -> float:
    return sum((job.penalty or 0) * job.priority for job in roster.instance.jobs)


def _table(roster: Roster) -> np.ndarray:
    """The visits of one job, which are all made or none, share its penalty."""
    instance = roster.instance
    table = thousandths([instance.penalty(job) for job in roster.visits])
    for visit in range(len(instance.jobs), len(table)):
        job = roster.visits[visit]
        table[visit] = to_thousandths(instance.penalty(job) // job.people)
        table[roster.job_of[visit]] -= table[visit]
    return table


_PENALTY = "The cost of outsourcing it. Blank: serve it if at all possible."

RULE = Rule(
    "priority",
    fields=[
        Field("job", "penalty", AMOUNT, _PENALTY, "outsourcing cost,outsource cost,penalty cost"),
        Field("job", "priority", AMOUNT, "Multiplies the penalty, or the stand-in for a missing one."),
    ],
    most_cost=stated_penalties,
    tables=[Table("penalty", "job", "cost", _table)],
    compiled_away=True,
)
