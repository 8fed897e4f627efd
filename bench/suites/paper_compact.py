"""The paper's Tables 2 and 3: the compact formulations."""

import time
from collections.abc import Iterator
from functools import partial

import trptw_cp as trptw
from bench.days import Day
from bench.lab import Lab
from bench.paper import Contender, contest, either, gotic
from bench.solvers import TRPTW
from bench.tables import at_least, mean, runs, table, targets
from trptw_cp.batch.indicators import Score, percent

_GROUPS = (
    "3_1_10", "3_5_10", "5_1_20", "5_3_20", "5_5_20", "8_1_20", "8_3_20", "8_5_20", "10_10_40", "15_10_40", "15_20_40",
)  # fmt: skip
_TIMED = ("4_1_20", "4_3_20", "4_5_20", "5_3_20", "5_5_20", "8_5_20", "15_20_40")
_COMPACT = [(formulation, cuts) for formulation in ("three-index", "four-index") for cuts in (False, True)]
_MILPS = [f"milp:formulation={formulation},cuts={str(cuts).lower()}" for formulation, cuts in _COMPACT]
_HEADINGS = ["Three-index", "with (10)", "Four-index", "with (21)"]


def lp_gaps(lab: Lab) -> Iterator[str]:
    """Table 2: the mean gap from each LP relaxation to the optimum, on the paper's 55 days"""
    rows = []
    for group in _GROUPS:
        days = lab.sample([day for name, day in gotic(lab).items() if name.startswith(f"{group}_")])
        columns = [[_lp_gap(lab, day, *model) for day in days] for model in (*_COMPACT, ("extended", False))]
        means = [mean(gap for gap in gaps if gap is not None) for gaps in columns]
        if any(means):
            rows.append([group, len(days), *(percent(gap[0] if gap else None, 1) for gap in means)])
    yield table(["Group", "Days", *_HEADINGS, "Extended"], rows)


def _lp_gap(lab: Lab, day: Day, formulation: str, cuts: bool) -> float | None:
    run = partial(lab.solvers.call, _bound, day.instance, formulation, cuts, patience=600)
    score = lab.measure(day, TRPTW, f"{formulation} LP{' with cuts' * cuts}", day.jobs / 100, run)
    return 1 - score.lower_bound / day.best if score and score.lower_bound is not None and day.best else None


def _bound(instance: trptw.Instance, formulation: str, cuts: bool) -> Score:
    began = time.process_time()
    bound = trptw.lower_bound(instance, formulation, cuts=cuts, workers=1)
    return Score("", TRPTW, lower_bound=bound, seconds=time.process_time() - began)


def proof_times(lab: Lab) -> Iterator[str]:
    """Table 3: seconds to a proof with each compact model; the sample is every fifth of the paper's 23 days"""
    named = {name: day for name, day in gotic(lab).items() if name.startswith(_TIMED) and name != "15_20_40_ex7"}
    days = either(lab, list(named.values()), slice(2, None, 5))
    contenders = [Contender(spec, 0.8, limit=20, on_the_clock=True) for spec in (*_MILPS, "cpsat")]
    scores = contest(lab, days, contenders)

    def cell(day: Day, spec: str) -> str:
        found = runs(scores, spec, day)
        return "-" if not found else found[0].error[:30] or f"{'' if found[0].optimal else '> '}{found[0].seconds:.1f}"

    rows = [[day.name, *(cell(day, one.spec) for one in contenders)] for day in days] if scores else []
    yield table(["Day", *_HEADINGS, "CP-SAT"], rows)


def agreement(lab: Lab) -> Iterator[str]:
    """The exact methods on the ten days of 10 jobs"""
    days = lab.sample([day for day in gotic(lab).values() if day.jobs == 10])
    best, specs = {day.name: day.best for day in days}, ["auto", "cpsat", *_MILPS]
    scores = contest(lab, days, [Contender(spec, 0.03, on_the_clock=True) for spec in specs])
    proofs = {spec: [score.optimal and score.cost == best[score.day] for score in runs(scores, spec)] for spec in specs}
    yield targets(*(at_least(f"`{spec}` proves the reference's cost", held) for spec, held in proofs.items()))
