"""A real `trptw serve`, on a port of its own choosing."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx

import trptw_cp

PATIENCE = 200  # seconds: the first start on a machine compiles the solver


@dataclass
class Server:
    url: str
    client: httpx.Client
    process: subprocess.Popen

    def finished(self, id, **params):
        """The plan's answer, once it is done or has failed."""
        return self.reaching(id, lambda answer: answer["state"] in ("done", "failed"), **params)

    def store(self, day, **params):
        answer = self.client.post("/v1/plans", json=day.to_dict(), params=params)
        assert answer.status_code == 202, answer.text
        return answer.json()["id"]

    def health(self):
        return self.client.get("/health").json()

    def reaching(self, id, wanted, **params):
        return until(lambda: wanted(answer := self.client.get(f"/v1/plans/{id}", params=params).json()) and answer)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


@contextmanager
def running(folder, *flags):
    command = [sys.executable, "-m", "trptw_cp", "serve", "--port", "0", "--data", str(folder), *flags]
    environment = {name: value for name, value in os.environ.items() if name != "TRPTW_TOKEN"}
    environment["PYTHONPATH"] = str(Path(trptw_cp.__file__).parents[1])
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:")
            with httpx.Client(base_url=url, timeout=PATIENCE, trust_env=False) as client:
                yield Server(url, client, process)
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(20)
            process.kill()
