"""What a suite works with: the days, the solvers, and the results so far."""

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Literal

from bench.days import Day
from bench.solvers import PEERS, Solvers
from trptw_cp.basics.units import plain
from trptw_cp.batch.indicators import Score
from trptw_cp.batch.trials import key

# These two serve only the estimates of --list.
_OVERHEAD_SECONDS = 0.05
_PROOF_SECONDS_PER_JOB = 0.015


@dataclass
class Lab:
    """Each result is stored as soon as it is known, under all that decides it, so suites share identical runs.

    In the modes "report" and "estimate" nothing runs, and a suite sees only the stored results.
    """

    data: Path
    results: Path
    solvers: Solvers
    mode: Literal["run", "report", "estimate"] = "run"
    chosen: Sequence[str] = ()
    seeds: int = 3
    every: int = 1
    only: Sequence[str] = ()
    time_scale: float = 1
    redo: bool = False
    full: bool = False
    planned: dict[str, float] = field(default_factory=dict)
    _redone: set[str] = field(default_factory=set)

    def sample(self, days: Sequence[Day]) -> Sequence[Day]:
        named = [day for day in days if not self.only or any(fnmatch(day.name, pattern) for pattern in self.only)]
        return named[:: self.every]

    def race(self, days: Iterable[Day], solvers: Sequence[str], seconds: float, seeds: int = 1) -> list[Score]:
        """The results of each solver on each day, with up to this many seeds."""
        runs = [(day, seed, solver) for day in days for seed in range(min(seeds, self.seeds)) for solver in solvers]
        return [score for day, seed, solver in runs if (score := self.solve(day, solver, seconds, seed))]

    def solve(self, day: Day, solver: str, seconds: float, seed: int = 0) -> Score | None:
        limit, jobs = seconds * self.time_scale, len(day.instance.jobs)
        proof_expected = solver == "trptw" and day.provable
        expected = min(limit, _PROOF_SECONDS_PER_JOB * jobs) if proof_expected else limit
        label = f"{plain(limit)} s, seed {seed}"
        return self.measure(day, solver, label, expected, lambda: self.solvers.solve(solver, day.instance, limit, seed))

    def measure(self, day: Day, solver: str, label: str, expected: float, run: Callable[[], Score]) -> Score | None:
        """The stored result of this measurement, else that of `run`; None where it is not to be made now."""
        name = key(day.fingerprint, solver, label, self.solvers.cores)
        file = self.results / solver.partition(":")[0] / f"{name}.json"
        wanted = self.mode != "report" and (not self.chosen or file.parent.name in self.chosen)
        stale = self.redo and solver not in PEERS and name not in self._redone
        if wanted and (stale or not file.exists()):
            if self.mode == "estimate":
                self.planned[name] = expected + _OVERHEAD_SECONDS
                return None
            score = run()
            _store(score, file)
            self._redone.add(name)
            outcome = score.error or f"cost {plain(score.cost)}, bound {score.lower_bound}, {score.seconds:.2f} s"
            print(f"{day.name}, {solver}, {label}: {outcome}", file=sys.stderr)
        if not file.exists():
            return None
        return replace(Score(**json.loads(file.read_text())), day=day.name, method=solver)


def _store(score: Score, file: Path) -> None:
    file.parent.mkdir(parents=True, exist_ok=True)
    unfinished = file.with_suffix(".part")
    unfinished.write_text(json.dumps(asdict(score)))
    unfinished.replace(file)
