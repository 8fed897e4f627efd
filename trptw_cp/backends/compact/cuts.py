"""Rows that every route keeps anyway, but that tell CP-SAT's linear relaxation about the clock."""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from trptw_cp.backends.compact.network import HOME, Arc, quickest_leads
from trptw_cp.problem.problem import NEVER

_MOST_JOBS_FOR_CLASHES = 40  # their size is cubic


def add_cuts(
    model: CpModel,
    spans: dict[int, tuple[int, int]],
    drives: dict[Arc, IntVar],
    visits: dict[int, IntVar],
) -> None:
    """For one technician. `spans` holds the earliest and latest start of each job, and the shift under `HOME`."""
    opens, closes = spans[HOME]
    busy = LinearExpr.weighted_sum(list(drives.values()), [arc.lead for arc in drives])
    model.add(busy <= (closes - opens) * visits[HOME])
    between_jobs = {(arc.tail, arc.head): drive for arc, drive in drives.items() if HOME not in arc[:2]}
    for (tail, head), drive in between_jobs.items():
        if (back := between_jobs.get((head, tail))) is not None:
            model.add_at_most_one(drive, back, ~visits[tail])
    if drives and len(spans) <= _MOST_JOBS_FOR_CLASHES + 1:
        literals = list(drives.values())
        for job, arcs in _clashes(spans, list(drives)):
            model.add_at_most_one([visits[job], *(literals[arc] for arc in arcs)])


def _clashes(spans: dict[int, tuple[int, int]], arcs: list[Arc]) -> list[tuple[int, list[int]]]:
    """A job, with the numbers of arcs that share a tail or a head and leave no time for it before or after."""
    jobs = [job for job in spans if job != HOME]
    node = {job: number for number, job in enumerate(jobs, 1)}  # the start is first, and the end last
    tails = np.array([node.get(arc.tail, 0) for arc in arcs])
    heads = np.array([node.get(arc.head, len(jobs) + 1) for arc in arcs])
    earliest, latest = np.array([spans[job] for job in (HOME, *jobs, HOME)]).T
    leads, direct = np.array([arc.lead for arc in arcs]), np.full((len(earliest),) * 2, NEVER)
    direct[tails, heads] = leads
    quickest = quickest_leads(direct)
    must_leave = np.minimum(latest[tails], latest[heads] - leads)
    can_arrive = np.maximum(earliest[heads], earliest[tails] + leads)
    fits_before = earliest[:, None] + quickest[:, tails] <= must_leave  # [node, arc]
    fits_after = can_arrive + quickest[heads].T <= latest[:, None]
    groups: dict[tuple[int, bool, int], list[int]] = defaultdict(list)
    for number, arc in np.argwhere(~(fits_before | fits_after)[1:-1]).tolist():
        if (job := jobs[number]) not in arcs[arc][:2]:
            groups[job, True, arcs[arc].tail].append(arc)
            groups[job, False, arcs[arc].head].append(arc)
    return [(job, group) for (job, _, _), group in groups.items()]
