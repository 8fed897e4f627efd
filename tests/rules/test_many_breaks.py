"""One shift with as many breaks as a month has nights."""

import random

import pytest

import trptw_cp as trptw
from tests.checking.roadside import day, job, technician
from tests.rich_brute_force import shifts, timetables
from trptw_cp.basics.units import MOST_BREAKS
from trptw_cp.checking.checker import Audit
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.problem import INFEASIBLE


def month(*jobs, windows=((1020, 1080),), **rules):
    nights = [
        trptw.Break(duration=840, windows=[(1440 * night + a, 1440 * night + b) for a, b in windows])
        for night in range(31)
    ]
    return day(technician(shift=(480, 32 * 1440), breaks=nights, **rules), *jobs)


def costs(instance, order):
    """By the solvers' evaluation and by the checker's."""
    problem = compile_problem(instance)
    audit = Audit(instance, [trptw.Route("T1", tuple(trptw.Stop(instance.jobs[stop].id) for stop in order))])
    compiled, checked = problem.route_cost(0, order), audit.costs()
    return (
        None if compiled == INFEASIBLE else problem.user_cost(compiled),
        None if audit.violations() else checked["cost"] - checked["penalty_cost"],
    )


@pytest.mark.parametrize("windows", [[(1020, 1080)], [(960, 970), (1000, 1010), (1070, 1080)]])
def test_jobs_that_may_fall_on_any_day_are_done_without_paid_waiting(windows):
    """Two jobs of 5 hours fill the 10 hours between two nights. So it is 20 of driving, and 20 + 24·300 minutes."""
    jobs = [job(f"J{n}", duration=300) for n in range(24)]
    assert costs(month(*jobs, windows=windows, cost_per_hour=60), range(24)) == (7240, 7240)


def test_the_breaks_after_the_last_job_are_all_taken():
    jobs = [job(f"J{n}", windows=[(0, 8 * 1440)]) for n in range(3)]
    plan = trptw.solve(month(*jobs), work_limit=0.05, workers=1)
    assert (plan.cost, len(plan.routes[0].breaks)) == (20, 31)


def test_one_break_more_than_the_limit_is_refused():
    with pytest.raises(trptw.InputError, match=f"The limit is {MOST_BREAKS}"):
        technician(breaks=[trptw.Break((480, 1000), 1)] * (MOST_BREAKS + 1))


@pytest.mark.parametrize("seed", range(12))
def test_a_dozen_breaks_cost_what_brute_force_says(seed):
    rng = random.Random(seed)

    def tens(least, most):
        return 10 * rng.randint(least, most)

    def pause(opens):
        return {"windows": [[opens, opens + tens(0, 2)], [opens + 30, opens + tens(3, 6)]], "duration": tens(1, 2)}

    def work(number):
        opens = tens(0, 40)
        own = {"id": f"J{number}", "place": {"index": number + 1}, "duration": tens(1, 4), "skills": [], "penalty": 1}
        return own | {"windows": [[opens, opens + tens(0, 20)]], "late": {"cost_per_hour": rng.choice([0, 30, 120])}}

    legs = [[tens(0, 3) * (row != column) for column in range(4)] for row in range(4)]
    own = {"id": "T1", "start": {"index": 0}, "shift": [0, 640], "skills": [], "cost_per_hour": rng.choice([0, 60, 60])}
    own["breaks"] = [pause(50 * number) for number in range(12)]
    given = {"travel": {"distances": legs, "durations": legs}, "technicians": [own], "links": []}
    given["jobs"] = [*map(work, range(3))]
    cheapest, instance = timetables(given, next(shifts(given))), trptw.read(given)
    assert cheapest
    for order, options in cheapest.items():
        assert costs(instance, order) == pytest.approx((options[()], options[()]))
