"""What the method `cg` reports as it goes: plans, bounds, and the figures of each iteration."""

import numpy as np

from trptw_cp.basics.units import approximate_amount
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.loop import Generation
from trptw_cp.proof.colgen.master import TOLERANCE, Master, Relaxation
from trptw_cp.proof.colgen.prices import Certificate, Pricer
from trptw_cp.proof.colgen.quick_bound import quick_bound
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.run import Run


class ReportingMaster(Master):
    """Passes each round's plan and bound to the incumbent, and its figures to the run's statistics."""

    def __init__(self, run: Run, fleet: Fleet, columns: Columns) -> None:
        super().__init__(Formulation(fleet), columns)
        self.latest: Relaxation | None = None
        self._run, self._bound = run, quick_bound(run.problem)
        self.certificate: Certificate | None = None
        self._rows: list[list[float | None]] = []

    def solve(self, budget: Budget) -> np.ndarray | None:
        if (duals := super().solve(budget)) is not None:
            self.latest = self.relaxation()
            self._run.incumbent.offer(self.formulation.fleet.plan(self.latest.columns))
        return duals

    def after_round(self, generation: Generation) -> None:
        assert self.latest is not None
        if generation.certificate:
            self._consider(generation.certificate)
        # One unit is held back, or a proof of the plan would end the run before the master has converged.
        if self._bound > 0:
            self._run.incumbent.raise_bound(self._bound - 1)
        # The master's own value has the penalties capped.
        value = self.latest.columns.cost @ self.latest.weights + self._run.problem.penalty @ self.latest.outsourced
        figures = float(value), self.certificate.value if self.certificate else None, self._run.incumbent.cost
        self._rows.append([None if figure is None else self._in_user_units(figure) for figure in figures])

    def certify(self, exact: Pricer, budget: Budget) -> None:
        """Look for the Lagrangian bound of the last duals."""
        if self.prices and (least := exact(self.prices, budget).least) is not None:
            self._consider(Certificate(self.prices, least))

    def conclude(self, ran_dry: bool) -> None:
        """The master has converged only if a bound confirms its value: a heuristic may simply have run dry."""
        run, best, latest = self._run, self.certificate, self.latest
        run.stats.update(iterations=len(self._rows), converged=False, convergence=self._rows)
        rounding = 4 * run.problem.n_jobs * run.problem.n_technicians / self.formulation.fleet.scale
        if ran_dry and best and latest and latest.value - best.value <= rounding + TOLERANCE * best.value:
            seconds = round(run.budget.elapsed, 3)
            run.stats.update(converged=True, lp_bound=self._in_user_units(best.value), converged_after=seconds)
        run.incumbent.raise_bound(self._bound)

    def _consider(self, certificate: Certificate) -> None:
        if not self.certificate or certificate.value > self.certificate.value:
            self.certificate, self._bound = certificate, max(self._bound, certificate.bound)

    def _in_user_units(self, cost: float) -> float:
        return approximate_amount(cost, self._run.problem.cost_unit, decimals=4)
