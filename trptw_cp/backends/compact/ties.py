"""Links, and jobs for several people, in the CP-SAT model."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from ortools.sat.python.cp_model import IntVar, LinearExpr

from trptw_cp.backends.compact.clock import Clock
from trptw_cp.backends.compact.draft import Draft
from trptw_cp.backends.teams import alike_visits, teams_of
from trptw_cp.problem.rich import Rich
from trptw_cp.rules.links import DIFFERENT, IN_ORDER, SAME, TOGETHER


class Ties:
    def __init__(self, draft: Draft, clock: Clock, rich: Rich) -> None:
        self._draft, self._model, self._clock, self._rich = draft, draft.model, clock, rich
        self._teams = teams_of(draft.problem)

    def add(self) -> None:
        model, served, starts = self._model, self._draft.served, self._clock.starts
        for team in self._teams.values():
            if len(team) > 1:
                self._work_together(team)
        links = zip(self._rich.ties.tolist(), self._rich.lags.tolist(), strict=True)
        for (first, then, from_end, serving, wish), lag in self._draft.while_in_time(links):
            if serving in (IN_ORDER, TOGETHER):
                model.add_implication(served[then], served[first])
            if serving == TOGETHER:
                model.add_implication(served[first], served[then])
            if self._has_times(first) and self._has_times(then):
                since = self._end(first) if from_end else starts[first]
                model.add_linear_constraint(starts[then] - since, *lag).only_enforce_if(served[first], served[then])
                self._pass_on_lateness(first, then, from_end, *lag)
                self._choose_people(first, then, wish)

    def _pass_on_lateness(self, first: int, then: int, from_end: int, least: int, most: int) -> None:
        shortest, longest = zip(*map(self._clock.work_range, self._teams[first]), strict=True)
        self._clock.bound_lateness(then, first, least + from_end * min(shortest))
        self._clock.bound_lateness(first, then, -most - from_end * max(longest))

    def _has_times(self, job: int) -> bool:
        return all(visit in self._clock.starts for visit in self._teams[job])

    def _end(self, job: int) -> Any:
        """When the slowest of its people is done."""
        clock, team = self._clock, self._teams[job]
        if len(team) == 1:
            return clock.ends[job]
        end = self._model.new_int_var(-1, max(clock.latest_end(visit, clock.spans[visit][1]) for visit in team), "")
        self._model.add_max_equality(end, [clock.ends[visit] for visit in team])
        return end

    def _by_person(self, job: int) -> dict[int, list[IntVar]]:
        """The literals that put each person on the job, of which at most one holds."""
        choices: dict[int, list[IntVar]] = defaultdict(list)
        for tour, person in zip(self._draft.tours, self._rich.shifts["person"].tolist(), strict=True):
            choices[person] += [tour.visits[visit] for visit in self._teams[job] if visit in tour.visits]
        return {person: literals for person, literals in choices.items() if literals}

    def _work_together(self, team: list[int]) -> None:
        model, served, starts = self._model, self._draft.served, self._clock.starts
        for one, other in pairwise(team):
            model.add(served[one] == served[other])
            if self._has_times(team[0]):
                model.add(starts[one] == starts[other]).only_enforce_if(served[one])
                self._clock.bound_lateness(team[0], other, 0)
        # Visits that are alike may as well go to technicians in order.
        for alike in alike_visits(self._draft.problem, team) if self._has_times(team[0]) else ():
            for one, other in pairwise(alike):
                model.add(self._whose(one) < self._whose(other)).only_enforce_if(served[one])
        for literals in self._by_person(team[0]).values():
            model.add_at_most_one(literals)

    def _whose(self, visit: int) -> LinearExpr:
        able = (tour for tour in self._draft.tours if visit in tour.visits)
        return LinearExpr.sum([tour.technician * tour.visits[visit] for tour in able])

    def _choose_people(self, first: int, then: int, wish: int) -> None:
        model, served = self._model, self._draft.served
        firsts, thens = self._by_person(first), self._by_person(then)
        able = [person for person in firsts if person in thens]
        if wish == DIFFERENT:
            for person in able:
                model.add_at_most_one(firsts[person] + thens[person])
        elif wish == SAME:
            shared = [model.new_bool_var("") for _ in able]
            model.add_bool_or([~served[first], ~served[then], *shared])
            for person, does_both in zip(able, shared, strict=True):
                model.add_bool_or([~does_both, *firsts[person]])
                model.add_bool_or([~does_both, *thens[person]])
