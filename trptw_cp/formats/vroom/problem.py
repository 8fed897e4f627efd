"""A VROOM problem as a day, whose "distances" are VROOM's costs."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from trptw_cp.formats.source import Source
from trptw_cp.formats.travel_options import TravelOptions
from trptw_cp.formats.vroom import rules
from trptw_cp.formats.vroom.matrices import Network, read_network
from trptw_cp.formats.vroom.records import Record, read_records
from trptw_cp.model.entities import LAST_JOB, Break, Job, Technician
from trptw_cp.model.fields import Window
from trptw_cp.model.instance import Instance
from trptw_cp.model.place import Place
from trptw_cp.model.travel import Travel


@dataclass(frozen=True)
class MeteredInstance(Instance):
    """A day that knows the length of each leg beside its cost, for the solution's "distance"."""

    metres: Any = field(default=None, repr=False, compare=False)


def recognises(source: Source) -> bool:
    keys = source.json if source.is_json and isinstance(source.json, dict) else ()
    return ("vehicles" in keys or "shipments" in keys) and not ("technicians" in keys or "format" in keys)


def read(source: Source, options: TravelOptions) -> Instance:
    """The options serve a problem that brings no matrices. Its costs, and so its penalties, follow from them."""
    if options.has_files:
        raise source.error('a VROOM problem takes no matrix files. Put the matrices in it, under "matrices".')
    vehicles, jobs = read_records(source.json)
    dimension = rules.settle_amounts(vehicles, jobs)
    network = read_network(source.json, vehicles, jobs, options.adjusted(Travel()), options.roads)
    rules.settle_task_times(vehicles, jobs, lambda record, key: (network.place(record, key) or network.anywhere).index)
    travel = network.travel()
    stops = [(network.place(job, "location") or network.anywhere).index for job in jobs]
    ends = [(network.place(vehicle, "end") or network.anywhere).index for vehicle in vehicles]
    longest, dearest = (np.max(m, axis=0, initial=0, where=np.isfinite(m)) for m in (network.seconds, travel.distances))
    shifts = rules.shifts(vehicles, jobs, longest[stops].sum() + longest[ends].max(initial=0))
    fixed_costs = sum(vehicle["costs"]["fixed"] for vehicle in vehicles)
    penalties = rules.penalties(jobs, dearest[stops].sum() + dearest[ends].sum() + fixed_costs)
    parts: dict[str, Any] = {
        "technicians": [_technician(v, network, shift, dimension) for v, shift in zip(vehicles, shifts, strict=True)],
        "jobs": [_job(job, network, penalty, dimension) for job, penalty in zip(jobs, penalties, strict=True)],
        "travel": travel,
        "name": Path(source.name).stem,
        "time_unit": "second",
        "extra": {} if network.rows is None else {"places": "coordinates"},
    }
    return Instance(**parts) if network.metres is None else MeteredInstance(**parts, metres=network.metres)


def _technician(vehicle: Record, network: Network, shift: Window, dimension: int | None) -> Technician:
    pause, start = vehicle["breaks"], network.place(vehicle, "start")
    notes = {
        "description": vehicle["description"],
        "start": "" if start else "first_job",
        "break_id": str(pause["id"]) if pause else "",
        "break_description": pause["description"] if pause else "",
    }
    return Technician(
        str(vehicle["id"]),
        start or network.anywhere,
        shift,
        end=network.place(vehicle, "end") or LAST_JOB,
        skills=[str(skill) for skill in vehicle["skills"]],
        break_=Break(pause["time_windows"][0], pause["service"]) if pause else None,
        max_jobs=vehicle["max_tasks"],
        capacity=None if dimension is None else vehicle["capacity"][dimension],
        fixed_cost=vehicle["costs"]["fixed"],
        extra={key: note for key, note in notes.items() if note},
    )


def _job(job: Record, network: Network, penalty: int | None, dimension: int | None) -> Job:
    notes = {key: json.dumps(job[key]) for key in ("priority", "setup", "delivery", "pickup") if job[key]}
    return Job(
        str(job["id"]),
        network.place(job, "location") or Place(),
        job["setup"] + job["service"],
        windows=job["time_windows"],
        skills=[str(skill) for skill in job["skills"]],
        load=0 if dimension is None else job["delivery"][dimension] + job["pickup"][dimension],
        penalty=penalty,
        extra=({"description": job["description"]} if job["description"] else {}) | notes,
    )
