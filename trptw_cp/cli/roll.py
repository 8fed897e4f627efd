"""`trptw roll`."""

import click

import trptw_cp as trptw
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import by_reports_option
from trptw_cp.cli.outputs import check_outputs, deliver_day, output_option


@click.command("roll")
@click.option("--to", required=True, metavar="DATE", help="The new first date, such as 2027-03-02.")
@by_reports_option
@output_option
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(day: DayInput, plan_path: str, to: str, by_reports: bool | None, outputs: tuple[str, ...]) -> None:
    """Write the day or week from a later date on: what PLAN has done by then is gone, and the rest is carried.

    To keep the times that PLAN has promised, give the new day and PLAN to replan. Without -o, print the day's JSON.
    """
    check_outputs(trptw.Instance, outputs, [*day.files, plan_path])
    instance = day.read()
    deliver_day(trptw.roll(instance, trptw.read_plan(plan_path, instance), to, by_reports=by_reports), outputs)
