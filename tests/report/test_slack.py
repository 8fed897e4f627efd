from dataclasses import replace

import openpyxl
from hypothesis import given
from hypothesis import strategies as st

import trptw_cp as trptw
from tests.report.plans import timed_plan, tuesday
from trptw_cp import Break, Instance, Job, Place, Route, Stop, Technician, Travel
from trptw_cp.report.agenda import Agenda


def on_a_line(*jobs, shift=(0, 1000), pause=None, break_at=None):
    """Each job is its start and its windows. It lasts 30, and lies a drive of 10 past the one before."""
    technician = Technician("T", Place(0, 0), shift, end="last_job", break_=pause)
    day = [Job(f"J{n}", Place(10 * n, 0), 30, windows) for n, (_, windows) in enumerate(jobs, 1)]
    stops = tuple(Stop(job.id, start, start, start + 30) for job, (start, _) in zip(day, jobs, strict=True))
    route = Route("T", stops, jobs[0][0] - 10, jobs[-1][0] + 30, break_at, break_at and break_at + pause.duration)
    return timed_plan(Instance([technician], day, Travel(speed=60)), route)


def slack_of(plan):
    return list(Agenda(plan).slack.values())


def test_a_later_window_limits_an_earlier_job_and_waiting_absorbs_delay():
    """J2 may start by 215, so J1 by 175."""
    assert slack_of(on_a_line((100, [(0, 500)]), (200, [(200, 215)]))) == [75, 15]


def test_the_shift_limits_a_job_with_no_window():
    assert slack_of(on_a_line((100, []), shift=(0, 150))) == [20]


def test_the_window_promised_is_the_one_started_in():
    assert slack_of(on_a_line((100, [(90, 110), (300, 400)]))) == [10]
    assert slack_of(on_a_line((100, [(110, 150), (90, 110), (300, 400)]))) == [50]


def test_the_break_takes_its_time_only_where_it_lies():
    jobs, pause = [(100, []), (200, [(200, 215)])], Break((0, 900), 20)
    assert slack_of(on_a_line(*jobs, pause=pause, break_at=50)) == [75, 15]
    assert slack_of(on_a_line(*jobs, pause=pause, break_at=130)) == [55, 15]
    assert slack_of(on_a_line(*jobs, pause=pause, break_at=230, shift=(0, 255))) == [65, 5]


def test_kept_work_that_missed_its_window_has_none():
    plan = replace(on_a_line((100, [(0, 90)])), stats={"replan": {}})
    assert slack_of(plan) == [0]


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(0, 80)), min_size=1, max_size=5), st.integers(0, 80))
def test_the_checker_accepts_a_slip_of_the_slack_and_not_a_minute_more(waits_and_margins, spare):
    starts = [10 + 40 * n + sum(wait for wait, _ in waits_and_margins[: n + 1]) for n in range(len(waits_and_margins))]
    windows = [[(start, start + margin)] for start, (_, margin) in zip(starts, waits_and_margins, strict=True)]

    def plan_at(times):
        return on_a_line(*zip(times, windows, strict=True), shift=(0, starts[-1] + 30 + spare))

    def holds(stop, slip):
        pushed = [
            max(time, starts[stop] + slip + 40 * (n - stop)) if n >= stop else time for n, time in enumerate(starts)
        ]
        return not trptw.check((plan := plan_at(pushed)).instance, plan)

    for stop, most in enumerate(slack_of(plan_at(starts))):
        assert holds(stop, most) and not holds(stop, most + 1)


def test_tables_show_it_in_whole_minutes_rounded_down(tmp_path):
    assert list(on_a_line((100, [(0, 107.9)])).to_frame()["slack_minutes"]) == [7]
    trptw.write(tuesday(), tmp_path / "plan.xlsx")
    columns = {
        name: cells
        for name, *cells in openpyxl.load_workbook(tmp_path / "plan.xlsx")["Routes"].iter_cols(values_only=True)
    }
    assert columns["slack_minutes"] == [None, 0, None, 120, None, None, 0, None]
    trptw.write(tuesday(), tmp_path / "plan.csv")
    assert "13:00–15:00,40,120," in (tmp_path / "plan.csv").read_text(encoding="utf-8")
