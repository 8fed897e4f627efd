"""The optimum of a small day, by trying everything. It shares only the travel legs with the product."""

import math

import numpy as np

from trptw_cp.model.travel import Legs


def milli(value):
    return round(value * 1000)


def route_costs(instance, technician):
    """The cost, in thousandths, of every feasible order of jobs, which are given by position."""
    jobs, pause = instance.jobs, technician.break_
    home, end = len(jobs), len(jobs) + 1
    places = [job.place for job in jobs] + [technician.start, technician.end_place or technician.start]
    nodes = np.arange(len(places))
    distance, drive = (matrix.tolist() for matrix in Legs(instance.travel, places).between(nodes[:, None], nodes))
    if technician.end_place is None:
        for row in (*distance, *drive):
            row[end] = 0
    closes, found = milli(technician.shift[1]), {}

    def arrivals(states, leg):
        for free, rested in states:
            yield free + leg, rested
            if not rested and free <= milli(pause.window[1]):
                yield max(free + leg, milli(pause.window[0])) + milli(pause.duration), True

    def grow(order, states, cost):
        here = order[-1] if order else home
        if order and any(rested and time <= closes for time, rested in arrivals(states, drive[here][end])):
            found[order] = int(cost + distance[here][end]) + milli(technician.fixed_cost)
        if len(order) == technician.max_jobs:
            return
        for number, job in enumerate(jobs):
            load = sum(milli(jobs[other].load) for other in (*order, number))
            if (
                number in order
                or not set(job.skills) <= set(technician.skills)
                or technician.id not in (job.technicians or [technician.id])
                or (technician.capacity is not None and load > milli(technician.capacity))
            ):
                continue
            finished = {
                (max(time, milli(opens)) + milli(job.duration), rested)
                for time, rested in arrivals(states, drive[here][number])
                for opens, latest in job.windows or [technician.shift]
                if time <= min(milli(latest), closes)
            }
            if finished:
                grow((*order, number), finished, cost + distance[here][number])

    grow((), {(milli(technician.shift[0]), pause is None)}, 0)
    return found


def cheapest_by_served_set(instance):
    """For each set of jobs that some plan serves, the least travel and fixed cost in thousandths."""
    best = {frozenset(): 0}
    for technician in instance.technicians:
        own = {}
        for order, cost in route_costs(instance, technician).items():
            own[frozenset(order)] = min(cost, own.get(frozenset(order), math.inf))
        for served, cost in list(best.items()):
            for jobs, added in own.items():
                if not served & jobs and cost + added < best.get(served | jobs, math.inf):
                    best[served | jobs] = cost + added
    return best


def optimum(instance):
    penalties = [milli(instance.penalty(job)) for job in instance.jobs]
    totals = (
        cost + sum(penalties) - sum(penalties[job] for job in served)
        for served, cost in cheapest_by_served_set(instance).items()
    )
    return min(totals) / 1000
