"""Tabu search intensification (Algorithm 8): more improving routes, each near the one before."""

from collections.abc import Callable
from dataclasses import dataclass

from trptw_cp.paper.schemes.subproblems import Group, Round, Tabu
from trptw_cp.problem.problem import Visits

Move = Callable[[Round, int, Tabu], Visits]


def by_constraints(round_: Round, crew: int, tabu: Tabu) -> Visits:
    """The best route that the tabu list admits, for a solver that takes [42] and [43]."""
    return round_.solve((crew,), tabu=tabu).visits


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
