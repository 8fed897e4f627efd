"""The neighbours of one route at given prices: a job or two in a row taken out, and one put in."""

from typing import NamedTuple

import numpy as np

from trptw_cp.problem.kernels.day import Day
from trptw_cp.problem.kernels.jit import inline, kernel, step
from trptw_cp.problem.kernels.schedule import leave_home, rested_arrival, serve, surcharge
from trptw_cp.problem.problem import NEVER

_MOST_TAKEN_OUT = 2


class Offer(NamedTuple):
    """What a technician may do, and is paid for it. A route's *value* is `scale` times its cost, less its prizes."""

    technician: int
    scale: int
    prize: np.ndarray
    usable: np.ndarray  # [job]


class Stem(NamedTuple):
    """Room for a route with some jobs taken out, and for the times at which it can leave home and each job."""

    jobs: np.ndarray
    tired: np.ndarray
    rested: np.ndarray
    holds: np.ndarray  # [job], all false between calls


class Shortlist(NamedTuple):
    """The routes of least value, in order. Only a route below the last value gets in, so that sets the limit."""

    visits: np.ndarray  # [route, position]
    length: np.ndarray  # 0 where there is no route yet
    value: np.ndarray


@kernel
def explore(day: Day, offer: Offer, route: np.ndarray, changes: int, steps: int, stem: Stem, best: Shortlist) -> int:
    """List the routes that differ in at most so many jobs, and go on from the best while that gains.

    The route need not be feasible. It is overwritten, and has a spare place for each step. Returns the steps made.
    """
    length = len(route) - steps
    for made in range(steps):
        before = best.value[0]
        _list_neighbours(day, offer, route[:length], changes, stem, best)
        if best.value[0] == before:
            return made + 1
        length = best.length[0]
        for position in range(length):
            route[position] = best.visits[0, position]
    return steps


@step
def _list_neighbours(day: Day, offer: Offer, route: np.ndarray, changes: int, stem: Stem, best: Shortlist) -> None:
    for size in range(min(changes, _MOST_TAKEN_OUT, len(route)) + 1):
        for first in range(len(route) - size + 1 if size else 1):
            length = len(route) - size
            for position in range(length):
                stem.jobs[position] = route[position if position < first else position + size]
            if not _lay_out(day, offer.technician, stem, length):
                continue
            value = _value(day, offer, stem, length)
            if length and value < best.value[-1]:
                _enter(best, stem, length, length, -1, value)
            if size < changes and length < day.max_jobs[offer.technician]:
                _try_insertions(day, offer, stem, length, value, best)


@step
def _lay_out(day: Day, technician: int, stem: Stem, length: int) -> bool:
    """Fill in the times, and say whether the stem is a feasible route."""
    tired, rested = leave_home(day, technician)
    stem.tired[0], stem.rested[0], node = tired, rested, day.start_node[technician]
    for position in range(length):
        job = stem.jobs[position]
        tired, rested = serve(day, technician, tired, rested, day.travel_time[node, job], job)
        stem.tired[position + 1], stem.rested[position + 1], node = tired, rested, job
    return length == 0 or _gets_home(day, technician, tired, rested, node)


@inline
def _gets_home(day: Day, technician: int, tired: int, rested: int, node: int) -> bool:
    drive = day.travel_time[node, day.end_node[technician]]
    return rested_arrival(day, technician, tired, rested, drive) <= day.shift_close[technician]


@step
def _value(day: Day, offer: Offer, stem: Stem, length: int) -> int:
    """With no job, it is that of a drive straight from start to end, which the first insertion takes off again."""
    technician = offer.technician
    node, cost, prizes = day.start_node[technician], day.fixed_cost[technician], 0
    for position in range(length):
        job = stem.jobs[position]
        cost += day.distance[node, job] + surcharge(day.surcharge, technician, job)
        node, prizes = job, prizes + offer.prize[job]
    return offer.scale * (cost + day.distance[node, day.end_node[technician]]) - prizes


@step
def _try_insertions(day: Day, offer: Offer, stem: Stem, length: int, value: int, best: Shortlist) -> None:
    """Each job at its cheapest place."""
    technician, spare = offer.technician, day.capacity[offer.technician]
    for position in range(length):
        stem.holds[stem.jobs[position]] = True
        spare -= day.load[stem.jobs[position]]
    for job in range(len(offer.prize)):
        if stem.holds[job] or not offer.usable[job] or day.load[job] > spare:
            continue
        paid = value + offer.scale * surcharge(day.surcharge, technician, job) - offer.prize[job]
        least, place, before = best.value[-1], -1, day.start_node[technician]
        for position in range(length + 1):
            after = stem.jobs[position] if position < length else day.end_node[technician]
            detour = np.int64(day.distance[before, job]) + day.distance[job, after] - day.distance[before, after]
            if paid + offer.scale * detour < least and _fits(day, technician, stem, length, position, before, job):
                least, place = paid + offer.scale * detour, position
            before = after
        if place >= 0:
            _enter(best, stem, length, place, job, least)
    for position in range(length):
        stem.holds[stem.jobs[position]] = False


@inline
def _fits(day: Day, technician: int, stem: Stem, length: int, place: int, before: int, job: int) -> bool:
    tired, rested = serve(day, technician, stem.tired[place], stem.rested[place], day.travel_time[before, job], job)
    for position in range(place, length):
        if min(tired, rested) >= NEVER:
            return False
        before, job = job, stem.jobs[position]
        tired, rested = serve(day, technician, tired, rested, day.travel_time[before, job], job)
    return _gets_home(day, technician, tired, rested, job)


@step
def _enter(best: Shortlist, stem: Stem, length: int, place: int, job: int, value: int) -> None:
    """The stem with the job at that place, or alone if the job is -1."""
    row = len(best.value) - 1
    while row and best.value[row - 1] > value:
        best.length[row], best.value[row] = best.length[row - 1], best.value[row - 1]
        for position in range(best.length[row]):
            best.visits[row, position] = best.visits[row - 1, position]
        row -= 1
    for position in range(length):
        best.visits[row, position + (position >= place)] = stem.jobs[position]
    if job >= 0:
        best.visits[row, place] = job
    best.length[row], best.value[row] = length + (job >= 0), value
