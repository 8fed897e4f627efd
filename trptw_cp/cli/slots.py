"""`trptw slots`."""

import json
import re
from functools import partial

import click

import trptw_cp as trptw
from trptw_cp.basics.errors import InputError, unknown
from trptw_cp.basics.printable import printable
from trptw_cp.basics.units import clock, plain
from trptw_cp.cli.console import FAILED, show, show_json
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import json_option, typed_time


@click.command("slots")
@click.option("--job", required=True, metavar="JOB", help="The id of a job in INPUT, or a JSON file with one job.")
@click.option(
    "--window", "windows", multiple=True, required=True, metavar="FROM-TO", help="Such as 09:00-12:00. May be repeated."
)
@click.option("--now", metavar="TIME", help="What has started by then stays as it is.")
@json_option
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(day: DayInput, plan_path: str, job: str, windows: tuple[str, ...], now: str | None, as_json: bool) -> None:
    """Say when a job could be added to the JSON plan PLAN, by whom and at what cost, keeping every promise made.

    The exit code is 1 if no window has room.
    """
    from trptw_cp.checking.completion import without_unplanned
    from trptw_cp.formats import json_files
    from trptw_cp.formats.source import Source

    spans = [re.split(r"\s*[-–]\s*", window.strip()) for window in windows]
    if wrong := next((window for window, span in zip(windows, spans, strict=True) if len(span) != 2), None):
        raise InputError(f'"{wrong}" is not a window. Write it like 09:00-12:00.')
    instance = day.read()
    known = {own.id: own for own in instance.jobs}
    if job not in known and not job.lower().endswith(".json"):
        raise InputError(unknown("job", job, known) + " A new job goes in a .json file.")
    wanted = known.get(job) or json_files.top_object(Source(job), "a job")
    instance = without_unplanned(instance, trptw.read_plan(plan_path), job)
    pairs = [(typed_time(opens), typed_time(closes)) for opens, closes in spans]
    found = trptw.slots(instance, trptw.read_plan(plan_path, instance), wanted, pairs, now=now and typed_time(now))
    if as_json:
        keys = "window", "technician", "start", "added_cost", "shift"
        rows = [{key: getattr(slot, key) for key in keys if getattr(slot, key) is not None} for slot in found]
        show_json(json.dumps({"slots": rows}))
    else:
        at = partial(clock, time_unit=instance.time_unit)
        visits = (
            f"{printable(slot.technician)} at {at(slot.start)}, for {plain(slot.added_cost)} more" for slot in found
        )
        lines = [
            f"{at(slot.window[0])} to {at(slot.window[1])}: {visit}" for slot, visit in zip(found, visits, strict=True)
        ]
        show("\n".join(lines) or "None of these windows has room.")
    if not found:
        click.get_current_context().exit(FAILED)
