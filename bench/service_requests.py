"""Requests that Schemathesis generates from the service's OpenAPI description, valid and not."""

import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from typing import Any

import requests
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable

import trptw_cp as trptw
from tests.service.serving import Server, running, until
from trptw_cp.basics.extras import import_extra

_EXAMPLES = 10


def statuses(seconds: float) -> dict[str, int]:
    """How often each status was answered. Every operation has an equal share of the time."""
    schemathesis = import_extra("schemathesis", "bench", "this suite")
    seen: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder, running(folder, "--max-time", "1") as server:
        until(lambda: server.health()["warm"])
        schema = schemathesis.openapi.from_dict(server.client.get("/openapi.json").json())
        operations = [result.ok() for result in schema.get_all_operations()]
        for operation in operations:
            server.finished(id := server.store(trptw.generate(6, 2)))
            for mode in schemathesis.GenerationMode:
                deadline = time.monotonic() + seconds / len(operations) / 2
                seen += _send(server, operation.as_strategy(generation_mode=mode), id, deadline)
    return dict(seen)


def _send(server: Server, cases: Any, id: str, deadline: float) -> Counter[str]:
    """Most cases are pointed at a real plan and version, or nearly all would end at a 404."""
    seen: Counter[str] = Counter()
    session = requests.Session()
    session.trust_env = False

    @settings(
        max_examples=200,
        deadline=None,
        database=None,
        derandomize=True,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(cases)
    def send(case: Any) -> None:
        if seen.total() >= _EXAMPLES and time.monotonic() > deadline:
            raise _Enough
        if seen.total() % 5 and "id" in (case.path_parameters or {}):
            case.path_parameters["id"] = id
            if isinstance(case.body, dict) and "version" in case.body:
                case.body["version"] = server.client.get(f"/v1/plans/{id}").json().get("current")
        answer = case.call(base_url=server.url, session=session, timeout=60, allow_redirects=False)
        seen[str(answer.status_code)] += 1
        if answer.status_code >= 500:
            print(f"{answer.status_code} from {case.as_curl_command()}", file=sys.stderr)

    with session, suppress(_Enough, Unsatisfiable):
        send()
    return seen


class _Enough(BaseException):
    """Hypothesis would take an ordinary exception for a failure, and repeat the request."""
