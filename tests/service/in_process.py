"""The service inside the test's own process, with threads for workers, so that it starts and restarts at once."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from starlette.testclient import TestClient

from tests.service.serving import Server
from trptw_cp.service.app import create_app
from trptw_cp.service.config import Config


class _Threads(ThreadPoolExecutor):
    close = ThreadPoolExecutor.shutdown


@contextmanager
def in_process(folder):
    with pytest.MonkeyPatch.context() as patch:
        for module, warming in (("desk", "warm_desk"), ("solvers", "warm_solver")):
            patch.setattr(f"trptw_cp.service.{module}.LocalProcesses", _Threads)
            patch.setattr(f"trptw_cp.service.{module}.{warming}", None)
        with TestClient(create_app(Config(folder, workers=1)), base_url="http://localhost") as client:
            yield Server("http://localhost", client, None)
