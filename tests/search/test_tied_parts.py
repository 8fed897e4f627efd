"""A linked day is cut between its groups of tied routes."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import trptw_cp as trptw
from trptw_cp.auto import linked_day as auto
from trptw_cp.auto.improvement import improve
from trptw_cp.backends.starting import completed
from trptw_cp.checking.planning import build_plan
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.groups import restricted
from trptw_cp.runtime.budget import Budget
from trptw_cp.runtime.incumbent import Incumbent
from trptw_cp.runtime.run import Run
from trptw_cp.search.parts import split
from trptw_cp.search.search import Search


@cache
def linked_day():
    day = trptw.generate(jobs=80, technicians=30, trade="repair", features=["links", "two_person_jobs", "hourly_pay"])
    problem = compile_problem(day)
    return day, problem, completed(Run(Incumbent(problem), Budget()))


@pytest.mark.parametrize("seed", range(6))
def test_the_parts_of_a_linked_plan_cost_what_it_does_and_join_into_it_again(seed):
    _, problem, routes = linked_day()
    parts = split(problem, routes, 4, np.random.default_rng(seed))
    days = [part.of(problem) for part in parts]
    assert len(parts) > 1 and sum(len(own.rich.ties) for own in days) == len(problem.rich.ties) > 0
    assert sum(own.driving(part.routes_within(routes)) for own, part in zip(days, parts, strict=True)) == (
        problem.driving(routes)
    )
    joined = problem.no_routes()
    for part in parts:
        joined = part.put_into(joined, part.routes_within(routes))
    assert (joined, joined.starts) == (routes, routes.starts)


def test_no_cut_goes_through_a_link():
    problem = linked_day()[1]
    with pytest.raises(ValueError, match="through a link"):
        restricted(problem, np.arange(2), problem.rich.ties[:1, 0])


def test_a_linked_plan_that_is_improved_part_by_part_passes_the_checker():
    day, problem, routes = linked_day()
    run = Run(Incumbent(problem), Budget(1, repeatable=True), workers=2)
    improve(run, run.budget, run.workers)
    assert build_plan(day, problem, run.incumbent.routes).cost < problem.user_cost(problem.cost(routes))


def test_one_link_does_not_keep_a_large_day_whole(monkeypatch):
    day, calls = trptw.generate(jobs=700, technicians=90), []
    linked = trptw.Instance(day.technicians, day.jobs, day.travel, links=[trptw.Link(day.jobs[0].id, day.jobs[1].id)])
    monkeypatch.setattr(auto, "improve", lambda *arguments: calls.append(improve(*arguments)))
    assert trptw.solve(linked, work_limit=0.2, bound=False).routes and len(calls) == 1


def test_knots_of_tied_routes_do_not_grow_from_round_to_round():
    """Half the jobs are for two, so the routes of a part are nearly one knot, and two knots would soon be one too."""
    day = trptw.generate(jobs=400, technicians=120, trade="repair")
    jobs = [replace(job, people=1 + number % 2) for number, job in enumerate(day.jobs)]
    problem, rng = compile_problem(replace(day, jobs=jobs)), np.random.default_rng(0)
    routes, largest = problem.no_routes(), 0
    for _ in range(8):
        start = routes
        for part in split(problem, start, 6, rng):
            search = Search(part.of(problem), 0)
            search.load(part.routes_within(start))
            search.descend(Budget(repeatable=True), 100)
            routes, largest = part.put_into(routes, search.best()), max(largest, len(part.jobs))
    assert largest <= 160 and len(problem.outsourced(routes)) < 30
