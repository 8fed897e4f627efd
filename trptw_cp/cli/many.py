"""What `compare` and `batch` share: their options, and running an experiment with a progress bar."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import click
from tqdm import tqdm

import trptw_cp as trptw
from trptw_cp.basics.errors import Fault, InputError
from trptw_cp.basics.extras import import_extra
from trptw_cp.batch.indicators import Score
from trptw_cp.batch.processes import LocalProcesses
from trptw_cp.batch.runner import Experiment, Outcome, Workers
from trptw_cp.batch.trials import ever_warmed_up, warm_up
from trptw_cp.cli.console import BAD_INPUT, FAILED, INTERRUPTED, tell
from trptw_cp.cli.inputs import Reading
from trptw_cp.cli.options import option_group
from trptw_cp.cli.solving import Limits
from trptw_cp.formats.atomic import check_writable
from trptw_cp.formats.sheets import table_files
from trptw_cp.runtime.run import available_cores
from trptw_cp.runtime.session import Settings

STORE = ".trptw-runs"


@dataclass(frozen=True)
class Running:
    """Where the runs take place."""

    threads: int = 1
    scheduler: str | None = None
    fresh: bool = False


# The command receives `running`.
running_options = option_group(
    "running",
    Running,
    click.option(
        "--threads",
        type=click.IntRange(1, 256),
        default=1,
        metavar="N",
        help="Threads for each run, out of --workers.  [default: 1]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this Dask scheduler."),
    click.option("--fresh", is_flag=True, help="Run everything again, even what has finished before."),
)
inputs_argument = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)


class Campaign:
    """An experiment as a command runs it. `scores` holds what has finished, in the order of the days."""

    def __init__(self, days: Mapping[str, Path], methods: Sequence[str], limits: Limits, running: Running) -> None:
        self.days, self.methods = days, methods
        self._running, self._cores = running, limits.workers or available_cores()
        self._settings = replace(Settings(**limits.keywords()), workers=running.threads)
        self._finished: dict[tuple[str, str], Score] = {}
        self._interrupted, self._only_bad_input = False, True

    @property
    def scores(self) -> list[Score]:
        runs = ((day, method) for day in self.days for method in self.methods)
        return [self._finished[run] for run in runs if run in self._finished]

    @property
    def complete(self) -> bool:
        return sum(not score.error for score in self._finished.values()) == len(self.days) * len(self.methods)

    def run(self, reading: Reading, store: Path, deliver: Callable[[Outcome], Score] = lambda done: done.score) -> None:
        """Run until all is done, or until Ctrl-C. `deliver` sees each outcome, and says what it comes to."""
        read = partial(trptw.read, **reading.keywords())
        experiment = Experiment(self.days, self.methods, self._settings, store, read, self._running.fresh)
        total, resumed = len(self.days) * len(self.methods), 0
        try:
            with closing(self._workers()) as workers, tqdm(total=total, unit="run", leave=False, disable=None) as bar:
                make_folder(store)
                for outcome in experiment.run(workers):
                    self._note(deliver(outcome))
                    resumed += outcome.resumed
                    self._only_bad_input &= outcome.bad_input
                    bar.update()
        except KeyboardInterrupt:
            self._interrupted = True
        except ConnectionError as error:
            self._only_bad_input = False
            tell(f"Error: {error}. The same command goes on from here.")
        if resumed:
            tell(f"Skipped {resumed} of {total} runs, which had finished before. --fresh runs them again.")

    def exit(self) -> None:
        """End the command with the exit code for how it went."""
        context = click.get_current_context()
        if self._interrupted:
            tell("Interrupted. The same command goes on from here.")
            context.exit(INTERRUPTED)
        context.exit(0 if self.complete else BAD_INPUT if self._only_bad_input else FAILED)

    def _note(self, score: Score) -> None:
        earlier = (self._finished.get((score.day, method)) for method in self.methods)
        if score.error and not any(other and other.error == score.error for other in earlier):
            tell(f"Error: {score.day}: {score.error}")
        self._finished[score.day, score.method] = score

    def _workers(self) -> Workers:
        if self._running.scheduler is not None:
            cluster = import_extra("trptw_cp.batch.cluster", "dask", "--scheduler")
            return cluster.DaskCluster(self._running.scheduler)
        for method in self.methods:
            if not ever_warmed_up(method):  # here the one-time compilation can be announced, and serves all workers
                warm_up(method, lambda progress: tell(progress.note) if progress.note else None)
        return LocalProcesses(max(1, self._cores // self._running.threads))


def make_folder(folder: Path) -> None:
    """Create the folder if need be, and refuse it now if it cannot be written to."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"cannot make this folder: {error.strerror}. Choose another place."
        raise InputError(Fault(message, location=str(folder))) from None
    check_writable(folder / "plan.json")


def check_table(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, a CSV file that could not or should not be written."""
    if path.suffix.lower() != ".csv":
        raise InputError(Fault("the results are CSV. End the name in .csv.", location=str(path)))
    for read in inputs if path.exists() else ():
        tables = table_files(read) if read.is_dir() else [read]
        if any(table.exists() and os.path.samefile(path, table) for table in tables):
            raise InputError(Fault("it is an input, which would be lost. Choose another name.", location=str(path)))
    check_writable(path)
