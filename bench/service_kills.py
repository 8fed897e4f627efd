"""Many clients send days to a service whose server and workers are killed meanwhile."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Any

import httpx
import psutil

import trptw_cp as trptw
from tests.service.serving import PATIENCE, Server, running, until

_WORKER_KILLS = 5


def survive(days: int, clients: int, time_limit: float) -> dict[str, Any]:
    """For each accepted day, whether it ended done with a valid plan; and the numbers of kills."""
    sent, accepted = [trptw.generate(40, seed=seed) for seed in range(days)], {}
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack, ThreadPoolExecutor(clients) as pool:
        servers = [stack.enter_context(running(folder))]

        def send(day: trptw.Instance) -> None:
            deadline = time.monotonic() + PATIENCE
            while time.monotonic() < deadline:
                server = until(lambda: servers[-1].process.poll() is None and servers[-1])
                try:
                    answer = server.client.post("/v1/plans", content=day.to_json(), params={"time_limit": time_limit})
                except httpx.TransportError:
                    continue
                accepted[answer.raise_for_status().json()["id"]] = day
                return
            raise TimeoutError("the service never took the day")

        def restart() -> None:
            servers[-1].process.kill()
            servers[-1].process.wait()
            servers.append(stack.enter_context(running(folder)))

        def wait_until_left(share: float) -> None:
            until(lambda: (load := servers[-1].health())["queued"] + load["solving"] <= share * days)

        until(lambda: servers[-1].health()["warm"])
        sending = pool.map(send, sent)
        until(lambda: len(accepted) >= days // 3)
        restart()
        list(sending)
        workers = 0
        for kill in range(_WORKER_KILLS):
            wait_until_left(0.85 - 0.15 * kill)
            workers += _kill_a_solver(servers[-1])
            if kill == _WORKER_KILLS // 2:
                restart()
        valid = [_is_valid(day, servers[-1].finished(id)) for id, day in accepted.items()]
        return {"valid": valid, "servers": len(servers) - 1, "workers": workers}


def _kill_a_solver(server: Server) -> bool:
    """The busiest of the server's own workers, unless no solve is left."""
    until(lambda: server.health()["warm"])
    before = {child: child.cpu_times().user for child in psutil.Process(server.process.pid).children()}
    time.sleep(0.2)
    if is_solving := server.health()["solving"] > 0:
        max(before, key=lambda child: child.cpu_times().user - before[child]).kill()
    return is_solving


def _is_valid(day: trptw.Instance, answer: dict[str, Any]) -> bool:
    return answer["state"] == "done" and not trptw.check(day, trptw.read_plan(answer["plan"], day))
