"""A VROOM problem as a day."""

import json
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.fields import Window
from trptw_cp.basics.place import Place
from trptw_cp.basics.units import LARGEST_TOTAL_COST, LONGEST_DAY, NO_ROAD
from trptw_cp.formats.source import Source
from trptw_cp.formats.travel_options import TravelOptions
from trptw_cp.formats.vroom import ranking, times
from trptw_cp.formats.vroom.amounts import Load, settle_amounts
from trptw_cp.formats.vroom.driving import Driving, read_driving
from trptw_cp.formats.vroom.matrices import Network, read_network
from trptw_cp.formats.vroom.records import SECONDS_PER_HOUR, Record, read_records
from trptw_cp.model.entities import LAST_JOB, Break, Job, Technician
from trptw_cp.model.instance import Instance
from trptw_cp.model.notes import Notes
from trptw_cp.model.travel import Travel
from trptw_cp.roads.matrices import DISTANCE_UNIT

_MOST_COST_STEPS = 10**17  # in 64 bits beside the stand-in penalty, which may be ten times all costs


@dataclass(frozen=True)
class MeteredInstance(Instance):
    """A day that knows each profile's lengths of the legs beside their costs, for the solution's "distance"."""

    metres: Any = field(default=None, repr=False, compare=False)


def recognises(source: Source) -> bool:
    keys = source.json if source.is_json and isinstance(source.json, dict) else ()
    return ("vehicles" in keys or "shipments" in keys) and not ("technicians" in keys or "format" in keys)


def read(source: Source, options: TravelOptions) -> Instance:
    """The options serve a problem that brings no matrices. Its costs, and so its penalties, follow from them."""
    if options.has_files:
        raise source.error('a VROOM problem takes no matrix files. Put the matrices in it, under "matrices".')
    vehicles, jobs = read_records(source.json)
    load = settle_amounts(vehicles, jobs)
    network = read_network(source.json, vehicles, jobs, options.adjusted(Travel()), options.roads)
    times.settle_task_times(vehicles, jobs, network)
    driving = read_driving(network, vehicles, len(jobs))
    stops, ends = [network.row(job, "location") for job in jobs], [network.row(v, "end") for v in vehicles]
    longest, time_step = driving.longest(), driving.time_step()
    horizon = min(60 * LONGEST_DAY, math.floor(0.99 * NO_ROAD * time_step))
    shifts = times.shifts(vehicles, jobs, longest[stops].sum() + longest[ends].max(initial=0), horizon)
    crew = zip(vehicles, shifts, driving.terms, strict=True)
    extra = {"places": "" if network.rows is None else "coordinates", DISTANCE_UNIT: driving.distance_unit}
    parts: dict[str, Any] = {
        "technicians": [_technician(vehicle, network, shift, load, terms) for vehicle, shift, terms in crew],
        "travel": driving.travel,
        "name": Path(source.name).stem,
        "time_unit": "second",
        "extra": {key: note for key, note in extra.items() if note},
        "notes": Notes(starting_routes=tuple((v["name"], tuple(map(str, v["steps"]))) for v in vehicles if v["steps"])),
    }

    def day(tasks: Sequence[Job]) -> Instance:
        if driving.metres is None:
            return Instance(jobs=tasks, **parts)
        return MeteredInstance(jobs=tasks, **parts, metres=driving.metres)

    tasks, priorities = [_job(job, network, load) for job in jobs], [job["priority"] for job in jobs]
    room = _room_for_penalties(parts["technicians"], time_step)
    if not jobs:
        return day(tasks)
    if len(set(priorities)) == 1:
        with suppress(InputError):  # the stand-in penalty may overflow where one made to measure does not
            if len(jobs) * (plain := day(tasks)).default_penalty <= 10 * room:
                return plain
    most_cost, dearest_job = _cost_bounds(vehicles, jobs, driving, stops, ends)
    prices: list[Any] = ranking.penalties(priorities, most_cost, dearest_job, room)
    return day([replace(task, **price) for task, price in zip(tasks, prices, strict=True)])


