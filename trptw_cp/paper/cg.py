"""The paper's column generation, under every rule: a bound from the master, and a plan from a primal heuristic."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from trptw_cp.backends.starting import is_too_large, start_by_insertion
from trptw_cp.paper import primal
from trptw_cp.paper.cg_progress import ReportingMaster
from trptw_cp.paper.heuristics.vnd import descend
from trptw_cp.paper.schemes import models, popmusic, scheduling, tabu
from trptw_cp.paper.schemes.grouping import partitions
from trptw_cp.paper.schemes.labelling import Labelling
from trptw_cp.paper.schemes.pricer import GroupPricer, Rounds
from trptw_cp.paper.schemes.subproblems import Solver, Step
from trptw_cp.problem.insertion import fill
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.labeller import Mapper
from trptw_cp.proof.colgen.loop import generate_columns
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.colgen.network import MOST_JOBS_TO_LABEL, Network
from trptw_cp.proof.colgen.pricers import threads
from trptw_cp.proof.colgen.prices import Pricer
from trptw_cp.proof.colgen.warmup import compile_labelling
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.options import option
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.warmup import ensure_compiled

# The most that each stage takes of the time that is left.
_GENERATION_SHARE = 0.7
_BOUND_SHARE = 0.2
_INTEGER_MASTER_SHARE = 0.6
_RINS_SHARE = 0.25
_INTEGER_MASTER_SECONDS = 60.0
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
    smoothing: float = option(0.7, "the weight of the best duals so far in those that are priced first", most=0.9)
    near_misses: bool = option(True, "with labelling, the integer master also gets the routes of least reduced cost")


def run(run: Run, options: Options) -> None:
    ensure_compiled(run, compile_labelling)
    start = start_by_insertion(run)
    if run.budget.spent() or is_too_large(run, "cg", run.problem.n_jobs, MOST_JOBS_TO_LABEL, "jobs"):
        return
    fleet = Fleet(run.problem)
    master = ReportingMaster(run, fleet, fleet.columns(enumerate(start)) if options.warm_start else NO_COLUMNS)
    labelling = Labelling(Network.of(fleet)) if options.pricer == "labelling" else None
    solvers: list[Solver] = [labelling.roughly, labelling.exactly] if labelling else _MODELS[options.pricer]
    with threads(run.workers) as mapper:
        pricers = _pricers(options, master, solvers, np.random.default_rng(run.seed), mapper)
        budget = _share(run, _GENERATION_SHARE)
        converged = generate_columns(master, pricers, budget, master.after_round, options.smoothing).converged
        if labelling and not converged:
            master.certify(pricers[-1], _share(run, _BOUND_SHARE))
        master.conclude(converged)
        if not run.budget.spent():
            _make_plan(run, options, master, labelling if options.near_misses else None, mapper)
    run.incumbent.offer(fill(run.problem, run.incumbent.routes, run.budget))


def _share(run: Run, share: float) -> Budget:
    return run.budget.part(share * run.budget.remaining)


def _pricers(
    options: Options, master: Master, solvers: list[Solver], rng: np.random.Generator, mapper: Mapper
) -> list[Pricer]:
    """The scheme with each solver, cheapest first, and then Algorithm 5 with the last."""
    fleet = master.formulation.fleet
    groups = partitions(fleet, 1 if options.scheme in ("cg1", "cg2") else options.group, rng)
    schedules: dict[str, Callable[[], scheduling.Schedule]] = {
        "all": lambda: scheduling.everyone,
        "size": lambda: scheduling.BySize(fleet),
        "epsilon-greedy": lambda: scheduling.EpsilonGreedy(options.epsilon, rng),
    }
    stages: list[Pricer] = []
    for solver in solvers:
        rounds = Rounds(solver, lambda: master.columns, options.columns == "several")
        schedule = schedules[options.schedule]()
        stages.append(GroupPricer(fleet, rounds, groups, _steps(options), schedule, mapper))
    return [*stages, GroupPricer(fleet, rounds, partitions(fleet, 1, rng), [popmusic.separately], mapper=mapper)]


def _steps(options: Options) -> list[Step]:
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


def _make_plan(
    run: Run, options: Options, master: ReportingMaster, labelling: Labelling | None, mapper: Mapper
) -> None:
    fleet, incumbent, relaxation, prices = master.formulation.fleet, run.incumbent, master.latest, master.prices
    if relaxation is None or prices is None:
        return

    def finished(name: str) -> bool:
        run.stats.setdefault("primal", {})[name] = run.problem.user_cost(incumbent.cost)
        return name == options.primal or run.budget.spent()

    if options.primal == "lag_heur":
        rounded = fill(run.problem, fleet.plan(relaxation.columns), run.budget)
        primal.repair(fleet, relaxation, rounded, incumbent, run.budget)
        finished("lag_heur")
        return
    budget, known = _share(run, _INTEGER_MASTER_SHARE).part(_INTEGER_MASTER_SECONDS), [master.columns, master.retired]
    if labelling:
        known.append(labelling.near_misses(prices, incumbent.cost - relaxation.value, budget.part(budget.seconds / 2)))
    primal.integer_master(Columns.joined(known), prices, relaxation.value, incumbent, budget)
    if finished("rmp_int_heur"):
        return
    primal.repair(fleet, relaxation, incumbent.routes, incumbent, _share(run, _RINS_SHARE))
    if finished("lag_rins"):
        return
    seeds = [np.random.default_rng([run.seed, worker]) for worker in range(run.workers)]
    list(mapper(lambda rng: descend(incumbent, incumbent.routes, run.budget, rng), seeds))
    finished("lag_rins+vnd")
