from dataclasses import replace

import pytest

from tests.checking.roadside import day, job, on_matrix, planned, technician
from trptw_cp import Break, Instance

AT_TEN = {"windows": [(600, 600)]}


def why(instance, **orders):
    (entry,) = planned(instance, **orders).outsourced
    return f"{entry.reason}: {entry.detail}"


@pytest.mark.parametrize(
    ("instance", "sentence"),
    [
        (Instance([], [job()]), "skills: there is no technician"),
        (day(job(skills=["gas"])), "skills: no technician has the skill 'gas'"),
        (
            day(job(skills=["a", "b", "c"]), technician(skills=["c"]), technician("T2", skills=["a", "b"])),
            "skills: no one technician has the skills 'a', 'b' and 'c'; T2 comes closest and lacks the skill 'c'",
        ),
        (
            day(job(skills=["gas"], technicians=["T2"]), technician(skills=["gas"]), technician("T2")),
            "skills: it is promised to T2, and T2 lacks the skill 'gas'",
        ),
        (
            day(job(load=9, skills=["gas"]), technician(capacity=99), technician("T2", capacity=8, skills=["gas"])),
            "capacity: its load is 9, and the most that anyone qualified can carry is 8 (T2)",
        ),
        (
            on_matrix([[0, 5], [None, 0]], {}),
            "no_road: no qualified technician has a road there and on to their end; check the address",
        ),
        (
            day(job(at=50, windows=[(480, 500)]), technician(), technician("T2", 29)),
            "time: T2 comes closest, but even on an empty day would start 1 minute late",
        ),
        (
            day(job(at=172.175, windows=[(480, 500)])),
            "time: T1 comes closest, but even on an empty day would start 153 minutes late",
        ),
        (
            day(job(at=20.001, windows=[(480, 500)]), time_unit="second"),
            "time: T1 comes closest, but even on an empty day would start 1 second late",
        ),
        (
            day(job(windows=[(1080, 1140)])),
            "time: T1 comes closest, but even on an empty day would finish 100 minutes after the shift closes at 17:00",
        ),
        (
            day(job(at=300, windows=[(480, 779.5)], duration=0)),
            "time: T1 comes closest, but even on an empty day would start 1 minute late and finish 60 minutes after "
            "the shift closes at 17:00",
        ),
        (
            day(job(windows=[(700, 700)]), technician(break_=Break((720, 725), 30))),
            "time: T1 comes closest, but even on an empty day would start the break 5 minutes late",
        ),
        (
            day(job(penalty=25), technician(fixed_cost=5)),
            "cheaper: T1 could do it for 25 more, and outsourcing it costs 25",
        ),
        (
            day(job(penalty=21)),
            "missed: T1 could do it for 20 more, which beats outsourcing; allow more time, or use the method auto",
        ),
    ],
)
def test_a_job_left_out_of_an_empty_plan_says_why(instance, sentence):
    assert why(instance) == sentence


@pytest.mark.parametrize(
    ("instance", "obstacle"),
    [
        (day(job("A"), job("B"), technician(max_jobs=1)), "no job to spare under max_jobs"),
        (day(job("A", load=2), job("B", load=2), technician(capacity=3)), "no capacity left for its load"),
        (day(job("A", **AT_TEN), job("B", **AT_TEN)), "no gap for it between other jobs"),
    ],
)
def test_no_room_names_who_could_and_what_is_in_the_way(instance, obstacle):
    assert why(instance, T1="A").startswith(f"no_room: T1 could do it, but has {obstacle}")


def test_the_first_reason_that_applies_is_given():
    instance = on_matrix([[0, None], [None, 0]], {"skills": ["gas"], "load": 2, "windows": [(900, 900)]}, capacity=1)
    codes = []
    for mend in ({}, {"skills": ["gas"]}, {"skills": ["gas"], "capacity": 2}):
        codes.append(why(replace(instance, technicians=[replace(instance.technicians[0], **mend)])).split(":")[0])
    assert codes == ["skills", "capacity", "no_road"]
