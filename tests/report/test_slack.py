from dataclasses import replace
from itertools import pairwise

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

import trptw_cp as trptw
from tests.report.plans import plan_for, rich_plan, timed_plan, tuesday, two_days
from trptw_cp import Break, Instance, Job, Place, Route, Stop, Technician, Travel
from trptw_cp.checking.checker import Audit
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
    plan = replace(on_a_line((100, [(0, 90)])), stats={"replan": {"now": 0, "absent": []}})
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


def test_a_partner_and_a_late_job_leave_no_slack():
    """Ann's next job is late already, so neither she nor Bob can start the boiler later. The cable is in overtime."""
    assert slack_of(two_days()) == [0, 0, 0, 0]


def slipped(agenda, slipping, slip):
    """The starts after the least pushing that the orders, links and limits ask for. None if the past would move."""
    visits = [visit for workday in agenda.workdays for visit in workday.visits]
    planned = {visit.job.id: visit.start for visit in visits}
    gaps = []
    for workday in agenda.workdays:
        gaps += [(a.job.id, b.job.id, a.end - a.start + b.drive) for a, b in pairwise(workday.visits)]
        if (most := workday.technician.max_working_time) is not None:
            first, last = workday.visits[0], workday.visits[-1]
            gaps.append((last.job.id, first.job.id, first.drive + last.end - last.start + workday.last_drive - most))
    for link in agenda.instance.links:
        if link.lag and link.first in planned and link.then in planned:
            length = max(v.end - v.start for v in visits if v.job.id == link.first) if link.from_ == "end" else 0
            gaps += [(link.first, link.then, length + link.lag[0])] if link.lag[0] is not None else []
            gaps += [(link.then, link.first, -length - link.lag[1])] if link.lag[1] is not None else []
    starts = planned | {slipping.job.id: slipping.start + slip}
    for one, other, gap in gaps * len(planned):
        starts[other] = max(starts[other], starts[one] + gap)
    return None if any(starts[job] > start for job, start in planned.items() if start < slipping.start) else starts


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 10**6))
def test_under_every_rule_a_slip_of_the_slack_is_free_and_a_minute_more_is_not(seed):
    agenda = Agenda(plan := rich_plan(seed, links=True, breaks=False))

    def keeps_promises(starts):
        if starts is None:
            return False
        routes = [
            Route(own.technician, tuple(Stop(stop.job, start=starts[stop.job]) for stop in own.stops), shift=own.shift)
            for own in plan.routes
        ]
        for workday in agenda.workdays:
            last = workday.visits[-1]
            if workday.finish + starts[last.job.id] - last.start > max(workday.technician.shift[1], workday.finish):
                return False
            for visit in workday.visits:
                minutes = range(int(visit.start), int(starts[visit.job.id]))
                windows = visit.job.windows or [(0, 9999)]
                if not all(any(opens <= minute < closes for opens, closes in windows) for minute in minutes):
                    return False
        return not Audit(plan.instance, routes).violations()

    for visit, most in agenda.slack.items():
        assert keeps_promises(slipped(agenda, visit, most)) and not keeps_promises(slipped(agenda, visit, most + 1))


def test_slack_ends_where_the_work_would_not_be_over_in_time():
    """The job is done from 09:00 to 10:00, and must be over by 10:20."""
    crew = [Technician("T1", Place(0, 0), ("09:00", "17:00"))]
    plan = plan_for(Instance(crew, [Job("A", Place(0, 0), 60, finish_by="10:20")]))
    assert list(Agenda(plan).slack.values()) == [20]
