"""Recompute a plan from the instance alone, and list every rule that it breaks."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from trptw_cp.checking.timetable import Trip
from trptw_cp.model.changes import as_replanned
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Plan, Route, require_plan
from trptw_cp.model.units import exact_clock, from_thousandths, plain, to_thousandths


@dataclass(frozen=True)
class Violation:
    """A broken rule: one of "ids", "once", "skills", "limits", "road", "window", "shift", "break", "times",
    "cost" and "bound"."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks. The plan is valid if the list is empty."""
    require_instance(instance)
    require_plan(plan)
    instance = as_replanned(instance, plan.stats)
    violations = list(_coverage(instance, plan))
    trips = _trips(instance, plan.routes)
    for route, trip in trips:
        violations += route_violations(route, trip, instance.time_unit)
    if not any(violation.rule in ("ids", "road") for violation in violations):
        violations += _totals(plan, _costs(instance, trips))
    return violations + list(_claims(plan))


def route_violations(route: Route, trip: Trip, time_unit: str = "minute") -> list[Violation]:
    """The rules that one route breaks by itself."""
    return [*_permissions(trip), *_timing(route, trip, time_unit)]


def costs(instance: Instance, routes: tuple[Route, ...]) -> dict[str, float]:
    """The four cost fields of a plan with these routes."""
    return _costs(instance, _trips(instance, routes))


def _trips(instance: Instance, routes: tuple[Route, ...]) -> list[tuple[Route, Trip]]:
    jobs = {job.id: job for job in instance.jobs}
    crew = {technician.id: technician for technician in instance.technicians}
    return [
        (route, Trip(instance.travel, crew[route.technician], [jobs[stop.job] for stop in route.stops]))
        for route in routes
        if route.stops and route.technician in crew and all(stop.job in jobs for stop in route.stops)
    ]


def _costs(instance: Instance, trips: list[tuple[Route, Trip]]) -> dict[str, float]:
    served = {job.id for _, trip in trips for job in trip.jobs}
    parts = {
        "travel_cost": sum(trip.distance for _, trip in trips),
        "fixed_cost": sum(to_thousandths(trip.technician.fixed_cost) for _, trip in trips),
        "penalty_cost": sum(to_thousandths(instance.penalty(job)) for job in instance.jobs if job.id not in served),
    }
    return {name: from_thousandths(value) for name, value in {"cost": sum(parts.values()), **parts}.items()}


def _coverage(instance: Instance, plan: Plan) -> Iterator[Violation]:
    crew = {technician.id for technician in instance.technicians}
    for name, routes in Counter(route.technician for route in plan.routes).items():
        if name not in crew:
            yield Violation("ids", f'the day has no technician "{name}"')
        elif routes > 1:
            yield Violation("once", f'technician "{name}" has {routes} routes')
    mentions = Counter(stop.job for route in plan.routes for stop in route.stops)
    mentions.update(entry.job for entry in plan.outsourced)
    for job in instance.jobs:
        if (times := mentions.pop(job.id, 0)) == 0:
            yield Violation("once", f'job "{job.id}" is neither served nor outsourced')
        elif times > 1:
            yield Violation("once", f'job "{job.id}" appears {times} times')
    for name in mentions:
        yield Violation("ids", f'the day has no job "{name}"')


def _permissions(trip: Trip) -> Iterator[Violation]:
    technician, who = trip.technician, f'technician "{trip.technician.id}"'
    for job in trip.jobs:
        for skill in job.skills:
            if skill not in technician.skills:
                yield Violation("skills", f'{who} lacks the skill "{skill}" for job "{job.id}"')
        if job.technicians and technician.id not in job.technicians:
            yield Violation("skills", f'job "{job.id}" is promised to others than {who}')
    if technician.max_jobs is not None and len(trip.jobs) > technician.max_jobs:
        yield Violation("limits", f"{who} has {len(trip.jobs)} jobs, over max_jobs {technician.max_jobs}")
    load = sum(to_thousandths(job.load) for job in trip.jobs)
    if technician.capacity is not None and load > to_thousandths(technician.capacity):
        yield Violation("limits", f"{who} carries {from_thousandths(load)}, over the capacity {technician.capacity}")


