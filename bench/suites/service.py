"""The HTTP service, as its callers meet it."""

import random
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import trptw_cp as trptw
from bench.days import Day, generated
from bench.lab import Lab
from bench.solvers import TRPTW
from bench.tables import at_least, at_most, targets
from trptw_cp.batch.indicators import Score

_MS = "{:.0f} ms"
_PAIRS = 15
_QUESTIONS = 40
_REQUESTS = 1000
_FUZZ_SECONDS = 60


def under_load(lab: Lab) -> Iterator[str]:
    """`trptw serve` with its defaults: its overhead, its quick answers, kills, generated requests and its memory"""
    small, large = generated(20, 1701, provable=True), generated(400, 1702, "lat_lon", "breaks", technicians=45)

    def figures(day: Day, label: str, expected: float, measure: Callable[[], dict[str, Any]]) -> dict[str, Any]:
        score = lab.measure(day, TRPTW, f"service, {label}", expected, lambda: Score("", TRPTW, stats=measure()))
        return dict(score.stats) if score else {}

    rows = []
    if calm := figures(large, "answers", 60, partial(_answers, small.instance, large.instance, lab.time_scale)):
        rows += [
            at_most("A warm solve of 20 jobs, beyond the library call, median:", [calm["overhead"]], 50, _MS),
            at_most("Ten slots on 400 jobs, 95th percentile:", [calm["slots"]], 300, _MS),
            at_most("A drag's verdict, 95th percentile:", [calm["verdict"]], 150, _MS),
            at_most("Remedies, 95th percentile:", [calm["remedies"]], 3000, _MS),
            at_most("The slowest `/health` while every worker solves:", [calm["health"]], 100, _MS),
            at_most("Growth of all its processes over 1,000 requests:", [calm["growth"]], 0.02, "{:.1%}"),
        ]
    if killed := figures(small, "kills", 70, partial(_kills, lab.time_scale)):
        target = (
            f"Days done and valid, after {killed['servers']} kills of the server and {killed['workers']} of a worker"
        )
        rows.append(at_least(target, killed["valid"]))
    if statuses := figures(small, "generated requests", _FUZZ_SECONDS, partial(_generated, lab.time_scale)):
        outcomes = (int(status) < 500 for status in Counter(statuses).elements())
        rows.append(at_least("Requests generated from OpenAPI that give no 5xx", outcomes))
    yield targets(*rows)


def _kills(scale: float) -> dict[str, Any]:
    from bench.service_kills import survive

    return survive(days=200, clients=20, time_limit=0.25 * scale)


def _generated(scale: float) -> dict[str, Any]:
    from bench.service_requests import statuses

    return statuses(_FUZZ_SECONDS * scale)


def _answers(small: trptw.Instance, large: trptw.Instance, scale: float) -> dict[str, Any]:
    from tests.service.serving import running, until

    with tempfile.TemporaryDirectory() as folder, running(folder) as server:
        until(lambda: server.health()["warm"])
        figures = {"overhead": _overhead(server, small)}
        figures |= _questions(server, large, 3 * scale)
        return figures | {"health": _health(server, large), "growth": _growth(server)}


def _milliseconds(call: Callable[[], Any]) -> float:
    began = time.perf_counter()
    answer = call()
    took = 1000 * (time.perf_counter() - began)
    if hasattr(answer, "raise_for_status"):
        answer.raise_for_status()
    return took


def _overhead(server: Any, day: trptw.Instance) -> float:
    """A work limit makes both do the same work."""
    over_http = partial(server.client.post, "/v1/solve?work_limit=1", content=day.to_json())
    in_process = partial(trptw.solve, day, work_limit=1)
    return statistics.median(_milliseconds(over_http) - _milliseconds(in_process) for _ in range(_PAIRS))


def _questions(server: Any, day: trptw.Instance, time_limit: float) -> dict[str, float]:
    """Each stateless question has another name for its day, so that no cache of the server's helps it."""
    plan = server.finished(id := server.store(day, time_limit=time_limit))["plan"]
    chance, document, post = random.Random(0), day.to_dict(), server.client.post
    left_out = [entry["job"] for entry in plan["outsourced"]]
    served = [stop["job"] for route in plan["routes"] for stop in route["stops"]]
    windows = [[480 + 50 * number, 600 + 50 * number] for number in range(10)]

    def ask(route: str, **question: Any) -> Any:
        return post(route, json={"day": document | {"name": str(chance.random())}, "plan": plan, **question})

    def drag() -> Any:
        move = {"job": chance.choice(served), "shift": chance.randrange(len(day.technicians))}
        return post(f"/v1/board/{id}/verdicts", json={"version": 1, "moves": [move]})

    questions = {
        "slots": lambda: ask("/v1/slots", job=chance.choice(document["jobs"]) | {"id": "new"}, windows=windows),
        "verdict": drag,
        "remedies": lambda: ask("/v1/remedies", job=chance.choice(left_out)),
    }
    counts = dict.fromkeys(questions, _QUESTIONS) | {"remedies": _QUESTIONS // 2}
    times = {name: [_milliseconds(question) for _ in range(counts[name])] for name, question in questions.items()}
    return {name: float(np.percentile(taken, 95)) for name, taken in times.items()}


def _health(server: Any, day: trptw.Instance) -> float:
    from tests.service.serving import until

    ids = [server.store(day, time_limit=60) for _ in range(server.health()["workers"])]
    until(lambda: server.health()["solving"] == len(ids))
    times = []
    for _ in range(200):
        times.append(_milliseconds(partial(server.client.get, "/health")))
        time.sleep(0.02)
    for id in ids:
        server.client.delete(f"/v1/plans/{id}")
    return max(times)


def _growth(server: Any) -> float:
    """The share by which resident memory grows, after 200 requests to settle. No day is sent twice."""
    import psutil

    def resident_after(seeds: range) -> int:
        for seed in seeds:  # five requests each
            day = trptw.generate(8, 2, seed).to_dict()
            plan = server.client.post("/v1/solve?time_limit=0.05", json=day).raise_for_status().json()
            server.client.post("/v1/check", json={"day": day, "plan": plan}).raise_for_status()
            id = server.client.post("/v1/plans?time_limit=0.05", json=day).json()["id"]
            server.client.get(f"/v1/plans/{id}/events").raise_for_status()
            server.client.get(f"/v1/plans/{id}").raise_for_status()
        own = psutil.Process(server.process.pid)
        return sum(process.memory_info().rss for process in [own, *own.children()])

    before = resident_after(range(40))
    return resident_after(range(40, 40 + _REQUESTS // 5)) / before - 1
