"""`excluded`, `team`, `finish_by` and priority 0, on a road where a kilometre takes a minute."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.checking.roadside import day, job, technician
from tests.days import seeds
from tests.rich_brute_force import optimum
from tests.rich_days import rich_day, without
from trptw_cp.checking.checker import Audit
from trptw_cp.checking.fitting import fit_routes
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.registry import METHOD_NAMES
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.summary import summary

NEAR, FAR = technician("Near", at=9), technician("Far", at=0)
GAS, BOTH = technician("Gas", skills=["gas"]), technician("Both", skills=["gas", "electric"])
MIXED = [["gas"], ["electric"]]


def solved(instance, method="auto"):
    return trptw.solve(instance, method, work_limit=0.05, workers=1)


def who_does(plan, name="A"):
    return sorted(route.technician for route in plan.routes for stop in route.stops if stop.job == name)


def broken(instance, *names, start=None):
    routes = [trptw.Route(name, (trptw.Stop("A", start=start),)) for name in names]
    return [str(violation) for violation in Audit(instance, routes).violations()]


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_the_nearest_technician_is_passed_over_if_excluded(method):
    assert who_does(solved(day(NEAR, FAR, job(excluded=["Near"])), method)) == ["Far"]


def test_the_checker_names_who_is_excluded():
    assert broken(day(NEAR, job(excluded=["Near"])), "Near") == ['skills: technician "Near" is excluded from job "A"']


def test_an_unknown_name_among_the_excluded_is_refused():
    with pytest.raises(trptw.InputError, match=r'job "A".*excluded.*"Naer".*"Near"'):
        day(NEAR, job(excluded=["Naer"]))


def test_a_team_says_how_many_people_a_job_needs():
    assert job(team=MIXED).people == job(team=MIXED, people=2).people == 2


@pytest.mark.parametrize(
    "rules, message",
    [
        ({"team": MIXED, "people": 3}, 'it has 2 lists of skills, and "people" is 3'),
        ({"team": MIXED, "people": 1}, 'it has 2 lists of skills, and "people" is 1'),
        ({"team": ["gas", "electric"]}, "is not a list of skills for each person"),
        ({"team": [[]] * 11}, "The limit is 10"),
        ({"finish_by": "noon-ish"}, "is not a time"),
    ],
)
def test_a_misstated_team_or_finish_is_refused(rules, message):
    with pytest.raises(trptw.InputError, match=message):
        job(**rules)


@pytest.mark.parametrize("method", ["auto", "cpsat", "routing"])
@pytest.mark.parametrize("crew", [(GAS, BOTH), (BOTH, GAS)])
def test_the_generalist_takes_the_place_that_only_they_can(method, crew):
    plan = solved(day(*crew, technician("Neither", at=10), job(team=MIXED)), method)
    assert (who_does(plan), plan.cost) == (["Both", "Gas"], 40)
    assert fit_routes(plan.instance, compile_problem(plan.instance), plan)[1] == []


def test_the_checker_matches_people_to_places():
    instance = day(GAS, BOTH, replace(GAS, id="Gas too"), technician("Neither"), job(team=MIXED))
    assert broken(instance, "Both", "Gas") == broken(instance, "Gas", "Both") == []
    assert broken(instance, "Gas", "Gas too") == [
        'people: the team of job "A" needs another person with "electric" (gas; electric)'
    ]
    assert "has the skills for no place in the team" in broken(instance, "Both", "Neither")[0]


@pytest.mark.parametrize("method", METHOD_NAMES)
def test_a_finish_that_is_alike_for_everyone_is_kept_by_every_method(method):
    """B must start by 08:20 to be over by 08:50, so it comes first, though A is on the way."""
    instance = day(job("A"), job("B", at=20, finish_by="08:50"), technician(end="last_job"))
    assert compile_problem(instance).rules == ()
    assert [stop.job for stop in solved(instance, method).routes[0].stops] == ["B", "A"]


@pytest.mark.parametrize("method", sorted(set(METHOD_NAMES) - {"milp"}))
def test_only_the_quick_technician_finishes_in_time(method):
    """Near would be there at 08:01 and take 60 minutes; Far is there at 08:10 and takes 30."""
    instance = day(replace(NEAR, duration_factor=2), FAR, job(finish_by=530))
    assert who_does(solved(instance, method)) == ["Far"]


def test_a_method_that_cannot_state_a_varying_finish_refuses_it_by_name():
    with pytest.raises(trptw.InputError, match='"finish_by"'):
        solved(day(replace(NEAR, duration_factor=2), FAR, job(finish_by=530)), "milp")


def test_a_setup_counts_towards_the_finish_only_where_it_is_due():
    """After B, at the same door, A needs no setup: 08:10 + 10 + 30. By itself it would end at 09:10."""
    plan = solved(day(job("A", setup=30, finish_by=530), job("B", duration=10)))
    assert [(stop.job, stop.end) for stop in plan.routes[0].stops] == [("B", 500), ("A", 530)]


def test_lateness_ends_at_the_finish():
    late = {"windows": [(480, 480)], "late": trptw.Rate(cost_per_hour=60)}
    assert solved(day(job(finish_by=520, **late))).other_costs == {"lateness": 10}
    assert not solved(day(job(finish_by=519, **late))).routes


def test_the_checker_says_when_the_work_ends():
    assert broken(day(job(finish_by="09:00")), "T1", start=520) == [
        'window: job "A" ends at 09:10, but must be over by 09:00'
    ]


@pytest.mark.parametrize(
    "parts, reason, words",
    [
        ((GAS, FAR, job(skills=["gas"], excluded=["Gas"])), "skills", "only Gas could do it, and is excluded"),
        ((GAS, FAR, job(team=MIXED)), "skills", "needs another person with the skill 'electric'"),
        ((BOTH, FAR, job(team=MIXED)), "skills", "and only Both may do it"),
        ((NEAR, FAR, job(team=MIXED)), "skills", "no technician has the skills 'gas' and 'electric'"),
        ((GAS, replace(BOTH, shift=(480, 490)), job(team=MIXED)), "time", "Both comes closest"),
        ((job(finish_by=515),), "time", "would end the work 5 minutes after 08:35"),
        ((job(setup=20, finish_by=530), job("B", windows=[(900, 900)])), "time", "but must be over by 08:50"),
    ],
)
def test_a_job_that_is_left_out_says_why(parts, reason, words):
    (entry,) = solved(day(*parts)).outsourced
    assert entry.reason == reason
    assert words in entry.detail


def test_a_job_of_priority_0_is_served_where_it_fits_however_far():
    assert not solved(day(job("A", penalty=None), job("B", at=200, penalty=None, priority=0))).outsourced


@pytest.mark.parametrize("priority", [1, 0.01])
def test_any_number_of_jobs_of_priority_0_give_way_to_another(priority):
    last = [job(f"Z{n}", at=1, duration=10, penalty=None, priority=0) for n in range(30)]
    plan = solved(day(*last, job("A", at=100, duration=340, penalty=None, priority=priority)))
    assert [stop.job for stop in plan.routes[0].stops] == ["A"]


def test_priority_0_still_cancels_a_stated_penalty():
    assert [entry.reason for entry in solved(day(job(priority=0))).outsourced] == ["cheaper"]


@pytest.mark.parametrize("method", ["auto", "cpsat", "routing"])
@settings(max_examples=settings().max_examples // 4)
@given(seed=seeds)
def test_days_of_mixed_teams_at_different_paces_cost_what_brute_force_says(method, seed):
    drawn, rng = rich_day(seed, jobs=3, links=True, share=0.15), random.Random(seed)
    drawn = without(drawn, "setup", "setups", "breaks") if method == "routing" else drawn
    for own in drawn["technicians"]:
        own |= {"skills": rng.choice([["a"], ["b"], ["a", "b"], ["a", "b"]]), "duration_factor": rng.choice([1, 2])}
    for own in drawn["jobs"][:2]:
        opens = own["windows"][0][0] if own["windows"] else 500
        own |= {"people": 2, "team": rng.sample([[], ["a"], ["b"]], 2), "skills": [], "penalty": 1000}
        own |= {"finish_by": opens + own["duration"] + 10 * rng.randint(0, 8)}
    plan, best = solved(trptw.read(drawn), method), optimum(drawn)
    assert (plan.lower_bound or 0) - 1e-5 <= best <= plan.cost + 1e-5
    assert method == "routing" or plan.cost == pytest.approx(best, abs=1e-5)


def test_reports_give_the_finish_and_end_the_slack_there():
    plan = solved(day(job(finish_by="09:00")))
    assert "Finish by 09:00" in summary(plan.instance, plan)
    assert list(Agenda(plan).slack.values()) == [540 - plan.routes[0].stops[0].end]
