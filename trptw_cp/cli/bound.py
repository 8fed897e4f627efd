"""`trptw bound`."""

import json

import click

import trptw_cp as trptw
from trptw_cp.basics.units import plain
from trptw_cp.cli.console import show, show_json
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import json_option
from trptw_cp.cli.progress import progress_line
from trptw_cp.cli.solving import Limits, workers_option


@click.command("bound")
@click.option(
    "--formulation",
    type=click.Choice(["extended", "three-index", "four-index"]),
    default="extended",
    help="Whose linear relaxation to solve.  [default: extended]",
)
@click.option("--cuts", is_flag=True, help="Add the paper's cuts to a compact formulation.")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for reading and solving.")
@workers_option
@json_option
@input_options
def command(
    day: DayInput, formulation: str, cuts: bool, time_limit: float | None, workers: int | None, as_json: bool
) -> None:
    """Print a cost that no plan for the day in INPUT can beat."""
    limits, lower_bound = Limits(time_limit, workers=workers), trptw.lower_bound
    instance = day.read()
    remaining = None if time_limit is None else limits.remaining()["time_limit"]
    with progress_line(remaining) as progress:
        bound = lower_bound(instance, formulation, cuts=cuts, time_limit=remaining, workers=workers, progress=progress)
    if as_json:
        show_json(json.dumps({"lower_bound": bound, "formulation": formulation, "cuts": cuts}))
    else:
        show(f"Lower bound {plain(bound)} ({formulation}{', with cuts' if cuts else ''})")
