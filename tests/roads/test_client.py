"""Against servers that misbehave."""

import json
import socket
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler

import pytest

import trptw_cp as trptw
from tests.roads.serving import serving
from tests.roads.town import corner, day_at

DAY = day_at(corner(1, 1))
TABLE = json.dumps(
    {"distances": [[0, 1500], [None, -0.1]], "durations": [[0, 90], [None, 0]], "destinations": [{"distance": 1}] * 2}
)


@contextmanager
def answering(*answers):
    """A server with a status, a body and headers for each request in turn. It gives its address and the requests."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, headers = answers[min(len(requests), len(answers) - 1)]
            requests.append(self.path)
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body.encode())

    with serving(Handler) as url:
        yield url, requests


def test_a_busy_server_and_a_broken_answer_are_tried_again():
    with answering((503, "", {}), (200, TABLE[:20], {"Content-Length": "999"}), (200, TABLE, {})) as (url, requests):
        travel = trptw.with_roads(DAY, trptw.Osrm(url)).travel
    assert (len(requests), travel.distances.tolist()) == (3, [[0, 1.5], [float("inf"), 0]])
    assert requests[0].startswith("/table/v1/driving/20.000000,10.000000;")


@pytest.mark.parametrize(
    ("answer", "tries", "message"),
    [
        ((500, "", {}), 4, "4 tries .HTTP 500"),
        ((404, "nothing here", {}), 1, "HTTP 404 nothing here"),
        ((200, "<html>", {}), 1, "Is it an OSRM server"),
        ((200, TABLE.replace("[0, 90], ", ""), {}), 1, "Is it an OSRM server"),
        ((302, "", {"Location": "/elsewhere?key=secret"}), 1, "HTTP 302 and redirects to http://.*/elsewhere. Red"),
        ((308, "", {"Location": "/osrm/table/v1/driving/1,2"}), 1, "to http://.*/osrm. .*give its address instead"),
        ((429, "", {}), 4, "limits how often it may be asked.* Wait a few minutes, or use a server of your own"),
        ((400, '{"code": "NoSegment"}', {}), 1, "no road near one of the places.* Check the coordinates"),
    ],
)
def test_a_bad_answer_is_an_error_that_names_the_server_but_not_its_key(answer, tries, message):
    with answering(answer) as (url, requests), pytest.raises(trptw.InputError, match=f"{url}: .*{message}") as error:
        trptw.with_roads(DAY, trptw.Osrm(f"http://{url}/?key=secret"))
    assert len(requests) == tries and requests[0].endswith("&key=secret")
    assert "secret" not in str(error.value)


def test_a_silent_server_times_out():
    with socket.create_server(("127.0.0.1", 0)) as silent, pytest.raises(trptw.InputError, match="timed out"):
        trptw.with_roads(DAY, trptw.Osrm(f"127.0.0.1:{silent.getsockname()[1]}", timeout=0.05))


@pytest.mark.parametrize("url", ["", "file:///roads", "http://", "http://localhost:port", "http://local host"])
def test_what_is_no_servers_address_is_refused_at_once(url):
    with pytest.raises(trptw.InputError, match="like http://localhost:5000"):
        trptw.Osrm(url)


def test_a_day_on_a_plane_has_no_roads():
    with answering((200, TABLE, {})) as (url, requests), pytest.raises(trptw.InputError, match='"lat" and "lon"'):
        trptw.with_roads(day_at((1, 1), home=(0, 0)), trptw.Osrm(url))
    assert not requests


def test_a_server_that_asks_for_a_wait_gets_it(clock):
    with answering((429, "", {"Retry-After": "7"}), (429, "", {"Retry-After": "soon"}), (200, TABLE, {})) as (url, _):
        trptw.with_roads(DAY, trptw.Osrm(url))
    assert clock.now == 7 + 1


def test_a_wait_of_an_hour_is_reported_and_not_sat_out():
    with answering((429, "", {"Retry-After": "3600"})) as (url, _), pytest.raises(trptw.InputError, match="60 minutes"):
        trptw.with_roads(DAY, trptw.Osrm(url))


def test_a_place_that_any_tile_moves_off_its_island_is_unreachable():
    """With tiles of one leg, only the last has the island to itself, and leaves the job there."""

    def leg(source, destination):
        snaps = {"sources": [{"distance": source}], "destinations": [{"distance": destination}]}
        return 200, json.dumps({"distances": [[50]], "durations": [[5]], **snaps}), {}

    answers = *[(400, "TooBig", {})] * 6, leg(1, 1), leg(1, 9000), leg(9000, 1), leg(1, 1)
    with answering(*answers) as (url, _), pytest.warns(UserWarning, match="9.0 km from any road.*unreachable"):
        assert trptw.with_roads(DAY, trptw.Osrm(url)).travel.distances[0, 1] == float("inf")


def test_a_place_that_the_server_finds_no_road_for_is_named_and_asked_about_once():
    refusal = json.dumps({"code": "NoSegment", "message": "Could not find a matching segment for coordinate 1"})
    named = pytest.warns(UserWarning, match='job "J0".*beyond the server.s radius.*unreachable')
    with answering((400, refusal, {}), (200, TABLE, {})) as (url, requests), named:
        day = trptw.with_roads(day_at(trptw.Place(lat=10, lon=120), corner(1, 1)), trptw.Osrm(url))
    assert day.travel.distances[0].tolist() == [0, float("inf"), 1.5]
    assert ["120.0" in request for request in requests] == [True, False]
