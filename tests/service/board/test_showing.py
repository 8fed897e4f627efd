import mimetypes
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.service.board.street import ANN, BOB, FAR, solved, street
from tests.service.in_process import in_process
from trptw_cp.service.board import view


@pytest.fixture
def server(tmp_path):
    with in_process(tmp_path) as started:
        yield started


def start(server, id, job=FAR):
    told = {"id": "tap", "job": job, "event": "started", "at": 545}
    server.client.post(f"/v1/plans/{id}/reports", json=told).raise_for_status()


def test_five_boards_share_one_view_of_each_state(server, monkeypatch):
    def five_look():
        with ThreadPoolExecutor(5) as boards:
            return set(boards.map(lambda _: server.client.get(f"/v1/board/{id}").json()["stamp"], range(5)))

    id, made, make = solved(server, street()), [], view.view
    monkeypatch.setattr(view, "view", lambda *given: made.append(1) or make(*given))
    (stamp,) = five_look()
    assert server.client.get(f"/v1/board/{id}?seen={stamp}").json() == {"stamp": stamp, "progress": None}
    start(server, id)
    assert (len(five_look()), len(made)) == (1, 2)


def test_a_preview_cannot_take_a_job_from_someone_who_has_since_begun_it(server):
    board = f"/v1/board/{(id := solved(server, street()))}"
    server.client.post(f"{board}/replan", json={"version": 1, "absent": [BOB]})
    (route,) = [own for own in server.finished(id, version=2)["plan"]["routes"] if own["stops"]]
    assert (route["technician"], len(route["stops"])) == (ANN, 3)
    start(server, id)
    refused = server.client.post(f"{board}/accept", json={"version": 2})
    assert (refused.status_code, f"{BOB} has begun {FAR}" in refused.json()["error"]) == (409, True)


def test_scripts_and_styles_have_their_types_whatever_the_system_says(tmp_path):
    for suffix in (".js", ".css"):
        mimetypes.add_type("text/plain", suffix)
    with in_process(tmp_path) as server:
        names = "main.js", "report/map.js", "board.css"
        types = [server.client.get(f"/static/{name}").headers["content-type"].partition(";")[0] for name in names]
    assert types == ["text/javascript", "text/javascript", "text/css"]
