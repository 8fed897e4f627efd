"""How `auto` treats a day small enough to prove: each worker turns between the tree and better plans."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from trptw_cp.colgen.diving import dive
from trptw_cp.colgen.fleet import Fleet
from trptw_cp.colgen.master import Master, Relaxation
from trptw_cp.colgen.network import Network
from trptw_cp.exact.node import Limits, Node
from trptw_cp.exact.tree import Tree
from trptw_cp.heuristics.search import Search
from trptw_cp.methods.extended_bound import first_columns
from trptw_cp.methods.workers import on_workers
from trptw_cp.model.problem import Routes
from trptw_cp.model.run import Run

_log = logging.getLogger(__name__)

_STEPS_PER_JOB = 150
_PLAN_SHARE = 0.25  # of a worker's time, while the tree has work for it


def prove(run: Run, limits: Limits) -> None:
    prover = _Prover(run, limits)
    on_workers(run.workers, prover.work, run.budget)
    run.stats["nodes"] = prover.tree.explored


class _Prover:
    def __init__(self, run: Run, limits: Limits) -> None:
        self._run, self._limits = run, limits
        self._fleet = fleet = Fleet(run.problem)
        self._searches = [Search(run.problem, run.seed)]
        columns = first_columns(run, fleet, self._searches[0])
        self._hint: tuple[Node, Routes] | None = None
        self.tree = Tree(Network.of(fleet), columns, run.incumbent, run.budget, limits, self._take_hint)

    def work(self, worker: int) -> None:
        run = self._run
        search = self._searches[0] if worker == 0 else Search(run.problem, run.seed + worker)
        moves = self._moves(search, np.random.default_rng([run.seed, worker]))
        steps: Iterator[None] | None = None
        clock, on_plans = run.budget.part(), 0.0
        while not run.budget.spent() and not run.incumbent.proven:
            plans_are_due = on_plans < _PLAN_SHARE * clock.elapsed and self._hint and worker == run.workers - 1
            if not plans_are_due and (steps := steps or self.tree.explore_next()):
                steps = steps if next(steps, False) is None else None
            else:
                began = clock.elapsed
                next(moves)
                on_plans += clock.elapsed - began

    def _take_hint(self, node: Node, relaxation: Relaxation) -> None:
        self._hint = replace(node), self._fleet.plan(relaxation.columns)

    def _moves(self, search: Search, rng: np.random.Generator) -> Iterator[None]:
        run = self._run

        def anneal(start: Routes, heat: float, effort: float, name: str) -> None:
            steps = int(effort * _STEPS_PER_JOB * run.problem.n_jobs)
            before = run.incumbent.cost
            best = search.anneal(start, run.budget, run.incumbent, steps=steps, heat=heat)
            _log.debug("search from %s: %d, against %d", name, run.problem.cost(best), before)

        while True:
            if self._hint is None:
                anneal(run.incumbent.routes, 1.0, 0.5, "plain")
                yield
                continue
            anneal(self._hint[1], 0.2, 0.3, "lp")
            yield
            node = self._hint[0]
            if self._limits.dives:
                master = Master(node.formulation, node.columns, node.cap)
                anneal(dive(master, node.network, self.tree.labeller, run.budget, rng), 0.1, 0.3, "dive")
                yield
            anneal(run.incumbent.routes, 0.6, 1.0, "best")
            yield
