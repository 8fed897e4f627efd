"""Move one job by hand: the change in cost or the rules broken, and the plan that results.

Only the routes that change are timed again, and the nearest that are tied to them if that is the only way.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from trptw_cp.advice.commitments import Commitments
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.units import clock, exact_amount, to_thousandths
from trptw_cp.checking.checker import Audit, Violation, check, costs, route_violations, trip_of
from trptw_cp.checking.completion import complete
from trptw_cp.model.plan import Outsourced, Plan, Route, Stop, day_of
from trptw_cp.replanning.record import changes

_BY_HAND = "it was taken off its route by hand"
_MOST_TIMED_TOGETHER = 6  # routes: a knot of links can span the whole crew, and timing it takes seconds
_UNSTATED: Any = None


@dataclass(frozen=True)
class Move:
    """Give `job` to a shift, by its number in the roster, or with None leave it out.

    `position` counts the shift's other stops that come first; None asks for the cheapest. Of a job for several people,
    only the visit on the shift `source` moves.
    """

    job: str
    shift: int | None
    position: int | None = None
    source: int | None = None


@dataclass(frozen=True)
class Verdict:
    """Either `violations`, or the `added_cost`, the job's new `start` and the changed `routes`, by shift."""

    move: Move
    violations: tuple[Violation, ...] = ()
    added_cost: float | None = None
    start: float | None = None
    routes: Mapping[int, Route] = field(default_factory=dict)


