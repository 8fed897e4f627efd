import math

import pytest

import trptw_cp as trptw
from tests.formats.files import refusal
from trptw_cp.generation.days import graded_family
from trptw_cp.generation.recipe import FEATURES
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill, is_feasible


def test_a_seed_gives_one_day():
    assert trptw.generate(30, seed=1, features=FEATURES) == trptw.generate(30, seed=1, features=FEATURES[::-1])
    assert trptw.generate(30, seed=1).jobs != trptw.generate(30, seed=2).jobs


@pytest.mark.parametrize(("jobs", "technicians"), [(0, 0), (1, 1), (100, 21), (10_000, 1500)])
def test_the_crew_grows_with_the_jobs(jobs, technicians):
    day = trptw.generate(jobs)
    assert (len(day.jobs), len(day.technicians)) == (jobs, technicians)


def test_someone_has_each_skill_however_small_the_crew():
    day = trptw.generate(40, 2, skills=20)
    assert len({skill for technician in day.technicians for skill in technician.skills}) == 20


def nearest_neighbour(day):
    points = [(job.place.x, job.place.y) for job in day.jobs]
    return sum(sorted(math.dist(point, other) for other in points)[1] for point in points) / len(points)


@pytest.mark.parametrize(
    ("feature", "shows"),
    [
        ("overbooked", lambda day: len(day.technicians) < 12),
        ("towns", lambda day: nearest_neighbour(day) < 4),
        ("mixed_shifts", lambda day: len({technician.shift for technician in day.technicians}) == 3),
        ("short_jobs", lambda day: max(job.duration for job in day.jobs) <= 20),
        ("long_routes", lambda day: len(day.technicians) <= 3),
        ("depot", lambda day: len({technician.start for technician in day.technicians}) == 1),
        ("breaks", lambda day: all(technician.break_ for technician in day.technicians)),
        ("second_windows", lambda day: any(len(job.windows) == 2 for job in day.jobs)),
        ("capacities", lambda day: day.technicians[0].capacity and day.jobs[0].load),
        ("lat_lon", lambda day: day.jobs[0].place.lat),
    ],
)
def test_a_feature_shows_only_where_it_is_asked_for(feature, shows):
    assert shows(trptw.generate(100, features=[feature]))
    assert not shows(trptw.generate(100))


def test_penalties_are_of_the_kind_asked_for():
    prices = {kind: {job.penalty for job in trptw.generate(penalties=kind).jobs} for kind in ("equal", "none", "cheap")}
    assert (prices["equal"], prices["none"]) == ({100_000}, {None})
    assert len(prices["cheap"]) > 10
    assert max(prices["cheap"]) < 200


def test_a_plan_for_the_hardest_grade_is_a_plan_for_every_grade():
    hardest, *easier = map(compile_problem, graded_family(trptw.generate(20, skills=5)))
    routes = fill(hardest, hardest.no_routes())
    assert len(easier) == 3
    assert all(is_feasible(problem, *route) for problem in easier for route in enumerate(routes))
    assert easier[-1].allowed.all()


def test_wrong_arguments_are_refused_before_anything_is_made():
    assert "the limit is 12,000" in refusal(10**9, read=trptw.generate)
    assert 'The nearest is "breaks"' in refusal(features=["break"], read=trptw.generate)
