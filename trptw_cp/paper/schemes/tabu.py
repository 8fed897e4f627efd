"""Tabu search intensification (Algorithm 8): more improving routes, each near the one before."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from trptw_cp.paper.schemes.subproblems import Group, Round, Tabu, appeal
from trptw_cp.problem.problem import Visits

Move = Callable[[Round, int, Tabu], Visits]


def by_constraints(round_: Round, crew: int, tabu: Tabu) -> Visits:
    """The best route that the tabu list admits, for a solver that takes [42] and [43]."""
    return round_.solve((crew,), tabu=tabu).visits


def by_narrowing(round_: Round, crew: int, tabu: Tabu) -> Visits:
    """For any solver: it is offered the last route less one job, and a few promising others.

    The job withheld is the one that the most routes seen have had, so that the search moves away from them.
    """
    last, prize = tabu.seen[-1], round_.prices.tariff.prize
    worth = appeal(round_.prices, crew, last)
    worth[list(last)] = -np.inf
    jobs = ~round_.without(last)
    jobs[np.argsort(-worth, kind="stable")[: 2 * tabu.changes]] = True
    if len(last) > 1:
        jobs[min(last, key=lambda job: (-sum(job in visits for visits in tabu.seen), prize[job]))] = False
    return round_.solve((crew,), jobs, tabu).visits


@dataclass(frozen=True)
class Intensify:
    """From each member's best route, up to `steps` (M) moves of at most `changes` (K) jobs, while they improve."""

    move: Move
    changes: int = 3
    steps: int = 5

    def __call__(self, round_: Round, group: Group) -> None:
        for crew in group:
            seen: tuple[Visits, ...] = round_.best.get(crew, (0,))[1:]
            while 0 < len(seen) <= self.steps and (visits := self.move(round_, crew, Tabu(seen, self.changes))):
                seen = (*seen, visits)
