"""Each thing that a plan states is held against the day, so that changing it alone makes the plan invalid."""

from dataclasses import replace

import pytest

from tests.checking.roadside import day, job, planned, technician
from trptw_cp import Break, Link, Route, Stop, check


def broken(instance, *routes):
    """The rules broken by these routes, in a plan that states the cost of their orders."""
    plan = planned(instance, **{route.technician: [stop.job for stop in route.stops] for route in routes})
    return [violation.rule for violation in check(instance, replace(plan, routes=routes))]


@pytest.mark.parametrize(("start", "rules"), [(520, []), (510, ["times"])])
def test_work_does_not_start_before_the_stated_arrival(start, rules):
    assert broken(day(job()), Route("T1", (Stop("A", arrival=520, start=start),))) == rules


TWO_BREAKS = day(technician(breaks=[Break((490, 490), 10), Break((510, 510), 10)]), job(at=60))


@pytest.mark.parametrize(("breaks", "rules"), [(((490, 500), (510, 520)), []), (((490, 500),), ["break"])])
def test_every_break_is_stated_or_none(breaks, rules):
    assert broken(TWO_BREAKS, Route("T1", (Stop("A", start=600),), breaks=breaks)) == rules


@pytest.mark.parametrize(("start", "rules"), [(560, []), (550, ["break"])])
def test_two_breaks_on_one_leg_both_hold_up_the_driving(start, rules):
    assert broken(TWO_BREAKS, Route("T1", (Stop("A", start=start),))) == rules


@pytest.mark.parametrize(("start", "rules"), [(590, []), (591, ["link"])])
def test_a_lag_has_its_most(start, rules):
    linked = day(job(), job("B"), links=[Link("A", "B", (0, 60))])
    assert broken(linked, Route("T1", (Stop("A", start=500), Stop("B", start=start)))) == rules


def test_a_team_has_all_its_people():
    boiler = day(technician(), technician("T2"), job(people=2))
    assert broken(boiler, Route("T1", (Stop("A", start=500),))) == ["people"]


@pytest.mark.parametrize(("start", "rules"), [(550, []), (551, ["limits"])])
def test_stated_waiting_counts_as_working_time(start, rules):
    limited = day(technician(max_working_time=100), job(), job("B"))
    assert broken(limited, Route("T1", (Stop("A", start=500), Stop("B", start=start)))) == rules


def test_each_part_of_the_cost_is_recomputed():
    paid = day(technician(cost_per_hour=60), job())
    plan = planned(paid, T1="A")
    assert plan.other_costs == {"hours": 50}
    assert [v.rule for v in check(paid, replace(plan, other_costs={"hours": 40, "lateness": 10}))] == ["cost", "cost"]
