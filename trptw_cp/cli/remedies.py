"""`trptw remedies`."""

import json

import click

import trptw_cp as trptw
from trptw_cp.basics.printable import printable
from trptw_cp.cli.console import FAILED, show, show_json
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import json_option


@click.command("remedies")
@click.option("--job", required=True, metavar="ID", help="A job that the plan leaves out.")
@click.option("--now", metavar="TIME", help="What has started by then stays as it is.")
@json_option
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(day: DayInput, plan_path: str, job: str, now: str | None, as_json: bool) -> None:
    """List the smallest changes with which the JSON plan PLAN could serve a job that it leaves out.

    With --json, each comes with its changed day and its checked plan. The exit code is 1 if there is none.
    """
    instance = day.read()
    found = trptw.remedies(instance, trptw.read_plan(plan_path, instance), job, now=now)
    if as_json:
        rows = [vars(remedy) | {"day": remedy.day.to_dict(), "plan": remedy.plan.to_dict()} for remedy in found]
        show_json(json.dumps({"remedies": rows}))
    else:
        lines = [printable(remedy.detail[0].upper() + remedy.detail[1:]) for remedy in found]
        show("\n".join(lines) or "No single change makes room for it in this plan.")
    if not found:
        click.get_current_context().exit(FAILED)
