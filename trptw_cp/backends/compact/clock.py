"""When each job starts and ends in the CP-SAT model, and what being late costs."""

from collections import defaultdict
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from trptw_cp.backends.compact.draft import Draft
from trptw_cp.backends.compact.network import HOME, Network

Arrivals = list[tuple[IntVar, int, int]]  # each arc into a job, with the work and the earliest start that it brings


class Clock:
    """Only a job that somebody might do has times."""

    def __init__(self, draft: Draft, networks: list[Network]) -> None:
        self._draft = draft
        self.spans: dict[int, tuple[int, int]] = {}
        for network in networks:
            for job, (first, last) in network.starts.items():
                earliest, latest = self.spans.get(job, (first, last))
                self.spans[job] = min(first, earliest), max(last, latest)
        self._arrivals: dict[int, Arrivals] = defaultdict(list)
        self._lateness: dict[int, tuple[IntVar, int]] = {}  # with the time from which it counts
        self.starts = {job: self._new_start(job) for job in self.spans}
        self._works = _work_ranges(draft, networks)
        self.ends = {job: self._new_end(job) for job in self.spans}

    def finish(self) -> None:
        """Once every tour is there."""
        self._keep_order()
        if rich := self._draft.problem.rich:
            for _, network, drives, _ in self._draft.tours:
                for (arc, drive), work in zip(drives.items(), network.legs.work.tolist(), strict=True):
                    if arc.head != HOME:
                        ready = 0 if arc.tail == HOME else network.starts[arc.tail][0] + arc.lead
                        self._arrivals[arc.head].append((drive, work, max(ready, network.starts[arc.head][0])))
            for job in self._draft.while_in_time(self.spans):
                self._count_work(job)
                if self.latest_end(job, self.spans[job][1]) > (finish_by := int(rich.jobs["finish_by"][job])):
                    self._draft.model.add(self.ends[job] <= finish_by).only_enforce_if(self._draft.served[job])
                if rate := int(rich.jobs["late_rate"][job]):
                    self._charge_lateness(job, int(rich.jobs["late_from"][job]), rate)

    def bound_lateness(self, job: int, leader: int, gap: int) -> None:
        """For a job that starts at least `gap` after the leader, count what each arc into the leader makes certain.

        This follows from the rest of the model, but the linear relaxation would hardly see it.
        """
        if job in self._lateness:
            late, due = self._lateness[job]
            certain = [drive * (start + gap - due) for drive, _, start in self._arrivals[leader] if start + gap > due]
            self._draft.model.add(late >= LinearExpr.sum(certain)).only_enforce_if(self._draft.served[job])

    def work_range(self, job: int) -> tuple[int, int]:
        return self._works[job]

    def latest_end(self, job: int, latest_start: int) -> int:
        return latest_start + self._works[job][1]

    def _new_start(self, job: int) -> IntVar:
        problem = self._draft.problem
        windows = np.column_stack([problem.window_open[job], problem.window_close[job]]).tolist()
        times = Domain.from_intervals(windows).intersection_with(Domain(*self.spans[job]))
        if times.is_empty():  # the span lies between two windows, so that whoever is given the job fails
            times = Domain.from_intervals(windows)
            self.spans[job] = times.min(), times.max()
        return self._draft.model.new_int_var_from_domain(times, "")

    def _new_end(self, job: int) -> Any:
        (first, last), (least, most) = self.spans[job], self._works[job]
        if least == most:
            return self.starts[job] + least
        return self._draft.model.new_int_var(first + least, last + most, "")

    def _keep_order(self) -> None:
        """One constraint serves all who would drive a leg in the same time."""
        model, drivers = self._draft.model, defaultdict(list)
        for _, network, drives, _ in self._draft.tours:
            for ((tail, head, _, _), drive), time in zip(drives.items(), network.legs.drive.tolist(), strict=True):
                if HOME in (tail, head):
                    continue
                if self.latest_end(tail, network.starts[tail][1]) + time > network.starts[head][0]:
                    drivers[tail, head, time].append(drive)
        for (tail, head, time), literals in self._draft.while_in_time(drivers.items()):
            driven = literals[0]
            if len(literals) > 1:
                driven = model.new_bool_var("")
                model.add_exactly_one([~driven, *literals])
            model.add(self.ends[tail] + time <= self.starts[head]).only_enforce_if(driven)

    def _count_work(self, job: int) -> None:
        least, most = self._works[job]
        if least < most:
            further = LinearExpr.sum([drive * (work - least) for drive, work, _ in self._arrivals[job] if work > least])
            self._draft.model.add(self.ends[job] == self.starts[job] + least + further)

    def _charge_lateness(self, job: int, due: int, rate: int) -> None:
        late = self._draft.priced(self.spans[job][1] - due, rate)
        self._lateness[job] = late, due
        self._draft.model.add(late >= self.starts[job] - due).only_enforce_if(self._draft.served[job])
        self.bound_lateness(job, job, 0)


def _work_ranges(draft: Draft, networks: list[Network]) -> list[tuple[int, int]]:
    """The least and the most that each job can take."""
    least = draft.problem.duration
    most = np.append(least, 0)  # HOME is last
    for network in networks if draft.problem.rich else ():
        np.maximum.at(most, np.array([arc.head for arc in network.arcs], dtype=np.int64), network.legs.work)
    return list(zip(least.tolist(), most[:-1].tolist(), strict=True))
