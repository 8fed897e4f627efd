"""The application is called in this process, with no socket and no workers."""

import asyncio
import gzip

import httpx
import pytest

from tests.cli.running import run
from trptw_cp.service.app import create_app
from trptw_cp.service.config import Config, Limits


@pytest.fixture
def app_with(tmp_path):
    def make(**settings):
        app = create_app(Config(tmp_path, **settings))

        async def send(method, path, **request):
            async with httpx.AsyncClient(
                transport=httpx.ASGITransport(app), base_url="http://localhost:8080"
            ) as client:
                return await client.request(method, path, **request)

        return lambda *line, **request: asyncio.run(send(*line, **request))

    return make


def test_another_host_needs_a_token(tmp_path, monkeypatch):
    monkeypatch.delenv("TRPTW_TOKEN", raising=False)
    monkeypatch.setattr("trptw_cp.service.app.serve", lambda *_: pytest.fail("it would have listened"))
    result = run("serve", "--host", "0.0.0.0", "--data", tmp_path)
    assert (result.exit_code, "TRPTW_TOKEN" in result.stderr) == (2, True)


def test_with_a_token_only_health_and_the_board_are_open(app_with):
    call, right = app_with(token="secret"), {"Authorization": "Bearer secret"}
    paths = call("GET", "/openapi.json", headers=right).json()["paths"]
    routes = [(method, path) for path in paths for method in paths[path]] + [("get", "/openapi.json")]
    for headers in ({}, {"Authorization": "Bearer secre"}, {"Authorization": "Basic secret"}):
        assert [route for route in routes if call(*route, headers=headers).status_code != 401] == [("get", "/health")]
    assert call("GET", "/v1/plans", headers=right | {"Host": "planner.example"}).status_code == 200


def test_without_a_token_only_programs_and_its_own_page_are_answered(app_with):
    call = app_with()
    own = [{}, {"Origin": "http://localhost:8080", "Sec-Fetch-Site": "same-origin"}, {"Host": "[::1]:8080"}]
    foreign = [
        {"Origin": "http://other.example"},
        {"Origin": "http://localhost:3000"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Host": "other.example:8080", "Origin": "http://other.example:8080"},
        {"Host": "127.0.0.1.other.example"},
    ]
    statuses = [call("GET", "/v1/plans", headers=headers).status_code for headers in own + foreign]
    assert statuses == [200] * len(own) + [403] * len(foreign)


def test_a_body_is_limited_however_it_is_sent(app_with):
    call, large, packed = app_with(limits=Limits(body_megabytes=1)), bytes(2**20 + 1), {"Content-Encoding": "gzip"}

    async def in_chunks():
        yield large

    for request in ({"content": large}, {"content": in_chunks()}, {"content": gzip.compress(large), "headers": packed}):
        assert call("POST", "/v1/solve", **request).status_code == 413
    for broken in (b"{}", gzip.compress(b"{}")[:-4]):
        assert call("POST", "/v1/solve", content=broken, headers=packed).status_code == 400
