"""One technician's day in the CP-SAT model: the shift, its breaks and limits, and the pay for its hours."""

from collections.abc import Iterator
from typing import Any

from ortools.sat.python.cp_model import Domain, IntVar, LinearExpr

from trptw_cp.backends.compact.clock import Clock
from trptw_cp.backends.compact.draft import Draft, Tour
from trptw_cp.backends.compact.network import HOME
from trptw_cp.backends.legs import break_terms, load_terms, shift_terms


class Workday:
    def __init__(self, draft: Draft, clock: Clock, tour: Tour) -> None:
        self._draft, self._model, self._clock, self._tour = draft, draft.model, clock, tour
        problem, technician = draft.problem, tour.technician
        self._opens, self._closes = int(problem.shift_open[technician]), int(problem.shift_close[technician])
        self._shift = shift_terms(problem, technician)
        self._on_time = min(self._closes, self._shift.get("overtime_from", self._closes))
        self._day_ends: Any = self._on_time
        if self._on_time < self._closes:
            self._day_ends += draft.priced(self._closes - self._on_time, self._shift["overtime_rate"])
        self._breaks: list[tuple[dict[int, IntVar], int]] = []  # the node after which each is taken, and its duration

    def add(self) -> None:
        self._keep_shift()
        self._keep_loads()
        self._take_breaks()
        if self._shift:
            self._keep_driving_limits()
            self._count_hours()

    def _legs(self) -> Iterator[tuple[int, int, IntVar, int]]:
        """The tail, head, literal and driving time of each arc."""
        legs = zip(self._tour.drives.items(), self._tour.network.legs.drive.tolist(), strict=True)
        return self._draft.while_in_time((arc.tail, arc.head, drive, time) for (arc, drive), time in legs)

    def _free(self, node: int) -> Any:
        return self._clock.ends.get(node, self._opens)

    def _due(self, node: int) -> Any:
        return self._clock.starts.get(node, self._day_ends)

    def _keep_shift(self) -> None:
        clock, spans = self._clock, self._tour.network.starts
        for job, span in spans.items():
            if span != clock.spans[job]:
                self._model.add_linear_constraint(clock.starts[job], *span).only_enforce_if(self._tour.visits[job])
        for tail, head, drive, time in self._legs():
            if HOME in (tail, head):
                last_free = self._opens if tail == HOME else clock.latest_end(tail, spans[tail][1])
                if last_free + time > (self._on_time if head == HOME else spans[head][0]):
                    self._model.add(self._free(tail) + time <= self._due(head)).only_enforce_if(drive)

    def _keep_loads(self) -> None:
        problem, technician, jobs = self._draft.problem, self._tour.technician, list(self._tour.network.starts)
        visits = [self._tour.visits[job] for job in jobs]
        if problem.max_jobs[technician] < len(jobs):
            self._model.add(LinearExpr.sum(visits) <= int(problem.max_jobs[technician]))
        for load, capacity in load_terms(problem):
            if capacity[technician] < load[jobs].sum():
                self._model.add(LinearExpr.weighted_sum(visits, load[jobs].tolist()) <= int(capacity[technician]))

    def _take_breaks(self) -> None:
        """Each falls on the leg that leaves one of the nodes visited, and may interrupt the drive."""
        model, visits, overs = self._model, self._tour.visits, list[Any]()
        for windows, duration in break_terms(self._draft.problem, self._tour.technician):
            begins = model.new_int_var_from_domain(Domain.from_intervals(windows), "")
            after = {node: model.new_bool_var("") for node in visits}
            model.add_exactly_one([~visits[HOME], *after.values()])
            model.add(begins >= (overs[-1] if overs else self._opens)).only_enforce_if(visits[HOME])
            for job in self._tour.network.starts:
                model.add_implication(after[job], visits[job])
                model.add(begins >= self._free(job)).only_enforce_if(after[job])
            self._breaks.append((after, duration))
            overs.append(begins + duration)
        if not overs:
            return
        resting = {node: sum(duration * after[node] for after, duration in self._breaks) for node in visits}
        for tail, head, drive, time in self._legs():
            model.add(self._free(tail) + time + resting[tail] <= self._due(head)).only_enforce_if(drive)
            for (after, _), over in zip(self._breaks, overs, strict=True):
                model.add(over <= self._due(head)).only_enforce_if(drive, after[tail])

    def _keep_driving_limits(self) -> None:
        legs = self._tour.network.legs
        for limit, use in ("max_driving_time", legs.drive), ("max_distance", legs.length):
            if self._shift[limit] < use.sum():
                self._model.add(self._tour.total(use) <= self._shift[limit])

    def _count_hours(self) -> None:
        """The arcs' costs hold the pay for driving and work, so only waiting is left to pay."""
        model, shift, legs = self._model, self._shift, self._tour.network.legs
        length, busy = self._closes - self._opens, self._tour.total(legs.drive + legs.work)
        resting = sum(duration for _, duration in self._breaks) * self._tour.visits[HOME]
        model.add(busy + resting <= self._day_ends - self._opens)  # for the linear relaxation
        if not (shift["hour_rate"] or shift["workload_rate"] or shift["max_working_time"] < length):
            return
        leaves, returns = (model.new_int_var(self._opens, self._closes, "") for _ in range(2))
        if shift["on_clock"]:
            model.add(leaves == self._opens)
        for tail, head, drive, time in self._legs():
            if tail == HOME:
                model.add(leaves + time <= self._due(head)).only_enforce_if(drive)
            elif head == HOME:
                model.add(self._free(tail) + time <= returns).only_enforce_if(drive)
        working = model.new_int_var(0, min(length, shift["max_working_time"]), "")
        model.add(working == busy + self._draft.priced(length, shift["hour_rate"]))
        unpaid = sum(duration * self._between_jobs(after) for after, duration in self._breaks)
        model.add(working >= returns - leaves - unpaid)
        if shift["workload_rate"]:
            beyond = self._draft.priced(length - shift["workload_from"], shift["workload_rate"])
            model.add(working <= min(shift["workload_from"], length) * self._tour.visits[HOME] + beyond)

    def _between_jobs(self, after: dict[int, IntVar]) -> IntVar:
        """True only of a break that is on neither the last leg nor a first one from home."""
        between = self._model.new_bool_var("")
        if not self._shift["on_clock"]:
            self._model.add_implication(between, ~after[HOME])
        for arc, drive in self._tour.drives.items():
            if arc.head == HOME:
                self._model.add_bool_or([~between, ~after[arc.tail], ~drive])
        return between
