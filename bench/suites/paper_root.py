"""Whether the paper's tabu search and Algorithm 7 would speed up the root of `auto`."""

import time
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

import trptw_cp as trptw
from bench.lab import Lab
from bench.paper import either, gotic
from bench.solvers import TRPTW
from bench.tables import table
from trptw_cp.batch.indicators import Score
from trptw_cp.batch.trials import warm_up
from trptw_cp.paper.schemes import popmusic, tabu
from trptw_cp.paper.schemes.grouping import partitions
from trptw_cp.paper.schemes.labelling import Labelling
from trptw_cp.paper.schemes.pricer import GroupPricer, Rounds
from trptw_cp.paper.schemes.subproblems import Step
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.proof.colgen.columns import Columns
from trptw_cp.proof.colgen.extended import SMOOTHING, labelling_pricers
from trptw_cp.proof.colgen.fleet import Fleet
from trptw_cp.proof.colgen.formulation import Formulation
from trptw_cp.proof.colgen.labeller import Labeller
from trptw_cp.proof.colgen.loop import generate_columns
from trptw_cp.proof.colgen.master import Master
from trptw_cp.proof.colgen.network import Network
from trptw_cp.proof.colgen.prices import Pricer, Prices, Pricing
from trptw_cp.proof.extended_bound import first_columns
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.session import Session, Settings
from trptw_cp.search.search import Search

_TABU = tabu.Intensify(tabu.by_narrowing)
ADDITIONS: dict[str, list[Step]] = {
    "Nothing": [],
    "Tabu search": [popmusic.separately, _TABU],
    "Algorithm 7": [popmusic.in_turn],
    "Both": [popmusic.in_turn, _TABU],
}


def root_of_auto(lab: Lab) -> Iterator[str]:
    """The root of `auto` with tabu search and Algorithm 7; the sample is every seventh public day of 50 jobs or more"""
    days = either(lab, [day for day in gotic(lab).values() if day.jobs >= 50], slice(3, None, 7))
    rows = []
    for addition in ADDITIONS:
        runs = {day.name: partial(lab.solvers.call, solve_root, day.instance, addition, patience=300) for day in days}
        found = [lab.measure(day, TRPTW, f"root with {addition}", day.jobs / 100, runs[day.name]) for day in days]
        if scores := [score for score in found if score and not score.error]:
            rounds, seconds = sum(score.stats["rounds"] for score in scores), sum(score.seconds for score in scores)
            rows.append([addition, len(scores), rounds, f"{seconds:.1f}", f"{1000 * seconds / rounds:.0f}"])
    yield table(["Added", "Days", "Iterations", "Seconds", "Milliseconds an iteration"], rows)


def solve_root(instance: trptw.Instance, addition: str) -> Score:
    """The relaxation over ng-routes, from the routes of a short search. The addition joins the rough pricer."""
    warm_up("auto")
    warm_up("cg:pricer=labelling")
    run = Session(Settings(work_limit=600)).start(compile_problem(instance))
    fleet = Fleet(run.problem)
    master = Master(Formulation(fleet), first_columns(run, fleet, Search(run.problem, run.seed)))
    network, began = Network.of(fleet), time.process_time()
    rough, *others = labelling_pricers(network, Labeller(run.problem.n_jobs))
    if steps := ADDITIONS[addition]:
        pairs = partitions(fleet, 2, np.random.default_rng(0))
        rough = partial(_together, [rough, GroupPricer(fleet, Rounds(Labelling(network).roughly), pairs, steps)])
    generation = generate_columns(master, [rough, *others], run.budget, smoothing=SMOOTHING)
    seconds, bound = time.process_time() - began, generation.certificate.value if generation.certificate else None
    return Score("", TRPTW, lower_bound=bound, seconds=seconds, stats={"rounds": generation.rounds})


def _together(pricers: Sequence[Pricer], prices: Prices, budget: Budget) -> Pricing:
    return Pricing(Columns.joined([pricer(prices, budget).columns for pricer in pricers]))
