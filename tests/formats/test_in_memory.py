"""Days and plans as dicts and JSON strings."""

import datetime as dt
import json

import numpy as np
import pytest

import trptw_cp as trptw
from tests.report.plans import awkward, odd_plans, tuesday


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


@pytest.mark.parametrize("plan", [tuesday(), awkward(), *odd_plans().values()])
def test_days_and_plans_come_back_whole(plan):
    day = plan.instance
    assert trptw.read(day.to_dict()) == trptw.Instance.from_json(day.to_json()) == day
    assert trptw.read_plan(plan.to_dict(), day) == trptw.Plan.from_json(plan.to_json().encode(), day) == plan
    assert json.loads(json.dumps(plan.to_dict(), allow_nan=False))["stats"] == plan.stats


def test_the_text_is_that_of_the_file_and_is_never_taken_for_a_path(tmp_path):
    day, path = tuesday().instance, tmp_path / "day.json"
    trptw.write(day, path)
    assert path.read_text(encoding="utf-8") == day.to_json()
    with pytest.raises(trptw.InputError, match="the JSON, line 1: not valid JSON"):
        trptw.Instance.from_json(str(path))


@pytest.mark.parametrize("text", ["", "[]", '{"jobs": ', "PK\x03\x04", b"\xff\xfe\x00", '{"a": "\ud800"}', None, {}])
@pytest.mark.parametrize("kind", [trptw.Instance, trptw.Plan])
def test_text_that_is_neither_is_refused(kind, text):
    with pytest.raises(trptw.InputError, match="JSON"):
        kind.from_json(text)


@pytest.mark.parametrize("reader", [trptw.read, trptw.read_plan])
def test_json_given_as_a_path_is_told_where_to_go(reader):
    with pytest.raises(trptw.InputError, match=r"from_json\(text\)") as refusal:
        reader(tuesday().to_json())
    assert len(str(refusal.value)) < 200
