"""The day as a CP-SAT model: one circuit for each technician and one start time for each job, under every rule."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from ortools.sat.python.cp_model import CpModel, Domain, IntVar, LinearExpr

from trptw_cp.backends.compact.cuts import add_cuts
from trptw_cp.backends.compact.fixing import Changes, Fixing
from trptw_cp.backends.compact.network import HOME, Arc, Network, follow, legs
from trptw_cp.problem.problem import NO_BREAK, Problem, Routes
from trptw_cp.runtime.budget import Budget

Item = TypeVar("Item")

_ARCS_BETWEEN_LOOKS = 2_000


class OutOfTimeError(Exception):
    """The budget was spent before the model was whole."""


class Circuits:
    """Call `add_technician` for each in turn, and then `finish`. A plan costs the objective plus `offset`."""

    def __init__(self, problem: Problem, networks: list[Network], budget: Budget) -> None:
        self.problem, self.networks, self.model, self._budget = problem, networks, CpModel(), budget
        self.offset = 0
        self._spans: dict[int, tuple[int, int]] = {}
        for network in networks:
            for job, (first, last) in network.starts.items():
                earliest, latest = self._spans.get(job, (first, last))
                self._spans[job] = min(first, earliest), max(last, latest)
        self._starts = {job: self._new_start(job) for job in self._spans}
        self._drives: list[dict[Arc, IntVar]] = []
        self._visits: list[dict[int, IntVar]] = []  # HOME's says that the technician works
        self._outsourced: dict[int, IntVar] = {}

    def add_technician(self, technician: int, cuts: bool) -> None:
        model, network = self.model, self.networks[technician]
        visits = {node: model.new_bool_var("") for node in (HOME, *network.starts)}
        drives = {arc: model.new_bool_var("") for arc in self._while_in_time(network.arcs)}
        self._visits.append(visits)
        self._drives.append(drives)
        loops = [(node + 1, node + 1, ~visit) for node, visit in visits.items()]
        model.add_circuit(loops + [(arc.tail + 1, arc.head + 1, drive) for arc, drive in drives.items()])
        # Otherwise a technician who stays home could still circle among jobs.
        model.add_bool_and([~visits[job] for job in network.starts]).only_enforce_if(~visits[HOME])
        self._keep_time(technician)
        self._keep_limits(technician)
        if self.problem.break_duration[technician] != NO_BREAK:
            self._take_break(technician)
        if cuts:
            shift = int(self.problem.shift_open[technician]), int(self.problem.shift_close[technician])
            add_cuts(model, {HOME: shift, **network.starts}, drives, visits)

    def finish(self, fixing: Fixing) -> None:
        for job, penalty in enumerate(self.problem.penalty.tolist()):
            choices = [visits[job] for visits in self._visits if job in visits]
            if fixing.must[job]:
                self.model.add_exactly_one(choices)
            elif choices:
                self._outsourced[job] = self.model.new_bool_var("")
                self.model.add_exactly_one([*choices, self._outsourced[job]])
            else:
                self.offset += penalty
        for changes in fixing.changes:
            self._limit_changes(changes)
        literals = [drive for drives in self._drives for drive in drives.values()] + list(self._outsourced.values())
        prices = [arc.cost for drives in self._drives for arc in drives]
        prices += self.problem.penalty[list(self._outsourced)].tolist()
        objective = self.model.proto.objective  # `minimize` takes seconds on a large model
        objective.vars.extend([literal.index for literal, price in zip(literals, prices, strict=True) if price])
        objective.coeffs.extend([price for price in prices if price])
        objective.scaling_factor = 1

    def hint(self, routes: Routes) -> None:
        """CP-SAT fills in the times and breaks."""
        served = {job for route in routes for job in route}
        values = {literal.index: job not in served for job, literal in self._outsourced.items()}
        for route, drives, visits in zip(routes, self._drives, self._visits, strict=True):
            driven = legs(route)
            values |= {drive.index: arc[:2] in driven for arc, drive in drives.items()}
            values |= {visit.index: bool(route) if node == HOME else node in route for node, visit in visits.items()}
        self.model.proto.solution_hint.vars.extend(list(values))
        self.model.proto.solution_hint.values.extend(list(map(int, values.values())))

    def routes(self, solution: list[int]) -> Routes:
        return [follow(arc[:2] for arc, drive in drives.items() if solution[drive.index]) for drives in self._drives]

    def _while_in_time(self, items: Iterable[Item]) -> Iterator[Item]:
        """One technician's arcs alone can take seconds."""
        left = iter(items)
        while batch := list(islice(left, _ARCS_BETWEEN_LOOKS)):
            if self._budget.spent():
                raise OutOfTimeError
            yield from batch

    def _new_start(self, job: int) -> IntVar:
        windows = np.column_stack([self.problem.window_open[job], self.problem.window_close[job]]).tolist()
        times = Domain.from_intervals(windows).intersection_with(Domain(*self._spans[job]))
        if times.is_empty():  # the span lies between two windows, so that whoever is given the job fails
            times = Domain.from_intervals(windows)
            self._spans[job] = times.min(), times.max()
        return self.model.new_int_var_from_domain(times, "")

    def _keep_time(self, technician: int) -> None:
        spans = self.networks[technician].starts
        opens, closes = int(self.problem.shift_open[technician]), int(self.problem.shift_close[technician])
        for job, span in spans.items():
            if span != self._spans[job]:
                self.model.add_linear_constraint(self._starts[job], *span).only_enforce_if(
                    self._visits[technician][job]
                )
        for (tail, head, _, lead), drive in self._while_in_time(self._drives[technician].items()):
            last_start = opens if tail == HOME else spans[tail][1]
            first_due = closes if head == HOME else spans[head][0]
            if last_start + lead > first_due:
                start, due = self._starts.get(tail, opens), self._starts.get(head, closes)
                self.model.add(start + lead <= due).only_enforce_if(drive)

    def _keep_limits(self, technician: int) -> None:
        problem, jobs = self.problem, list(self.networks[technician].starts)
        visits = [self._visits[technician][job] for job in jobs]
        if problem.max_jobs[technician] < len(jobs):
            self.model.add(LinearExpr.sum(visits) <= int(problem.max_jobs[technician]))
        if problem.capacity[technician] < problem.load[jobs].sum():
            load = LinearExpr.weighted_sum(visits, problem.load[jobs].tolist())
            self.model.add(load <= int(problem.capacity[technician]))

    def _take_break(self, technician: int) -> None:
        """The break falls on the leg that leaves one of the nodes visited."""
        problem, model, visits = self.problem, self.model, self._visits[technician]
        opens, closes = int(problem.break_open[technician]), int(problem.break_close[technician])
        duration = int(problem.break_duration[technician])
        after = {node: model.new_bool_var("") for node in visits}
        model.add_exactly_one([~visits[HOME], *after.values()])
        for job in self.networks[technician].starts:
            model.add_implication(after[job], visits[job])
            model.add(self._starts[job] + int(problem.duration[job]) <= closes).only_enforce_if(after[job])
        for (tail, head, _, lead), drive in self._while_in_time(self._drives[technician].items()):
            start = self._starts.get(tail, int(problem.shift_open[technician]))
            due = self._starts.get(head, int(problem.shift_close[technician]))
            model.add(start + lead + duration <= due).only_enforce_if(drive, after[tail])
            if head != HOME and self._spans[head][0] < opens + duration:
                model.add(opens + duration <= due).only_enforce_if(drive, after[tail])

    def _limit_changes(self, changes: Changes) -> None:
        count: list[Any] = [int(changes.reference.sum())]
        for reference, visits in zip(changes.reference, self._visits, strict=True):
            count += [-visit if reference[job] else visit for job, visit in visits.items() if job != HOME]
        self.model.add_linear_constraint(LinearExpr.sum(count), changes.least, changes.most)
