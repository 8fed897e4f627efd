"""Search, column generation and branching together: a good plan soon, and then a proof."""

from dataclasses import dataclass

from trptw_cp.auto.improvement import improve
from trptw_cp.auto.large_day import plan_and_bound
from trptw_cp.auto.linked_day import plan_linked_day
from trptw_cp.auto.proving import prove
from trptw_cp.problem.insertion import fill
from trptw_cp.problem.support import PLAIN, SURCHARGES, Support
from trptw_cp.proof import prover
from trptw_cp.proof.ascent.warmup import compile_ascent
from trptw_cp.proof.colgen.quick_bound import quick_bound
from trptw_cp.proof.colgen.warmup import compile_labelling
from trptw_cp.runtime.budget import Grace
from trptw_cp.runtime.options import option
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.warmup import ensure_compiled
from trptw_cp.search.search import compile_search

RULES = Support(
    honours=PLAIN | SURCHARGES,
    relaxes={
        "breaks", "cost_per_distance", "cost_per_hour", "cost_per_task_hour", "durations", "finish_by",
        "kinds of load", "late", "links", "max_distance", "max_driving_time", "max_working_time", "overtime", "people",
        "profile", "setup", "workload",
    },
)  # fmt: skip

_LAST_FILL_SECONDS = 0.5  # past the limit
KERNELS = compile_search, compile_labelling, compile_ascent


@dataclass(frozen=True)
class Options:
    bound: bool = option(True, "Spend part of the time on a lower bound and a proof.")


def run(run: Run, options: Options) -> None:
    ensure_compiled(run, *KERNELS)
    if options.bound:
        run.incumbent.raise_bound(quick_bound(run.problem))
    if not run.budget.stopped:
        _plan(run, options)
    run.incumbent.offer(fill(run.problem, run.incumbent.routes, Grace(run.budget, _LAST_FILL_SECONDS)))


def _plan(run: Run, options: Options) -> None:
    if run.problem.is_linked:
        plan_linked_day(run, options.bound)
    elif not options.bound:
        improve(run, run.budget, run.workers)
    elif run.problem.n_jobs > prover.MOST_JOBS_TO_PROVE:
        plan_and_bound(run)
    else:
        prove(run)
