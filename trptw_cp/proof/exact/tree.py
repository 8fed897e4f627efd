"""Branch, cut and price: the open nodes, best bound first, shared by any number of threads."""

import threading
from collections.abc import Callable, Sequence

import numpy as np

from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.rows import Count
from trptw_cp.proof.exact.exploration import Exploration, Workshop
from trptw_cp.proof.exact.node import Lead, Limits, Node
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent


class Tree:
    """Every plan is in a node that is waiting, being explored, stuck or closed.

    The least of their bounds is therefore valid at any moment, and it is what the incumbent is told. Closed nodes
    count too, so that a false bound shows as one above the incumbent's cost.
    """

    def __init__(
        self,
        network: Network,
        columns: Columns,
        incumbent: Incumbent,
        budget: Budget,
        limits: Limits,
        counts: Sequence[Count] = (),
        centre: np.ndarray | None = None,
    ) -> None:
        """Only plans that keep to the `counts` are looked at. `centre` is a good guess at the duals."""
        self.labeller = Labeller(network.fleet.problem.n_jobs, limits.labels)
        self.explored = 0
        self.lead: Lead | None = None  # the latest
        self._shop = Workshop(incumbent, budget, self.labeller, limits, self._report_bound, self._note_lead)
        cap = None if centre is None else 1.5 * float(np.abs(centre).max()) + 1
        formulation, bound = Formulation(network.fleet, counts=counts), incumbent.bound or 0
        self.root = Node(network, formulation, columns, bound, bound - 1, cap=cap, centre=centre)
        self._waiting = [self.root]
        self._taken: set[Node] = set()  # a node that is stuck stays here
        self._stuck = 0
        self._least_closed = 2**63
        self._lock = threading.RLock()

    @property
    def is_exhausted(self) -> bool:
        return not self._waiting and len(self._taken) == self._stuck

    def explore_next(self, pause: Callable[[], None] = lambda: None) -> bool:
        """Explore the most promising node, with a `pause` for other work after each round. False if no node waits."""
        with self._lock:
            cost = self._shop.incumbent.cost
            self._close([node for node in self._waiting if node.bound >= cost])
            self._waiting = [node for node in self._waiting if node.bound < cost]
            self._report_bound()
            if not self._waiting:
                return False
            node = min(self._waiting, key=lambda node: (node.estimate, -node.depth))
            self._waiting.remove(node)
            self._taken.add(node)
            self.explored += 1
        children = Exploration(node, self._shop, pause).run()
        with self._lock:
            self._stuck += children is None
            if children is not None:
                self._taken.remove(node)
                self._waiting += children
                self._close([] if children else [node])
                self._report_bound()
        return True

    def _close(self, nodes: list[Node]) -> None:
        self._least_closed = min([self._least_closed, *(node.bound for node in nodes)])

    def _note_lead(self, lead: Lead) -> None:
        self.lead = lead

    def _report_bound(self) -> None:
        with self._lock:
            bounds = (node.bound for node in (*self._waiting, *self._taken))
            self._shop.incumbent.raise_bound(min([self._least_closed, *bounds]))
