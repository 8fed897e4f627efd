"""The OR-Tools routing model of a day, open to the user's own constraints."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver.routing_enums_pb2 import RoutingSearchStatus

from trptw_cp.backends.routing.formulation import MOST_NODES, Formulation
from trptw_cp.backends.routing.method import RULES
from trptw_cp.backends.routing.search import Search
from trptw_cp.checking.checker import check
from trptw_cp.checking.planning import InvalidPlanError, build_plan
from trptw_cp.checking.timetable import Trip
from trptw_cp.model import fields
from trptw_cp.model.errors import InputError, unknown
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Interrupted, Plan, Route
from trptw_cp.model.units import from_thousandths, to_thousandths
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill
from trptw_cp.problem.problem import Routes
from trptw_cp.runtime.budget import stop_on_ctrl_c
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.session import Session, Settings, warm_start

_GRACE_SECONDS = 0.5  # for the solver to accept a first plan, however short the limit


class NoPlanError(RuntimeError):
    """The search found no plan that keeps the constraints added to a `RoutingModel`."""


class RoutingModel:
    """A day in OR-Tools' routing solver, under every rule. Add constraints, and then call `solve`.

    Attributes:
        routing: OR-Tools' `RoutingModel`.
        manager: Its `RoutingIndexManager`. Node `j` is `instance.jobs[j]`, and vehicles are in order too.
        time: Its time dimension, whose `CumulVar` at a job is the start of the work. See `model_time`.
    """

    def __init__(self, instance: Instance) -> None:
        require_instance(instance)
        if not instance.technicians:
            raise InputError("RoutingModel needs at least one technician. Add one, or use solve.")
        self._instance, self._problem = instance, compile_problem(instance)
        RULES.require(self._problem, "RoutingModel")
        if (places := len(self._problem.distance)) > MOST_NODES:
            raise InputError(f"the day has {places:,} places, and RoutingModel's limit is {MOST_NODES:,}. Use solve.")
        self._formulation = formulation = Formulation(self._problem)
        self._search = Search(formulation, added=True)
        self._indices = dict(zip((job.id for job in instance.jobs), formulation.indices, strict=True))
        self._vehicles = {technician.id: number for number, technician in enumerate(instance.technicians)}
        self.routing: pywrapcp.RoutingModel = formulation.routing
        self.manager: pywrapcp.RoutingIndexManager = formulation.manager
        self.time: pywrapcp.RoutingDimension = formulation.time
        for index in formulation.indices:  # so that a constraint on times is met by actual times, not just by ranges
            self.routing.AddVariableMinimizedByFinalizer(self.time.CumulVar(index))

    def index(self, job: str) -> int:
        """The index of the job with this id, as `routing` and `time` take it."""
        return _look_up("job", job, self._indices)

    def vehicle(self, technician: str) -> int:
        """The vehicle of the technician with this id."""
        return _look_up("technician", technician, self._vehicles)

    def model_time(self, clock: float | str) -> int:
        """A time of day, as "HH:MM" or minutes from midnight, in the units of `time`."""
        return self._in_units(fields.time, clock, self._problem.time_origin)

    def model_duration(self, minutes: float) -> int:
        """A length of time in the units of `time`."""
        return self._in_units(fields.amount, minutes, 0)

    def solve(
        self,
        time_limit: float | None = None,
        *,
        work_limit: float | None = None,
        start_from: Plan | None = None,
        progress: Callable[[Progress], None] | None = None,
    ) -> Plan:
        """The best plan by the model's objective, checked, with times that keep the added constraints.

        The arguments are as for `trptw_cp.solve`. The first call closes the model, so add constraints before it.

        Raises:
            NoPlanError: No plan keeps the added constraints, or none was found in time.
            Interrupted: On Ctrl-C, with the best plan so far.
        """
        session = Session(Settings(time_limit, work_limit, progress=progress))
        with stop_on_ctrl_c(session.budget) as pressed:
            run = session.start(self._problem)
            if start_from is not None:
                warm_start(run, self._instance, start_from)
            plan = self._plan(run, session)
        if pressed.is_set():
            raise Interrupted(plan) if plan else KeyboardInterrupt
        if plan is None and self.routing.status() == RoutingSearchStatus.ROUTING_INFEASIBLE:
            raise NoPlanError("no plan keeps the added constraints. Relax them.")
        if plan is None:
            raise NoPlanError("no plan was found that keeps the added constraints. Relax them, or allow more time.")
        return plan

    def _in_units(self, clean: fields.Cleaner, value: float | str, origin: int) -> int:
        try:
            return round((to_thousandths(clean(value)) - origin) / self._problem.time_unit)
        except fields.FieldError as error:
            raise InputError(str(error)) from None

    def _plan(self, run: Run, session: Session) -> Plan | None:
        # The incumbent only reports progress: added constraints may call for a plan dearer than those it has seen.
        found: list[tuple[Routes, int, dict[int, int]]] = []

        def keep(routes: Routes) -> None:
            starts = {index: self.time.CumulVar(index).Min() for index in self._indices.values()}
            found[:] = [(routes, self.routing.CostVar().Min(), starts)]
            run.incumbent.offer(routes)

        start = fill(self._problem, run.incumbent.routes, run.budget)
        self._search.run(run.budget, start, keep, _GRACE_SECONDS)
        if not found:
            return None
        routes, objective, starts = found[0]
        plan = build_plan(self._instance, self._problem, routes, None, session.stats(run, "routing"))
        if self._admits(plan, routes, objective):
            return plan
        plan = replace(plan, routes=tuple(self._retimed(route, starts) for route in plan.routes))
        if violations := check(self._instance, plan):
            raise InvalidPlanError("; ".join(map(str, violations)))
        return plan

    def _admits(self, plan: Plan, routes: Routes, objective: int) -> bool:
        """Whether the plan's own times, which make each day as short as it can be, suit the added constraints."""
        assignment = self._formulation.assignment(routes)
        times = {self.index(stop.job): stop.start for route in plan.routes for stop in route.stops}
        for index, start in times.items():
            assignment.Add(self.time.CumulVar(index)).SetValue(self.model_time(start or 0))
        assignment.Add(self.routing.CostVar()).SetMax(objective)
        solver = self.routing.solver()  # its CheckAssignment would print the failing constraint
        return solver.Solve(solver.RestoreAssignment(assignment))

    def _retimed(self, route: Route, starts: Mapping[int, int]) -> Route:
        """The route with each job starting when the solver has it start."""
        jobs = []
        for index in (self.index(stop.job) for stop in route.stops):
            start = from_thousandths(self._problem.time_origin + starts[index] * self._problem.time_unit)
            jobs.append(replace(self._instance.jobs[self.manager.IndexToNode(index)], windows=[(start, start)]))
        technician = self._instance.technicians[self.vehicle(route.technician)]
        if (retimed := Trip(self._instance.travel, technician, jobs).timetable()) is None:
            raise InvalidPlanError(f'technician "{technician.id}" cannot keep to the solver\'s times')
        return retimed


def _look_up(kind: str, name: str, numbers: Mapping[str, int]) -> int:
    if name not in numbers:
        raise InputError(unknown(kind, name, numbers))
    return numbers[name]
