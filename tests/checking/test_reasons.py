from dataclasses import replace

import pytest

import trptw_cp as trptw
from tests.checking.roadside import day, job, on_matrix, planned, technician
from trptw_cp import Break, Instance

QUICK = {"work_limit": 0.02, "workers": 1}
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
            day(job(windows=[(1020, 1140)])),
            "time: T1 comes closest, but even on an empty day would finish 40 minutes after the shift closes at 17:00",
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
            "cheaper: T1 could do it at an extra cost of 25, and outsourcing it costs 25",
        ),
        (
            day(job(penalty=21)),
            "missed: T1 could do it at an extra cost of 20, which beats outsourcing; allow more time, or use the "
            "method auto",
        ),
        (
            day(job(at=37.568, penalty=1.006)),
            "cheaper: T1 could do it at an extra cost of 75.14, and outsourcing it costs 1.01",
        ),
        (
            day(job(windows=[(1080, 1140)])),
            "time: nobody qualified works during its window, 18:00–19:00; the shift of T1 is 08:00–17:00",
        ),
        (
            day(job(at=100, setup=15, windows=[(480, 500)], duration=330), technician(duration_factor=2)),
            "time: T1 comes closest, but even on an empty day would start 80 minutes late and finish 335 minutes after "
            "the shift closes at 17:00",
        ),
        (
            day(job(at=30), technician(max_driving_time=45)),
            'limits: nobody could do it even on an empty day: technician "T1" drives for 60 minutes, over the limit '
            "of 45",
        ),
    ],
)
def test_a_job_left_out_of_an_empty_plan_says_why(instance, sentence):
    assert why(instance) == sentence


@pytest.mark.parametrize(
    ("instance", "obstacle"),
    [
        (day(job("A"), job("B"), technician(max_jobs=1)), "reached the limit on jobs in a day"),
        (day(job("A", load=2), job("B", load=2), technician(capacity=3)), "no capacity left for its load"),
        (day(job("A", **AT_TEN), job("B", **AT_TEN)), "no gap for it between other jobs"),
    ],
)
def test_no_room_names_who_could_and_what_is_in_the_way(instance, obstacle):
    assert why(instance, T1="A").startswith(f"no_room: T1 could do it, but has {obstacle}")


def week(*windows):
    """Ann, who alone has the skill, works on Monday and Tuesday, and Bob on Monday and Thursday."""
    hours = {day: {"shift": (f"2027-03-0{day} 08:00", f"2027-03-0{day} 17:00")} for day in (1, 2, 4)}
    crew = [
        trptw.Technician("Ann", trptw.Place(0, 0), skills=["gas"], shifts=[hours[1], hours[2]]),
        trptw.Technician("Bob", trptw.Place(0, 0), shifts=[hours[1], hours[4]]),
    ]
    windows = [(f"2027-03-{opens}", f"2027-03-{closes}") for opens, closes in windows]
    return Instance(crew, [trptw.Job("A", trptw.Place(10, 0), 30, windows, ["gas"])], date="2027-03-01")


@pytest.mark.parametrize(
    ("windows", "sentence"),
    [
        ([("03 09:00", "03 12:00")], "nobody works on Wed 3 Mar"),
        ([("03 00:00", "04 00:00")], "nobody works on Wed 3 Mar"),
        ([("04 09:00", "04 12:00")], "nobody qualified works on Thu 4 Mar"),
        ([("03 09:00", "03 12:00"), ("05 09:00", "06 12:00")], "nobody works on Wed 3 Mar, Fri 5 Mar or Sat 6 Mar"),
        (
            [("02 06:00", "02 07:00")],
            "nobody qualified works during its window, Tue 2 Mar 06:00–07:00; "
            "the shift of Ann is Tue 2 Mar 08:00–17:00",
        ),
    ],
)
def test_a_job_outside_every_shift_says_so(windows, sentence):
    assert why(week(*windows)) == f"time: {sentence}"


def test_a_job_on_the_day_of_an_absence_is_not_called_a_day_late():
    instance = week(("01 13:00", "01 15:00"))
    plan = trptw.replan(instance, trptw.solve(instance, "greedy"), "2027-03-01 09:00", absent=["Ann"], **QUICK)
    assert plan.outsourced[0].detail.endswith(
        "nobody who could do it is available during its window, Mon 1 Mar 13:00–15:00"
    )


def test_on_a_day_under_way_lateness_counts_from_where_the_technician_is():
    """T1 is at A until 09:10, and B is 20 further on."""
    before = day(job("A", windows=[(490, 490)], duration=60))
    after = replace(before, jobs=[*before.jobs, job("B", at=30, windows=[(500, 560)])])
    (entry,) = trptw.replan(after, planned(before, T1="A"), "08:30", **QUICK).outsourced
    assert entry.detail == "from 08:30 on, T1 comes closest, but even with no further job would start 10 minutes late"


def test_a_stand_in_penalty_is_not_told_as_money():
    sentence = "cheaper: T1 could do it at an extra cost of 5020, which its low priority does not warrant"
    assert why(day(job(penalty=None, priority=1e-3), technician(fixed_cost=5000))) == sentence


def test_the_first_reason_that_applies_is_given():
    instance = on_matrix([[0, None], [None, 0]], {"skills": ["gas"], "load": 2, "windows": [(900, 900)]}, capacity=1)
    codes = []
    for mend in ({}, {"skills": ["gas"]}, {"skills": ["gas"], "capacity": 2}):
        codes.append(why(replace(instance, technicians=[replace(instance.technicians[0], **mend)])).split(":")[0])
    assert codes == ["skills", "capacity", "no_road"]
