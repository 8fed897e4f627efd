"""From an `Instance` to the integer `Problem`."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.place import Place
from trptw_cp.model.travel import Legs
from trptw_cp.model.units import NO_ROAD, to_thousandths
from trptw_cp.problem.problem import NO_BREAK, Problem

_CELLS_IN_BLOCK = 16_000  # small enough for the temporaries to stay in the cache


def compile_problem(instance: Instance, usual: Mapping[str, str] | None = None, move_cost: float = 0) -> Problem:
    """Scale the day to the coarsest units that hold it exactly, so that bounds can be rounded up.

    `usual` maps jobs to technicians, by id. Giving such a job to anyone else costs `move_cost`.
    """
    crew, jobs = instance.technicians, instance.jobs
    origin = min((to_thousandths(technician.shift[0]) for technician in crew), default=0)
    shifts = _thousandths([technician.shift for technician in crew]).reshape(-1, 2) - origin
    horizon = int(shifts.max(initial=0))
    windows = _padded([_windows(job, origin, horizon) for job in jobs])
    breaks = [(*t.break_.window, t.break_.duration) if t.break_ else (*t.shift, 0) for t in crew]
    pauses = _thousandths(breaks).reshape(-1, 3) - [origin, origin, 0]
    pauses[:, 0] = np.maximum(pauses[:, 0], shifts[:, 0])
    pauses[:, 1] = np.minimum(pauses[:, 1], shifts[:, 1] - pauses[:, 2])
    duration = np.minimum(_thousandths([job.duration for job in jobs]), horizon + 1000)
    penalty = _thousandths([instance.penalty(job) for job in jobs])
    fixed_cost = _thousandths([technician.fixed_cost for technician in crew])
    load = _thousandths([job.load for job in jobs])
    total_load = int(load.sum())
    capacity = _integers([total_load if t.capacity is None else to_thousandths(t.capacity) for t in crew])

    depots = dict.fromkeys(place for t in crew for place in (t.start, t.end_place) if place)
    node: dict[Place | None, int] = {place: len(jobs) + number for number, place in enumerate(depots)}
    size = node[None] = len(jobs) + len(depots)
    legs = Legs(instance.travel, [*(job.place for job in jobs), *depots])
    cost_unit = _common_unit(penalty, fixed_cost, _thousandths([move_cost]))
    time_unit = _common_unit(shifts, windows, pauses, duration)
    cost_unit, time_unit = _units_with_legs(legs, size, cost_unit, time_unit)
    distance, travel_time = _matrices(legs, size, cost_unit, time_unit)
    load_unit = _common_unit(load)
    number = {technician.id: position for position, technician in enumerate(crew)}
    has_break = np.array([technician.break_ is not None for technician in crew], dtype=bool)
    return Problem(
        distance=distance,
        travel_time=travel_time,
        allowed=_allowed(instance, number),
        duration=duration // time_unit,
        window_open=np.maximum(windows[:, :, 0] // time_unit, -1),
        window_close=np.maximum(windows[:, :, 1] // time_unit, -1),
        load=load // load_unit,
        penalty=penalty // cost_unit,
        usual_technician=_integers([number.get((usual or {}).get(job.id, ""), -1) for job in jobs]),
        start_node=_integers([node[technician.start] for technician in crew]),
        end_node=_integers([node[technician.end_place] for technician in crew]),
        shift_open=shifts[:, 0] // time_unit,
        shift_close=shifts[:, 1] // time_unit,
        break_open=pauses[:, 0] // time_unit,
        break_close=pauses[:, 1] // time_unit,
        break_duration=np.where(has_break, pauses[:, 2] // time_unit, NO_BREAK),
        max_jobs=_integers([len(jobs) if t.max_jobs is None else min(t.max_jobs, len(jobs)) for t in crew]),
        capacity=np.minimum(capacity, total_load) // load_unit,
        fixed_cost=fixed_cost // cost_unit,
        move_cost=to_thousandths(move_cost) // cost_unit,
        cost_unit=cost_unit,
        time_unit=time_unit,
        time_origin=origin,
    )


def _integers(values: Sequence[int]) -> np.ndarray:
    return np.array(values, dtype=np.int64)


def _thousandths(values: Sequence[object]) -> np.ndarray:
    numbers = np.array(values, dtype=np.float64)
    whole = np.floor(numbers)  # apart, since a thousand times a large penalty is past what a float holds exactly
    return whole.astype(np.int64) * 1000 + np.rint((numbers - whole) * 1000).astype(np.int64)


def _common_unit(*arrays: np.ndarray) -> int:
    return math.gcd(1000, *(int(np.gcd.reduce(array.ravel())) for array in arrays))


def _windows(job: Job, origin: int, horizon: int) -> list[tuple[int, int]]:
    """The job's windows inside the day, sorted, with those that overlap merged."""
    if not job.windows:
        return [(0, horizon)]
    merged: list[tuple[int, int]] = []
    for window in sorted(job.windows):
        opens, closes = max(to_thousandths(window[0]) - origin, 0), min(to_thousandths(window[1]) - origin, horizon)
        if opens > closes:
            continue
        if merged and opens <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(closes, merged[-1][1])
        else:
            merged.append((opens, closes))
    return merged or [(-1000, -1000)]


def _padded(windows: list[list[tuple[int, int]]]) -> np.ndarray:
    width = max(map(len, windows), default=1)
    return np.array([own + own[-1:] * (width - len(own)) for own in windows], dtype=np.int64).reshape(-1, width, 2)


def _allowed(instance: Instance, number: Mapping[str, int]) -> np.ndarray:
    holders: dict[str, np.ndarray] = {}
    nobody = np.zeros(len(number), dtype=bool)
    for position, technician in enumerate(instance.technicians):
        for skill in technician.skills:
            holders.setdefault(skill, nobody.copy())[position] = True
    allowed = np.zeros((len(instance.jobs), len(number)), dtype=bool)
    for able, job in zip(allowed, instance.jobs, strict=True):
        able[[number[name] for name in job.technicians] or slice(None)] = True
        for skill in job.skills:
            able &= holders.get(skill, nobody)
    return np.ascontiguousarray(allowed.T)


def _blocks(legs: Legs, size: int) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    places, height = np.arange(size), max(1, _CELLS_IN_BLOCK // max(size, 1))
    for first in range(0, size, height):
        rows = slice(first, min(first + height, size))
        yield rows, *legs.between(places[rows, None], slice(None))


def _units_with_legs(legs: Legs, size: int, cost_unit: int, time_unit: int) -> tuple[int, int]:
    for _, *matrices in _blocks(legs, size):
        if legs.step % cost_unit == 0 and legs.step % time_unit == 0:
            break
        distances, times = (_common_unit(block[np.isfinite(block)].astype(np.int64)) for block in matrices)
        cost_unit, time_unit = math.gcd(cost_unit, distances), math.gcd(time_unit, times)
    return cost_unit, time_unit


def _matrices(legs: Legs, size: int, cost_unit: int, time_unit: int) -> tuple[np.ndarray, np.ndarray]:
    """The two matrices, with one more node, 0 away from everywhere, at which open routes end."""
    distance, travel_time = (np.zeros((size + 1, size + 1), dtype=np.int32) for _ in range(2))
    for rows, distances, times in _blocks(legs, size):
        distance[rows, :size] = np.minimum(distances / cost_unit, NO_ROAD)
        travel_time[rows, :size] = np.minimum(times / time_unit, NO_ROAD)
    return distance, travel_time
