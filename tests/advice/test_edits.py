import itertools
import random

import pytest

import trptw_cp as trptw
from tests.rich_days import rich_day
from trptw_cp.advice.edits import Editor, Move
from trptw_cp.checking.checker import Audit
from trptw_cp.checking.completion import plan_from_orders
from trptw_cp.model.plan import Outsourced, Plan, Route, Stop
from trptw_cp.underway.amending import amended
from trptw_cp.underway.situation import Situation


def street(**changes):
    """Ann lives at 0 and Bob at 100, and a unit of the street takes a minute."""
    crew = [
        {"id": "Ann", "start": {"x": 0, "y": 0}, "shift": [480, 1020], "skills": ["gas"]},
        {"id": "Bob", "start": {"x": 100, "y": 0}, "shift": [480, 1020]},
    ]
    jobs = [
        {"id": name, "place": {"x": x, "y": 0}, "duration": 60, "penalty": 500, **changes.get(name, {})}
        for name, x in (("a", 10), ("b", 30), ("c", 90))
    ]
    day = trptw.read({"travel": {"speed": 60}, "technicians": crew, "jobs": jobs})
    return plan_from_orders(day, [("Ann", "ab"), ("Bob", "c")])


def editing(plan, **news):
    return Editor(Situation(plan.instance, plan, **news))


def forecasts(editor):
    return [standing.forecast for standing in editor.situation.standings]


def rules_broken(editor, *move):
    return [violation.rule for violation in editor.judge(Move(*move)).violations]


def test_verdict_is_the_change_in_cost():
    """Ann saves 2·20 by giving up b, and Bob drives 2·60 further for it."""
    editor = editing(plan := street())
    assert editor.judge(Move("b", 1, 1)).added_cost == 80
    moved = editor.moved(Move("b", 1, 1))
    assert (moved.cost, trptw.check(plan.instance, moved)) == (plan.cost + 80, [])
    assert [[stop.job for stop in route.stops] for route in moved.routes] == [["a"], ["c", "b"]]


def test_job_left_out_pays_its_penalty_and_says_why():
    moved = editing(plan := street()).moved(Move("c", None))
    assert moved.cost == plan.cost + 500 - 20
    assert [(entry.job, "by hand" in entry.detail) for entry in moved.outsourced] == [("c", True)]
    assert editing(moved).moved(Move("c", 1)).cost == plan.cost


def test_broken_rule_is_named_and_the_move_refused():
    editor = editing(street(a={"skills": ["gas"], "windows": [[480, 500]]}))
    assert rules_broken(editor, "a", 0, 1) == ["window"]
    with pytest.raises(trptw.InputError, match='"Bob" lacks the skill "gas"'):
        editor.moved(Move("a", 1))


def test_locked_job_may_change_its_turn_but_not_its_technician():
    editor = editing(street(), locked_jobs=["a"], locked_routes=["Bob"])
    assert rules_broken(editor, "a", 0, 1) == []
    assert rules_broken(editor, "a", None) == rules_broken(editor, "b", 1) == rules_broken(editor, "c", 0) == ["lock"]


def test_nothing_is_moved_into_the_past_or_out_of_it():
    """By 09:25 Ann has done a, and is on her way to b, which has not begun."""
    plan = street()
    editor = editing(trptw.replan(plan.instance, plan, 565, work_limit=1, workers=1))
    assert rules_broken(editor, "a", 1) == rules_broken(editor, "b", 0, 0) == ["past"]
    assert rules_broken(editor, "b", 1) == []


