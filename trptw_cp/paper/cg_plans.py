"""Plans from a solved master, for the whole day or for a part of it."""

from dataclasses import dataclass

import numpy as np

from trptw_cp.paper import primal
from trptw_cp.paper.cg_options import Options
from trptw_cp.paper.diving import Route, dive
from trptw_cp.paper.schemes.assembly import Scheme
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.loop import generate_columns
from trptw_cp.proof.colgen.master import Master
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent

_ROUNDS_PER_STEP = 8  # of a dive
_PART_GENERATION_SHARE = 0.5
_PART_INTEGER_SECONDS_PER_JOB = 0.004


@dataclass(frozen=True)
class Plans:
    """`value` is the master's. Nothing is tried once the incumbent is within a unit of it."""

    options: Options
    scheme: Scheme
    master: Master
    value: float
    incumbent: Incumbent

    @property
    def _gap(self) -> float:
        return self.incumbent.cost - self.value

    def dive(self, count: int, budget: Budget) -> Columns:
        """The routes that the dives used."""
        used: list[Route] = []
        for _ in range(count):
            if self._gap > 0.99 and not budget.spent():
                used += dive(self.master, self._generate, self.incumbent, budget, self.scheme.rng)
        columns = self.master.formulation.fleet.columns(used)
        return columns[columns.is_elementary()]

    def _generate(self, master: Master, budget: Budget) -> None:
        pricer = Scheme(self.options, master.formulation.fleet, self.scheme.rng).quick_pricer(master)
        generate_columns(master, [pricer], budget, lambda generation: generation.rounds >= _ROUNDS_PER_STEP)

    def in_integers(self, favoured: Columns, budget: Budget) -> None:
        """Near misses hold the shorter routes that let others fit together, so without them routes may overlap."""
        known, prices = Columns.joined([self.master.columns, self.master.retired]), self.master.prices
        if prices is None or self._gap <= 0.99:
            return
        if self.options.near_misses:
            misses = self.scheme.near_misses(known, prices, self._gap, budget.part(budget.remaining / 2))
            known = Columns.joined([known, misses])
        primal.integer_master(known, favoured, prices, self.value, not self.options.near_misses, self.incumbent, budget)


def solve_part(options: Options, incumbent: Incumbent, budget: Budget, rng: np.random.Generator) -> None:
    """Column generation with the quickest pricer, a dive, and the integer master."""
    fleet = Fleet(incumbent.problem)
    scheme, master = Scheme(options, fleet, rng), Master(Formulation(fleet), fleet.columns(enumerate(incumbent.routes)))
    share = budget.part(_PART_GENERATION_SHARE * budget.remaining)
    generate_columns(master, [scheme.quick_pricer(master)], share, smoothing=options.smoothing)
    if master.solve(budget) is not None:
        plans = Plans(options, scheme, master, master.relaxation().value, incumbent)
        dived = plans.dive(1, budget)
        plans.in_integers(dived, budget.part(_PART_INTEGER_SECONDS_PER_JOB * fleet.problem.n_jobs))
