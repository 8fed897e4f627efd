import pytest

import trptw_cp as trptw
from trptw_cp.generation.recipe import FEATURES, TRADES

SIGNS = {
    "hourly_pay": lambda day: all(t.cost_per_hour for t in day.technicians),
    "overtime": lambda day: all(t.overtime for t in day.technicians),
    "lateness": lambda day: any(job.late for job in day.jobs),
    "limits": lambda day: all(t.max_working_time and t.max_driving_time and t.max_distance for t in day.technicians),
    "profiles": lambda day: {t.profile for t in day.technicians} == {None, "lorry"},
    "setup": lambda day: any(job.setup for job in day.jobs),
    "priorities": lambda day: {job.priority for job in day.jobs} == {1, 2, 5},
    "week": lambda day: all(len(t.shifts) == 5 for t in day.technicians),
    "links": lambda day: len({job for link in day.links for job in (link.first, link.then)}) == len(day.jobs) / 10,
    "two_person_jobs": lambda day: sum(job.people == 2 for job in day.jobs) == len(day.jobs) / 20,
}


@pytest.mark.parametrize("feature", SIGNS)
def test_a_feature_adds_its_rule_and_no_other(feature):
    day = trptw.generate(60, features=[feature])
    assert [name for name, sign in SIGNS.items() if sign(day)] == [feature]


@pytest.mark.parametrize("trade", [None, *TRADES])
def test_all_the_rules_go_together_in_every_trade(trade):
    day = trptw.generate(120, trade=trade, features=[*SIGNS])
    assert all(sign(day) for sign in SIGNS.values())
    assert trptw.Instance.from_json(day.to_json()) == day == trptw.generate(120, trade=trade, features=[*SIGNS][::-1])


@pytest.mark.parametrize("jobs, technicians", [(0, 0), (1, None), (2, 1), (3, 0)])
def test_tiny_days_take_every_feature(jobs, technicians):
    assert len(trptw.generate(jobs, technicians, features=FEATURES).jobs) == jobs


def test_a_week_needs_a_fifth_of_the_crew_and_prices_do_not_reshuffle_it():
    day, week = (trptw.generate(100, trade="repair", features=features) for features in ([], ["week"]))
    assert (len(day.technicians), len(week.technicians)) == (20, 4)
    assert {opens // 1440 for job in week.jobs for opens, _ in job.windows} == {0, 1, 2, 3, 4}
    priced = trptw.generate(100, trade="repair", features=["week", "lateness", "hourly_pay"])
    assert [(job.place, job.windows) for job in priced.jobs] == [(job.place, job.windows) for job in week.jobs]
