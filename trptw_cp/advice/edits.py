"""Move one job by hand: the change in cost or the rules broken, and the plan that results."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from trptw_cp.advice.rearranging import BY_HAND, Rearranger
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.units import exact_amount
from trptw_cp.checking.checker import Violation
from trptw_cp.model.plan import Outsourced, Plan, Route
from trptw_cp.model.roster import roster_of
from trptw_cp.underway.situation import Situation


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
    """Either `violations`, or the `added_cost`, the job's new `start` and the onward `routes` that change, by shift.

    `added_money` leaves out the job's penalty if that is only a stand-in.
    """

    move: Move
    violations: tuple[Violation, ...] = ()
    added_cost: float | None = None
    start: float | None = None
    routes: Mapping[int, Route] = field(default_factory=dict)
    added_money: float | None = None


class Editor:
    def __init__(self, situation: Situation) -> None:
        self.situation, self._rearranger = situation, Rearranger(situation)

    def judge(self, move: Move) -> Verdict:
        self._require_known(move)
        if move.shift is not None and move.position is None:
            return self._cheapest(move, move.shift)
        if begun := self._begun(move):
            at = calendar_of(self.situation.day).clock(self.situation.now)
            return Verdict(move, (Violation("past", f'by {at}, job "{begun}" has already begun'),))
        job, holders = self.situation.open[move.job], self._rearranger.holders.get(move.job, [])
        outcome = self._rearranger.tried(self._orders(move, holders), [job.id])
        if outcome.violations:
            return Verdict(move, tuple(outcome.violations))
        stops = () if move.shift is None else outcome.routes[move.shift].stops
        start, added = next((stop.start for stop in stops if stop.job == job.id), None), exact_amount(outcome.added)
        stand_in = self.situation.day.penalty(job) * (bool(holders) - bool(stops)) if job.penalty is None else 0
        return Verdict(move, (), added, start, outcome.routes, round(added - stand_in, 6))

    def moved(self, move: Move) -> Plan:
        """The plan after the move, which is refused if it breaks a rule."""
        if (verdict := self.judge(move)).violations:
            raise InputError(f'job "{move.job}" cannot go there: {verdict.violations[0].message}.')
        by_hand = [Outsourced(move.job, "missed", BY_HAND)] if move.shift is None else []
        plan, earlier = self._rearranger.plan(verdict.routes, by_hand), self.situation.earlier
        # A bound holds for every plan of its day, but a replanning's only for some.
        if (
            self.situation.has_opened
            or earlier.stats.keys() & {"asap"}
            or "move_cost" in earlier.stats.get("replan", ())
        ):
            return plan
        if earlier.lower_bound is None or earlier.lower_bound > plan.cost or earlier.cost != self.situation.cost:
            return plan
        return replace(
            plan, lower_bound=earlier.lower_bound, status="optimal" if earlier.lower_bound == plan.cost else "feasible"
        )

    def _require_known(self, move: Move) -> None:
        jobs, shifts = roster_of(self.situation.day).job_numbers, len(self.situation.standings)
        if move.job not in jobs:
            raise InputError(unknown("job", move.job, jobs))
        if move.shift is not None and not 0 <= move.shift < shifts:
            raise InputError(f"the day has no shift {move.shift}. They count from 0 to {shifts - 1}.")
        if move.source is not None and move.source not in self._rearranger.holders.get(move.job, ()):
            raise InputError(f'job "{move.job}" is not on shift {move.source}. Leave out the source.')
        if move.position is not None and move.position < 0:
            raise InputError(f"{move.position} is no position. They count from 0.")

    def _begun(self, move: Move) -> str | None:
        """The job that has begun and that the move would disturb."""
        if move.job in self.situation.begun:
            return move.job
        return (
            None
            if move.shift is None
            else next(iter(self.situation.standings[move.shift].begun[move.position :]), None)
        )

    def _cheapest(self, move: Move, shift: int) -> Verdict:
        """If no position works, the one that breaks the fewest rules."""
        standing, verdicts = self.situation.standings[shift], []
        for position in range(sum(job != move.job for job in standing.order) + 1):
            verdicts.append(verdict := self.judge(replace(move, position=len(standing.begun) + position)))
            if any(violation.rule in ("skills", "absent", "past") for violation in verdict.violations):
                break
        return min(verdicts, key=lambda verdict: (len(verdict.violations), verdict.added_cost or 0))

    def _orders(self, move: Move, holders: list[int]) -> dict[int, list[str]]:
        standings = self.situation.standings
        leaving = holders if move.shift is None else holders[:1] if move.source is None else [move.source]
        orders = {shift: [job for job in standings[shift].order if job != move.job] for shift in leaving}
        if move.shift is not None:
            order = orders.setdefault(move.shift, standings[move.shift].order)
            order.insert((move.position or 0) - len(standings[move.shift].begun), move.job)
        return orders
