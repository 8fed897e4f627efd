"""The day as a CP-SAT model: one circuit for each technician and one start time for each job, under every rule."""

from typing import Any

from ortools.sat.python.cp_model import IntVar, LinearExpr

from trptw_cp.backends.compact.clock import Clock
from trptw_cp.backends.compact.cuts import add_cuts
from trptw_cp.backends.compact.draft import Draft, Tour
from trptw_cp.backends.compact.fixing import Changes, Fixing
from trptw_cp.backends.compact.network import HOME, Network, follow, legs
from trptw_cp.backends.compact.ties import Ties
from trptw_cp.backends.compact.workday import Workday
from trptw_cp.backends.teams import alike_visits, teams_of
from trptw_cp.problem.problem import Problem, Routes, TimedRoutes
from trptw_cp.runtime.budget import Budget


class Circuits:
    """Call `add_technician` for each in turn, and then `finish`. A plan costs the objective plus `offset`."""

    def __init__(self, problem: Problem, networks: list[Network], budget: Budget) -> None:
        self._draft = Draft(problem, budget)
        self.problem, self.networks, self.model = problem, networks, self._draft.model
        self.offset = 0
        self._clock = Clock(self._draft, networks)
        self._outsourced: dict[int, IntVar] = {}

    def add_technician(self, technician: int, cuts: bool) -> None:
        draft, model, network = self._draft, self.model, self.networks[technician]
        visits = {node: model.new_bool_var("") for node in (HOME, *network.starts)}
        drives = {arc: model.new_bool_var("") for arc in draft.while_in_time(network.arcs)}
        draft.tours.append(tour := Tour(technician, network, drives, visits))
        draft.charge((drive, arc.cost) for arc, drive in drives.items())
        loops = [(node + 1, node + 1, ~visit) for node, visit in visits.items()]
        model.add_circuit(loops + [(arc.tail + 1, arc.head + 1, drive) for arc, drive in drives.items()])
        # Otherwise a technician who stays home could still circle among jobs.
        model.add_bool_and([~visits[job] for job in network.starts]).only_enforce_if(~visits[HOME])
        Workday(draft, self._clock, tour).add()
        if cuts:
            shift = int(self.problem.shift_open[technician]), int(self.problem.shift_close[technician])
            add_cuts(model, {HOME: shift, **network.starts}, drives, visits)

    def finish(self, fixing: Fixing) -> None:
        draft, model = self._draft, self.model
        for job, penalty in enumerate(self.problem.penalty.tolist()):
            choices = [tour.visits[job] for tour in draft.tours if job in tour.visits]
            served: Any = model.new_constant(int(fixing.must[job]))
            if fixing.must[job]:
                model.add_exactly_one(choices)
            elif choices:
                outsourced = self._outsourced[job] = model.new_bool_var("")
                model.add_exactly_one([*choices, outsourced])
                draft.charge([(outsourced, penalty)])
                served = ~outsourced
            else:
                self.offset += penalty
            draft.served.append(served)
        self._clock.finish()
        if self.problem.rich:
            Ties(draft, self._clock, self.problem.rich).add()
        for changes in fixing.changes:
            self._limit_changes(changes)

    def hint(self, routes: Routes) -> None:
        """CP-SAT fills in the times and breaks."""
        served = {job for route in routes for job in route}
        values = {literal.index: job not in served for job, literal in self._outsourced.items()}
        for route, (_, _, drives, visits) in zip(self._teams_in_order(routes), self._draft.tours, strict=True):
            driven = legs(route)
            values |= {drive.index: arc[:2] in driven for arc, drive in drives.items()}
            values |= {visit.index: bool(route) if node == HOME else node in route for node, visit in visits.items()}
        self.model.proto.solution_hint.vars.extend(list(values))
        self.model.proto.solution_hint.values.extend(list(map(int, values.values())))

    def routes(self, solution: list[int]) -> Routes:
        tours, rich = self._draft.tours, self.problem.rich
        routes = [follow(arc[:2] for arc, drive in tour.drives.items() if solution[drive.index]) for tour in tours]
        if not rich or not self.problem.is_linked:
            return routes
        tied = set(rich.tied_jobs.tolist()).intersection(job for route in routes for job in route)
        return TimedRoutes(routes, {job: solution[self._clock.starts[job].index] for job in tied})

    def _teams_in_order(self, routes: Routes) -> Routes:
        """The same plan, with the alike visits of each job given to its technicians in order, as the model has them."""
        groups = (alike for team in teams_of(self.problem).values() for alike in alike_visits(self.problem, team))
        turns = {visit: turn for alike in groups for turn in [iter(alike)] for visit in alike}
        return [tuple(next(turns[job]) if job in turns else job for job in route) for route in routes]

    def _limit_changes(self, changes: Changes) -> None:
        count: list[Any] = [int(changes.reference.sum())]
        for reference, tour in zip(changes.reference, self._draft.tours, strict=True):
            count += [-visit if reference[job] else visit for job, visit in tour.visits.items() if job != HOME]
        self.model.add_linear_constraint(LinearExpr.sum(count), changes.least, changes.most)
