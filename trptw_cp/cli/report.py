"""`trptw report`."""

import click

import trptw_cp as trptw
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.outputs import Tiles, check_outputs, output_option, tile_options, write_outputs


@click.command("report")
@output_option
@tile_options
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(day: DayInput, plan_path: str, outputs: tuple[str, ...], tiles: Tiles) -> None:
    """Draw the saved JSON plan PLAN for the day in INPUT, without solving again.

    \b
      -o plan.html     map, timeline, route sheets and proof in one file
      -o plan.xlsx     route sheets; also .csv
      -o plan.png      map and timeline; also .svg
      -o plan.geojson  routes and jobs for a GIS
    """
    from trptw_cp.report.agenda import Agenda

    if not outputs:
        raise click.UsageError("Name a file to write, such as -o plan.html.")
    check_outputs(trptw.Plan, outputs, [*day.files, plan_path])
    plan = trptw.read_plan(plan_path, day.read())
    Agenda(plan, location=plan_path)  # refuses the plan of another day once, and not for each file
    write_outputs(plan, outputs, tiles.choice)