def test_job_added_to_a_day_under_way_starts_after_now():
    """Bob is home at 12:00, and b is 70 minutes away."""
    plan = editing(street()).moved(Move("b", None))
    noon = trptw.replan(plan.instance, plan, "12:00", work_limit=1, workers=1, locked_routes=["Bob"], absent=["Ann"])
    noon = amended(plan.instance, noon, unlocked=["Bob"])
    assert rules_broken(editing(noon), "b", 0) == ["absent"]
    assert editing(noon).judge(Move("b", 1)).start == 720 + 70
    moved = editing(noon).moved(Move("b", 1))
    assert moved.routes[1].stops[0] == noon.routes[1].stops[0]
    assert [(change.job, change.kind) for change in moved.changes] == [("b", "served")]
    later = trptw.replan(plan.instance, moved, "12:30", work_limit=1, workers=1)
    assert later.routes[1].stops[1].start == 790


def test_slot_for_someone_who_has_gone_home_counts_the_drive_from_there():
    plan, job = street(), {"id": "next door to c", "place": {"x": 90, "y": 0}, "duration": 5}
    assert [slot.start for slot in trptw.slots(plan.instance, plan, job, [(720, 800)], now="12:00")] == [730]


@pytest.mark.parametrize("move", [Move("z", 0), Move("a", 2), Move("a", 0, -1), Move("a", 0, 0, source=1)])
def test_move_that_names_nothing_is_refused(move):
    with pytest.raises(trptw.InputError):
        editing(street()).judge(move)


@pytest.mark.parametrize("seed", range(40))
def test_verdicts_agree_with_timing_the_whole_plan_afresh(seed):
    day = trptw.read(rich_day(seed, links=seed % 4 == 0))
    penalties = sum(map(day.penalty, day.jobs))
    left_out = tuple(Outsourced(job.id, "missed") for job in day.jobs)
    editor = editing(Plan("feasible", penalties, 0, 0, penalties, None, (), left_out, instance=day))
    for job, shift, position in itertools.product(day.jobs, range(len(forecasts(editor))), (0, 1)):
        orders = [[stop.job for stop in route.stops if stop.job != job.id] for route in forecasts(editor)]
        orders[shift].insert(position, job.id)
        pairs = zip(forecasts(editor), orders, strict=True)
        whole = Audit(day, [Route(old.technician, tuple(map(Stop, new)), shift=old.shift) for old, new in pairs])
        verdict = editor.judge(Move(job.id, shift, position))
        assert bool(verdict.violations) == bool(whole.violations())
        if not verdict.violations:
            routes = tuple(verdict.routes.get(number, route) for number, route in enumerate(forecasts(editor)))
            totals = Audit(day, routes).costs()
            assert totals["cost"] == pytest.approx(editor.situation.cost + verdict.added_cost, abs=1e-4)
            assert day.links or totals["cost"] == whole.costs()["cost"]
            editor = editing(Plan("feasible", **totals, lower_bound=None, routes=routes, outsourced=(), instance=day))


@pytest.mark.parametrize("seed", range(8))
def test_moves_on_a_day_under_way_keep_its_past_and_its_rules(seed):
    day, now, chance = trptw.generate(12, 3, seed, features=["breaks"]), 660 + 30 * seed, random.Random(seed)
    effort = {"work_limit": 0.02, "workers": 1}
    first = plan = trptw.replan(day, trptw.solve(day, "greedy"), now, **effort)

    def past(plan):
        starts = {(route.technician, stop.job, stop.start) for route in plan.routes for stop in route.stops}
        breaks = {(route.technician, "", route.break_start) for route in plan.routes if route.departure < now}
        return {entry for entry in starts | breaks if entry[2] < now and (entry[1] or entry[0] in at_work)}

    at_work = {route.technician for route in plan.routes if route.departure < now}
    for _ in range(25):
        move = Move(chance.choice(day.jobs).id, chance.choice([None, 0, 1, 2]))
        if not (verdict := (editor := editing(plan)).judge(move)).violations:
            plan = editor.moved(move)
            assert plan.cost == pytest.approx(editor.situation.cost + verdict.added_cost)
            assert (trptw.check(day, plan), past(plan)) == ([], past(first))
    assert past(trptw.replan(day, plan, now, **effort)) == past(first)
