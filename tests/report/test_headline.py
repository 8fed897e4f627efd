from dataclasses import replace

import pytest

from tests.report.plans import odd_plans, on_the_globe, tuesday
from trptw_cp import replan
from trptw_cp.report import headline
from trptw_cp.report.agenda import Agenda


def test_figures_of_the_day():
    assert headline.figures(Agenda(tuesday())) == [
        ("Jobs served", "3 of 4", "1 outsourced"),
        ("Technicians working", "2 of 3", "out 08:30–14:20"),
        ("Distance", "140", "2 h 20 on the road"),
        ("Cost", "640", "140 travel + 500 penalties"),
    ]


def test_distance_on_the_globe_is_in_kilometres():
    assert headline.figures(Agenda(on_the_globe()))[2].value == "7.1 km"


def test_stand_in_penalty_is_not_passed_off_as_a_price():
    assert headline.figures(Agenda(odd_plans()["no_technicians"]))[3] == ("Cost", "0", "")


def test_proof_of_a_gap_sets_the_saving_against_the_travel():
    proof = " ".join(headline.proof(Agenda(tuesday())))
    assert "costs less than 630" in proof and "more than 3 jobs" in proof and "10 (7.14%) of the travel" in proof
    assert headline.verdict(Agenda(tuesday())) == "At most 1.57% could be saved"


def test_proof_admits_what_it_does_not_show():
    plan = replace(tuesday(), lower_bound=None, most_jobs_served=None, most_travel_saved=None)
    proof = " ".join(headline.proof(Agenda(plan)))
    assert "a cheaper one may exist" in proof and "more jobs has not been ruled out" in proof


def test_tiny_gap_is_never_shown_as_none():
    assert headline.verdict(Agenda(replace(tuesday(), lower_bound=639.999))) == "At most 0.01% could be saved"
    assert headline.verdict(Agenda(replace(tuesday(), lower_bound=640, status="optimal"))) == "Proven optimal"


def test_replanned_day_whose_past_breaks_a_rule_is_still_reported():
    """A took until 13:00 rather than 10:00, so T1 missed the break."""
    plan = tuesday()
    day = replace(plan.instance, jobs=[replace(plan.instance.jobs[0], duration=240), *plan.instance.jobs[1:]])
    with pytest.warns(UserWarning, match="breaks a rule"):
        agenda = Agenda(replan(day, plan, "12:45", time_limit=0.2))
    assert headline.verdict(agenda) == "Kept work breaks a rule"
    assert '"T1" does not get the whole break' in next(headline.proof(agenda))
    assert agenda.workdays[0].time_spent("work") >= 240
