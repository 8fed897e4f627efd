from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given

from tests.days import small_days
from tests.report.plans import plan_for, tuesday
from trptw_cp import Break, InputError, Instance, Job, Place, Route, Stop, Technician, Travel
from trptw_cp.report import tables
from trptw_cp.report.agenda import Agenda


def spans(plan):
    return [(span.activity, span.start, span.end) for span in Agenda(plan).workdays[0].spans]


def with_break(window, job_start):
    """An hour's drive to an hour's job, and back."""
    technician = Technician("T1", Place(0, 0), (480, 1020), break_=Break(window, 30))
    job = Job("A", Place(60, 0), 60, [(job_start, job_start)])
    return plan_for(Instance([technician], [job], Travel(speed=60)), (0,))


def activities(plan):
    return [row.cells["activity"] for row in tables.route_sheets(Agenda(plan)).rows]


def test_break_cuts_a_wait_in_two():
    assert spans(tuesday()) == [
        ("drive", 510, 540),
        ("work", 540, 600),
        ("drive", 600, 640),
        ("wait", 640, 720),
        ("break", 720, 750),
        ("wait", 750, 780),
        ("work", 780, 810),
        ("drive", 810, 860),
    ]


def test_break_interrupts_a_drive():
    plan = with_break((620, 620), 540)
    assert spans(plan)[2:] == [("drive", 600, 620), ("break", 620, 650), ("drive", 650, 690)]
    assert activities(plan) == ["leave", "job", "break", "finish"]


def test_break_lies_before_leaving():
    plan = with_break((480, 500), 700)
    assert spans(plan)[:2] == [("break", 500, 530), ("drive", 640, 700)]
    assert activities(plan) == ["break", "leave", "job", "finish"]


def test_break_lies_after_the_finish():
    plan = with_break((720, 780), 540)
    assert spans(plan)[-2:] == [("drive", 600, 660), ("break", 720, 750)]
    assert activities(plan) == ["leave", "job", "finish", "break"]


def test_time_to_spare_on_a_leg_is_waiting_and_not_driving():
    plan = tuesday()
    route = plan.routes[0]
    held_back = replace(route, stops=(route.stops[0], replace(route.stops[1], arrival=700)))
    assert spans(replace(plan, routes=(held_back, plan.routes[1])))[2:4] == [("wait", 600, 660), ("drive", 660, 700)]


def test_route_that_states_only_a_start_is_timed_around_it():
    plan = tuesday()
    by_hand = Route("T1", (Stop("A"), Stop("B", start=840)))
    assert spans(replace(plan, routes=(by_hand, plan.routes[1])))[-2:] == [("work", 840, 870), ("drive", 870, 920)]


@given(small_days)
def test_spans_never_overlap_and_add_up_to_the_day(day):
    for workday in Agenda(plan_for(day)).workdays:
        assert all(first.end <= second.start + 1e-6 for first, second in pairwise(workday.spans))
        driving = sum(visit.drive for visit in workday.visits) + workday.last_drive
        assert workday.time_spent("drive") == pytest.approx(driving, abs=1e-6)
        out = [span for span in workday.spans if workday.departure <= span.start and span.end <= workday.finish]
        assert sum(span.end - span.start for span in out) == pytest.approx(workday.finish - workday.departure, abs=1e-6)


def test_plan_without_its_day_is_refused():
    with pytest.raises(InputError, match=r"read_plan\(path, instance\)"):
        Agenda(replace(tuesday(), instance=None))
