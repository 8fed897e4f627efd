"""`trptw check`."""

import json
from dataclasses import replace

import click

import trptw_cp as trptw
from trptw_cp.basics.printable import printable
from trptw_cp.cli.console import FAILED, show, show_json, tell
from trptw_cp.cli.inputs import DayInput, input_options
from trptw_cp.cli.options import json_option


@click.command("check")
@json_option
@input_options
@click.argument("plan_path", metavar="PLAN")
def command(day: DayInput, plan_path: str, as_json: bool) -> None:
    """Recompute the JSON plan PLAN from the day in INPUT, and list every rule that it breaks.

    A plan written by hand needs only each technician's jobs in order. The exit code is 1 if a rule is broken.
    """
    from trptw_cp.checking.checker import costs
    from trptw_cp.model.money import money_of
    from trptw_cp.model.plan import day_of
    from trptw_cp.report.summary import cost_breakdown, stand_ins_told

    listed = day.read()
    instance = day_of(plan := trptw.read_plan(plan_path, listed))
    if removed := sorted({job.id for job in listed.jobs} - {job.id for job in instance.jobs}):
        tell(f"A replanning took these jobs off the day, so they are not checked: {', '.join(removed)}")
    violations = trptw.check(instance, plan)
    has_cost = not any(violation.rule in ("ids", "road") for violation in violations)
    totals = costs(instance, plan.routes) if has_cost else {}
    if as_json:
        show_json(json.dumps({"valid": not violations, **totals, "violations": list(map(vars, violations))}))
    else:
        verdict = f"Broken rules: {len(violations)}" if violations else "The plan is valid."
        money = totals and money_of(instance, replace(plan, **{"other_costs": {}, **totals}))
        cost = [f"Cost {cost_breakdown(money)}", *stand_ins_told(instance, plan)] if money else []
        show("\n".join([*map(printable, violations), verdict, *cost]))
    if violations:
        click.get_current_context().exit(FAILED)
