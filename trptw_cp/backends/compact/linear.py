"""The paper's two MILP formulations (section 3), as rows and columns that any of OR-Tools' solvers can load."""

import math
from collections import defaultdict
from typing import Literal

import numpy as np
from ortools.linear_solver.linear_solver_pb2 import MPModelProto

from trptw_cp.backends.compact.network import HOME, Arc, Network, follow, legs
from trptw_cp.problem.problem import Problem, Routes

Formulation = Literal["three-index", "four-index"]
Columns = list[int]  # it stands for their sum
Flows = defaultdict[tuple[int, int], Columns]  # one technician's u[tail, head]


_TOO_SHORT_TO_TELL = 1e-5  # as a share of the day: the solver's tolerance could hide a step this short


class LinearModel:
    """Call `add_technician` for each in turn, and then `finish`. A plan costs the objective plus `offset`."""

    def __init__(self, problem: Problem, formulation: Formulation, cuts: bool) -> None:
        self.problem, self.formulation, self.cuts = problem, formulation, cuts
        self.proto, self.offset = MPModelProto(), 0
        self._flows: list[Flows] = []
        self._served: list[Columns] = [[] for _ in range(problem.n_jobs)]
        self._earliest, self._latest = problem.earliest.tolist(), problem.latest.tolist()
        # Times are in shares of the day, which keeps the big-M rows well scaled.
        self._day = max(int(problem.shift_close.max()), 1)
        spans = zip(self._earliest, self._latest, strict=True)
        self._starts = [self._continuous(first / self._day, last / self._day) for first, last in spans]

    def add_technician(self, technician: int, network: Network, remove_arcs: bool) -> None:
        if self.formulation == "three-index":
            flows = self._by_arc(network)
        else:
            flows = self._by_rank(network, _ranks(network, most_jobs(self.problem, technician), remove_arcs))
        self._flows.append(flows)
        for (tail, _), columns in flows.items():
            if tail != HOME:
                self._served[tail] += columns
        self._keep_shift(technician, network, flows)
        if self.cuts:
            self._cut_two_cycles(flows)

    def finish(self, must: np.ndarray) -> None:
        """Add what ties the technicians together. `must` marks the jobs that cannot be outsourced."""
        for served, penalty, certain in zip(self._served, self.problem.penalty.tolist(), must, strict=True):
            if served:
                self._row(1, 1, (1, served), (1, [] if certain else [self._binary(penalty)]))  # [2], [13]
            else:
                self.offset += penalty
        between_jobs: Flows = defaultdict(list)
        for flows in self._flows:
            for arc, columns in flows.items():
                if HOME not in arc:
                    between_jobs[arc] += columns
        self._keep_sequence(between_jobs)

    def forbid(self, technician: int, visits: tuple[int, ...]) -> None:
        """Cut off one route."""
        columns = [column for leg in legs(visits) for column in self._flows[technician][leg]]
        self._row(-math.inf, len(visits), (1, columns))

    def routes(self, values: list[float]) -> Routes:
        return [
            follow(arc for arc, columns in flows.items() if sum(values[column] for column in columns) > 0.5)
            for flows in self._flows
        ]

    def _by_arc(self, network: Network) -> Flows:
        flows: Flows = defaultdict(list)
        into, out_of = defaultdict(list), defaultdict(list)
        for tail, head, cost, _ in network.arcs:
            column = self._binary(cost)
            flows[tail, head] = [column]
            out_of[tail].append(column)
            into[head].append(column)
        for job in network.starts:
            self._row(0, 0, (1, into[job]), (-1, out_of[job]))  # [4]
        self._row(0, 1, (1, out_of[HOME]))  # [5], whose slack is the idle day
        return flows

    def _by_rank(self, network: Network, ranks: list[list[Arc]]) -> Flows:
        flows: Flows = defaultdict(list)
        into, out_of = defaultdict(list), defaultdict(list)  # by job and rank
        from_home = {arc.head: arc.cost for arc in network.arcs if arc.tail == HOME}
        for rank, arcs in enumerate(ranks):
            for tail, head, cost, _ in arcs:
                column = self._binary(cost + (0 if rank else from_home[tail]))
                flows[tail, head].append(column)
                out_of[tail, rank].append(column)
                into[head, rank + 1].append(column)
        for job in network.starts:
            flows[HOME, job] = out_of[job, 0]
            for rank in range(1, len(ranks) + 1):
                self._row(0, 0, (1, into[job, rank]), (-1, out_of[job, rank]))  # [16]
        self._row(0, 1, *((1, flows[HOME, job]) for job in network.starts))  # [15]
        return flows

    def _keep_shift(self, technician: int, network: Network, flows: Flows) -> None:
        """[7] and [8], or [18] and [19]."""
        opens, closes = int(self.problem.shift_open[technician]), int(self.problem.shift_close[technician])
        for tail, head, _, lead in network.arcs:
            if tail == HOME and (big := opens + lead - self._earliest[head]) > 0:
                terms = (1, [self._starts[head]]), (-big / self._day, flows[tail, head])
                self._row(self._earliest[head] / self._day, math.inf, *terms)
            if head == HOME and (big := self._latest[tail] + lead - closes) > 0:
                terms = (1, [self._starts[tail]]), (big / self._day, flows[tail, head])
                self._row(-math.inf, self._latest[tail] / self._day, *terms)

    def _keep_sequence(self, between_jobs: Flows) -> None:
        """[6] or [17]. Time does not stop a cycle of jobs that take none, so those also count their positions."""
        problem, size = self.problem, self.problem.n_jobs
        positions: dict[int, int] = defaultdict(lambda: self._continuous(0, size - 1))
        for (tail, head), columns in between_jobs.items():
            lead = int(problem.duration[tail] + problem.travel_time[tail, head])
            if (big := self._latest[tail] + lead - self._earliest[head]) > 0:
                terms = (1, [self._starts[tail]]), (-1, [self._starts[head]]), (big / self._day, columns)
                self._row(-math.inf, (big - lead) / self._day, *terms)
            if lead < self._day * _TOO_SHORT_TO_TELL and self.formulation == "three-index":
                self._row(-math.inf, size - 1, (1, [positions[tail]]), (-1, [positions[head]]), (size, columns))

    def _cut_two_cycles(self, flows: Flows) -> None:
        """[10], or [21] with the flow that reaches home on its right, where the paper prints one minus that flow."""
        works = self._continuous(0, 1)
        self._row(0, 0, (-1, [works]), *((1, columns) for (_, head), columns in flows.items() if head == HOME))
        for (tail, head), columns in flows.items():
            if HOME not in (tail, head) and (tail < head or (head, tail) not in flows):
                self._row(-math.inf, 0, (1, columns), (1, flows.get((head, tail), [])), (-1, [works]))

    def _binary(self, cost: int) -> int:
        self.proto.variable.add(lower_bound=0, upper_bound=1, objective_coefficient=cost, is_integer=True)
        return len(self.proto.variable) - 1

    def _continuous(self, least: float, most: float) -> int:
        self.proto.variable.add(lower_bound=least, upper_bound=most)
        return len(self.proto.variable) - 1

    def _row(self, least: float, most: float, *terms: tuple[float, Columns]) -> None:
        columns = [column for _, summed in terms for column in summed]
        weights = [weight for weight, summed in terms for _ in summed]
        self.proto.constraint.add(lower_bound=least, upper_bound=most, var_index=columns, coefficient=weights)


