"""Give some shifts other jobs: their times and the change in cost, or the rules that forbid it.

A drag, a slot and a remedy all ask this, so they agree. Only the routes that change are timed again, and the nearest
that are tied to them if that is the only way.
"""

from collections import ChainMap
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from trptw_cp.checking.checker import Audit, Violation, check, route_violations
from trptw_cp.checking.joint import joint_starts
from trptw_cp.checking.links import Ties
from trptw_cp.checking.planning import InvalidPlanError
from trptw_cp.model.entities import Job
from trptw_cp.model.plan import Outsourced, Plan, Route, Stop
from trptw_cp.underway.promises import Promises, starts_of
from trptw_cp.underway.reasons import why_left_out
from trptw_cp.underway.situation import Situation

BY_HAND = "it was taken off its route by hand"
_MOST_TIMED_TOGETHER = 6  # routes: a knot of links can span the whole crew, and timing it takes seconds

Orders = Mapping[int, Sequence[str]]  # the further jobs of each shift that changes


class Outcome(NamedTuple):
    """Either `violations`, or the onward `routes` that change, by shift, and the thousandths `added` to the cost."""

    violations: Sequence[Violation] = ()
    routes: Mapping[int, Route] = {}
    added: Fraction = Fraction()


class Rearranger:
    """`holders` has the shifts of each job that is served, and `starts` the forecast start of each that is open."""

    def __init__(self, situation: Situation) -> None:
        self.situation, self._standings = situation, situation.standings
        self.starts, self.holders = starts_of(*situation.onward), dict[str, list[int]]()
        for standing in self._standings:
            for job in (*standing.begun, *standing.order):
                self.holders.setdefault(job, []).append(standing.number)
        self._partners = {job: {job} for job in situation.tied}
        for link in situation.day.links:
            self._partners[link.first].add(link.then)
            self._partners[link.then].add(link.first)
        self._as_it_is = cache(self._audit_of_forecasts)

    def tried(
        self, orders: Orders, loose: Collection[str], variants: Mapping[str, Job] | None = None, jointly: bool = True
    ) -> Outcome:
        """The `loose` jobs may start at any time, and other tied ones only if need be. `variants` stand in for jobs."""
        if broken := list(self._objections(orders)):
            return Outcome(broken)
        jobs = ChainMap(dict(variants or {}), self.situation.linked)
        pins = {job: self.starts[job] for job in self._partners if job in self.starts and job not in loose}
        has_ties = any(job in self._partners for order in orders.values() for job in order)
        outcome = self._timed(orders, jobs, pins)
        if outcome is None and has_ties:
            outcome = self._timed(orders, jobs, {})
        if outcome is None:
            return Outcome([fault for shift, order in orders.items() for fault in self._faults(shift, order, jobs)])
        for is_wide in (False, True) if has_ties and jointly else ():
            if outcome.violations and (found := self._timed_together(orders, jobs, loose, is_wide)):
                outcome = outcome if found.violations else found
        return outcome

    def plan(self, routes: Mapping[int, Route], given_up: Iterable[Outsourced] = ()) -> Plan:
        """The checked plan with these onward routes."""
        situation, earlier = self.situation, self.situation.earlier
        onward = [routes.get(standing.number, standing.onward) for standing in self._standings]
        reasons = why_left_out(situation, onward)
        by_hand = (entry for entry in earlier.outsourced if entry.detail == BY_HAND and entry.job in reasons)
        plan = situation.plan(
            onward, reasons | {entry.job: entry for entry in (*by_hand, *given_up)}, {"method": "edit"}
        )
        if broken := set(check(situation.day, plan)) - set(situation.violations):
            raise InvalidPlanError("; ".join(sorted(map(str, broken))))
        return plan

    def _objections(self, orders: Orders) -> Iterator[Violation]:
        locks = self.situation.locks
        for shift, order in orders.items():
            standing = self._standings[shift]
            who = f'technician "{standing.technician.id}"'
            if set(order) - set(standing.order) and not standing.can_work:
                yield (
                    Violation("absent", f"{who} is absent")
                    if standing.is_absent
                    else Violation("past", f"the shift of {who} is over")
                )
            if shift in locks.routes and list(order) != standing.order:
                yield Violation("lock", f"the route of {who} is locked")
            if len(set(order)) < len(order):
                yield Violation("people", f"{who} is already on that job")
            for job in (job for job in standing.order if job in locks.jobs and job not in order):
                yield Violation("lock", f'job "{job}" is locked to {who}')

    def _timed(self, orders: Orders, jobs: Mapping[str, Job], pins: Mapping[str, int]) -> Outcome | None:
        """Each route by itself. None if one cannot be driven."""
        routes = {}
        for shift, order in orders.items():
            if (route := self._by_itself(shift, order, jobs, pins)) is None:
                return None
            routes[shift] = route
        return self._audited(routes)

    def _by_itself(
        self, shift: int, order: Sequence[str], jobs: Mapping[str, Job], pins: Mapping[str, int]
    ) -> Route | None:
        standing = self._standings[shift]
        if not order:
            return standing.no_route
        promises = Promises(standing, [jobs[job] for job in order], self.starts, 0)
        if standing.can_work and not promises.trip.untimed_violations() and (route := promises.timed(pins)):
            return route
        # A route that is already in trouble may lose a job, although that does not mend it.
        stops = tuple(stop for stop in standing.onward.stops if stop.job in order)
        return replace(standing.onward, stops=stops) if [stop.job for stop in stops] == list(order) else None

    def _timed_together(
        self, orders: Orders, jobs: Mapping[str, Job], loose: Collection[str], is_wide: bool
    ) -> Outcome | None:
        """With the loose jobs' partners staying put or, if `is_wide`, with the nearest routes giving way."""
        locked = self.situation.locks.starts
        shifts = self._tied_to(orders, [job for order in orders.values() for job in order] if is_wide else loose)
        shifts = self._tied_to(dict.fromkeys(shifts, ()), self._ahead(shifts)) if is_wide else shifts
        shifts = list(dict.fromkeys([*self._tied_to(orders, loose), *shifts[:_MOST_TIMED_TOGETHER]]))
        every = {shift: orders.get(shift, self._standings[shift].order) for shift in shifts}
        trips = [self._standings[shift].trip([jobs[job] for job in order]) for shift, order in every.items() if order]
        ties = Ties(self.situation.rest, trips)
        inside = {job for job in ties.visits if is_wide and set(self._tied_to({}, [job])) <= {*shifts}}
        fixed = {
            job: self.starts[job] for job in ties.visits if job in locked or (job not in loose and job not in inside)
        }
        pins, stuck = ({}, True) if ties.deadlock() else joint_starts(ties, fixed)
        moved = {
            shift
            for shift, order in every.items()
            if any(self.starts.get(job) != pins[job] for job in order if job in pins)
        }
        return None if stuck else self._timed({shift: every[shift] for shift in (*orders, *moved)}, jobs, pins)

    def _ahead(self, shifts: Iterable[int]) -> list[str]:
        return [job for shift in shifts for job in self._standings[shift].order]

    def _tied_to(self, shifts: Iterable[int], jobs: Iterable[str]) -> list[int]:
        """These shifts, and then those that serve a partner of these jobs."""
        partners = (partner for job in jobs for partner in sorted(self._partners.get(job, ())))
        return list(dict.fromkeys([*shifts, *(shift for job in partners for shift in self.holders.get(job, ()))]))

    def _faults(self, shift: int, order: Sequence[str], jobs: Mapping[str, Job]) -> list[Violation]:
        """Why no timing of the other routes could mend this one, in the terms of the whole day."""
        if self._by_itself(shift, order, jobs, {}):
            return []
        standing, bare = self._standings[shift], replace(self._standings[shift].no_route, stops=tuple(map(Stop, order)))
        trip = standing.trip([self.situation.open[job] for job in order])
        if route := trip.timetable(within_limits=False):
            broken = list(self._audited({shift: route}).violations)
        else:
            untimed = [Violation(*fault) for fault in standing.whole_trip(standing.whole(bare)).untimed_violations()]
            broken = untimed + [own for own in route_violations(bare, trip) if own.rule not in ("skills", "limits")]
        return broken or [Violation("limits", f'technician "{bare.technician}" has no time left for this order')]

    def _audited(self, routes: Mapping[int, Route]) -> Outcome:
        jobs = [*self._ahead(routes), *(stop.job for route in routes.values() for stop in route.stops)]
        standings = [self._standings[shift] for shift in sorted(self._tied_to(routes, jobs))]
        excused, cost = self._as_it_is(tuple(standing.number for standing in standings))
        wholes = [own.whole(routes[own.number]) if own.number in routes else own.forecast for own in standings]
        audit = Audit(self.situation.day, wholes)
        if broken := [violation for violation in audit.violations() if violation not in excused]:
            return Outcome(broken)
        return Outcome((), routes, sum(audit.exact_costs().values()) - cost)

    def _audit_of_forecasts(self, shifts: tuple[int, ...]) -> tuple[list[Violation], Fraction]:
        audit = Audit(self.situation.day, [self._standings[shift].forecast for shift in shifts])
        return audit.violations(), sum(audit.exact_costs().values(), Fraction())