def _timing(route: Route, trip: Trip, time_unit: str) -> Iterator[Violation]:
    who = f'technician "{route.technician}"'
    for leg in trip.missing_roads:
        yield Violation("road", f"{who} has no road to {_destination(trip, leg)}")
    if trip.missing_roads:
        return
    if any(stop.start is not None for stop in route.stops):
        yield from _timeline(route, trip, time_unit)
    elif trip.timetable() is None:
        late = list(_timeline(route, trip, time_unit, with_break=False))
        yield from late or [Violation("break", f"{who} has no time for the break")]


def _timeline(route: Route, trip: Trip, time_unit: str, with_break: bool = True) -> Iterator[Violation]:
    """Walk the route at its stated times, or as early as possible where it states none."""
    who, at = f'technician "{route.technician}"', partial(exact_clock, time_unit=time_unit)
    free = _stated(route.departure, trip.opens)
    if free < trip.opens:
        yield Violation("shift", f"{who} leaves at {at(free)}, before the shift opens at {at(trip.opens)}")
    gaps = []  # for each leg: when the technician is free to drive it, and when they must be ready
    for leg, (stop, duration) in enumerate(zip(route.stops, trip.durations, strict=True)):
        what, reachable = f'job "{stop.job}"', free + trip.drives[leg]
        arrival = _stated(stop.arrival, reachable)
        start = _stated(stop.start, trip.earliest_start(leg, arrival) or arrival)
        if arrival < reachable or start < arrival:
            yield Violation("times", f"{who} cannot be at {what} before {at(max(reachable, arrival))}")
        if trip.earliest_start(leg, start) != start:
            windows = " or ".join(f"{at(opens)} to {at(closes)}" for opens, closes in trip.windows[leg])
            yield Violation("window", f"{what} starts at {at(start)}, outside its window {windows}")
        if (end := _stated(stop.end, start + duration)) != start + duration:
            yield Violation("times", f"{what} ends at {at(start + duration)}, not at {at(end)}")
        gaps.append((free if leg else trip.opens, start))
        free = start + duration
    reachable = free + trip.drives[-1]
    finish = _stated(route.finish, reachable)
    if finish < reachable:
        yield Violation("times", f"{who} cannot finish before {at(reachable)}")
    if (finish := max(finish, reachable)) > trip.closes:
        yield Violation("shift", f"{who} finishes at {at(finish)}, after the shift closes at {at(trip.closes)}")
    if trip.technician.break_ and with_break and not _holds_break(route, trip, [*gaps, (free, trip.closes)]):
        yield Violation("break", f"{who} does not get the whole break, starting in its window and clear of the jobs")


def _holds_break(route: Route, trip: Trip, gaps: list[tuple[int, int]]) -> bool:
    for leg, (free, due) in enumerate(gaps):
        ready = trip.ready_after_break(leg, free)
        start = _stated(route.break_start, max(free, trip.break_opens))
        end = _stated(route.break_end, start + trip.break_duration)
        on_time = max(free, trip.break_opens) <= start <= trip.break_closes
        if ready is not None and on_time and end - start == trip.break_duration and max(ready, end) <= due:
            return True
    return False


def _totals(plan: Plan, actual: dict[str, float]) -> Iterator[Violation]:
    for name, value in actual.items():
        stated = getattr(plan, name)
        if stated is not None and not abs(stated - value) <= 5e-4:
            yield Violation("cost", f"{name} is {plain(value)}, but the plan says {plain(stated)}")


def _claims(plan: Plan) -> Iterator[Violation]:
    if plan.lower_bound is not None and plan.lower_bound > plan.cost:
        yield Violation("bound", f"the lower bound {plain(plan.lower_bound)} is above the cost {plain(plan.cost)}")
    if plan.status == "optimal" and (plan.lower_bound is None or plan.lower_bound < plan.cost):
        yield Violation("bound", "the plan claims to be optimal, but its lower bound does not reach its cost")


def _destination(trip: Trip, leg: int) -> str:
    return f'job "{trip.jobs[leg].id}"' if leg < len(trip.jobs) else "the end of the route"


def _stated(time: float | None, default: int) -> int:
    return default if time is None else to_thousandths(time)