def _ranks(network: Network, count: int, remove_arcs: bool) -> list[list[Arc]]:
    """For each rank, the arcs that can leave a job of that rank. Late in a route, the clock rules out more of them."""
    ranks: list[list[Arc]] = []
    earliest = {arc.head: network.starts[arc.head][0] for arc in network.arcs if arc.tail == HOME}
    while earliest and len(ranks) < count:
        arcs = [arc for arc in network.arcs if arc.tail in earliest and arc.head == HOME]
        following: dict[int, int] = {}
        for arc in network.arcs if len(ranks) + 1 < count else ():
            if arc.tail in earliest and arc.head != HOME:
                opens, closes = network.starts[arc.head]
                start = max(earliest[arc.tail] + arc.lead, opens)
                if start <= closes or not remove_arcs:
                    arcs.append(arc)
                    following[arc.head] = min(start, following.get(arc.head, start))
        ranks.append(arcs)
        earliest = following
    return ranks


def most_jobs(problem: Problem, technician: int) -> int:
    """The paper's K: how many of the technician's shortest jobs fill the shift."""
    work = np.cumsum(np.sort(problem.duration[problem.allowed[technician]]))
    return int(np.searchsorted(work, problem.shift_close[technician] - problem.shift_open[technician], side="right"))


def count_columns(problem: Problem, formulation: Formulation) -> int:
    """The number of binary variables before any arc is removed."""
    arcs = np.square(problem.allowed.sum(axis=1) + 1)
    if formulation == "four-index":
        arcs *= [most_jobs(problem, technician) for technician in range(problem.n_technicians)]
    return int(arcs.sum())
