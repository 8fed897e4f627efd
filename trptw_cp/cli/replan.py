"""`trptw replan`."""

from functools import partial

import click

import trptw_cp as trptw
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import by_reports_option, json_option
from trptw_cp.cli.outputs import Tiles, check_outputs, check_outputs_suit, output_option, tile_options
from trptw_cp.cli.solving import Limits, deliver, solve_with_progress, workers_option


@click.command("replan")
@click.option("--now", required=True, metavar="TIME", help='Such as 11:30, or in a week "2027-03-02 11:30".')
@click.option("--absent", multiple=True, metavar="ID", help="A technician who takes no further job. May be repeated.")
@click.option("--from", "since", metavar="TIME", help="In a week, when the absence begins.  [default: now]")
@click.option("--until", metavar="TIME", help='When the absent are back, or "end".  [default: the next day]')
@click.option("--back", multiple=True, metavar="ID", help="A technician who is no longer absent. May be repeated.")
@click.option("--cancel", multiple=True, metavar="ID", help="A job to take off the day. May be repeated.")
@click.option("--restore", multiple=True, metavar="ID", help="A cancelled job that is wanted again. May be repeated.")
@by_reports_option
@click.option("--lock", multiple=True, metavar="ID", help="A job that stays with its technician. May be repeated.")
@click.option("--lock-route", multiple=True, metavar="ID", help="A technician whose route stays. May be repeated.")
@click.option("--unlock", multiple=True, metavar="ID", help="A job or technician locked earlier. May be repeated.")
@click.option("--move-cost", type=float, help="The price of giving a job to someone else. 0 replans freely.")
@click.option("--retime-cost", type=float, help="The price of shifting a promised start. 0 with --move-cost alone.")
@output_option
@json_option
@tile_options
@click.option("--time-limit", type=float, metavar="S", help="Seconds for reading and solving.  [default: 3]")
@workers_option
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(
    day: DayInput,
    plan_path: str,
    now: str,
    absent: tuple[str, ...],
    since: str | None,
    until: str | None,
    back: tuple[str, ...],
    restore: tuple[str, ...],
    by_reports: bool | None,
    cancel: tuple[str, ...],
    lock: tuple[str, ...],
    lock_route: tuple[str, ...],
    unlock: tuple[str, ...],
    move_cost: float | None,
    retime_cost: float | None,
    outputs: tuple[str, ...],
    as_json: bool,
    tiles: Tiles,
    time_limit: float | None,
    workers: int | None,
) -> None:
    """Keep what the JSON plan PLAN has started by --now, plan the rest of the day, and list what changed.

    INPUT is the day as it now stands: add new jobs to it, and leave finished ones in. A drive under way is finished.
    By default, a job is moved or retimed only where that is needed or saves enough to be worth the disruption.
    """
    from trptw_cp.replanning.replan import DEFAULT_TIME_LIMIT

    limits = Limits(DEFAULT_TIME_LIMIT if time_limit is None else time_limit, workers=workers)
    check_outputs(trptw.Plan, outputs, day.files)
    check_outputs_suit(instance := day.read(), outputs)
    earlier = trptw.read_plan(plan_path, instance)
    replan = partial(
        trptw.replan,
        instance,
        earlier,
        now,
        absent=absent,
        absent_until=until,
        absent_from=since,
        present=back,
        restored=restore,
        by_reports=by_reports,
        cancelled=cancel,
        move_cost=move_cost,
        retime_cost=retime_cost,
        locked_jobs=lock,
        locked_routes=lock_route,
        unlocked=unlock,
    )
    plan, interrupted = solve_with_progress(replan, limits)
    deliver(plan, outputs, as_json, interrupted, tiles.choice)
