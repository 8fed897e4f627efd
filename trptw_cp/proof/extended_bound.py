"""The LP bound over elementary routes, started from a short search."""

import warnings

from trptw_cp.basics.errors import InputError
from trptw_cp.problem.problem import Visits
from trptw_cp.proof.colgen.extended import solve_elementary
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller
from trptw_cp.proof.colgen.loop import Generation
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.colgen.network import MOST_JOBS_TO_LABEL, Network
from trptw_cp.proof.colgen.pricers import threads
from trptw_cp.proof.colgen.quick_bound import quick_bound
from trptw_cp.proof.colgen.warmup import compile_labelling
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.warmup import ensure_compiled
from trptw_cp.search.search import Search, compile_search

_STEPS_PER_JOB = 40
_COLUMNS_PER_JOB = 4


def first_routes(run: Run, search: Search) -> list[tuple[int, Visits]]:
    """Search briefly, and return the routes of the best plan and of others that were met."""
    n_jobs = run.problem.n_jobs
    best = search.anneal(run.incumbent.routes, run.budget, run.incumbent, steps=_STEPS_PER_JOB * n_jobs)
    return [*enumerate(best), *search.take_routes()[: _COLUMNS_PER_JOB * n_jobs]]


def extended_bound(run: Run) -> float:
    """In the problem's units. If the relaxation is not solved in full, the result is a weaker bound."""
    if run.problem.n_jobs > MOST_JOBS_TO_LABEL:
        raise InputError(f'the extended bound is limited to {MOST_JOBS_TO_LABEL:,} jobs. Use the method "auto".')
    ensure_compiled(run, compile_search, compile_labelling)
    best = float(quick_bound(run.problem))
    if run.budget.stopped:
        return best

    def record(generation: Generation) -> None:
        nonlocal best
        best = max(best, generation.certificate.value if generation.certificate else best)

    fleet = Fleet(run.problem)
    master = Master(Formulation(fleet), fleet.columns(first_routes(run, Search(run.problem, run.seed))))
    with threads(run.workers) as mapper:
        labeller = Labeller(run.problem.n_jobs)
        generation, _ = solve_elementary(master, Network.of(fleet), labeller, run.budget, record, mapper)
    if not (generation.converged and generation.certificate) and not run.budget.stopped:
        warnings.warn("the relaxation was not solved in full, so this bound is valid but weaker", stacklevel=4)
    return best
