"""`trptw compare`."""

import os
import shutil
from pathlib import Path

import click

from trptw_cp.batch.days import find_days, read_reference
from trptw_cp.batch.indicators import HEADER, LEGEND, Score, indicator_rows
from trptw_cp.batch.tables import aligned, compared_records, write_csv
from trptw_cp.batch.trials import key
from trptw_cp.cli.console import show, tell
from trptw_cp.cli.inputs import Reading, reading_options
from trptw_cp.cli.many import STORE, Campaign, Running, check_table, inputs_argument, make_folder, running_options
from trptw_cp.cli.solving import Limits, limit_options
from trptw_cp.formats.atomic import write_atomically
from trptw_cp.problem.kernels.jit import cache_folder
from trptw_cp.registry import find_method

_PATH = click.Path(path_type=Path)


@click.command("compare")
@inputs_argument
@click.option(
    "--method",
    "specs",
    metavar="SPEC",
    multiple=True,
    default=("routing", "cg", "auto"),
    help="NAME or NAME:key=value,... May be repeated.  [default: routing, cg, auto]",
)
@click.option("-o", "--output", type=_PATH, metavar="FILE", help="Write a row for each run to this CSV file.")
@click.option("--plots", type=_PATH, metavar="FOLDER", help="Draw each day's convergence there.")
@click.option("--reference", type=_PATH, metavar="FILE", help='Best known costs: a CSV file with "day" and "best".')
@limit_options
@running_options
@reading_options
def command(
    inputs: tuple[str, ...],
    specs: tuple[str, ...],
    output: Path | None,
    plots: Path | None,
    reference: Path | None,
    limits: Limits,
    running: Running,
    reading: Reading,
) -> None:
    """Run methods on the days in these files and folders, and print the paper's indicators for each method.

    The limits apply to each run. An interrupted comparison goes on where it stopped. The exit code is 1 if a run
    ended in an error.
    """
    methods = list(dict.fromkeys(find_method(spec).spec for spec in specs))
    days = find_days(inputs)
    best = {} if reference is None else read_reference(reference, days)
    if reference and not best:
        tell(f"Warning: {reference} lists none of these days.")
    if output:
        check_table(output, [*days.values(), *filter(None, [reference])])
    if plots:
        make_folder(plots)
    campaign = Campaign(days, methods, limits, running)
    store = output.with_name(STORE) if output else _scratch_store(inputs)
    campaign.run(reading, store)
    if scores := campaign.scores:
        show(f"{aligned(HEADER, indicator_rows(scores, best))}\n\n{LEGEND}")
        if output:
            write_csv(compared_records(scores, best), output)
            tell(f"Wrote {output}")
        if plots:
            _draw(scores, plots)
    if not output and campaign.complete:
        shutil.rmtree(store, ignore_errors=True)
    campaign.exit()


def _scratch_store(inputs: tuple[str, ...]) -> Path:
    """With no file to keep them beside, finished runs wait in the user's cache until the comparison is complete."""
    return (cache_folder() or Path(STORE)) / f"compare-{key(*sorted(map(os.path.abspath, inputs)))}"


def _draw(scores: list[Score], folder: Path) -> None:
    from trptw_cp.batch.convergence import convergence_png

    days: dict[str, list[Score]] = {}
    for score in scores:
        if not score.error:
            days.setdefault(score.day, []).append(score)
    for day, runs in days.items():
        picture = folder / f"{day}.png"
        make_folder(picture.parent)
        write_atomically(picture, convergence_png(runs))
    tell(f"Wrote a plot for each day to {folder}")
