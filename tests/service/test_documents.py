import json
from dataclasses import replace

import numpy as np
import pytest

import trptw_cp as trptw
from trptw_cp.formats.in_memory import JsonText
from trptw_cp.service import questions
from trptw_cp.service.config import Limits
from trptw_cp.service.documents import Reader

HOME, NEAR, FAR = ({"lat": 50 + step / 100, "lon": 4} for step in range(3))
DAY = {
    "technicians": [{"id": "Ann", "start": HOME, "shift": [480, 720]}],
    "jobs": [{"id": "boiler", "place": NEAR, "duration": 60, "penalty": 100}],
}
CALL = {"id": "call", "place": FAR, "duration": 30, "penalty": 100}


class Roads:
    """Every leg is 7 km and 10 minutes."""

    def __init__(self, url):
        pass

    def table(self, places):
        legs = 1 - np.eye(len(places))
        return 7000 * legs, 600 * legs


@pytest.fixture
def reader(monkeypatch):
    monkeypatch.setattr(trptw, "Osrm", Roads, raising=False)
    return Reader(Limits(), "the stand-in")


def test_the_road_server_serves_days_on_the_globe_and_vroom_problems(reader):
    vroom = {"vehicles": [{"id": 1, "start": [4, 50]}], "jobs": [{"id": 1, "location": [4, 50.1]}]}
    assert reader.read(JsonText(json.dumps(DAY))).travel.durations.max() == 10
    assert reader.read(JsonText(json.dumps(vroom))).travel.durations.max() == 600
    assert not reader.read(JsonText(trptw.generate(3).to_json())).travel.has_matrices


def test_a_new_job_gets_its_roads(reader):
    day, plan = reader.read(JsonText(json.dumps(DAY))), {"routes": [{"technician": "Ann", "stops": ["boiler"]}]}
    for sent in (DAY, day.to_dict()):
        asked = json.dumps({"day": sent, "plan": plan, "job": CALL, "windows": [[480, 720]]})
        assert [slot["added_cost"] for slot in json.loads(questions.slots(reader, asked.encode()))["slots"]] == [7]
    call = replace(day.jobs[0], id="call", place=trptw.Place(**FAR))
    assert reader.with_jobs(day, [call]).travel.distances.shape == (3, 3)
