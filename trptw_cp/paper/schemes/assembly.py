"""The schemes CG1 to CG5, put together from solvers of the sub-problems and steps on a group."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from trptw_cp.paper.cg_options import Options
from trptw_cp.paper.schemes import models, popmusic, scheduling, tabu
from trptw_cp.paper.schemes.grouping import partitions
from trptw_cp.paper.schemes.labelling import Labelling
from trptw_cp.paper.schemes.moves import Moves
from trptw_cp.paper.schemes.narrowing import bound_only, narrowed
from trptw_cp.paper.schemes.pricer import GroupPricer, Rounds
from trptw_cp.paper.schemes.subproblems import Solver, Step
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.labeller import Mapper
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Pricer, Prices
from trptw_cp.runtime.budget import Budget


class Scheme:
    """How one day's routes are found, as the options say."""

    def __init__(self, options: Options, fleet: Fleet, rng: np.random.Generator, mapper: Mapper = map) -> None:
        self._options, self._fleet, self.rng, self._mapper = options, fleet, rng, mapper
        self._moves = Moves(fleet.problem)
        self._groups = partitions(fleet, 1 if options.scheme in ("cg1", "cg2") else options.group, rng)

    @cached_property
    def labelling(self) -> Labelling:
        return Labelling(Network.of(self._fleet))

    def pricers(self, master: Master) -> list[Pricer]:
        """The scheme with each solver, cheapest first, and then Algorithm 5 with the last."""
        rounds = [self._rounds(solver, master) for solver in self._solvers()]
        # Insertion spends its time in Python, where threads only hinder each other.
        mappers = [map if self._options.pricer == "cascade" else self._mapper, self._mapper, self._mapper]
        return [*map(self._by_groups, rounds, mappers), self._separately(rounds[-1])]

    def quick_pricer(self, master: Master) -> Pricer:
        """A heuristic for each technician alone, with the scheme's tabu search. It serves dives and parts."""
        solver = self.labelling.roughly if self._options.pricer == "labelling" else self._moves.by_insertion
        steps = [popmusic.separately, *self._intensification(self._moves.tabu_move)]
        return GroupPricer(self._fleet, self._rounds(solver, master), partitions(self._fleet, 1, self.rng), steps)

    def bounding_pricer(self) -> Pricer:
        return self._separately(Rounds(bound_only(self.labelling)))

    def near_misses(self, known: Columns, prices: Prices, gap: float, budget: Budget) -> Columns:
        if self._options.pricer == "labelling":
            return self.labelling.near_misses(prices, gap, budget)
        return self._moves.near_misses(known, prices, gap, budget)

    def _solvers(self) -> list[Solver]:
        if self._options.pricer == "labelling":
            return [self.labelling.roughly, self.labelling.exactly]
        if self._options.pricer == "cascade":
            insertion, heavier = self._moves.by_insertion, (models.by_routing, models.by_cpsat)
            return [insertion, *(narrowed(solver, insertion, self.labelling) for solver in heavier)]
        return [models.by_cpsat if self._options.pricer == "cpsat" else models.by_routing]

    def _rounds(self, solver: Solver, master: Master) -> Rounds:
        return Rounds(solver, lambda: master.columns, self._options.columns == "several")

    def _separately(self, rounds: Rounds) -> Pricer:
        alone = partitions(self._fleet, 1, self.rng)
        return GroupPricer(self._fleet, rounds, alone, [popmusic.separately], mapper=self._mapper)

    def _by_groups(self, rounds: Rounds, mapper: Mapper) -> Pricer:
        schedules: dict[str, Callable[[], scheduling.Schedule]] = {
            "all": lambda: scheduling.everyone,
            "size": lambda: scheduling.BySize(self._fleet),
            "epsilon-greedy": lambda: scheduling.EpsilonGreedy(self._options.epsilon, self.rng),
        }
        schedule = schedules[self._options.schedule]()
        return GroupPricer(self._fleet, rounds, self._groups, self._steps(), schedule, mapper)

    def _steps(self) -> list[Step]:
        scheme, pricer = self._options.scheme, self._options.pricer
        if scheme in ("cg1", "cg2"):
            first = popmusic.separately
        elif scheme == "cg3":
            first = popmusic.by_branching if pricer == "labelling" else popmusic.jointly
        else:
            first = popmusic.in_turn_then_descend
        return [first, *self._intensification(tabu.by_constraints if pricer == "cpsat" else self._moves.tabu_move)]

    def _intensification(self, move: tabu.Move) -> list[Step]:
        options = self._options
        return [tabu.Intensify(move, options.k, options.m)] if options.scheme in ("cg2", "cg5") else []
