"""`trptw batch`."""

from collections import Counter
from functools import partial
from pathlib import Path

import click

import trptw_cp as trptw
from trptw_cp.basics.errors import InputError
from trptw_cp.basics.units import plain
from trptw_cp.batch.days import find_days
from trptw_cp.batch.indicators import Score, percent
from trptw_cp.batch.runner import Outcome
from trptw_cp.batch.tables import aligned, record, write_csv
from trptw_cp.cli.console import show, tell
from trptw_cp.cli.inputs import Reading, reading_options
from trptw_cp.cli.many import STORE, Campaign, Running, check_table, inputs_argument, make_folder, running_options
from trptw_cp.cli.solving import Limits, limit_options, method_option
from trptw_cp.registry import find_method
from trptw_cp.report.writing import check_output

_HEADER = ("Day", "Status", "Cost", "Gap", "Served", "Outsourced", "Time")


@click.command("batch")
@inputs_argument
@click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(path_type=Path),
    default="plans",
    metavar="FOLDER",
    help="Where the plans and summary.csv go.  [default: plans]",
)
@click.option(
    "--format",
    "formats",
    metavar="EXTENSION",
    multiple=True,
    default=["json"],
    help="Of each plan: json, html, xlsx, ... May be repeated.  [default: json]",
)
@method_option
@limit_options
@running_options
@reading_options
def command(
    inputs: tuple[str, ...],
    folder: Path,
    formats: tuple[str, ...],
    method: str,
    limits: Limits,
    running: Running,
    reading: Reading,
) -> None:
    """Plan every day in these files and folders, and write NAME.plan.json for each and one summary.csv.

    The limits apply to each day. Days that have finished before with the same content and settings are skipped. The
    exit code is 1 if a day ended in an error.
    """
    campaign = Campaign(find_days(inputs), [find_method(method).spec], limits, running)
    endings = [f".plan.{extension.lstrip('.')}" for extension in formats]
    summary = folder / "summary.csv"
    make_folder(folder)
    check_table(summary, campaign.days.values())
    for ending in endings:
        check_output(trptw.Plan, folder / f"NAME{ending}")
    campaign.run(reading, folder / STORE, partial(_deliver, folder, endings))
    if scores := campaign.scores:
        write_csv(list(map(record, scores)), summary)
        tally = ", ".join(f"{count} {status}" for status, count in Counter(score.status for score in scores).items())
        show(f"{aligned(_HEADER, list(map(_row, scores)))}\n\n{len(scores)} of {len(campaign.days)} days: {tally}")
        tell(f"Wrote the plans and {summary}")
    campaign.exit()


def _deliver(folder: Path, endings: list[str], outcome: Outcome) -> Score:
    score = outcome.score
    if outcome.plan is None:
        return score
    try:
        for ending in endings:
            file = folder / f"{score.day}{ending}"
            make_folder(file.parent)
            trptw.write(outcome.plan, file)
    except InputError as error:
        return Score(score.day, score.method, " ".join(error.lines()))
    return score


def _row(score: Score) -> list[str]:
    figures = plain(score.cost), percent(score.certified_gap), score.served, score.outsourced, f"{score.seconds:.2f} s"
    return [score.day, score.status, *("" if score.error else str(figure) for figure in figures)]
