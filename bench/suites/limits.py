"""Whether the time limit holds on days that strain it."""

from collections.abc import Iterator
from functools import partial

from bench.days import Day
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.strenuous_days import DAYS, LARGEST
from bench.tables import at_most, megabytes, table, targets

_PATIENCE = 120


def time_limits(lab: Lab) -> Iterator[str]:
    """The time limit on days at the edge of what is accepted, with one worker"""
    rows, overruns, largest = [], [], []
    for day in lab.sample([Day(name, make) for name, (make, _) in DAYS.items()]):
        limit = DAYS[day.name][1] * lab.time_scale
        run = partial(lab.solvers.solve_on_one_worker, day.instance, limit, _PATIENCE)
        if score := lab.measure(day, TRPTW, f"{limit:g} s on one worker", limit + 4, run):
            memory = "".join(f"{peak:,.0f} MB" for peak in megabytes([score]))
            rows.append([day.name, f"{limit:g} s", f"{score.seconds:.1f} s", memory, score.error or score.outsourced])
            overruns.append(score.seconds - limit)
            largest += [score] if day.name == LARGEST and not score.error else []
    yield table(["Day", "Limit", "Time", "Peak memory", "Left out"], rows)
    yield targets(
        at_most("Every day: over the limit by", overruns, 3, "{:.1f} s"),
        at_most(f"{LARGEST}: memory", megabytes(largest), 2000, "{:,.0f} MB"),
        at_most(f"{LARGEST}: jobs left out", [score.outsourced for score in largest], 0, "{:,.0f}"),
    )
