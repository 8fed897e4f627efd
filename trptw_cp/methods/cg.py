"""The paper's column generation, under every rule: a bound from the master, and a plan from a primal heuristic."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trptw_cp.colgen import primal
from trptw_cp.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.colgen.fleet import Fleet
from trptw_cp.colgen.formulation import Formulation
from trptw_cp.colgen.labeller import Mapper
from trptw_cp.colgen.loop import Generation, generate_columns
from trptw_cp.colgen.master import TOLERANCE, Master, Relaxation
from trptw_cp.colgen.network import MOST_JOBS_TO_LABEL, Network
from trptw_cp.colgen.pricers import threads
from trptw_cp.colgen.prices import Certificate, Pricer
from trptw_cp.colgen.quick_bound import quick_bound
from trptw_cp.colgen.schemes import models, popmusic, scheduling, tabu
from trptw_cp.colgen.schemes.grouping import partitions
from trptw_cp.colgen.schemes.labelling import Labelling
from trptw_cp.colgen.schemes.pricer import GroupPricer, Rounds
from trptw_cp.colgen.schemes.subproblems import Solver, Step
from trptw_cp.colgen.warmup import compile_labelling
from trptw_cp.heuristics.vnd import descend
from trptw_cp.kernels.warmup import ensure_compiled
from trptw_cp.methods.options import option
from trptw_cp.methods.starting import is_too_large, start_by_insertion
from trptw_cp.model.budget import Budget
from trptw_cp.model.insertion import fill
from trptw_cp.model.run import Run

_GENERATION_SHARE = 0.7  # of the time, if the master has not converged by then
_PRIMAL_SHARE = 0.4  # of the time left, for a heuristic that another follows
_INTEGER_MASTER_SECONDS = 2.0
_MODELS: dict[str, list[Solver]] = {
    "cascade": [models.by_insertion, models.by_routing, models.by_cpsat],
    "cpsat": [models.by_cpsat],
    "routing": [models.by_routing],
}


@dataclass(frozen=True)
class Options:
    scheme: Literal["cg1", "cg2", "cg3", "cg4", "cg5"] = option(
        "cg5", "cg1 standard, cg2 with tabu search, cg3 groups jointly, cg4 groups in turn, cg5 those with tabu search"
    )
    pricer: Literal["cascade", "cpsat", "routing", "labelling"] = option(
        "cascade", "the cascade is insertion, then routing, then CP-SAT; routing alone gives no LP bound"
    )
    primal: Literal["rmp_int_heur", "lag_heur", "lag_rins", "lag_rins+vnd"] = option(
        "lag_rins+vnd", "how a plan is made from the master's solution"
    )
    group: int = option(2, "technicians in a group, in cg3 to cg5", least=1, most=5)
    k: int = option(3, "tabu search: jobs changed in a step", least=1, most=100)
    m: int = option(5, "tabu search: steps from a route", least=1, most=100)
    columns: Literal["one", "several"] = option("several", "routes taken from each sub-problem")
    warm_start: bool = option(True, "the master begins with the routes of the starting plan, or of cheapest insertion")
    schedule: Literal["all", "size", "epsilon-greedy"] = option("all", "which sub-problems a round solves first")
    epsilon: float = option(0.2, "the chance of a sub-problem that failed last time, in epsilon-greedy", most=1)
    smoothing: float = option(0.5, "the weight of the best duals so far in those that are priced first", most=0.9)


def run(run: Run, options: Options) -> None:
    ensure_compiled(run, compile_labelling)
    start = start_by_insertion(run)
    if run.budget.stopped or is_too_large(run, "cg", run.problem.n_jobs, MOST_JOBS_TO_LABEL, "jobs"):
        return
    fleet = Fleet(run.problem)
    master = _ReportingMaster(run, fleet, fleet.columns(enumerate(start)) if options.warm_start else NO_COLUMNS)
    with threads(run.workers) as mapper:
        master.conclude(_generate(run, options, master, mapper))
        if master.latest and not run.budget.spent():
            _make_plan(run, options, master, master.latest, mapper)
    run.incumbent.offer(fill(run.problem, run.incumbent.routes, run.budget))


class _ReportingMaster(Master):
    """Passes each round's plan and bound to the incumbent, and its figures to the run's statistics."""

    def __init__(self, run: Run, fleet: Fleet, columns: Columns) -> None:
        super().__init__(Formulation(fleet), columns)
        self.latest: Relaxation | None = None
        self._run, self._bound = run, quick_bound(run.problem)
        self._certificate: Certificate | None = None
        self._rows: list[list[float | None]] = []

    def solve(self, budget: Budget) -> np.ndarray | None:
        if (duals := super().solve(budget)) is not None:
            self.latest = self.relaxation()
            self._run.incumbent.offer(self.formulation.fleet.plan(self.latest.columns))
        return duals

    def after_round(self, generation: Generation) -> None:
        assert self.latest is not None
        if (new := generation.certificate) and (not self._certificate or new.value > self._certificate.value):
            self._certificate, self._bound = new, max(self._bound, new.bound)
        # One unit is held back, or a proof of the plan would end the run before the master has converged.
        if self._bound > 0:
            self._run.incumbent.raise_bound(self._bound - 1)
        figures = self.latest.value, self._certificate and self._certificate.value, self._run.incumbent.cost
        self._rows.append([None if figure is None else self._in_user_units(figure) for figure in figures])

    def conclude(self, generation: Generation) -> None:
        """The master has converged only if a bound confirms its value: a heuristic may simply have run dry."""
        run, best, latest = self._run, self._certificate, self.latest
        run.stats.update(iterations=len(self._rows), converged=False, convergence=self._rows)
        rounding = 4 * run.problem.n_jobs * run.problem.n_technicians / self.formulation.fleet.scale
        if generation.converged and best and latest and latest.value - best.value <= rounding + TOLERANCE * best.value:
            seconds = round(run.budget.elapsed, 3)
            run.stats.update(converged=True, lp_bound=self._in_user_units(best.value), converged_after=seconds)
        run.incumbent.raise_bound(self._bound)

    def _in_user_units(self, cost: float) -> float:
        return round(cost * self._run.problem.cost_unit / 1000, 4)


def _generate(run: Run, options: Options, master: _ReportingMaster, mapper: Mapper) -> Generation:
    budget = run.budget.part(_GENERATION_SHARE * run.budget.remaining)
    pricers = _pricers(options, master, np.random.default_rng(run.seed), mapper)
    return generate_columns(master, pricers, budget, master.after_round, options.smoothing)


def _pricers(options: Options, master: Master, rng: np.random.Generator, mapper: Mapper) -> list[Pricer]:
    """The scheme with each solver, cheapest first, and then Algorithm 5 with the last."""
    fleet = master.formulation.fleet
    groups = partitions(fleet, 1 if options.scheme in ("cg1", "cg2") else options.group, rng)
    schedules: dict[str, Callable[[], scheduling.Schedule]] = {
        "all": lambda: scheduling.everyone,
        "size": lambda: scheduling.BySize(fleet),
        "epsilon-greedy": lambda: scheduling.EpsilonGreedy(options.epsilon, rng),
    }
    stages: list[Pricer] = []
    for solver in _solvers(options, fleet):
        rounds = Rounds(solver, lambda: master.columns, options.columns == "several")
        schedule = schedules[options.schedule]()
        stages.append(GroupPricer(fleet, rounds, groups, _steps(options, solver), schedule, mapper))
    return [*stages, GroupPricer(fleet, rounds, partitions(fleet, 1, rng), [popmusic.separately], mapper=mapper)]


def _solvers(options: Options, fleet: Fleet) -> list[Solver]:
    if options.pricer != "labelling":
        return _MODELS[options.pricer]
    labelling = Labelling(Network.of(fleet))
    return [labelling.roughly, labelling.exactly]


def _steps(options: Options, solver: Solver) -> list[Step]:
    move = tabu.by_constraints if options.pricer == "cpsat" else tabu.by_narrowing
    intensify = tabu.Intensify(move, options.k, options.m)
    schemes: dict[str, list[Step]] = {
        "cg1": [popmusic.separately],
        "cg2": [popmusic.separately, intensify],
        "cg3": [popmusic.by_branching if options.pricer == "labelling" else popmusic.jointly],
        "cg4": [popmusic.in_turn_then_descend],
        "cg5": [popmusic.in_turn_then_descend, intensify],
    }
    return schemes[options.scheme]


def _make_plan(run: Run, options: Options, master: Master, relaxation: Relaxation, mapper: Mapper) -> None:
    fleet, incumbent, budget = master.formulation.fleet, run.incumbent, run.budget

    def share() -> Budget:
        return budget.part(_PRIMAL_SHARE * budget.remaining)

    def finished(name: str) -> bool:
        run.stats.setdefault("primal", {})[name] = run.problem.user_cost(incumbent.cost)
        return name == options.primal or budget.spent()

    if options.primal == "lag_heur":
        primal.repair(fleet, relaxation, fleet.plan(relaxation.columns), incumbent, budget)
        finished("lag_heur")
        return
    primal.integer_master(master, incumbent, share().part(_INTEGER_MASTER_SECONDS))
    if finished("rmp_int_heur"):
        return
    primal.repair(fleet, relaxation, incumbent.routes, incumbent, share())
    if finished("lag_rins"):
        return
    seeds = [np.random.default_rng([run.seed, worker]) for worker in range(run.workers)]
    list(mapper(lambda rng: descend(incumbent, incumbent.routes, budget, rng), seeds))
    finished("lag_rins+vnd")
