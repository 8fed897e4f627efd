"""The paper's column generation: a bound from the master, and a plan from a primal heuristic."""

from functools import partial

import numpy as np

from trptw_cp.backends.compact.cpsat import OF_ONE_ROUTE
from trptw_cp.backends.routing import method as routing_method
from trptw_cp.backends.routing.search import solve_routing
from trptw_cp.backends.starting import is_too_large, start_by_insertion
from trptw_cp.paper import primal
from trptw_cp.paper.cg_options import Options
from trptw_cp.paper.cg_plans import Plans, solve_part
from trptw_cp.paper.cg_progress import ReportingMaster
from trptw_cp.paper.heuristics.vnd import descend
from trptw_cp.paper.parts import improve_by_parts
from trptw_cp.paper.schemes.assembly import Scheme
from trptw_cp.paper.schemes.moves import compile_moves
from trptw_cp.problem.insertion import fill, is_feasible
from trptw_cp.problem.problem import Visits
from trptw_cp.problem.support import Support
from trptw_cp.proof.colgen.columns import NO_COLUMNS
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.loop import generate_columns
from trptw_cp.proof.colgen.master import Relaxation
from trptw_cp.proof.colgen.network import MOST_JOBS_TO_LABEL
from trptw_cp.proof.colgen.pricers import threads
from trptw_cp.proof.colgen.warmup import compile_labelling
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.warmup import ensure_compiled
from trptw_cp.runtime.workers import on_workers

RULES = Support(honours=OF_ONE_ROUTE)

# The most that each stage takes of the time that is left.
_DESCENT_SHARE = 0.8
_EARLY_PARTS_SHARE = 0.9
_GENERATION_SHARE = 0.45
_BOUND_SHARE = 0.1
_DIVING_SHARE = 0.85
_INTEGER_MASTER_SHARE = 0.3
_RINS_SHARE = 0.1
_CLOSING_SHARE = 0.2
_LATE_ROUTING_SHARE = 0.7
_PARTS_SHARE = 0.85

# Guided local search, as a share of the time and in seconds for each job.
_SHORT_ROUTING, _LONG_ROUTING = (0.1, 0.005), (0.85, 0.05)
_LONGEST_STAGE = 60.0  # seconds, for those that would not end by themselves
_SMALL_PART, _LARGE_PART = 30, 70  # jobs, at first
_LARGE_DAY = 300  # jobs; past this the whole master may never converge, so routing and the parts go first


def run(run: Run, options: Options) -> None:
    if options.pricer == "routing":
        routing_method.RULES.require(run.problem, 'method "cg" with pricer=routing', instead="cg")
    ensure_compiled(run, compile_labelling, compile_moves)
    start_by_insertion(run)
    if run.budget.spent() or is_too_large(run, "cg", run.problem.n_jobs, MOST_JOBS_TO_LABEL, "jobs"):
        return
    fleet = Fleet(run.problem)
    met = _search_by_routing(run) if options.warm_start and options.pricer == "cascade" else []
    if run.problem.n_jobs > _LARGE_DAY:
        _improve_by_parts(run, options, _LARGE_PART, _EARLY_PARTS_SHARE)
    first = fleet.columns([*enumerate(run.incumbent.routes), *met]) if options.warm_start else NO_COLUMNS
    master = ReportingMaster(run, fleet, first)
    with threads(run.workers) as mapper:
        scheme = Scheme(options, fleet, np.random.default_rng(run.seed), mapper)
        pricers, budget = scheme.pricers(master), _share(run.budget, _GENERATION_SHARE)
        converged = generate_columns(master, pricers, budget, master.after_round, options.smoothing).converged
        if options.pricer in ("cascade", "labelling") and not converged:
            master.certify(scheme.bounding_pricer(), _share(run.budget, _BOUND_SHARE))
    master.conclude(converged)
    if master.latest and not run.budget.spent():
        _make_plan(run, options, scheme, master, master.latest)
    run.incumbent.offer(fill(run.problem, run.incumbent.routes, run.budget))


def _share(budget: Budget, share: float) -> Budget:
    return budget.part(share * budget.remaining)


def _search_by_routing(run: Run) -> list[tuple[int, Visits]]:
    """The routes that a guided local search on the whole day passes through, after a descent.

    Nothing gains faster than the descent, so it may take most of the time.
    """
    met: set[tuple[int, Visits]] = set()
    search = partial(solve_routing, run.problem, incumbent=run.incumbent)
    search(_share(run.budget, _DESCENT_SHARE), start=run.incumbent.routes, guided=False)
    share, pace = _LONG_ROUTING if run.problem.n_jobs > _LARGE_DAY else _SHORT_ROUTING
    search(_share(run.budget, share).part(pace * run.problem.n_jobs), start=run.incumbent.routes, met=met)
    return [route for route in sorted(met) if is_feasible(run.problem, *route)]


def _make_plan(run: Run, options: Options, scheme: Scheme, master: ReportingMaster, relaxation: Relaxation) -> None:
    fleet, incumbent, budget = master.formulation.fleet, run.incumbent, run.budget

    def finished(name: str) -> bool:
        run.stats.setdefault("primal", {})[name] = run.problem.user_cost(incumbent.cost)
        return name == options.primal or budget.spent()

    if options.primal == "lag_heur":
        primal.repair(fleet, relaxation, fill(run.problem, fleet.plan(relaxation.columns), budget), incumbent, budget)
        finished("lag_heur")
        return
    plans, dived = Plans(options, scheme, master, relaxation.value, incumbent), NO_COLUMNS
    if options.dives and options.primal == "lag_rins+vnd":
        dived = plans.dive(options.dives, _share(budget, _DIVING_SHARE))
        if finished("dives"):
            return
    share = _share(budget, _INTEGER_MASTER_SHARE if options.primal == "lag_rins+vnd" else _GENERATION_SHARE)
    plans.in_integers(dived, share.part(_LONGEST_STAGE))
    if finished("rmp_int_heur"):
        return
    primal.repair(fleet, relaxation, incumbent.routes, incumbent, _share(budget, _RINS_SHARE))
    if finished("lag_rins"):
        return
    if options.close_gap and master.certificate and run.stats["converged"] and run.problem.n_jobs <= _LARGE_DAY:
        share = _share(budget, _CLOSING_SHARE).part(_LONGEST_STAGE)
        primal.close_gap(master.certificate, scheme.labelling, incumbent, share)
        if finished("close_gap"):
            return
    if options.pricer == "cascade" and not run.stats["converged"]:
        # Where routes are so long that the master does not converge, it does not converge on parts either.
        share = _share(budget, _LATE_ROUTING_SHARE).part(_LONGEST_STAGE)
        solve_routing(run.problem, share, start=incumbent.routes, incumbent=incumbent)
    _improve_by_parts(run, options, _SMALL_PART, _PARTS_SHARE)
    if finished("parts"):
        return

    def search(worker: int) -> None:
        descend(incumbent, incumbent.routes, budget, np.random.default_rng([run.seed, worker]))

    on_workers(run.workers, search, budget)
    finished("lag_rins+vnd")


def _improve_by_parts(run: Run, options: Options, size: int, share: float) -> None:
    if options.parts and options.primal == "lag_rins+vnd":
        improve_by_parts(run, partial(solve_part, options), size, _share(run.budget, share))
