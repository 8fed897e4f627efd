"""`python -m bench.tiny_days`: random tiny days against brute force."""

import sys
import time
import warnings

import click

import trptw_cp as trptw
from tests.brute_force import optimum
from tests.days import random_day

_DAYS_PER_SEED = 10**9
_REPORT_EVERY = 1000
_TOLERANCE = 0.0004  # costs are whole thousandths


@click.command(context_settings={"show_default": True, "max_content_width": 110})
@click.option("--seed", type=click.IntRange(0), default=0, help="Each seed has days of its own.")
@click.option("--count", type=click.IntRange(1, _DAYS_PER_SEED), default=100_000, help="Stop before this day.")
@click.option("--first", type=click.IntRange(0), default=0, help="Begin at this day, to resume or to share out a run.")
@click.option("--work-limit", type=click.FloatRange(0, min_open=True), default=1, help="For each solve.")
def main(seed: int, count: int, first: int, work_limit: float) -> None:
    """Solve each day, and hold its plan, bound and status against the optimum. The exit code is 1 if any is wrong."""
    trptw.solve(trptw.generate(8), work_limit=work_limit, workers=1)  # compiles
    began, wrong, unproved = time.process_time(), 0, 0
    for number in range(first, count):
        day_seed = seed * _DAYS_PER_SEED + number
        try:
            day = random_day(day_seed)
            with warnings.catch_warnings(record=True) as heard:
                warnings.simplefilter("always")
                plan = trptw.solve(day, work_limit=work_limit, workers=1)
            found = faults(day, plan) + [str(warning.message) for warning in heard]
            unproved += plan.status != "optimal"
        except Exception as error:
            found = [repr(error)]
        if found:
            wrong += 1
            click.echo(f"random_day({day_seed}): {'; '.join(found)}")
        if (number + 1) % _REPORT_EVERY == 0 or number + 1 == count:
            seconds = time.process_time() - began
            click.echo(f"Days {first} to {number}: {wrong} wrong, {unproved} unproved, {seconds:.1f} processor seconds")
    sys.exit(1 if wrong else 0)


def faults(day: trptw.Instance, plan: trptw.Plan) -> list[str]:
    best, found = optimum(day), [str(violation) for violation in trptw.check(day, plan)]
    if plan.cost is None or plan.cost < best - _TOLERANCE:
        found.append(f"the cost {plan.cost} is below the optimum {best}")
    elif plan.status == "optimal" and plan.cost > best + _TOLERANCE:
        found.append(f"the cost {plan.cost} is called optimal, but the optimum is {best}")
    if plan.lower_bound is not None and plan.lower_bound > best + _TOLERANCE:
        found.append(f"the bound {plan.lower_bound} is above the optimum {best}")
    return found


if __name__ == "__main__":
    main(prog_name="python -m bench.tiny_days")
