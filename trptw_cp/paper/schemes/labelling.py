"""One crew's sub-problem by labelling."""

import numpy as np

from trptw_cp.paper.schemes.subproblems import Answer, Subproblem
from trptw_cp.problem.problem import INFEASIBLE
from trptw_cp.proof.colgen.bitsets import pack, unpack
from trptw_cp.proof.colgen.columns import NO_COLUMNS, Columns
from trptw_cp.proof.colgen.labeller import Labeller, Task
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.pricers import routes_as_columns
from trptw_cp.proof.colgen.prices import Prices
from trptw_cp.runtime.budget import Budget

_MOST_ROUTES = 10  # from one sub-problem, as in the paper's 6.5.1
_FIRST_SLACK = 0.1  # of the mean prize
_ENOUGH_NEAR_MISSES = 4_000
_MOST_PATHS = 50_000


class Labelling:
    """Two solvers that give only elementary routes: the network's memory grows while the best route repeats a job."""

    def __init__(self, network: Network) -> None:
        self._network, self._labeller = network, Labeller(network.fleet.problem.n_jobs)

    def roughly(self, subproblem: Subproblem, budget: Budget) -> Answer:
        """Labels are compared by value and time alone."""
        return self._solve(subproblem, budget, exact=False)

    def exactly(self, subproblem: Subproblem, budget: Budget) -> Answer:
        return self._solve(subproblem, budget, exact=True)

    def _solve(self, subproblem: Subproblem, budget: Budget, exact: bool) -> Answer:
        (crew,), round_, tabu = subproblem.group, subproblem.round, subproblem.tabu
        threshold, leader = int(round_.prices.threshold[crew]), int(round_.fleet.leader[crew])
        nodes = None if subproblem.jobs is None else pack(np.append(subproblem.jobs, True)[None])
        while True:
            network = self._network
            task = Task(network, round_.prices, crew, threshold, budget, exact, nodes=nodes)
            if (found := self._labeller.best_routes(task, _MOST_ROUTES)) is None:
                return Answer([])
            routes = [tuple(job for job in row if job >= 0) for row in found[0].tolist()]
            elementary = [visits for visits in routes if len(set(visits)) == len(visits)]
            if elementary[:1] == routes[:1]:
                break
            stricter = network.without_cycles(round_.fleet.columns([(leader, routes[0])]))
            if stricter is network:
                break
            self._network = stricter  # this may undo another thread's widening, which is then simply made again
        plans = [[visits] for visits in elementary if tabu is None or tabu.admits(visits)]
        if round_.fleet.problem.rich:  # labels see only the relaxation, which keeps the floor valid
            gains = {visits: round_.gain(crew, visits) for (visits,) in plans}
            plans = [[visits] for visits in sorted(gains, key=gains.__getitem__, reverse=True) if gains[visits]]
        gain = round_.gain(crew, plans[0][0]) if plans else 0
        return Answer(plans if gain else [], -gain, found[1] - threshold if exact else None)

    def arcs_below(self, prices: Prices, crew: int, threshold: int, budget: Budget) -> np.ndarray | None:
        """[tail, head]: flags that cover each of the crew's routes of a lower value. None if labelling gave up."""
        arcs = self._labeller.survey(Task(self._network, prices, crew, threshold, budget)).arcs
        return None if arcs is None else unpack(arcs, len(arcs))

    def near_misses(self, prices: Prices, gap: float, budget: Budget) -> Columns:
        """All routes up to some reduced cost, which grows until there are enough of them or it reaches the gap."""
        network, found = self._network, NO_COLUMNS
        slack = min(gap, _FIRST_SLACK * np.abs(prices.tariff.prize).mean() / prices.tariff.scale)
        while len(found) < _ENOUGH_NEAR_MISSES:
            thresholds = (prices.threshold + int(slack * prices.tariff.scale)).tolist()
            visits = {}
            for crew, threshold in enumerate(thresholds):
                rows = self._labeller.all_routes(Task(network, prices, crew, threshold, budget), _MOST_PATHS)
                if rows is None:
                    return found
                visits[crew] = rows
            found = routes_as_columns(network, visits).distinct()
            found = found[found.cost < INFEASIBLE]
            if not 0 < slack < gap:
                break
            slack = min(gap, 1.5 * slack)
        return found
