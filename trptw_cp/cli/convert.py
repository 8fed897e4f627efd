"""`trptw convert`."""

import click

import trptw_cp as trptw
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.outputs import check_outputs, deliver_day, output_option


@click.command("convert")
@output_option
@input_options
def command(day: DayInput, outputs: tuple[str, ...]) -> None:
    """Read the day in INPUT, and write it as .json or .xlsx. Without -o, print its JSON."""
    check_outputs(trptw.Instance, outputs, day.files)
    deliver_day(day.read(), outputs)
