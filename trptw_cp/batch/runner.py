"""Run methods on many days, here or on a cluster, losing nothing that has finished."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol

from trptw_cp.basics.errors import InputError
from trptw_cp.batch.indicators import Score
from trptw_cp.batch.processes import Answer
from trptw_cp.batch.trials import Trial, fingerprint, key
from trptw_cp.checking.checker import check
from trptw_cp.formats import plan_json
from trptw_cp.formats.atomic import write_atomically
from trptw_cp.formats.reading import read, read_plan
from trptw_cp.model.instance import Instance
from trptw_cp.model.plan import Plan
from trptw_cp.runtime.background import wait_for
from trptw_cp.runtime.session import Settings

_QUEUED_PER_SLOT = 2  # enough to keep workers busy, while only those days are in memory


class Workers(Protocol):
    def slots(self) -> int: ...

    def submit(self, function: Callable[..., Answer], *arguments: Any) -> Future[Answer]: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class Outcome:
    """One run's score and, unless it ended in an error, its plan. `resumed` says that an earlier run made it."""

    score: Score
    plan: Plan | None = None
    resumed: bool = False
    bad_input: bool = False


@dataclass(frozen=True)
class Experiment:
    """Every method on every day. Each plan is kept in `store` under the day's content, the method and the settings."""

    days: Mapping[str, Path]
    methods: Sequence[str]
    settings: Settings
    store: Path
    read: Callable[[Path], Instance] = read
    fresh: bool = False

    def run(self, workers: Workers) -> Iterator[Outcome]:
        """Yield each outcome as it becomes known. Errors are not stored, so the next run tries those again."""
        running: dict[Future[Plan], _Task] = {}
        for task in self._tasks():
            if isinstance(task, Outcome):
                yield task
                continue
            running[workers.submit(task.trial.run)] = task
            yield from _collect(running, block=len(running) >= _QUEUED_PER_SLOT * workers.slots())
        while running:
            yield from _collect(running, block=True)

    def _tasks(self) -> Iterator["_Task | Outcome"]:
        """What there is to run, and the outcomes that are known without running."""
        for day, path in self.days.items():
            try:
                instance = self.read(path)
            except Exception as error:
                yield from (_failure(day, method, error) for method in self.methods)
                continue
            content = fingerprint(instance)
            for method in self.methods:
                file = self.store / f"{key(content, method, self.settings)}.json"
                task = _Task(day, Trial(instance, method, self.settings), file)
                yield task if self.fresh else task.resumed() or task


@dataclass(frozen=True)
class _Task:
    day: str
    trial: Trial
    file: Path

    def resumed(self) -> Outcome | None:
        try:
            plan = read_plan(self.file, self.trial.instance)
        except InputError:
            return None
        return None if check(self.trial.instance, plan) else self._outcome(plan, resumed=True)

    def finished(self, future: Future[Plan]) -> Outcome:
        try:
            plan = replace(future.result(), instance=self.trial.instance)
        except Exception as error:
            return _failure(self.day, self.trial.method, error)
        write_atomically(self.file, plan_json.dumps(plan))
        return self._outcome(plan, resumed=False)

    def _outcome(self, plan: Plan, resumed: bool) -> Outcome:
        return Outcome(Score.of(self.day, self.trial.method, plan), plan, resumed)


def _collect(running: dict[Future[Plan], _Task], block: bool) -> list[Outcome]:
    done = wait_for(running, FIRST_COMPLETED, None if block else 0)
    return [running.pop(future).finished(future) for future in done]


def _failure(day: str, method: str, error: Exception) -> Outcome:
    message = " ".join(error.lines()) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return Outcome(Score(day, method, message.removesuffix(": ")), bad_input=isinstance(error, InputError))
