"""Requests that mix VROOM's keys."""

from collections.abc import Iterator
from functools import partial

from bench.days import Day
from bench.lab import Lab
from bench.peers.vroom_requests import answer, random_request
from bench.solvers import TRPTW
from bench.tables import at_least, mean, table, targets
from trptw_cp.basics.units import plain
from trptw_cp.batch.indicators import Score
from trptw_cp.model.instance import Instance
from trptw_cp.vroom_requests import read_request


def requests(lab: Lab) -> Iterator[str]:
    """30 random VROOM requests of 100 jobs at 5 s"""
    seeds = {f"request_{seed:02d}": seed for seed in range(30)}
    days = [Day(name, partial(_day, seed)) for name, seed in seeds.items()]
    pairs = [[_run(lab, day, seeds[day.name], solver) for solver in (TRPTW, "vroom")] for day in lab.sample(days)]
    both = [(ours, theirs) for ours, theirs in pairs if ours and theirs]
    yield table(["Request", "trptw", "VROOM"], [[ours.day, _cell(ours), _cell(theirs)] for ours, theirs in both])
    valid = [(ours, theirs) for ours, theirs in both if not ours.error and not theirs.error]
    savings = [1 - a.cost / b.cost for a, b in valid if a.stats["left_out"] == b.stats["left_out"]]
    claim = "At least 2% cheaper on average, with the same jobs"
    yield targets(
        at_least("Both plans valid", (pair in valid for pair in both)),
        at_least("No worse by VROOM's objective", (_rank(ours) <= _rank(theirs) for ours, theirs in valid)),
        *((claim, f"{saving:.2%} on {len(savings)}", saving >= 0.02) for saving in mean(savings)),
    )


def _day(seed: int) -> Instance:
    return read_request(random_request(100, seed))


def _run(lab: Lab, day: Day, seed: int, solver: str) -> Score | None:
    limit = 5 * lab.time_scale
    arguments = solver, random_request(100, seed), limit, lab.solvers.cores
    run = partial(lab.solvers.call, answer, *arguments, patience=2 * limit + 10)
    return lab.measure(day, solver, f"as a request, {plain(limit)} s", limit, run)


def _rank(score: Score) -> tuple[float, ...]:
    return -score.stats["priority"], score.outsourced, score.cost


def _cell(score: Score) -> str:
    left_out = f" ({score.outsourced} left out, priority {score.stats.get('priority')})" if score.outsourced else ""
    return score.error[:40] or f"{score.cost:,.0f}{left_out}"
