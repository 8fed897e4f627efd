"""Slots and remedies. Everyone lives at 0 on one road, where a unit takes a minute."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings

import trptw_cp as trptw
from tests.checking.roadside import day, job, planned, technician
from tests.cli.running import run
from tests.days import random_day, seeds
from tests.rich_days import rich_day
from trptw_cp.checking.planning import build_plan
from trptw_cp.model.record import Record
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill

BOOKED = job("A", 10, duration=60, windows=[(600, 600)])
DAY = day(technician(), BOOKED)
PLAN = planned(DAY, T1="A")


def test_each_window_with_room_gets_its_cheapest_insertion():
    """From 10:00 to 11:00 T1 is at A. The new job is 10 beyond it, so it adds 20."""
    found = trptw.slots(DAY, PLAN, job("N", 20), [("10:00", "11:00"), ("11:00", "12:00"), ("08:00", "09:00")])
    assert [(slot.window, slot.start, slot.added_cost) for slot in found] == [
        ((660, 720), 670, 20),
        ((480, 540), 500, 20),
    ]
    assert (trptw.check(found[0].plan.instance, found[0].plan), found[0].plan.cost) == ([], 40)


def test_a_slot_makes_nobody_late_who_was_on_time():
    lenient = day(technician(), replace(BOOKED, late=trptw.Rate(cost_per_hour=1)))
    assert trptw.slots(lenient, planned(lenient, T1="A"), job("N", 10), [(590, 590)]) == []


def test_a_slot_pushes_nobody_into_another_of_their_windows():
    twice = day(technician(), replace(BOOKED, windows=[(600, 600), (900, 900)]))
    plan = planned(twice, T1="A")
    assert (plan.routes[0].stops[0].start, trptw.slots(twice, plan, job("N", 10), [(590, 590)])) == (600, [])


def test_a_slot_keeps_the_shares_of_a_balanced_plan():
    plan = trptw.solve(DAY, balance=True, work_limit=0.01)
    (slot,) = trptw.slots(DAY, plan, job("N", 20, duration=200), [(700, 700)])
    booked = replace(DAY, jobs=slot.plan.instance.jobs)
    assert trptw.check(booked, trptw.Plan.from_json(slot.plan.to_json())) == []


def test_nothing_is_booked_in_the_past():
    (slot,) = trptw.slots(DAY, PLAN, job("N", 20), [(480, 1000)], now="12:00")
    assert slot.start >= 730
    assert slot.plan.routes[0].stops[0].start == 600


@pytest.mark.parametrize(
    ("wanted", "words"),
    [(BOOKED, "on the plan already"), ({"id": "N", "duration": 5}, '"place"')],
)
def test_a_job_that_cannot_be_asked_about_is_refused(wanted, words):
    with pytest.raises(trptw.InputError, match=words):
        trptw.slots(DAY, PLAN, wanted, [(480, 600)])


def asked(*parts):
    instance = day(*parts)
    return trptw.remedies(instance, planned(instance, T1="A"), "B")


def test_a_clash_is_mended_by_a_window_a_skill_or_a_swap():
    """B is wanted at 10:20, during A. After A, T1 could start it at 11:10. Before A, at 09:20."""
    found = asked(
        technician(skills=["gas"]), technician("T2"), BOOKED, job("B", 20, windows=[(620, 620)], skills=["gas"])
    )
    assert [(remedy.kind, remedy.minutes, remedy.technician, remedy.given_up) for remedy in found] == [
        ("window", 50, "T1", None),
        ("window", 60, "T1", None),
        ("skill", None, "T2", None),
        ("swap", None, "T1", "A"),
    ]


@pytest.mark.parametrize(
    ("locks", "kinds"),
    [
        ({}, ["window", "window", "swap"]),
        ({"locked_jobs": ["A"]}, ["window", "window"]),
        ({"locked_routes": ["T1"]}, []),
    ],
)
def test_the_locks_of_a_replanned_plan_hold(locks, kinds):
    clash = day(technician(), BOOKED, job("B", 20, windows=[(620, 620)]))
    plan = planned(clash, T1="A")
    plan = replace(plan, stats={"replan": Record(**locks).noted()})
    assert [remedy.kind for remedy in trptw.remedies(clash, plan, "B")] == kinds


def test_a_swap_makes_nobody_late_who_was_on_time():
    """Only without C is there room for B, and B would then hold up A."""
    lenient = replace(BOOKED, late=trptw.Rate(cost_per_hour=1), penalty=900)
    first, wanted = job("C", 10, duration=30, windows=[(560, 560)], penalty=1), job("B", 10, windows=[(590, 590)])
    instance = day(technician(max_jobs=2), first, lenient, wanted)
    found = trptw.remedies(instance, planned(instance, T1="CA"), "B")
    assert [remedy.given_up for remedy in found if remedy.kind == "swap"] == ["A"]


def test_a_remedy_in_a_week_says_when():
    week = day(technician(shift=None, shifts=[{"shift": (590, 670)}, {"shift": (2030, 2090)}]), BOOKED, job("B", 20))
    plan = trptw.solve(week, work_limit=0.01)
    overtime = trptw.remedies(week, plan, "B")[0]
    assert overtime.detail.endswith("T1 can then do it at Day 2 10:10 for 960 less")


def test_overtime_is_the_least_that_works():
    """B is over at 11:40, and T1 is home at 12:00, a quarter of an hour after the shift."""
    found = asked(technician(shift=(590, 705)), BOOKED, job("B", 20))
    assert [(remedy.kind, remedy.minutes) for remedy in found] == [("overtime", 15), ("swap", None)]


def test_a_limit_is_raised_as_far_as_needed():
    assert "limit on distance of T1 to 40" in asked(technician(max_distance=25), BOOKED, job("B", 20))[0].detail


def test_a_job_that_fits_needs_no_change():
    assert [(remedy.kind, remedy.added_cost) for remedy in asked(technician(), BOOKED, job("B", 20))] == [
        ("none", 20 - 1000)
    ]


@settings(max_examples=settings().max_examples // 3)
@given(seeds)
def test_every_remedy_and_slot_serves_the_job_in_a_valid_plan(seed):
    instance = trptw.read(rich_day(seed, links=True)) if seed % 2 else random_day(seed)
    problem = compile_problem(instance)
    plan = build_plan(instance, problem, fill(problem, problem.no_routes()))
    for entry in plan.outsourced:
        wanted = next(own for own in instance.jobs if own.id == entry.job)
        slots = trptw.slots(instance, plan, wanted, [(0, 560), (560, 3000)])
        for found in [*trptw.remedies(instance, plan, entry.job), *slots]:
            assert trptw.check(found.plan.instance, found.plan) == []
            assert found.plan.cost - plan.cost == pytest.approx(found.added_cost, abs=1e-3)
            assert entry.job in {stop.job for route in found.plan.routes for stop in route.stops}


def test_the_commands_answer_from_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    clash = day(technician(), BOOKED, job("B", 20, windows=[(620, 620)]))
    trptw.write(clash, "day.json")
    trptw.write(planned(clash, T1="A"), "plan.json")
    result = run("slots", "day.json", "plan.json", "--job", "B", "--window", "11:00-12:00", "--json")
    assert json.loads(result.stdout)["slots"] == [
        {"window": [660, 720], "technician": "T1", "start": 670, "added_cost": -980}
    ]
    result = run("remedies", "day.json", "plan.json", "--job", "B")
    assert result.stdout.startswith("Let it start 50 minutes later, at 11:10: T1 can then do it for 980 less")
