"""Days and plans as dicts and JSON strings."""

import datetime as dt

import numpy as np
import pytest

import trptw_cp as trptw


def small_day(**job):
    return {
        "technicians": [{"id": "T", "start": {"x": 0, "y": 0}, "shift": ("08:00", "17:00")}],
        "jobs": [{"id": "A", "place": {"x": 3, "y": 4}, "duration": np.int64(30), **job}],
    }


def test_read_takes_a_dict_with_the_options_of_a_file():
    day = trptw.read(small_day(windows=[["09:00", "10:00"]], skills={"gas"}), speed=5, windows_bound_finish=True)
    assert (day.jobs[0].windows, day.jobs[0].skills, day.travel.speed) == (((540, 570),), ("gas",), 5)


def test_read_plan_takes_a_dict():
    plan = trptw.read_plan({"routes": [{"technician": "T", "stops": ["A"]}]}, trptw.read(small_day()))
    assert plan.cost == 5 + 5


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ({"skils": []}, 'the dict, job "A": unknown key "skils"'),
        ({"load": float("nan")}, "NaN is not a number"),
        ({"load": dt.time(9)}, r"the dict: datetime.time\(9, 0\) has no form in JSON"),
    ],
)
def test_faults_in_a_dict_are_named(job, message):
    with pytest.raises(trptw.InputError, match=message):
        trptw.read(small_day(**job))
