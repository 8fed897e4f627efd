"""What each new rule means, on one road where a unit takes a minute, and what is refused."""

import re
from dataclasses import replace

import jsonschema
import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.checking.roadside import day, job, planned, technician
from tests.days import seeds
from tests.rich_days import rich_day
from trptw_cp import Link, Rate
from trptw_cp.formats.schema import SHIPPED, instance_schema, schema_text

WEEK = [{"shift": (480, 1020)}, {"shift": (1920, 2460)}]


def solved(*parts, **labels):
    return trptw.solve(day(*parts, **labels), work_limit=0.1)


def test_waiting_is_traded_against_lateness():
    """A is due at 10:00 and B opens at 12:00. An hour late costs 10 and an hour's waiting 60, so A starts at 11:30."""
    late = job("A", windows=[(540, 600)], late=Rate(cost_per_hour=10))
    plan = planned(day(technician(cost_per_hour=60), late, job("B", windows=[(720, 720)])), T1="AB")
    assert (plan.routes[0].stops[0].start, plan.other_costs, plan.cost) == (690, {"hours": 80, "lateness": 15}, 115)


def test_a_price_for_time_is_exact():
    """50 minutes at 37 an hour, and 20 at 0.355."""
    plan = solved(technician(cost_per_hour=37, cost_per_distance=0.355), job())
    assert (plan.cost, plan.status) == (37.933333, "optimal")


def test_an_inherited_break_moves_to_the_day_of_its_shift():
    worker = technician(shift=None, shifts=WEEK, break_=trptw.Break((720, 720), 30))
    (route,) = solved(worker, job(windows=[(2000, 2100)])).routes
    assert (route.shift, route.break_start) == (1, 2160)


def test_a_plan_for_a_week_must_say_which_shift():
    week = day(technician(shift=None, shifts=WEEK), job())
    assert 'needs a "shift" from 0 to 1' in str(trptw.check(week, planned(week, T1="A"))[0])


@pytest.mark.parametrize(
    ("parts", "links", "reason", "words"),
    [
        ([technician(max_distance=19), job()], [], "limits", "over the limit of 19"),
        ([technician(capacity={"pipes": 1}), job(load={"pipes": 2})], [], "capacity", "2 pipes"),
        ([job(people=2)], [], "skills", "needs 2 people, and only T1"),
        ([job(), job("B", skills=["gas"])], [Link("B", "A")], "partner", 'job "B", which cannot be done'),
        (
            [job(windows=[(600, 600)], penalty=99), job("B", windows=[(700, 700)])],
            [Link("B", "A", (0, None))],
            "partner",
            '"B"',
        ),
    ],
)
def test_a_job_left_out_has_its_reason(parts, links, reason, words):
    entry = solved(*parts, links=links).outsourced[0]
    assert (entry.job, entry.reason) == ("A", reason)
    assert words in entry.detail


def test_a_deadlock_names_its_jobs():
    """A waits for D, which comes after C, which waits for B, which comes after A."""
    links = [Link("D", "A", (0, None)), Link("B", "C", (0, None))]
    crossed = day(technician(), technician("T2"), *map(job, "ABCD"), links=links)
    (violation,) = trptw.check(crossed, planned(crossed, T1="AB", T2="CD"))
    assert "deadlock" in violation.message
    assert set(re.findall(r'"(\w)"', violation.message)) == set("ABCD")


def test_the_checker_finds_the_cheapest_joint_timetable():
    """T1 would wait for B until 15:00. So the two-person job A is put off until 14:30, and T2 leaves late too."""
    crew = technician(cost_per_hour=60), technician("T2", cost_per_hour=60)
    together = day(*crew, job(people=2), job("B", windows=[(900, 900)]))
    plan = planned(together, T1="AB", T2="A")
    assert ([route.stops[0].start for route in plan.routes], plan.other_costs) == ([870, 870], {"hours": 130})


@pytest.mark.parametrize(
    ("link", "orders", "words"),
    [
        (Link("A", "B"), {"T1": "B"}, 'may not be without job "A"'),
        (Link("A", "B", served="together"), {"T1": "A"}, 'may not be without job "B"'),
        (Link("A", "B", technician="same"), {"T1": "A", "T2": "B"}, "the same technician"),
        (Link("A", "B", technician="different"), {"T1": "AB"}, "different technicians"),
        (Link("A", "B", (600, None)), {"T1": "A", "T2": "B"}, "no timetable"),
    ],
)
def test_each_wish_of_a_link_is_checked(link, orders, words):
    linked = day(technician(), technician("T2"), job(), job("B"), links=[link])
    (violation,) = trptw.check(linked, planned(linked, **orders))
    assert words in violation.message


def test_stated_starts_must_keep_lags_and_teams():
    linked = day(technician(), technician("T2"), job(people=2), job("B"), links=[Link("A", "B", (30, None))])
    plan = planned(linked, T1="AB", T2="A")
    early = trptw.Route("T1", (trptw.Stop("A", start=500), trptw.Stop("B", start=540)))
    assert [v.rule for v in trptw.check(linked, replace(plan, routes=(early, plan.routes[1])))] == ["people", "link"]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (
            lambda: day(technician(shift=None, shifts=[{"shift": (0, 60)}, {"shift": (70, 90)}], overtime=Rate(20))),
            "overlaps",
        ),
        (lambda: technician(shifts=WEEK), '"shift" is given too'),
        (lambda: day(technician(profile="bike")), 'unknown profile "bike"'),
        (lambda: day(job(durations={"T9": 5})), 'unknown technician "T9"'),
        (lambda: day(job(late=Rate(10))), "no window"),
        (lambda: technician(cost_per_hour=-1), "negative"),
        (lambda: technician(breaks=[{"window": (700, 710), "duration": 30}] * 2), "after the one before"),
        (lambda: technician(breaks=[{"window": (500, 900), "duration": 1}] * 32), "The limit is 31"),
        (lambda: day(technician(capacity=3), job(load={"pipes": 1})), "nothing would be limited"),
        (lambda: day(job(), links=[Link("A", "Z")]), 'unknown job "Z"'),
        (lambda: day(job(), links=[Link("A", "A")]), "to itself"),
        (lambda: day(job(), job("B"), links=[Link("A", "B", (0, None)), Link("B", "A", (0, 5))]), "contradict"),
    ],
)
def test_bad_input_is_refused_by_name(make, words):
    with pytest.raises(trptw.InputError, match=words):
        make()


def test_balance_shares_out_the_jobs_and_its_plan_checks_on_the_day_as_given():
    """Alone, T1 would do all four jobs in one trip."""
    uneven = day(technician(), technician("T2", at=-1), *(job(name, duration=100) for name in "ABCD"))
    plan = trptw.solve(uneven, work_limit=0.2, balance=True)
    assert [len(route.stops) for route in plan.routes] == [2, 2]
    assert trptw.check(uneven, trptw.Plan.from_json(plan.to_json(), uneven)) == []


def test_the_shipped_schema_is_the_one_that_the_rules_give():
    assert SHIPPED.read_text(encoding="utf-8") == schema_text(), "run: python -m trptw_cp.formats.schema"


@given(seeds)
def test_the_schema_admits_every_rule(seed):
    jsonschema.Draft202012Validator(instance_schema()).validate(trptw.read(rich_day(seed, links=True)).to_dict())
