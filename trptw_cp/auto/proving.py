"""How `auto` treats a day small enough to prove: each worker turns between the tree and better plans."""

from collections.abc import Callable
from dataclasses import replace

from trptw_cp.auto.guided_search import GuidedSearch
from trptw_cp.auto.improvement import improve
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.quick_bound import least_surcharges
from trptw_cp.proof.extended_bound import first_routes
from trptw_cp.proof.prover import Prover
from trptw_cp.runtime.run import Run
from trptw_cp.runtime.workers import on_workers
from trptw_cp.search.search import Search

_KEEN_SHARE, _CALM_SHARE = 0.5, 0.2
_MOST_JOBS_FOR_CPSAT, _TREE_SHARE, _CPSAT_SHARE = 40, 0.3, 0.8
_WIDE_GAP = 0.02
_CALM_SECONDS = 0.5  # at the start, in which many days are proven


def prove(run: Run) -> None:
    if not _suits_cpsat(run):
        _grow_tree(run)
        return
    _grow_tree(replace(run, budget=run.budget.part(_TREE_SHARE * run.budget.remaining)))
    prove_compactly(run)
    if not run.budget.spent() and not run.incumbent.proven:
        improve(run, run.budget, run.workers)


def _grow_tree(run: Run) -> None:
    fleet, first_search = Fleet(run.problem), Search(run.problem, run.seed)
    routes = first_routes(run, first_search)
    prover, pace = Prover(run.incumbent, run.budget, routes), _Pace(run)

    def work(worker: int) -> None:
        search = Search(run.problem, run.seed + worker) if worker else first_search
        _Worker(run, prover, GuidedSearch(run, fleet, prover, search, worker), lambda: pace.plan_share(worker)).work()

    on_workers(run.workers, work, run.budget)
    run.stats["nodes"] = prover.explored


def prove_compactly(run: Run) -> None:
    """CP-SAT states every rule exactly, so it can finish a small day on which the tree cannot."""
    if _suits_cpsat(run) and not run.budget.spent() and not run.incumbent.proven:
        from trptw_cp.backends import cpsat

        if not cpsat.RULES.unknown(run.problem):
            cpsat.run(replace(run, budget=run.budget.part(_CPSAT_SHARE * run.budget.remaining)), cpsat.Options())


def _suits_cpsat(run: Run) -> bool:
    return run.problem.rich is not None and run.problem.n_jobs <= _MOST_JOBS_FOR_CPSAT


class _Worker:
    def __init__(self, run: Run, prover: Prover, plans: GuidedSearch, plan_share: Callable[[], float]) -> None:
        self._run, self._prover, self._plans, self._plan_share = run, prover, plans, plan_share
        self._watch = run.budget.part()
        self._owed = 0.0  # seconds, to the plan

    def work(self) -> None:
        while self._goes_on():
            self._watch = self._run.budget.part()
            if self._plan_share() == 1 or not self._prover.step(self._give_the_plan_its_share):
                self._plans.step()
                self._prover.refresh()

    def _goes_on(self) -> bool:
        run = self._run
        is_settled = run.incumbent.proven or run.incumbent.refuted or (self._prover.is_stuck and _suits_cpsat(run))
        return not run.budget.spent() and not is_settled

    def _give_the_plan_its_share(self) -> None:
        """At most half while a node is open, since its bound holds the whole tree's back."""
        share = min(self._plan_share(), 0.5)
        self._owed += self._watch.elapsed * share / (1 - share)
        while self._owed > 0 and self._goes_on():
            self._owed -= self._plans.step()
        self._watch = self._run.budget.part()


class _Pace:
    """The plan gets more of the time while it is improving, or is too far from the bound for the tree to close."""

    def __init__(self, run: Run) -> None:
        self._run, self._cost, self._improved_at = run, run.incumbent.cost, 0.0
        self._aside = int(least_surcharges(run.problem).sum())

    def plan_share(self, worker: int) -> float:
        """Of this worker's time. The last workers bear the whole share, so that the first ones keep to the tree."""
        run, now = self._run, self._run.budget.elapsed
        cost, bound = run.incumbent.cost, run.incumbent.bound or 0
        if cost < self._cost:
            self._cost, self._improved_at = cost, now
        is_keen = now > _CALM_SECONDS and (
            cost - bound > _WIDE_GAP * abs(cost - self._aside) or now < 2 * self._improved_at
        )
        workers = (_KEEN_SHARE if is_keen else _CALM_SHARE) * run.workers
        return min(max(workers - (run.workers - 1 - worker), 0.0), 1.0)
