"""Small days on which routing solvers are known to go wrong, each with its optimum worked out by hand."""

import pytest

import trptw_cp as trptw
from tests.checking.roadside import day, job, on_matrix, technician
from trptw_cp import Break, Instance

AT_TEN = {"windows": [(600, 600)]}
NOON = Break((720, 720), 45)

# The day, its least cost, and the reason for each job left out.
CASES = {
    "no jobs": (day(), 0, {}),
    "no technicians": (Instance([], [job(penalty=8)]), 8, {"A": "skills"}),
    "a skill that nobody has costs only that job": (day(job("A", 7), job("B", skills=["oil"])), 1014, {"B": "skills"}),
    "skills held by different people do not add up": (
        day(job(skills=["a", "b"]), technician(skills=["a"]), technician("T2", skills=["b"])),
        1000,
        {"A": "skills"},
    ),
    "the generalist passes the near job for the one that only they can do": (  # 2·25 + 2·58
        day(
            technician(skills=["a", "b"]),
            technician("T2", 60, skills=["a"]),
            job("A", 2, skills=["a"], **AT_TEN),
            job("B", 25, skills=["a", "b"], **AT_TEN),
        ),
        166,
        {},
    ),
    "a promise outweighs nearness": (day(technician(), technician("T2", 40), job(technicians=["T2"])), 60, {}),
    "of two clashing jobs the cheaper goes": (
        day(job("A", penalty=70, **AT_TEN), job("B", penalty=60, **AT_TEN), job("C", skills=["oil"], penalty=5)),
        85,
        {"B": "no_room", "C": "skills"},
    ),
    "decimals are not rounded": (on_matrix([[0, 1.251], [2.502, 0]], {}), 3.753, {}),
    "decimals that fit exactly do fit": (on_matrix([[0, 0.7], [0.1, 0]], {"duration": 0.2}, shift=(0, 1)), 0.8, {}),
    "a thousandth too long does not": (
        on_matrix([[0, 0.7], [0.1, 0]], {"duration": 0.201}, shift=(0, 1)),
        1000,
        {"A": "time"},
    ),
    "a fixed cost keeps the technician home": (
        day(technician(fixed_cost=41), job("A", 5, penalty=25), job("B", 5, penalty=25)),
        50,
        {"A": "cheaper", "B": "cheaper"},
    ),
    "far jobs pay only together": (day(*(job(name, 80, penalty=45) for name in "ABCD")), 160, {}),
    "a job with no penalty outweighs any that has one": (
        day(job("A", 100, penalty=None, **AT_TEN), job("B", 1, penalty=10**9, **AT_TEN)),
        10**9 + 200,
        {"B": "no_room"},
    ),
    "windows before and after the shift": (
        day(job("A", 4), job("B", windows=[(0, 60)]), job("C", windows=[(1200, 1300)])),
        2008,
        {"B": "time", "C": "time"},
    ),
    "only the middle window is inside the shift": (day(job(windows=[(0, 60), (700, 710), (1300, 1400)])), 20, {}),
    "a night shift runs past midnight": (
        day(technician(shift=("22:00", "30:00")), job("A", windows=[("26:00", "27:00")]), job("B", windows=[(0, 180)])),
        1020,
        {"B": "time"},
    ),
    "a break never splits a job": (
        day(technician(break_=NOON), technician("T2", 35), job(windows=[(700, 700)])),
        50,
        {},
    ),
    "a break may split a drive": (  # 100 minutes of driving and 45 off, from 11:00
        day(technician(shift=(660, 1020), break_=NOON), job(at=100, windows=[(805, 805)])),
        200,
        {},
    ),
    "but it still takes its time": (
        day(technician(shift=(660, 1020), break_=NOON), job(at=100, windows=[(804, 804)])),
        1000,
        {"A": "time"},
    ),
    "a detour is the only way to be in time": (  # through A, which is not worth its own 6
        on_matrix([[0, 3, 90], [3, 0, 4], [20, 20, 0]], {"penalty": 0}, {"windows": [(0, 7)]}),
        27,
        {},
    ),
    "a one-way street is left through another job": (
        on_matrix([[0, 1, 2], [None, 0, 4], [8, None, 0]], {}, {}),
        13,
        {},
    ),
    "an island costs only its own job": (
        on_matrix([[0, 2, None], [3, 0, None], [None, None, 0]], {}, {}),
        1005,
        {"B": "no_road"},
    ),
    "an open route needs no time to get home": (
        day(technician(shift=(0, 130), end="last_job"), job("A", 70), job("B", 20)),
        70,
        {},
    ),
    "an end out of reach keeps only that technician home": (
        day(technician(end=(900, 0)), technician("T2", 30), job()),
        40,
        {},
    ),
    "capacity and max_jobs bind together": (  # B and D fit; A is too heavy, and C would be a third job
        day(
            technician(capacity=4, max_jobs=2),
            *(job(name, 5, load=load, penalty=price) for name, load, price in (("A", 5, 90), ("B", 3, 80))),
            *(job(name, 5, load=load, penalty=price) for name, load, price in (("C", 0, 20), ("D", 1, 30))),
        ),
        120,
        {"A": "capacity", "C": "no_room"},
    ),
    "instant jobs at one address make no loop of their own": (
        day(job("A", 50, duration=0, penalty=30), job("B", 50, duration=0, penalty=30)),
        60,
        {"A": "cheaper", "B": "cheaper"},
    ),
}


@pytest.mark.parametrize("method", ["auto", "cpsat"])
@pytest.mark.parametrize("name", CASES)
def test_the_optimum_is_proven_and_explained(name, method):
    instance, cost, reasons = CASES[name]
    plan = trptw.solve(instance, method, work_limit=20)
    assert (plan.status, plan.cost) == ("optimal", cost)
    assert {entry.job: entry.reason for entry in plan.outsourced} == reasons
