"""A planned day is worked at high speed, by phones and boards that ask as often as the real pages do."""

import asyncio
import datetime as dt
import math
import random
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import httpx
import numpy as np

import trptw_cp as trptw
from tests.service.serving import PATIENCE, Server, running, until

_BOARDS, _KILLS, _EDITS = 5, 3, 30
_BOARD_PAUSE, _PHONE_PAUSE = 0.4, 2
_LAST_LOOK_SECONDS = 15
_PROGRESS = {"left": 1, "on_the_way": 1, "started": 2, "under_way": 2, "done": 3}


@dataclass
class _Tap:
    """`sent` is when it was first tried. `seen` has the moment at which each board showed it."""

    id: str
    technician: str
    job: str
    event: str
    at: float
    sent: float = math.inf
    answered: float = math.inf
    seen: dict[int, float] = field(default_factory=dict)


def work(day: trptw.Instance, seconds: float) -> dict[str, Any]:
    """Restarts are in no percentile: only taps between the server's being warm and its next kill are timed."""
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        server = stack.enter_context(running(folder))
        id = server.store(replace(day, date=dt.date.today() + dt.timedelta(1)), time_limit=min(seconds / 10, 10))
        plan = server.finished(id)["plan"]
        until(lambda: server.health()["warm"])
        run = _Run(server, id, _taps(plan), lambda: stack.enter_context(running(folder)))
        asyncio.run(run.whole(seconds))
        kept = {own["id"] for own in run.server.client.get(f"/v1/plans/{id}/reports").json()["reports"]}
        timed = [tap for tap in run.taps if any(up <= tap.sent and tap.answered <= down for up, down in run.uptimes)]
        return {
            "answer": _percentile([tap.answered - tap.sent for tap in timed]),
            "reach": _percentile([run.reach(tap, board) for tap in timed for board in range(_BOARDS)]),
            "kept": [tap.id in kept for tap in run.taps],
            "kills": len(run.uptimes) - 1,
            "versions": len(run.server.client.get(f"/v1/plans/{id}/versions").json()["versions"]),
            "megabytes": sum(file.stat().st_size for file in Path(folder).glob("plans.sqlite3*")) / 1e6,
        }


def _percentile(times: Iterable[float | None]) -> float:
    return float(np.percentile([own for own in times if own is not None] or [math.inf], 95, method="higher"))


def _taps(plan: dict[str, Any]) -> list[_Tap]:
    """Each job takes up to a quarter of an hour longer than was planned, so the afternoon runs late."""
    chance, taps = random.Random(0), []
    for route in plan["routes"]:
        left, delay = route["departure"], 0.0
        for stop in route["stops"]:
            start, delay = stop["start"] + delay, delay + chance.uniform(0, 15)
            for event, at in (("left", left), ("started", start), ("done", end := stop["end"] + delay)):
                taps.append(_Tap(f"{stop['job']} {event}", route["technician"], stop["job"], event, at))
            left = end
    return taps


class _Run:
    def __init__(self, server: Server, id: str, taps: list[_Tap], start_server: Callable[[], Server]) -> None:
        self.server, self.id, self.taps, self._start_server = server, id, taps, start_server
        self.links = server.client.get(f"/v1/plans/{id}/links").json()["technicians"]
        self.uptimes = [[time.monotonic(), math.inf]]
        self._tls = httpx.create_ssl_context()  # it is never used, and each client would take 20 ms to make its own

    async def whole(self, seconds: float) -> None:
        watching = [*map(self._board, range(_BOARDS)), *map(self._phone, self.links.values())]
        watchers = [asyncio.create_task(own) for own in watching]
        vans = (self._van(name, seconds) for name in self.links)
        await asyncio.gather(*vans, self._kill(seconds), self._dispatch(seconds))
        deadline = time.monotonic() + _LAST_LOOK_SECONDS
        while time.monotonic() < deadline and any(len(tap.seen) < _BOARDS for tap in self.taps):
            await asyncio.sleep(0.1)
        for watcher in watchers:
            watcher.cancel()
        with suppress(asyncio.CancelledError):
            await asyncio.gather(*watchers)

    def reach(self, tap: _Tap, board: int) -> float | None:
        """None if the server was killed within the target's two seconds, and before the board had it."""
        seen, down = tap.seen.get(board, math.inf), min(down for _, down in self.uptimes if down >= tap.answered)
        return None if down < min(seen, tap.sent + 2) else seen - tap.sent

    def _client(self) -> httpx.AsyncClient:
        return httpx.AsyncClient(timeout=PATIENCE, trust_env=False, verify=self._tls)

    async def _ask(self, client: httpx.AsyncClient, method: str, path: str, **more: Any) -> httpx.Response:
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                return await client.request(method, self.server.url + path, **more)
            await asyncio.sleep(random.uniform(0, _PHONE_PAUSE))
        raise TimeoutError("the service never came back")

    async def _van(self, name: str, seconds: float) -> None:
        """People do not all set off in the same instant, as a plan has them do."""
        first, last = min(tap.at for tap in self.taps), max(tap.at for tap in self.taps)
        began = time.monotonic() + random.Random(name).uniform(0, seconds / 30)
        async with self._client() as client:
            for tap in (tap for tap in self.taps if tap.technician == name):
                await asyncio.sleep(began + seconds * (tap.at - first) / (last - first) - time.monotonic())
                told = {"id": tap.id, "job": tap.job, "event": tap.event, "at": tap.at}
                tap.sent = time.monotonic()
                (await self._ask(client, "POST", f"{self.links[name]}/reports", json=told)).raise_for_status()
                tap.answered = time.monotonic()

    async def _phone(self, link: str) -> None:
        await asyncio.sleep(random.uniform(0, _PHONE_PAUSE))
        async with self._client() as client:
            tag = ""
            while True:
                tag = (await self._ask(client, "GET", f"{link}/day", headers={"If-None-Match": tag})).headers["ETag"]
                await asyncio.sleep(_PHONE_PAUSE)

    async def _board(self, number: int) -> None:
        async with self._client() as client:
            stamp = ""
            while True:
                answer = await self._ask(client, "GET", f"/v1/board/{self.id}", params={"seen": stamp})
                shown, now = answer.raise_for_status().json(), time.monotonic()
                stamp = shown["stamp"]
                if view := shown.get("view"):
                    progress = {job["id"]: _PROGRESS.get(job.get("state"), 0) for job in view["jobs"]}
                    for tap in self.taps:
                        if tap.sent < now and progress[tap.job] >= _PROGRESS[tap.event]:
                            tap.seen.setdefault(number, now)
                await asyncio.sleep(_BOARD_PAUSE)

    async def _dispatch(self, seconds: float) -> None:
        """A dispatcher locks one route after another, and each lock is a version."""
        async with self._client() as client:
            for name in list(self.links)[:_EDITS]:
                await asyncio.sleep(seconds / _EDITS)
                version = (await self._ask(client, "GET", f"/v1/plans/{self.id}/versions")).json()["current"]
                lock = {"version": version, "key": "locked_routes", "name": name, "locked": True}
                await self._ask(client, "POST", f"/v1/board/{self.id}/lock", json=lock)

    async def _kill(self, seconds: float) -> None:
        for _ in range(_KILLS):
            await asyncio.sleep(seconds / (_KILLS + 2))
            self.uptimes[-1][1] = time.monotonic()
            self.server.process.kill()
            self.server = await asyncio.to_thread(self._start_server)
            await asyncio.to_thread(until, lambda: self.server.health()["warm"])
            self.uptimes.append([time.monotonic(), math.inf])
