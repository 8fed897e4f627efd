import json

import pytest

import trptw_cp as trptw
from tests.service.days import CALL, DAY, ENDLESS, FOREVER, SMALL


@pytest.fixture
def solved(server):
    server.finished(id := server.store(SMALL))
    return id


def events(lines):
    for line in lines:
        if line.startswith("event: "):
            yield line.removeprefix("event: "), json.loads(next(lines).removeprefix("data: "))


def test_a_stored_day_is_solved_listed_and_forgotten(server, solved):
    assert server.client.get(f"/v1/plans/{solved}").json()["plan"]["cost"] == 60
    assert trptw.read(server.client.get(f"/v1/plans/{solved}/day").json()) == SMALL
    assert server.client.get("/v1/plans").json()["plans"][0]["id"] == solved
    assert server.client.delete(f"/v1/plans/{solved}").status_code == 204
    assert server.client.get(f"/v1/plans/{solved}").status_code == 404


def test_a_solve_shows_its_progress_and_a_stop_keeps_the_best(server):
    id = server.store(ENDLESS, **FOREVER)
    with server.client.stream("GET", f"/v1/plans/{id}/events") as stream:
        heard = events(stream.iter_lines())
        assert next(name for name, news in heard if news["cost"]) == "progress"
        so_far = server.reaching(id, lambda answer: answer["plan"])
        assert (so_far["state"], trptw.check(ENDLESS, trptw.read_plan(so_far["plan"], ENDLESS))) == ("solving", [])
        stopped = server.client.post(f"/v1/plans/{id}/stop").json()
        name, last = list(heard)[-1]
    assert (name, stopped["state"]) == ("done", "done")
    assert last["cost"] == stopped["plan"]["cost"] <= so_far["plan"]["cost"]


def test_a_full_queue_is_429_and_a_queued_plan_can_be_stopped(server):
    server.finished(server.store(SMALL))  # so that the queue is empty
    ids = [server.store(ENDLESS, **FOREVER), *(server.store(SMALL) for _ in range(3))]
    for route in ("/v1/plans", "/v1/solve"):
        refused = server.client.post(route, json=DAY)
        assert (refused.status_code, "Retry-After" in refused.headers) == (429, True)
    assert server.client.post(f"/v1/plans/{ids[1]}/replan", json={"now": 480}).status_code == 409
    assert server.client.post(f"/v1/plans/{ids[1]}/stop").json()["state"] == "done"
    server.client.delete(f"/v1/plans/{ids[0]}")
    assert server.finished(ids[3])["plan"]["cost"] == 60


def test_a_replan_is_a_new_version_that_can_be_undone(server, solved):
    route = f"/v1/plans/{solved}"
    assert server.client.post(f"{route}/replan", json={"now": "08:00", "jobs": [CALL]}).json()["version"] == 2
    stops = server.finished(solved)["plan"]["routes"][0]["stops"]
    assert {stop["job"] for stop in stops} == {"boiler", "call"}
    assert server.client.post(f"{route}/replan", json={"now": "09:00", "version": 1}).status_code == 409
    assert server.client.post(f"{route}/undo", json={"version": 2}).json()["version"] == 1
    assert len(server.client.get(f"{route}/day").json()["jobs"]) == 2


def test_a_preview_changes_nothing_until_it_is_accepted(server, solved):
    route = f"/v1/plans/{solved}"
    server.client.post(f"{route}/replan", json={"now": 480, "absent": ["Ann"], "preview": True})
    assert server.finished(solved, version=2)["plan"]["cost"] == 150
    assert server.client.get(route).json()["plan"]["cost"] == 60
    server.client.post(f"{route}/accept", json={"version": 2})
    assert server.client.get(route).json()["plan"]["cost"] == 150


def test_an_absence_may_have_an_end(server, solved):
    server.client.post(f"/v1/plans/{solved}/replan", json={"now": 480, "absent": ["Ann"], "absent_until": 3000})
    assert server.finished(solved)["plan"]["stats"]["replan"]["back"] == {"Ann": 3000}


def test_a_replan_with_wrong_news_is_refused_and_leaves_no_version(server, solved):
    answer = server.client.post(f"/v1/plans/{solved}/replan", json={"now": 480, "absent": ["Anne"]})
    assert (answer.status_code, 'The nearest is "Ann"' in answer.json()["error"]) == (422, True)
    assert len(server.client.get(f"/v1/plans/{solved}/versions").json()["versions"]) == 1
