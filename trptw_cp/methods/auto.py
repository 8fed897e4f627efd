"""Search, column generation and branching together: a good plan soon, and then a proof."""

from dataclasses import dataclass

from trptw_cp.model.insertion import fill
from trptw_cp.model.run import Run


@dataclass(frozen=True)
class Options:
    pass


def run(run: Run, options: Options) -> None:
    run.incumbent.offer(fill(run.problem, run.incumbent.routes))
