"""How `auto` treats a day small enough to prove: each worker turns between the tree and better plans."""

from collections.abc import Iterator

from trptw_cp.colgen.fleet import Fleet
from trptw_cp.colgen.network import Network
from trptw_cp.exact.node import Limits
from trptw_cp.exact.tree import Tree
from trptw_cp.heuristics.search import Search
from trptw_cp.methods.extended_bound import first_columns
from trptw_cp.methods.guided_search import GuidedSearch
from trptw_cp.methods.workers import on_workers
from trptw_cp.model.run import Run

_PLAN_SHARE = 0.25  # of all the workers' time, while the tree could use it


def prove(run: Run, limits: Limits) -> None:
    fleet, first_search = Fleet(run.problem), Search(run.problem, run.seed)
    columns = first_columns(run, fleet, first_search)
    tree = Tree(Network.of(fleet), columns, run.incumbent, run.budget, limits)

    def work(worker: int) -> None:
        search = Search(run.problem, run.seed + worker) if worker else first_search
        plans = GuidedSearch(run, fleet, tree, search, worker)
        share = min(1.0, _PLAN_SHARE * run.workers - (run.workers - 1 - worker))  # the last workers bear it
        steps: Iterator[bool] | None = None
        clock = run.budget.part()
        while not run.budget.spent() and not run.incumbent.proven:
            tree_is_due = plans.seconds >= share * clock.elapsed or not (worker or tree.lead)
            if tree_is_due and (steps := steps or tree.explore_next()):
                steps = steps if next(steps, False) else None
            else:
                plans.step()

    on_workers(run.workers, work, run.budget)
    run.stats["nodes"] = tree.explored
