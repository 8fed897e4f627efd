"""A plan as VROOM's solution JSON, and back. It draws on the notes that `problem` leaves in each `extra`."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from trptw_cp.basics.errors import InputError
from trptw_cp.basics.place import Place
from trptw_cp.checking.checker import route_violations, trip_of
from trptw_cp.checking.completion import plan_from_routes
from trptw_cp.checking.schedule import Schedule, schedules_of
from trptw_cp.checking.timeline import Timeline
from trptw_cp.checking.timetable import Trip
from trptw_cp.formats.source import Source
from trptw_cp.formats.vroom.problem import MeteredInstance, break_note
from trptw_cp.formats.vroom.records import vehicle_id
from trptw_cp.formats.vroom.steps import Step, steps_of
from trptw_cp.model.entities import Job
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan, Route, Stop, day_of
from trptw_cp.model.roster import roster_of
from trptw_cp.rules import every_rule

Entry = dict[str, Any]

_TOTALS = ("cost", "setup", "service", "duration", "waiting_time", "priority")


def recognises(source: Source) -> bool:
    return source.is_json and isinstance(source.json, dict) and "code" in source.json


def read(source: Source, instance: Instance) -> Plan:
    """Only the order of each vehicle's jobs is read, since VROOM rounds its times and costs."""
    roster, free, routes = roster_of(instance), dict[str, list[Route]](), []
    for technician, position in zip(roster.shifts, roster.position, strict=True):
        free.setdefault(vehicle_id(technician.id), []).append(Route(technician.id, (), shift=position))
    try:
        for stated in source.json["routes"]:
            name = str(stated["vehicle"])
            if stops := tuple(Stop(str(step["id"])) for step in stated["steps"] if step["type"] == "job"):
                own = free.get(name) or [Route(name, ())]
                misfits = [_misfit(instance, replace(route, stops=stops), stated) for route in own if own[1:]]
                routes.append(replace(own.pop(misfits.index(min(misfits)) if misfits else 0), stops=stops))
    except (KeyError, TypeError):
        raise source.error('a VROOM solution needs "routes", each with a "vehicle" and its "steps".') from None
    return plan_from_routes(instance, routes)


def _misfit(instance: Instance, route: Route, stated: Entry) -> tuple[float, ...]:
    """Vehicles may share an id. A route is that of the one for which this is least."""
    if (trip := trip_of(instance, route)) is None or (timed := trip.timetable()) is None:
        return (2,)
    opens, closes = trip.technician.shift
    is_outside = not opens <= stated["steps"][0].get("arrival", opens) <= closes
    is_another = stated.get("description", "") != trip.technician.extra.get("description", "")
    return bool(route_violations(timed, trip)), is_another, is_outside, abs(_cost(timed, trip) - stated.get("cost", 0))


def require_vroom_problem(instance: Instance) -> None:
    ids = [job.id for job in instance.jobs] + [vehicle_id(technician.id) for technician in instance.technicians]
    mend = "Write the plan as .json instead."
    if instance.time_unit != "second" or not all(map(str.isdecimal, ids)):
        raise InputError(f"a VROOM solution can only be written for a VROOM problem. {mend}")
    if any(job.people > 1 for job in instance.jobs):
        raise InputError(f'a VROOM solution cannot hold a job that needs several "people". {mend}')
    if any(job.late for job in instance.jobs) or any(shift.overtime for shift in roster_of(instance).shifts):
        raise InputError(f'a VROOM solution cannot hold work that is "late" or in "overtime". {mend}')


def dumps(plan: Plan) -> str:
    return json.dumps(document(plan)) + "\n"


