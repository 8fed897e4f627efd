"""The constructors refuse bad input, naming the owner and the field of every fault at once."""

import math

import numpy as np
import pytest

import trptw_cp as trptw
from tests.checking.roadside import day, job, on_matrix, technician
from trptw_cp import Break, InputError, Instance, Job, Place, Technician, Travel
from trptw_cp.basics.units import MOST_JOBS


def faults(make):
    with pytest.raises(InputError) as refusal:
        make()
    return [(fault.owner, fault.field) for fault in refusal.value.faults]


def test_a_job_lists_all_its_faults():
    found = faults(lambda: Job("A", Place(x=1), -5, [(600, 540)], skills="gas", load=math.nan, penalty=1e30))
    assert found == [('job "A"', name) for name in ("place", "duration", "windows", "skills", "load", "penalty")]


def test_a_technician_lists_all_their_faults():
    pause = Break((590, 700), 30)
    found = faults(lambda: Technician("T1", "home", (480, 600), "office", break_=pause, max_jobs=1.5, capacity=True))
    assert found == [('technician "T1"', name) for name in ("start", "end", "max_jobs", "capacity", "break")]


def test_a_day_lists_all_the_faults_between_its_parts():
    jobs = [job(), job(), job("B", technicians=["T9"]), Job("C", Place(index=0), 5), Job("D", Place(lat=1, lon=1), 5)]
    assert faults(lambda: Instance([technician(), technician()], jobs)) == [
        ('technician "T1"', "id"),
        ('job "A"', "id"),
        ('job "B"', "technicians"),
        ('job "C"', "place"),
        ('job "D"', "place"),
    ]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: job(" "), "it is empty"),
        (lambda: job(7), "7 is not text"),
        (lambda: job(duration="30"), '"30" is not a number'),
        (lambda: job(duration=math.inf), "would overflow"),
        (lambda: job(windows=(540, 600)), "is not a list of windows"),
        (lambda: job(windows=[("9x", "25:70")]), '"9x" is not a time'),
        (lambda: Job("A", Place(lat=120, lon=40), 5), "Are latitude and longitude swapped"),
        (lambda: Job("A", {"x": 1, "z": 1}, 5), 'unknown key "z"'),
        (lambda: technician(shift=("12:00", "09:00")), '06:00 next day is "06:00'),
        (lambda: technician(break_=Break((0, 479), 5)), "cannot fit the shift"),
        (lambda: Travel(speed=0), "0 is not positive"),
        (lambda: Travel(distances=[[0]]), 'Give both "distances" and "durations"'),
        (lambda: Travel(distances=[[0]], durations=np.zeros((2, 2))), "Make them equal"),
        (lambda: on_matrix([[0, 1], [1]]), "row 1 has 1 entries"),
        (lambda: on_matrix([[0, -1], [1, 0]]), "row 0, column 1"),
        (lambda: on_matrix([[0, 1], [math.nan, 0]]), "row 1, column 0"),
        (lambda: on_matrix([[0]], {}), "index 1 is out of range"),
        (lambda: day(job(technicians=["t1"])), 'The nearest is "T1"'),
        (lambda: day(job(at=1e7)), "would overflow"),
        (lambda: day(technician(shift=(0, 1e7))), "would overflow"),
        (lambda: day(*(job(str(n), penalty=10**12) for n in range(1001))), "would overflow"),
        (lambda: Instance([], [{"id": "A"}]), "is not a Job"),
        (lambda: Instance([], [job()] * (MOST_JOBS + 1)), "the limit is 12,000"),
        (lambda: trptw.generate(10**9), "the limit is 12,000"),
        (lambda: trptw.solve("day.json"), "Load a file with read"),
        (lambda: trptw.solve(day(), start_from="plan.json"), "Load a file with read_plan"),
        (lambda: trptw.solve(day(), progress=True), "is not a function"),
        (lambda: trptw.solve(day(), workers=0), "Use 1 to 256"),
        (lambda: trptw.solve(day(), gap=5), "one per cent is 0.01"),
        (lambda: trptw.solve(day(), timelimit=5), 'unknown option "timelimit"'),
        (lambda: trptw.check(day(), "plan.json"), "Load a file with read_plan"),
    ],
)
def test_a_refusal_says_what_is_wrong(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_every_spelling_of_a_value_gives_the_same_record():
    plain = Job("A", Place(3, 4), 30, ((570, 1800),), ("a", "b"))
    assert Job("A", (3.0, 4), np.int64(30), [["9:30", "30:00"]], {"b", "a"}) == plain
    assert Job("A", {"x": 3, "y": 4}, 30.0004, np.array([[570, 1800]]), ["a", "b", "a"], None, None) == plain


def test_a_day_does_not_change_with_the_lists_that_it_was_made_from():
    legs, jobs = np.zeros((1, 1)), []
    instance = Instance([], jobs, Travel(distances=legs, durations=legs))
    legs[0, 0] = 9
    jobs.append(job())
    assert (instance.jobs, instance.travel.distances[0, 0]) == ((), 0)
