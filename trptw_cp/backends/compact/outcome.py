"""What solving a compact model gives."""

from typing import NamedTuple

from trptw_cp.problem.problem import Routes


class Outcome(NamedTuple):
    """`plans` are those found, best last. No plan that the model admits costs less than `bound`."""

    plans: list[Routes]
    bound: int | None

    @property
    def routes(self) -> Routes | None:
        return self.plans[-1] if self.plans else None
