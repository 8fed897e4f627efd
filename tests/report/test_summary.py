from dataclasses import replace

import trptw_cp as trptw
from tests.formats.files import PINNED
from trptw_cp import Instance, Job, Place, Technician
from trptw_cp.checking.planning import build_plan
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.report.summary import summary

DAY, PLAN = trptw.read(PINNED / "day.json"), trptw.read_plan(PINNED / "plan.json")
TEXT = """\
T1: 1 job, distance 5
  08:55        leave
  09:00-09:46  A  window 09:00-10:00 or 14:00-15:00
  09:46        finish
  12:00-12:30  break

No jobs for: T2

Outsourced: 1 job
  B  skills: no technician has the skill 'gas'

Served       1 of 2 jobs, by 1 of 2 technicians
Cost         1055 = travel 5 + fixed 50 + penalties 1000
Lower bound  1055
Gap          0.00%
Status       optimal: no plan is cheaper (auto, 0.0 s)
             No plan serves more than 1 job."""


def test_the_summary_has_clock_times_reasons_and_figures():
    assert summary(DAY, PLAN) == TEXT


def test_a_gap_that_penalties_make_small_is_also_given_as_travel():
    text = summary(DAY, replace(PLAN, status="feasible", lower_bound=1044, most_travel_saved=11))
    assert "Gap          1.04%" in text
    assert "at most 11 (20.00%) of the travel and fixed costs could be saved" in text


def test_a_stand_in_penalty_and_estimated_travel_are_owned_up_to():
    here = Place(lat=47, lon=1)
    day = Instance([Technician("T1", here, (0, 60))], [Job("A", here, 5, skills=["gas"])])
    text = summary(day, build_plan(day, compile_problem(day), [()]))
    assert "Cost         0 = " in text and "counts nothing for 1 outsourced job with no stated penalty" in text
    assert "great-circle kilometres x 1.3 at 40 km/h" in text
    assert "Lower bound  none" in text
