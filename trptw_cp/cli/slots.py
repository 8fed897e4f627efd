"""`trptw slots`."""

import json

import click

import trptw_cp as trptw
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.printable import printable
from trptw_cp.basics.units import price_in_words
from trptw_cp.cli.console import FAILED, show, show_json
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import json_option


@click.command("slots")
@click.option("--job", required=True, metavar="JOB", help="The id of a job in INPUT, or a JSON file with one job.")
@click.option(
    "--window",
    "windows",
    multiple=True,
    required=True,
    metavar="FROM-TO",
    help="Such as 09:00-12:00, or after a date. Repeatable.",
)
@click.option("--now", metavar="TIME", help="What has started by then stays as it is.")
@json_option
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(day: DayInput, plan_path: str, job: str, windows: tuple[str, ...], now: str | None, as_json: bool) -> None:
    """Say when a job could be added to the JSON plan PLAN, by whom and at what cost, keeping every promise made.

    The exit code is 1 if no window has room.
    """
    from trptw_cp.advice import slots as advice
    from trptw_cp.basics.calendar import calendar_of
    from trptw_cp.formats import json_files
    from trptw_cp.formats.source import Source

    instance = day.read()
    known = {own.id: own for own in instance.jobs}
    if job not in known and not job.lower().endswith(".json"):
        raise InputError(unknown("job", job, known) + " A new job goes in a .json file.")
    wanted = known.get(job) or json_files.top_object(Source(job), "a job")
    found = trptw.slots(instance, trptw.read_plan(plan_path, instance), wanted, windows, now=now)
    if as_json:
        show_json(json.dumps({"slots": list(map(advice.as_json, found))}))
    else:
        calendar, zone = calendar_of(instance), wanted.zone if isinstance(wanted, trptw.Job) else wanted.get("zone")
        lines = [
            f"{calendar.clock(slot.window[0], zone)} to {calendar.clock(slot.window[1], zone)}: "
            f"{printable(' and '.join((slot.technician, *slot.others)))} at {calendar.clock(slot.start, zone)}, "
            f"for {price_in_words(slot.added_money or 0)}"
            for slot in found
        ]
        show("\n".join(lines) or "None of these windows has room.")
    if not found:
        click.get_current_context().exit(FAILED)
