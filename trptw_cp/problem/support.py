"""How an engine says which rules it knows. It refuses any other by name."""

from collections.abc import Set
from dataclasses import dataclass

from trptw_cp.basics.errors import InputError
from trptw_cp.problem.problem import Problem

# The rules that the plain arrays of a `Problem` hold, and those that only add to its `surcharge`.
PLAIN = frozenset({"break", "several windows", "max_jobs", "capacity"})
SURCHARGES = frozenset({"preferred", "cost_per_day", "move cost"})


@dataclass(frozen=True)
class Support:
    """An engine's plans keep the rules that it `honours` or `relaxes`. Its bound may leave the latter out.

    It honours each rule of a pair that is `apart`, but not both on one day.
    """

    honours: Set[str] = frozenset()
    relaxes: Set[str] = frozenset()
    apart: Set[tuple[str, str]] = frozenset()

    def unknown(self, problem: Problem) -> list[str]:
        return [rule for rule in problem.rules if rule not in self.honours and rule not in self.relaxes]

    def require(self, problem: Problem, engine: str, instead: str = "auto") -> None:
        if used := " or ".join(f'"{rule}"' for rule in self.unknown(problem)):
            raise InputError(f'{engine} cannot honour the rule {used} of this day. Use "{instead}".')
        for one, other in sorted(self.apart):
            if one in problem.rules and other in problem.rules:
                raise InputError(f'{engine} cannot honour the rule "{one}" together with "{other}". Use "{instead}".')
