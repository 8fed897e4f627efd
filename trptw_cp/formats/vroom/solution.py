"""A plan as VROOM's solution JSON. It draws on the notes that `problem` leaves in each `extra`."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from trptw_cp.checking.completion import plan_from_orders
from trptw_cp.checking.timetable import Trip
from trptw_cp.formats.source import Source
from trptw_cp.formats.vroom.problem import MeteredInstance
from trptw_cp.model.entities import Job
from trptw_cp.model.errors import InputError
from trptw_cp.model.instance import Instance
from trptw_cp.model.place import Place
from trptw_cp.model.plan import Plan, Route, day_of

Entry = dict[str, Any]

_TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


@dataclass(frozen=True)
class _Step:
    """`heading` is what names the step and its place. `driven` is the share of leg `leg` that lies behind it."""

    heading: Entry
    leg: int
    driven: float
    arrival: float
    start: float
    end: float
    job: Job | None = None


def recognises(source: Source) -> bool:
    return source.is_json and isinstance(source.json, dict) and "code" in source.json


def read(source: Source, instance: Instance) -> Plan:
    """Only the order of each vehicle's jobs is read, since VROOM rounds its times and costs."""
    try:
        orders = [
            (str(route["vehicle"]), [str(step["id"]) for step in route["steps"] if step["type"] == "job"])
            for route in source.json["routes"]
        ]
    except (KeyError, TypeError):
        raise source.error('a VROOM solution needs "routes", each with a "vehicle" and its "steps".') from None
    return plan_from_orders(instance, orders)


def require_vroom_problem(instance: Instance) -> None:
    ids = [job.id for job in instance.jobs] + [technician.id for technician in instance.technicians]
    if instance.time_unit != "second" or not all(map(str.isdecimal, ids)):
        raise InputError("a VROOM solution can only be written for a VROOM problem. Write the plan as .json instead.")


