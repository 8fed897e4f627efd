"""Ways to write one plain day. Each has the same best plan, at `factor` times the cost less stand-in penalties."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from trptw_cp import Break, Instance, Place, Travel
from trptw_cp.model.travel import Legs


class Wording(NamedTuple):
    write: Callable[[Instance], Instance]
    factor: int = 1


def places_repeated(day: Instance, cost_factor: int = 1, time_factor: int = 1) -> Instance:
    """Every job and every end of a shift gets a row of its own in the matrices."""
    crew, places = day.technicians, [job.place for job in day.jobs]

    def copy(place: Place | str | None) -> Place | str | None:
        if not isinstance(place, Place):
            return place
        places.append(place)
        return Place(index=len(places) - 1)

    jobs = [replace(job, place=Place(index=number)) for number, job in enumerate(day.jobs)]
    technicians = [replace(own, start=copy(own.start), end=copy(own.end)) for own in crew]
    nodes = np.arange(len(places))
    distances, durations = Legs(day.travel, places).between(nodes[:, None], nodes)
    matrices = (
        np.where(np.isfinite(matrix), matrix * factor / 1000, None).tolist()
        for matrix, factor in ((distances, cost_factor), (durations, time_factor))
    )
    return replace(day, technicians=technicians, jobs=jobs, travel=Travel(day.travel.speed, *matrices))


def rows_reversed(day: Instance) -> Instance:
    return replace(day, technicians=day.technicians[::-1], jobs=day.jobs[::-1])


def costs_scaled(day: Instance) -> Instance:
    technicians = [replace(own, fixed_cost=round(60 * own.fixed_cost, 3)) for own in day.technicians]
    jobs = [replace(job, penalty=job.penalty and round(60 * job.penalty, 3)) for job in day.jobs]
    return places_repeated(replace(day, technicians=technicians, jobs=jobs), cost_factor=60)


def times_scaled(day: Instance) -> Instance:
    def scaled(*times: float) -> tuple[float, ...]:
        return tuple(round(60 * time, 3) for time in times)

    def pause(own: Break | None) -> Break | None:
        return own and Break(scaled(*own.window), *scaled(own.duration))

    technicians = [replace(own, shift=scaled(*own.shift), break_=pause(own.break_)) for own in day.technicians]
    jobs = [
        replace(job, duration=scaled(job.duration)[0], windows=[scaled(*window) for window in job.windows])
        for job in day.jobs
    ]
    return places_repeated(replace(day, technicians=technicians, jobs=jobs), time_factor=60)


def large_penalty(day: Instance) -> Instance:
    """In place of none, and as large as a stated one may be."""
    penalty = max(day.default_penalty, 10**12 - 1)
    return replace(day, jobs=[replace(job, penalty=penalty) if job.penalty is None else job for job in day.jobs])


WORDINGS = {
    "as given": Wording(lambda day: day),
    "places repeated": Wording(places_repeated),
    "rows reversed": Wording(rows_reversed),
    "costs scaled": Wording(costs_scaled, 60),
    "times scaled": Wording(times_scaled),
    "large penalty": Wording(large_penalty),
}
