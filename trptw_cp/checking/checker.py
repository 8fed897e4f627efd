"""Recompute a plan from the instance alone, and list every rule that it breaks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from trptw_cp.basics.units import exact_amount, plain, to_thousandths
from trptw_cp.checking.joint import joint_starts
from trptw_cp.checking.links import Ties
from trptw_cp.checking.timeline import Timeline
from trptw_cp.checking.timetable import Trip
from trptw_cp.model.changes import as_replanned
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Plan, Route, require_plan
from trptw_cp.model.roster import roster_of
from trptw_cp.rules import every_rule
from trptw_cp.rules.kinds import who
from trptw_cp.rules.rule import Hours

_MAIN_COSTS = ("travel_cost", "fixed_cost", "penalty_cost")


@dataclass(frozen=True)
class Violation:
    """A broken rule: one of "ids", "once", "skills", "limits", "road", "window", "shift", "break", "times", "link",
    "people", "cost" and "bound"."""

    rule: str
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def check(instance: Instance, plan: Plan) -> list[Violation]:
    """Every rule that the plan breaks. The plan is valid if the list is empty."""
    require_instance(instance)
    require_plan(plan)
    instance = as_replanned(instance, plan.stats)
    audit = Audit(instance, plan.routes)
    violations = [*_coverage(instance, plan), *audit.violations()]
    if not any(violation.rule in ("ids", "road") for violation in violations):
        violations += _totals(plan, audit.costs())
    return violations + list(_claims(plan))


def costs(instance: Instance, routes: Sequence[Route]) -> dict[str, Any]:
    """The cost fields of a plan with these routes. "other_costs" is among them only if there are any."""
    return Audit(instance, routes).costs()


def trip_of(instance: Instance, route: Route) -> Trip | None:
    """None if the route is empty, or names a job or a shift that the day lacks."""
    roster = roster_of(instance)
    shift = roster.shift_number(route.technician, route.shift)
    if (
        shift is None
        or not (route.stops or route.detours)
        or any(stop.job not in roster.job_numbers for stop in route.stops)
    ):
        return None
    jobs = [instance.jobs[roster.job_numbers[stop.job]] for stop in route.stops]
    return Trip(instance, roster.shifts[shift], jobs, roster.position[shift], route)


def route_violations(route: Route, trip: Trip) -> list[Violation]:
    """The rules that one route breaks by itself."""
    return _route_violations(trip, _timeline(_with_times(route, trip, {}), trip))


def trip_cost(trip: Trip, hours: Hours) -> Fraction:
    """In thousandths."""
    return sum((amount for rule in every_rule() for _, amount in rule.charges(trip)), trip.timed_cost(hours))


def route_cost(route: Route, trip: Trip) -> Fraction:
    """At its stated times."""
    timeline = _timeline(route, trip) if trip.timing_matters else None
    charges = [charge for rule in every_rule() for charge in rule.charges(trip)]
    return sum((amount for _, amount in charges), trip.timed_cost(timeline.hours) if timeline else Fraction())


class Audit:
    """Some routes, timed as they state. Those that give only an order get their cheapest timetable together.

    `known` are valid starts of the tied jobs, in thousandths, which a solver has found.
    """

    def __init__(self, instance: Instance, routes: Sequence[Route], known: Mapping[str, int] | None = None) -> None:
        self._instance, self._stuck = instance, list[Violation]()
        pairs = [(route, trip) for route in routes if (trip := trip_of(instance, route))]
        self.trips = [trip for _, trip in pairs]
        self._ties = Ties(instance, self.trips)
        pins = self._pins([route for route, _ in pairs], known)
        self.routes = [_with_times(route, trip, pins) for route, trip in pairs]
        self._timelines: dict[int, Timeline | None] = {}

    def _pins(self, routes: Sequence[Route], known: Mapping[str, int] | None) -> Mapping[str, int]:
        ties = self._ties
        if all(_states_times(routes[number]) for visits in ties.visits.values() for number, _ in visits):
            return {}
        if not known and (cycle := ties.deadlock()):
            jobs = " -> ".join(f'"{job}"' for job in cycle)
            self._stuck.append(
                Violation("link", f"the routes deadlock: each job must wait for the one before in {jobs}")
            )
            return {}
        stated = {stop.job: to_thousandths(stop.start) for r in routes for stop in r.stops if stop.start is not None}
        pins, stuck = joint_starts(ties, stated, known)
        if stuck:
            jobs = ", ".join(f'"{job}"' for job in stuck[:10]) + (", ..." if len(stuck) > 10 else "")
            self._stuck.append(Violation("link", f"no timetable of these routes keeps the ties of the jobs {jobs}"))
        return pins

    def timeline(self, number: int) -> Timeline | None:
        if number not in self._timelines:
            self._timelines[number] = _timeline(self.routes[number], self.trips[number])
        return self._timelines[number]

    def violations(self) -> list[Violation]:
        timelines = [self.timeline(number) for number in range(len(self.trips))]
        found = [v for trip, line in zip(self.trips, timelines, strict=True) for v in _route_violations(trip, line)]
        starts = {number: line.starts for number, line in enumerate(timelines) if line and not self._stuck}
        return [*found, *self._stuck, *(Violation(*fault) for fault in self._ties.violations(starts))]

    def exact_costs(self) -> dict[str, Fraction]:
        """Each part of the cost, in thousandths."""
        instance, parts = self._instance, dict.fromkeys(_MAIN_COSTS, Fraction())
        for number, trip in enumerate(self.trips):
            charges = [charge for rule in every_rule() for charge in rule.charges(trip)]
            if trip.timing_matters and (line := self.timeline(number)):
                charges += [charge for rule in every_rule() for charge in rule.timed_charges(trip, line.hours)]
            for name, amount in charges:
                parts[name] = parts.get(name, 0) + amount
        served = {job.id for trip in self.trips for job in trip.jobs}
        parts["penalty_cost"] += sum(to_thousandths(instance.penalty(j)) for j in instance.jobs if j.id not in served)
        return parts

    def costs(self) -> dict[str, Any]:
        parts = self.exact_costs()
        main = {"cost": exact_amount(sum(parts.values())), **{name: exact_amount(parts[name]) for name in _MAIN_COSTS}}
        others = {name: exact_amount(amount) for name, amount in sorted(parts.items()) if amount and name not in main}
        return main | ({"other_costs": others} if others else {})


def _states_times(route: Route) -> bool:
    return bool(route.detours) or any(stop.start is not None for stop in route.stops)


def _with_times(route: Route, trip: Trip, pins: Mapping[str, int]) -> Route:
    return route if _states_times(route) else trip.timetable(pins, within_limits=False) or route


def _timeline(route: Route, trip: Trip) -> Timeline | None:
    if trip.missing_roads:
        return None
    timeline = Timeline(route, trip, with_breaks=_states_times(route))
    if not _states_times(route) and not timeline.faults:
        timeline.faults.append(("break", f"{who(trip)} has no time for the break{'s' * (len(trip.rests) > 1)}"))
    return timeline


def _route_violations(trip: Trip, timeline: Timeline | None) -> list[Violation]:
    faults = trip.untimed_violations()
    if timeline:
        faults += timeline.faults or [f for rule in every_rule() for f in rule.timed_violations(trip, timeline.hours)]
    return [Violation(*fault) for fault in faults]


def _coverage(instance: Instance, plan: Plan) -> Iterator[Violation]:
    roster, driven = roster_of(instance), Counter[int]()
    for route in plan.routes:
        if (shift := roster.shift_number(route.technician, route.shift)) is not None:
            driven[shift] += 1
        elif own := roster.shifts_by_id.get(route.technician):
            yield Violation(
                "ids", f'a route of technician "{route.technician}" needs a "shift" from 0 to {len(own) - 1}'
            )
        else:
            yield Violation("ids", f'the day has no technician "{route.technician}"')
    for shift, routes in driven.items():
        if routes > 1:
            which = "" if roster.position[shift] is None else f" in shift {roster.position[shift]}"
            yield Violation("once", f'technician "{roster.shifts[shift].id}" has {routes} routes{which}')
    visits = Counter(stop.job for route in plan.routes for stop in route.stops)
    left_out = Counter(entry.job for entry in plan.outsourced)
    for job in instance.jobs:
        made, dropped = visits.pop(job.id, 0), left_out.pop(job.id, 0)
        if made + dropped == 0:
            yield Violation("once", f'job "{job.id}" is neither served nor outsourced')
        elif made + dropped > (1 if dropped else job.people):
            yield Violation("once", f'job "{job.id}" appears {made + dropped} times')
    for name in visits | left_out:
        yield Violation("ids", f'the day has no job "{name}"')


def _totals(plan: Plan, actual: dict[str, Any]) -> Iterator[Violation]:
    others = actual.pop("other_costs", {})
    pairs = [(name, value, getattr(plan, name)) for name, value in actual.items()]
    if plan.other_costs:
        pairs += [
            (f'the cost of "{name}"', others.get(name, 0), plan.other_costs.get(name, 0))
            for name in {**others, **plan.other_costs}
        ]
    for name, value, stated in pairs:
        if stated is not None and not abs(stated - value) <= 5e-4:
            yield Violation("cost", f"{name} is {plain(value)}, but the plan says {plain(stated)}")


def _claims(plan: Plan) -> Iterator[Violation]:
    if "replan" not in plan.stats and any(r.detours or any(s.reported for s in r.stops) for r in plan.routes):
        yield Violation("times", "the plan has detours or reported stops, which only a replanning can note")
    if plan.lower_bound is not None and plan.lower_bound > plan.cost:
        yield Violation("bound", f"the lower bound {plain(plan.lower_bound)} is above the cost {plain(plan.cost)}")
    if plan.status == "optimal" and (plan.lower_bound is None or plan.lower_bound < plan.cost):
        yield Violation("bound", "the plan claims to be optimal, but its lower bound does not reach its cost")