def dumps(plan: Plan) -> str:
    require_vroom_problem(instance := day_of(plan))
    writer = _Writer(instance)
    routes = [writer.route(route) for route in plan.routes if route.stops]
    unassigned = [writer.heading(writer.jobs[entry.job]) for entry in plan.outsourced]
    summary: Entry = {key: sum(route[key] for route in routes) for key in _TOTALS}
    summary |= {"routes": len(routes), "unassigned": len(unassigned), "violations": []}
    summary |= writer.amounts([writer.jobs[stop.job] for route in plan.routes for stop in route.stops])
    if writer.metres is not None:
        summary["distance"] = sum(route["distance"] for route in routes)
    summary["computing_times"] = {"loading": 0, "solving": round(1000 * plan.stats.get("seconds", 0)), "routing": 0}
    return json.dumps({"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}) + "\n"


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.jobs = {job.id: job for job in instance.jobs}
        self.crew = {technician.id: technician for technician in instance.technicians}
        self.metres = instance.metres if isinstance(instance, MeteredInstance) else None
        self.dimensions = max((len(_note(job, "delivery", [])) for job in instance.jobs), default=0)

    def heading(self, job: Job) -> Entry:
        return {
            "type": "job",
            "id": int(job.id),
            **_described(job.extra.get("description")),
            **self._located(job.place),
        }

    def amounts(self, jobs: Sequence[Job]) -> Entry:
        delivery, pickup = (self._total(jobs, key).tolist() for key in ("delivery", "pickup"))
        return {"delivery": delivery, "amount": delivery, "pickup": pickup} if self.dimensions else {}

    def route(self, route: Route) -> Entry:
        technician = self.crew[route.technician]
        trip = Trip(self.instance.travel, technician, [self.jobs[stop.job] for stop in route.stops])
        first = trip.jobs[0].place if technician.extra.get("start") == "first_job" else technician.start
        places = [first, *(job.place for job in trip.jobs), technician.end_place or trip.jobs[-1].place]
        steps = self._entries(self._steps(route, trip, places), trip, places)
        return {
            "vehicle": int(technician.id),
            **_described(technician.extra.get("description")),
            "cost": _whole(technician.fixed_cost + trip.distance / 1000),
            **self.amounts(trip.jobs),
            **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
            **{key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]},
            "priority": sum(_note(job, "priority", 0) for job in trip.jobs),
            "steps": steps,
            "violations": [],
        }

    def _steps(self, route: Route, trip: Trip, places: list[Place]) -> list[_Step]:
        timed: Any = route if route.departure is not None else trip.timetable()
        steps = [_Step({"type": "start", **self._located(places[0])}, 0, 0, *[timed.departure] * 3)]
        for leg, (stop, job) in enumerate(zip(timed.stops, trip.jobs, strict=True)):
            heading = {**self.heading(job), "job": int(job.id)}
            steps.append(_Step(heading, leg, 1, stop.arrival, stop.start, stop.end, job))
        steps.append(_Step({"type": "end", **self._located(places[-1])}, len(trip.jobs), 1, *[timed.finish] * 3))
        return steps if timed.break_start is None else _with_break(steps, trip, timed.break_start, timed.break_end)

    def _entries(self, steps: list[_Step], trip: Trip, places: list[Place]) -> list[Entry]:
        legs = {"duration": [drive / 1000 for drive in trip.drives]}
        if self.metres is not None:
            rows = [place.index for place in places]
            legs["distance"] = self.metres[rows[:-1], rows[1:]].tolist()
        entries, load = [], self._total(trip.jobs, "delivery")
        for step in steps:
            setup = _note(step.job, "setup", 0) if step.job else 0
            if step.job:
                load = load - self._total([step.job], "delivery") + self._total([step.job], "pickup")
            entries.append(
                {
                    **step.heading,
                    "setup": setup,
                    "service": _whole(step.end - step.start) - setup,
                    "waiting_time": _whole(step.start) - _whole(step.arrival),
                    **({"load": load.tolist()} if self.dimensions else {}),
                    "arrival": _whole(step.arrival),
                    **{key: _whole(sum(own[: step.leg]) + step.driven * own[step.leg]) for key, own in legs.items()},
                    "violations": [],
                }
            )
        return entries

    def _total(self, jobs: Sequence[Job], key: str) -> np.ndarray:
        nothing = np.zeros(self.dimensions, dtype=np.int64)
        return sum((_note(job, key, nothing) for job in jobs), start=nothing)

    def _located(self, place: Place) -> Entry:
        entry: Entry = {} if place.lat is None else {"location": [place.lon, place.lat]}
        by_index = place.index is not None and self.instance.extra.get("places") != "coordinates"
        return entry | ({"location_index": place.index} if by_index else {})


def _with_break(steps: list[_Step], trip: Trip, start: float, end: float) -> list[_Step]:
    """VROOM holds the break between the start and the end, where ours may lie before leaving or after the return."""
    if start < steps[0].start:
        steps[0] = replace(steps[0], arrival=start, start=start, end=start)
    leg = max(
        leg
        for leg, (before, after) in enumerate(zip(steps, steps[1:], strict=False))
        if before.end <= start + 1e-4 and (after.job is None or end <= after.start + 1e-4)
    )
    free, drive, after = steps[leg].end, trip.drives[leg] / 1000, steps[leg + 1]
    driven = min(drive, start - free)
    arrival = end + drive - driven
    after = (
        replace(after, arrival=arrival) if after.job else replace(after, arrival=arrival, start=arrival, end=arrival)
    )
    notes = trip.technician.extra
    heading = {"type": "break", "id": int(notes.get("break_id", 0)), **_described(notes.get("break_description"))}
    pause = _Step(heading, leg, driven / drive if drive else 0, free + driven, start, end)
    return [*steps[: leg + 1], pause, after, *steps[leg + 2 :]]


def _note(job: Job, key: str, default: Any) -> Any:
    return json.loads(job.extra[key]) if key in job.extra else default


def _described(description: str | None) -> Entry:
    return {"description": description} if description else {}


def _whole(number: float) -> int:
    return math.floor(number + 0.5 + 1e-6)
