"""`trptw forecast`."""

import json
from collections.abc import Iterator
from dataclasses import asdict

import click

import trptw_cp as trptw
from trptw_cp.basics.printable import printable
from trptw_cp.cli.console import show, show_json
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import by_reports_option, json_option


@click.command("forecast")
@click.option("--now", required=True, metavar="TIME", help='Such as 11:30, or in a week "2027-03-02 11:30".')
@by_reports_option
@json_option
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(day: DayInput, plan_path: str, now: str, by_reports: bool | None, as_json: bool) -> None:
    """Time the JSON plan PLAN again from what has happened, in the same order, and say who will be late."""
    instance = day.read()
    found = trptw.forecast(instance, trptw.read_plan(plan_path, instance), now, by_reports=by_reports)
    if as_json:
        show_json(json.dumps(asdict(found)))
    else:
        show("\n".join(map(printable, _lines(instance, found))))


def _lines(instance: "trptw.Instance", found: "trptw.Forecast") -> Iterator[str]:
    from collections import Counter
    from math import ceil

    from trptw_cp.basics.calendar import calendar_of
    from trptw_cp.basics.units import counted

    calendar, zones = calendar_of(instance), {job.id: job.zone for job in instance.jobs}
    states = Counter(
        state for _, state in {(stop.job, stop.state.replace("on_the_way", "ahead")) for stop in found.stops}
    )
    counts = (
        f"{states[state]} {state.replace('_', ' ')}"
        for state in ("done", "not_done", "under_way", "ahead")
        if states[state]
    )
    yield f"At {calendar.clock(found.now)}: {', '.join(counts) or 'no jobs'}"
    ahead = [stop for stop in found.stops if stop.state in ("on_the_way", "ahead")]
    for stop in sorted(ahead, key=lambda stop: -stop.late):
        start = calendar.clock(stop.start, zones.get(stop.job))
        promised = start if stop.promised is None else calendar.clock(stop.promised, zones.get(stop.job))
        if stop.late or start != promised:
            verdict = f"{counted(ceil(stop.late), 'minute')} late" if stop.late else "within its window"
            planned = f", planned for {promised}" if start != promised else ""
            yield f"  {stop.job}: {stop.technician} at {start}{planned}: {verdict}"
    for own in (own for own in found.finishes if own.late and own.finish > found.now):
        yield f"  {own.technician} finishes {counted(ceil(own.late), 'minute')} after the shift closes"
    late = len({stop.job for stop in ahead if stop.late})
    yield f"{counted(late, 'job')} will be late. To mend that, replan." if late else "No job ahead will be late."