class Editor:
    """Judges and makes changes to a plan that knows its day."""

    def __init__(self, plan: Plan, locked_jobs: Collection[str] = (), locked_routes: Collection[str] = ()) -> None:
        self.plan, self.day = plan, day_of(plan)
        self.kept = Commitments(plan, locked_jobs, locked_routes)
        self._holders: dict[str, list[int]] = {job.id: [] for job in self.day.jobs}
        for shift, route in enumerate(self.kept.routes):
            for stop in route.stops:
                self._holders[stop.job].append(shift)
        self._partners: dict[str, set[str]] = {job.id: {job.id} for job in self.day.jobs if job.people > 1}
        for link in self.day.links:
            for job in link.first, link.then:
                self._partners.setdefault(job, set()).update((link.first, link.then))

    def judge(self, move: Move) -> Verdict:
        self._require_known(move)
        if move.shift is not None and move.position is None:
            return self._cheapest(move, move.shift)
        orders = self._orders(move)
        if broken := self._objections(orders):
            return Verdict(move, broken)
        routes = {shift: self._by_itself(shift, route, self._pins(move, route)) for shift, route in orders.items()}
        tied = self._tied(move.job, orders)
        if None not in routes.values():
            verdict = self._audited(move, tied | {shift: route for shift, route in routes.items() if route})
            if not verdict.violations or not self._has_ties(orders):
                return verdict
        if broken := tuple(v for shift, route in orders.items() for v in self._faults_of_order(shift, route)):
            return Verdict(move, broken)
        return self._audited(move, self._loosened(tied, orders, routes))

    def moved(self, move: Move) -> Plan:
        """The plan after the move, which is refused if it breaks a rule."""
        if (verdict := self.judge(move)).violations:
            raise InputError(f'job "{move.job}" cannot go there: {verdict.violations[0].message}.')
        routes = [verdict.routes.get(shift, route) for shift, route in enumerate(self.kept.routes)]
        by_hand = [Outsourced(move.job, "missed", _BY_HAND)] if move.shift is None else []
        return self._successor(self.plan, routes, by_hand)

    def objections(self, offer: Plan) -> tuple[Violation, ...]:
        """The locks, absences and past that another plan, for a day with the same shifts, does not respect."""
        offered = enumerate(self.kept.by_shift(offer.routes))
        changed = {shift: route for shift, route in offered if route != self.kept.routes[shift]}
        return self._objections(changed, Commitments(replace(self.plan, instance=offer.instance), *self._locks))

    def adopted(self, offer: Plan) -> Plan:
        """That other plan as this one's successor, which remembers the time of day and who is absent."""
        if broken := self.objections(offer):
            raise InputError(f"this change cannot be made: {broken[0].message}.")
        return self._successor(offer, self.kept.by_shift(offer.routes), [])

    @property
    def _locks(self) -> tuple[set[str], set[str]]:
        return self.kept.locked_jobs, self.kept.locked_routes

    def _require_known(self, move: Move) -> None:
        if move.job not in self._holders:
            raise InputError(unknown("job", move.job, self._holders))
        if move.shift is not None and not 0 <= move.shift < len(self.kept.routes):
            raise InputError(f"the day has no shift {move.shift}. They count from 0 to {len(self.kept.routes) - 1}.")
        if move.source is not None and move.source not in self._holders[move.job]:
            raise InputError(f'job "{move.job}" is not on shift {move.source}. Leave out the source.')
        if move.position is not None and move.position < 0:
            raise InputError(f"{move.position} is no position. They count from 0.")

    def _cheapest(self, move: Move, shift: int) -> Verdict:
        """If no position works, the one that breaks the fewest rules."""
        others = sum(stop.job != move.job for stop in self.kept.routes[shift].stops)
        verdicts = []
        for position in range(min(len(self.kept.begun(shift)), others), others + 1):
            verdicts.append(verdict := self.judge(replace(move, position=position)))
            if any(violation.rule in ("skills", "absent") for violation in verdict.violations):
                break
        return min(verdicts, key=lambda verdict: (len(verdict.violations), verdict.added_cost or 0))

    def _orders(self, move: Move) -> dict[int, Route]:
        """The routes that the move changes, without times."""
        leaving = self._holders[move.job]
        if move.shift is not None:
            leaving = leaving[:1] if move.source is None else [move.source]
        jobs = {shift: [s.job for s in self.kept.routes[shift].stops if s.job != move.job] for shift in leaving}
        if move.shift is not None:
            jobs.setdefault(move.shift, [stop.job for stop in self.kept.routes[move.shift].stops])
            jobs[move.shift].insert(min(move.position or 0, len(jobs[move.shift])), move.job)
        return {shift: _bare(self.kept.routes[shift], order) for shift, order in jobs.items()}

    def _objections(self, routes: dict[int, Route], kept: Commitments | None = None) -> tuple[Violation, ...]:
        kept = kept or self.kept
        broken = [violation for shift, route in routes.items() for violation in kept.broken_by(shift, route)]
        for route in routes.values():
            if len({stop.job for stop in route.stops}) < len(route.stops):
                broken.append(Violation("people", f'technician "{route.technician}" is already on that job'))
        return (*broken, *kept.locks_broken_by(routes))

    def _has_ties(self, routes: dict[int, Route]) -> bool:
        return any(stop.job in self._partners for route in routes.values() for stop in route.stops)

    def _tied(self, job: str, orders: dict[int, Route]) -> dict[int, Route]:
        """These routes, and then all that links and shared jobs tie to them or to the job, the nearest first."""
        routes, jobs = dict(orders), [job, *(stop.job for route in orders.values() for stop in route.stops)]
        for reached in jobs:  # it grows
            partners = sorted(self._partners.get(reached, ()))
            for shift in (shift for other in partners for shift in self._holders[other] if shift not in routes):
                routes[shift] = self.kept.routes[shift]
                jobs += [stop.job for stop in routes[shift].stops]
        return routes

    def _pins(self, move: Move, route: Route) -> dict[str, int]:
        """The starts of the route's tied jobs, but for one that is moved by itself."""
        jobs = {stop.job for stop in route.stops if stop.job in self._partners}
        if len(self._holders[move.job]) < 2:
            jobs.discard(move.job)
        stops = (stop for job in jobs for stop in self.kept.routes[self._holders[job][0]].stops if stop.job == job)
        return {stop.job: to_thousandths(stop.start or 0) for stop in stops}

    def _by_itself(self, shift: int, route: Route, pins: dict[str, int]) -> Route | None:
        """The route at its cheapest times, whatever the other routes do."""
        if (trip := trip_of(self.day, route)) is None:
            return route
        if self.kept.has_opened(shift):
            return self.kept.continued(shift, trip, pins)
        return trip.timetable(pins, within_limits=False)

    def _faults_of_order(self, shift: int, route: Route) -> list[Violation]:
        """What no timing of the other routes could mend."""
        if (trip := trip_of(self.day, route)) is None:
            return []
        if (broken := route_violations(route, trip)) or self._by_itself(shift, route, {}):
            return broken
        now = clock(self.kept.record.now, self.day.time_unit)
        return [Violation("past", f'from {now} on, technician "{route.technician}" has no time for this order')]

    def _loosened(
        self, tied: dict[int, Route], orders: dict[int, Route], timed: dict[int, Route | None]
    ) -> dict[int, Route]:
        """The nearest routes without times, for the checker to time together. Those under way are not its to time."""
        routes = dict(tied)
        for shift in list(tied)[: max(_MOST_TIMED_TOGETHER, len(orders))]:
            if not self.kept.has_opened(shift):
                routes[shift] = _bare(tied[shift], (stop.job for stop in tied[shift].stops))
            elif shift in orders:
                routes[shift] = timed[shift] or self._by_itself(shift, orders[shift], {}) or orders[shift]
        return routes

    def _audited(self, move: Move, routes: dict[int, Route]) -> Verdict:
        driven = {shift: route for shift, route in routes.items() if route.stops}
        after = Audit(self.day, list(driven.values()))
        before = Audit(self.day, [self.kept.routes[shift] for shift in routes])
        if broken := after.violations():
            excused = before.violations()  # the past of a replanned day cannot be mended
            if broken := [violation for violation in broken if violation not in excused]:
                return Verdict(move, tuple(broken))
        timed = routes | dict(zip(driven, after.routes, strict=True))
        added = sum(after.exact_costs().values()) - sum(before.exact_costs().values())
        stops = () if move.shift is None else timed[move.shift].stops
        return Verdict(move, (), exact_amount(added), next((s.start for s in stops if s.job == move.job), None), timed)

    def _successor(self, basis: Plan, routes: list[Route], by_hand: list[Outsourced]) -> Plan:
        day, record = day_of(basis), self.plan.stats.get("replan")
        driven = tuple(route for route in routes if route.stops)
        served = {stop.job for route in driven for stop in route.stops}
        # Reasons are found for a whole day with everyone at work. Where that is not so, the earlier ones are truer.
        partial_day = self.kept.record.absent or any(map(self.kept.has_opened, range(len(routes))))
        earlier = [e for e in (*basis.outsourced, *self.plan.outsourced) if partial_day or e.detail == _BY_HAND]
        reasons = {entry.job: entry for entry in (*earlier, *by_hand)}
        left_out = tuple(reasons.get(j.id, Outsourced(j.id, _UNSTATED)) for j in day.jobs if j.id not in served)
        totals = costs(day, driven)
        # A bound holds for every plan of its day, but a replanning's only for some.
        bound = self.plan.lower_bound if day is self.day and not record else None
        plan = Plan(
            status="optimal" if bound == totals["cost"] else "feasible",
            **totals,
            lower_bound=bound,
            routes=driven,
            outsourced=left_out,
            stats={"method": "edit"},
            instance=day,
        )
        if record:
            plan = replace(plan, stats={**plan.stats, "replan": self._carried(record, plan)})
        if broken := set(check(day, plan)) - set(check(self.day, self.plan)):
            raise InputError(f"this change cannot be made: {min(violation.message for violation in broken)}.")
        return complete(day, plan, outsource_the_rest=False)

    def _carried(self, record: Mapping[str, Any], plan: Plan) -> dict[str, Any]:
        """The record of the last replanning. When a changed route sets out again is no longer known to it."""
        changed = {route.technician for route in {*plan.routes} ^ {*self.plan.routes}}
        halts = {
            name: {key: value for key, value in halt.items() if key != "leaves" or name not in changed}
            for name, halt in record["halts"].items()
        }
        locks = {"locked_jobs": sorted(self.kept.locked_jobs), "locked_routes": sorted(self.kept.locked_routes)}
        return {**record, **locks, "halts": halts, "changes": list(changes(self.plan, plan, (), ()))}


def _bare(route: Route, jobs: Iterable[str]) -> Route:
    return Route(route.technician, tuple(map(Stop, jobs)), shift=route.shift)
