"""The OR-Tools routing model of a day, open to the user's own constraints."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from ortools.constraint_solver import pywrapcp
from ortools.constraint_solver.routing_enums_pb2 import RoutingSearchStatus

from trptw_cp.backends.routing.formulation import MOST_LEGS, MOST_NODES, Formulation, count_legs
from trptw_cp.backends.routing.method import RULES
from trptw_cp.backends.routing.search import Search
from trptw_cp.backends.starting import completed
from trptw_cp.basics import fields
from trptw_cp.basics.calendar import calendar_of
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.units import to_thousandths
from trptw_cp.checking.checker import Audit, check, trip_of
from trptw_cp.checking.planning import InvalidPlanError, build_plan
from trptw_cp.model.instance import Instance, require_instance
from trptw_cp.model.plan import Interrupted, Plan, Route
from trptw_cp.model.roster import roster_of
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import Routes
from trptw_cp.runtime.budget import stop_on_ctrl_c
from trptw_cp.runtime.incumbent import Progress
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.session import Session, Settings, warm_start
from trptw_cp.runtime.warmup import compile_evaluation, ensure_compiled

_GRACE_SECONDS = 0.5  # for the solver to accept a first plan, however short the limit


class NoPlanError(RuntimeError):
    """The search found no plan that keeps the constraints added to a `RoutingModel`."""


class RoutingModel:
    """A day in OR-Tools' routing solver. Add constraints, and then call `solve`.

    Attributes:
        routing: OR-Tools' `RoutingModel`.
        manager: Its `RoutingIndexManager`. Node `j` is `instance.jobs[j]`, and there is a vehicle for each shift.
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
        if (legs := count_legs(self._problem)) > MOST_LEGS:
            size = f"{legs:,} legs, and RoutingModel's limit is {MOST_LEGS:,}"
            raise InputError(f"with their own speeds and prices, the technicians have {size}. Use solve.")
        self._formulation = formulation = Formulation(self._problem)
        self._search = Search(formulation, added=True)
        self._roster = roster_of(instance)
        self._indices: dict[str, list[int]] = {}
        for job, index in zip(self._roster.visits, formulation.indices, strict=True):
            self._indices.setdefault(job.id, []).append(index)
        self.routing: pywrapcp.RoutingModel = formulation.routing
        self.manager: pywrapcp.RoutingIndexManager = formulation.manager
        self.time: pywrapcp.RoutingDimension = formulation.time
        for index in formulation.indices:  # so that a constraint on times is met by actual times, not just by ranges
            self.routing.AddVariableMinimizedByFinalizer(self.time.CumulVar(index))

    def index(self, job: str, person: int = 0) -> int:
        """The index of the job with this id, as `routing` and `time` take it.

        A job for several `people` has one for each `person`, from 0. They are served together and start together, and
        any of the technicians may have any of them.
        """
        return _look_up("job", job, self._indices, "person", person)

    def vehicle(self, technician: str, shift: int | None = None) -> int:
        """The vehicle of the technician with this id. One who has several `shifts` has one for each `shift`, from 0."""
        return _look_up("technician", technician, self._roster.shifts_by_id, "shift", shift)

    def model_time(self, clock: float | str) -> int:
        """A time of day, as "HH:MM" or minutes from midnight, in the units of `time`."""
        return self._in_units(calendar_of(self._roster.instance).read, clock, self._problem.time_origin)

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
            if self._problem.rich:
                ensure_compiled(run, compile_evaluation)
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
            starts = {index: self.time.CumulVar(index).Min() for index in self._formulation.indices}
            found[:] = [(routes, self.routing.CostVar().Min(), starts)]
            run.incumbent.offer(routes)

        self._search.run(run.budget, completed(run), keep, _GRACE_SECONDS)
        if not found:
            return None
        routes, objective, starts = found[0]
        plan = build_plan(self._instance, self._problem, routes, None, session.stats(run, "routing"))
        if self._admits(plan, routes, objective):
            return plan
        retimed = tuple(self._retimed(route, starts) for route in plan.routes)
        plan = replace(plan, routes=retimed, **Audit(self._instance, retimed).costs())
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
        origin, unit, trip = self._problem.time_origin, self._problem.time_unit, trip_of(self._instance, route)
        pins = {stop.job: origin + starts[self.index(stop.job)] * unit for stop in route.stops}
        if trip is None or (retimed := trip.timetable(pins)) is None:
            raise InvalidPlanError(f'technician "{route.technician}" cannot keep to the solver\'s times')
        return retimed


def _look_up(kind: str, name: str, numbers: Mapping[str, list[int]], part: str, position: int | None) -> int:
    if name not in numbers:
        raise InputError(unknown(kind, name, numbers))
    own = numbers[name]
    if position is None and len(own) > 1:
        raise InputError(f'{kind} "{name}" has {len(own)} {part}s. Say which, from {part}=0 to {part}={len(own) - 1}.')
    if position is not None and position not in range(len(own)):
        raise InputError(
            f'{kind} "{name}" has no {part} {position!r}. They count from 0, and the last is {len(own) - 1}.'
        )
    return own[int(position or 0)]