def _cost_bounds(
    vehicles: list[Record], jobs: list[Record], driving: Driving, stops: list[int], ends: list[int]
) -> tuple[float, float]:
    """The most that a plan can cost, and that a route with one job can."""
    dearest, fixed = driving.dearest(), [_fixed_cost(vehicle) for vehicle in vehicles]
    per_second = max((vehicle["costs"]["per_task_hour"] for vehicle in vehicles), default=0) / SECONDS_PER_HOUR
    visits = dearest[stops] + [per_second * times.longest_task(job) for job in jobs]
    alone = visits.max() + dearest[ends].max(initial=0) + max(fixed, default=0)
    return visits.sum() + dearest[ends].sum() + sum(fixed), alone


def _room_for_penalties(technicians: Sequence[Technician], time_step: Fraction) -> int:
    """Prices by the hour may need costs counted in steps finer than thousandths, which leaves less."""
    rates = (int(rate) for own in technicians for rate in (own.cost_per_driving_hour, own.cost_per_task_hour))
    others = 1000 if any(own.cost_per_distance or own.fixed_cost % 1 for own in technicians) else 1
    steps = math.lcm(others, (math.gcd(*rates) * time_step / SECONDS_PER_HOUR).denominator)
    return (LARGEST_TOTAL_COST if 1000 % steps == 0 else min(LARGEST_TOTAL_COST, _MOST_COST_STEPS // steps)) * 99 // 100


def _technician(
    vehicle: Record, network: Network, shift: Window, load: Callable[[Sequence[int]], Load], terms: dict[str, Any]
) -> Technician:
    start, pauses = network.place(vehicle, "start"), [_break(pause) for pause in vehicle["breaks"]]
    notes = {"description": vehicle["description"], "start": "" if start else "first_job"}
    for number, pause in enumerate(vehicle["breaks"]):
        notes |= {break_note(number, key): str(pause[key]) for key in ("id", "description")}
    return Technician(
        vehicle["name"],
        start or network.anywhere,
        shift,
        end=network.place(vehicle, "end") or LAST_JOB,
        skills=[str(skill) for skill in vehicle["skills"]],
        break_=pauses[0] if len(pauses) == 1 else None,
        breaks=pauses if len(pauses) > 1 else (),
        max_jobs=vehicle["max_tasks"],
        capacity=load(vehicle["capacity"]),
        fixed_cost=_fixed_cost(vehicle),
        cost_per_task_hour=vehicle["costs"]["per_task_hour"],
        max_driving_time=vehicle["max_travel_time"],
        extra={key: note for key, note in notes.items() if note},
        **terms,
    )


def _fixed_cost(vehicle: Record) -> float:
    """The cost that VROOM reports counts breaks as tasks, and a vehicle that works takes them all."""
    resting = sum(pause["service"] for pause in vehicle["breaks"])
    return vehicle["costs"]["fixed"] + resting * vehicle["costs"]["per_task_hour"] / SECONDS_PER_HOUR


def break_note(number: int, key: str) -> str:
    """Where a technician's `extra` keeps this key of a break."""
    return f"break_{number + 1}_{key}" if number else f"break_{key}"


def _break(pause: Record) -> Break:
    windows = pause["time_windows"]
    return Break(duration=pause["service"], windows=windows) if windows[1:] else Break(windows[0], pause["service"])


def _job(job: Record, network: Network, load: Callable[[Sequence[int]], Load]) -> Job:
    sure = job["sure_setup"]
    noted = {"priority": job["priority"], "setup": sure, "delivery": job["delivery"], "pickup": job["pickup"]}
    return Job(
        str(job["id"]),
        network.place(job, "location") or Place(),
        sure + job["service"],
        windows=job["time_windows"],
        skills=[str(skill) for skill in job["skills"]],
        load=load(job["load"]) or 0,
        durations={name: sure + seconds for name, seconds in job["services"].items()},
        setup=job["setup"] - sure,
        setups=job["setups"],
        extra=({"description": job["description"]} if job["description"] else {})
        | {key: json.dumps(note) for key, note in noted.items() if note},
    )
