"""What each leg takes and costs for one technician, apart from anything that a timetable can change."""

from typing import NamedTuple

import numpy as np

from trptw_cp.basics.units import NO_ROAD
from trptw_cp.problem.problem import NO_BREAK, Problem


class Legs(NamedTuple):
    """Each is [tail, head]. A leg includes the job at its head, since a setup depends on where one comes from."""

    drive: np.ndarray
    work: np.ndarray
    length: np.ndarray
    cost: np.ndarray  # with the pay for its driving and work, and without the fixed cost

    def at(self, tails: np.ndarray, heads: np.ndarray) -> "Legs":
        return Legs(*(table[tails, heads] for table in self))


def legs_between(problem: Problem, technician: int, nodes: np.ndarray) -> Legs:
    """As a tail, any node that is no job counts as the technician's start."""
    is_job, pairs, rich = nodes < problem.n_jobs, (nodes[:, None], nodes), problem.rich

    def of_nodes(of_jobs: np.ndarray, of_others: int = 0) -> np.ndarray:
        values = np.full(len(nodes), of_others, dtype=np.int64)
        values[is_job] = of_jobs[nodes[is_job]]
        return values

    def own(table: np.ndarray) -> np.ndarray:
        return of_nodes(table[min(technician, len(table) - 1)])

    if rich is None:
        length = problem.distance[pairs]
        cost = length if problem.surcharge is None else length + own(problem.surcharge)
        return Legs(problem.travel_time[pairs], np.broadcast_to(of_nodes(problem.duration), length.shape), length, cost)
    shift = rich.shifts[technician]
    drive, length = (table[shift["profile"]][pairs].astype(np.int64) for table in (rich.travel_time, rich.distance))
    sites = of_nodes(rich.jobs["site"], shift["start_site"])
    work = own(rich.work) + own(rich.setup) * (sites[:, None] != sites)
    fits = drive + work <= shift["shift_close"] - shift["shift_open"]  # the price of any other could overflow
    cost = own(rich.surcharge) + shift["distance_rate"] * (length * fits)
    cost += (shift["driving_rate"] + shift["hour_rate"]) * (drive * fits)
    cost += (shift["task_rate"] + shift["hour_rate"]) * (work * fits)
    return Legs(np.where(fits, drive, NO_ROAD), work, length, cost)


def shift_terms(problem: Problem, technician: int) -> dict[str, int]:
    """The technician's record in the rich rules, in Python's integers. On a plain day it is empty."""
    if problem.rich is None:
        return {}
    return dict(zip(problem.rich.shifts.dtype.names or (), problem.rich.shifts[technician].item(), strict=True))


def break_terms(problem: Problem, technician: int) -> list[tuple[list[list[int]], int]]:
    """For each of the technician's breaks in turn, the windows of its start, and its duration."""
    if rich := problem.rich:
        windows, durations = rich.break_windows[technician].tolist(), rich.break_durations[technician].tolist()
        return list(zip(windows, durations, strict=True))[: rich.shifts["n_breaks"][technician]]
    window = [int(problem.break_open[technician]), int(problem.break_close[technician])]
    return [([window], duration)] if (duration := int(problem.break_duration[technician])) != NO_BREAK else []


def load_terms(problem: Problem) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each kind of load, that of each job and the capacity of each technician."""
    if rich := problem.rich:
        return list(zip(rich.loads.T, rich.capacities.T, strict=True))
    return [(problem.load, problem.capacity)]
