"""Random requests in VROOM's own format, which both solvers read for themselves."""

import json
import math
import random
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import trptw_cp as trptw
from trptw_cp.batch.indicators import Score
from trptw_cp.formats.vroom import solution
from trptw_cp.vroom_requests import read_request

Request = dict[str, Any]

_HOUR, _DAY = 3600, 86_400
_KEYS = (
    "setup", "per_type", "max_travel_time", "max_distance", "breaks", "speed_factor", "profile", "per_hour", "per_km",
    "per_task_hour", "capacity", "same_id", "weeks", "fixed", "priority", "skills",
)  # fmt: skip
_METRES_A_SECOND = {"car": 11, "bike": 5}


def random_request(jobs: int, seed: int) -> Request:
    """A town of 30 km with a vehicle for every six jobs. Each key is in about two requests in five."""
    rng = random.Random(seed)
    keys = {key for key in _KEYS if rng.random() < 0.4}
    vehicles, days = max(2, jobs // 6), [0, 27 * _DAY] if "weeks" in keys else [0]
    points = [(rng.uniform(0, 30_000), rng.uniform(0, 30_000)) for _ in range(vehicles + jobs * 4 // 5)]
    metres = [[round(rng.uniform(1.2, 1.4) * math.dist(a, b)) for b in points] for a in points]
    return {
        "vehicles": [_vehicle(rng, keys, number, days[number % len(days)]) for number in range(vehicles)],
        "jobs": [_job(rng, keys, n, rng.randrange(vehicles, len(points)), rng.choice(days)) for n in range(jobs)],
        "matrices": {
            profile: {"distances": metres, "durations": [[round(leg / speed) for leg in row] for row in metres]}
            for profile, speed in _METRES_A_SECOND.items()
        },
    }


def _chosen(keys: set[str], **parts: Request) -> Request:
    return {name: value for key, part in parts.items() if key in keys for name, value in part.items()}


def _vehicle(rng: random.Random, keys: set[str], number: int, midnight: int) -> Request:
    def hours(first: float, last: float) -> list[int]:
        return [midnight + int(first * _HOUR), midnight + int(last * _HOUR)]

    breaks = [
        {"id": 1, "service": 900, "time_windows": [hours(9.5, 10.5)]},
        {"id": 2, "service": 1800, "time_windows": [hours(11.5, 12), hours(13, 13.5)]},
    ]
    costs = _chosen(
        keys,
        per_hour={"per_hour": rng.choice([1800, 3600, 5400])},
        per_km={"per_km": rng.choice([20, 50, 90])},
        per_task_hour={"per_task_hour": rng.choice([360, 720, 1080])},
        fixed={"fixed": rng.choice([1000, 2000, 4000])},
    )
    own = _chosen(
        keys,
        per_type={"type": rng.choice(["senior", "junior"])},
        max_travel_time={"max_travel_time": rng.randint(5400, 10_800)},
        max_distance={"max_distance": rng.randint(60_000, 120_000)},
        breaks={"breaks": breaks},
        speed_factor={"speed_factor": rng.choice([0.8, 1, 1.25])},
        profile={"profile": rng.choice(["car", "car", "bike"])},
        capacity={"capacity": [rng.randint(14, 30), rng.randint(14, 30)]},
        same_id={"id": number // 2},
        skills={"skills": rng.sample(range(4), 3)},
    )
    return {"id": number, "start_index": number, "end_index": number, "time_window": hours(8, 17), "costs": costs} | own


def _job(rng: random.Random, keys: set[str], number: int, row: int, midnight: int) -> Request:
    opens, service = midnight + rng.randint(8, 14) * _HOUR, rng.choice([900, 1800, 2700])
    window = [opens, opens + rng.choice([2, 4, 8]) * _HOUR]
    own = _chosen(
        keys,
        setup={"setup": rng.choice([300, 600])},
        per_type={"service_per_type": {"junior": service * 3 // 2}, "setup_per_type": {"junior": 600}},
        capacity={"delivery": [rng.randint(0, 4), rng.randint(0, 4)]},
        priority={"priority": rng.randint(0, 100)},
        skills={"skills": [rng.randrange(4)]},
    )
    return {"id": number, "location_index": row, "service": service, "time_windows": [window]} | own


def answer(solver: str, request: Request, seconds: float, cores: int) -> Score:
    """Both plans pass our checker, and are priced alike. The cost is VROOM's, without penalties."""
    began = time.perf_counter()
    if solver == "vroom":
        theirs = _by_vroom(request, seconds, cores)
        took = time.perf_counter() - began
        plan = trptw.read_plan(theirs, day := read_request(request))
    else:
        day = read_request(request)
        plan = trptw.solve(day, time_limit=max(seconds / 2, began + seconds - time.perf_counter()), workers=cores)
        took = time.perf_counter() - began
    if violations := trptw.check(day, plan):
        return Score("", solver, str(violations[0]), seconds=took)
    summary = solution.document(plan)["summary"]
    stats = {"priority": summary["priority"], "left_out": sorted(entry.job for entry in plan.outsourced)}
    return replace(Score.of("", solver, plan), cost=summary["cost"], lower_bound=None, seconds=took, stats=stats)


def _by_vroom(request: Request, seconds: float, cores: int) -> Request:
    import vroom

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "request.json").write_text(json.dumps(request))
        model = vroom.Input.from_json(path)
    return model.solve(5, nb_threads=cores, timeout=timedelta(seconds=seconds)).to_dict()
