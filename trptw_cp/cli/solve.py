"""`trptw solve`."""

from functools import partial
from typing import Any

import click

import trptw_cp as trptw
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import json_option
from trptw_cp.cli.outputs import Tiles, check_outputs, check_outputs_suit, output_option, tile_options
from trptw_cp.cli.solving import Limits, deliver, limit_options, method_option, solve_with_progress


@click.command("solve")
@output_option
@tile_options
@json_option
@method_option
@limit_options
@click.option("--start-from", metavar="PLAN", help="A plan's JSON to improve on. It is repaired if it no longer fits.")
@click.option("--no-bound", is_flag=True, help="Spend all the time on the plan, and none on the proof.")
@click.option("--balance", is_flag=True, help="Spread the working time evenly, at some cost in travel.")
@input_options
def command(
    day: DayInput,
    outputs: tuple[str, ...],
    tiles: Tiles,
    as_json: bool,
    method: str,
    limits: Limits,
    start_from: str | None,
    no_bound: bool,
    balance: bool,
) -> None:
    """Plan the day in INPUT, and print the routes, the outsourced jobs, the cost and how far from optimal it can be.

    A proof ends the run early. Ctrl-C ends it too, and still writes the best plan so far.
    """
    from trptw_cp.registry import find_method

    options: dict[str, Any] = {"bound": False} if no_bound else {}
    if no_bound and method.partition(":")[0].strip() != "auto":
        raise click.UsageError("--no-bound is an option of the method auto.")
    find_method(method, options)  # refuses a wrong name at once, and loads the solver inside the time limit
    check_outputs(trptw.Plan, outputs, day.files)
    check_outputs_suit(instance := day.read(), outputs)
    earlier = None if start_from is None else trptw.read_plan(start_from, instance)
    solve = partial(trptw.solve, instance, method, start_from=earlier, balance=balance, **options)
    plan, interrupted = solve_with_progress(solve, limits)
    deliver(plan, outputs, as_json, interrupted, tiles.choice)
