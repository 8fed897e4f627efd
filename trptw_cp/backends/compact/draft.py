"""A CP-SAT model while its parts are being written."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExpr

from trptw_cp.backends.compact.network import Arc, Network
from trptw_cp.problem.problem import Problem
from trptw_cp.runtime.budget import Budget

Item = TypeVar("Item")

_ARCS_BETWEEN_LOOKS = 2_000


class OutOfTimeError(Exception):
    """The budget was spent before the model was whole."""


class Tour(NamedTuple):
    """One technician's choices."""

    technician: int
    network: Network
    drives: dict[Arc, IntVar]
    visits: dict[int, IntVar]  # HOME's says that the technician works

    def total(self, of_arcs: np.ndarray) -> LinearExpr:
        return LinearExpr.weighted_sum(list(self.drives.values()), of_arcs.tolist())


class Draft:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self.problem, self.model, self._budget = problem, CpModel(), budget
        self.tours: list[Tour] = []
        self.served: list[IntVar] = []  # a literal for each job, once every tour is there
        self.model.proto.objective.scaling_factor = 1

    def charge(self, prices: Iterable[tuple[IntVar, int]]) -> None:
        """Add to the objective, directly, since `minimize` takes seconds on a large model. Each variable comes once."""
        terms = [(variable.index, price) for variable, price in prices if price]
        self.model.proto.objective.vars.extend([index for index, _ in terms])
        self.model.proto.objective.coeffs.extend([price for _, price in terms])

    def priced(self, most: int, price: int) -> IntVar:
        """A new amount from 0 to `most`, each unit of which has this price."""
        amount = self.model.new_int_var(0, max(most, 0), "")
        self.charge([(amount, price)])
        return amount

    def while_in_time(self, items: Iterable[Item]) -> Iterator[Item]:
        """One technician's arcs alone can take seconds."""
        left = iter(items)
        while batch := list(islice(left, _ARCS_BETWEEN_LOOKS)):
            if self._budget.spent():
                raise OutOfTimeError
            yield from batch