def document(plan: Plan) -> Entry:
    require_vroom_problem(instance := day_of(plan))
    for route in plan.routes:
        _require_valid(instance, route)
    writer = _Writer(instance)
    routes = [writer.route(schedule) for schedule in schedules_of(instance, plan.routes)]
    unassigned = [writer.heading(writer.jobs[entry.job]) for entry in plan.outsourced]
    summary: Entry = {key: sum(route[key] for route in routes) for key in _TOTALS}
    summary |= {"routes": len(routes), "unassigned": len(unassigned), "violations": []}
    summary |= writer.amounts([writer.jobs[stop.job] for route in plan.routes for stop in route.stops])
    if writer.metres is not None:
        summary["distance"] = sum(route["distance"] for route in routes)
    summary["computing_times"] = {"loading": 0, "solving": round(1000 * plan.stats.get("seconds", 0)), "routing": 0}
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.jobs = {job.id: job for job in instance.jobs}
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

    def route(self, schedule: Schedule) -> Entry:
        trip, technician, steps = schedule.trip, schedule.trip.technician, list(self._entries(schedule))
        return {
            "vehicle": int(vehicle_id(technician.id)),
            **_described(technician.extra.get("description")),
            "cost": _cost(schedule.route, trip),
            **self.amounts(trip.jobs),
            **{key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")},
            **{key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]},
            "priority": sum(_note(job, "priority", 0) for job in trip.jobs),
            "steps": steps,
            "violations": [],
        }

    def _entries(self, schedule: Schedule) -> Iterator[Entry]:
        trip, technician = schedule.trip, schedule.trip.technician
        places = [technician.start, *(job.place for job in trip.jobs), technician.end_place or trip.jobs[-1].place]
        legs = {"duration": [leg.drive / 1000 for leg in trip.legs]}
        if self.metres is not None:
            rows = [place.index for place in places]
            legs["distance"] = self.metres[technician.profile][rows[:-1], rows[1:]].tolist()
            if technician.end_place is None:
                legs["distance"][-1] = 0
        load = self._total(trip.jobs, "delivery")
        for step in steps_of(schedule):
            setup = 0
            if step.kind == "job":
                job = trip.jobs[step.number]
                setup = _note(job, "setup", 0) + _whole(schedule.halts[step.number].setup / 1000)
                load = load - self._total([job], "delivery") + self._total([job], "pickup")
            yield {
                **self._step_heading(step, trip, places),
                "setup": setup,
                "service": _whole(step.end - step.start) - setup,
                "waiting_time": _whole(step.start) - _whole(step.arrival),
                **({"load": load.tolist()} if self.dimensions else {}),
                "arrival": _whole(step.arrival),
                **{key: _whole(sum(own[: step.leg]) + step.driven * own[step.leg]) for key, own in legs.items()},
                "violations": [],
            }

    def _step_heading(self, step: Step, trip: Trip, places: list[Place]) -> Entry:
        notes = trip.technician.extra
        if step.kind == "job":
            return {**self.heading(trip.jobs[step.number]), "job": int(trip.jobs[step.number].id)}
        if step.kind == "break":
            number, description = (notes.get(break_note(step.number, key)) for key in ("id", "description"))
            return {"type": "break", "id": int(number or step.number), **_described(description)}
        first = places[1] if notes.get("start") == "first_job" else places[0]
        return {"type": step.kind, **self._located(first if step.kind == "start" else places[-1])}

    def _total(self, jobs: Sequence[Job], key: str) -> np.ndarray:
        nothing = np.zeros(self.dimensions, dtype=np.int64)
        return sum((_note(job, key, nothing) for job in jobs), start=nothing)

    def _located(self, place: Place) -> Entry:
        pair = [place.x, place.y] if place.lat is None else [place.lon, place.lat]
        by_index = place.index is not None and self.instance.extra.get("places") != "coordinates"
        return ({} if None in pair else {"location": pair}) | ({"location_index": place.index} if by_index else {})


def _require_valid(instance: Instance, route: Route) -> None:
    """The solution says that it has no violations, and has no way to tell of what happened on a day under way."""
    as_planned = replace(route, stops=tuple(replace(stop, reported=False) for stop in route.stops))
    violations = route_violations(as_planned, trip) if (trip := trip_of(instance, as_planned)) else []
    if route.detours or (violations and as_planned != route):
        what = "a detour" if route.detours else "times that were reported otherwise than planned"
        raise InputError(
            f'a VROOM solution cannot hold the route of "{route.technician}", which has {what}. '
            "Write the plan as .json instead."
        )
    if violations:
        raise InputError(f"a VROOM solution cannot hold a route that breaks a rule: {violations[0]}")


def _cost(route: Route, trip: Trip) -> int:
    charges = sum(amount for rule in every_rule() for _, amount in rule.charges(trip))
    return int((charges + trip.timed_cost(Timeline(route, trip).hours) + 500) // 1000)


def _note(job: Job, key: str, default: Any) -> Any:
    return json.loads(job.extra[key]) if key in job.extra else default


def _described(description: str | None) -> Entry:
    return {"description": description} if description else {}


def _whole(number: float) -> int:
    return math.floor(number + 0.5 + 1e-6)
