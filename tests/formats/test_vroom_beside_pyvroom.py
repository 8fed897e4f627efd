"""Tiny requests that mix every key, solved by VROOM too, and walked through by VROOM's rules."""

import json
import random
from itertools import pairwise

import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.days import seeds
from trptw_cp.formats.vroom import solution
from trptw_cp.vroom_requests import read_request

ANY_TIME = [0, 2**32]


def random_request(seed):
    rng = random.Random(seed)
    size, dawn, variety = rng.randint(3, 7), rng.choice([0, 1_600_000_000]), rng.choice([0, 0.2, 0.5])
    dimensions, load = rng.randint(1, 2), rng.choice(["delivery", "pickup", "amount"])

    def some(chance=0.5, **keys):
        return {key: value for key, value in keys.items() if rng.random() < chance}

    def matrices():
        kinds = ["durations", "distances", *some(0.2, costs=True)]
        return {kind: [[rng.randint(0, 900) * (a != b) for a in range(size)] for b in range(size)] for kind in kinds}

    def window(earliest, latest, width):
        return [opens := dawn + rng.randint(earliest, latest), opens + rng.randint(width // 3, width)]

    def pause(number, earliest):
        windows = [window(earliest, earliest + 100, 400), *some(variety, second=window(2100, 2200, 300)).values()]
        return {"id": number, "service": rng.randint(0, 300), **some(0.8, time_windows=windows)}

    def vehicle(number):
        ends = some(start_index=rng.randrange(size), end_index=rng.randrange(size)) or {"start_index": 0}
        breaks = [pause(9, 300), *some(variety, second=pause(4, 1200)).values()]
        own = some(time_window=window(0, 300, 9000), skills=[1], max_tasks=rng.randint(1, 4), breaks=breaks)
        own |= some(variety, profile="bike", type="slow", speed_factor=rng.choice([0.7, 1.6]))
        own |= some(variety, max_travel_time=rng.randint(300, 2000), id=0)
        costs = some(fixed=rng.randint(0, 500)) | some(variety, per_task_hour=rng.choice([1000, 3600]))
        if "costs" not in profiles[own.get("profile", "car")]:
            costs |= some(variety, per_hour=rng.choice([0, 37, 1000]), per_km=rng.choice([3, 700]))
            own |= some(variety, max_distance=rng.randint(300, 2000))
        capacity = [rng.randint(3, 9) for _ in range(dimensions)]
        return {"id": number, "description": str(number), "capacity": capacity, "costs": costs, **ends, **own}

    def job(number):
        windows = [window(0, 1500, 900), window(2500, 3500, 900)][: rng.randint(1, 2)]
        own = some(service=rng.randint(0, 600), priority=rng.choice([0, 1, 2, 97]), time_windows=windows)
        own |= some(variety, setup=rng.randint(0, 400), setup_per_type={"slow": 350}, service_per_type={"slow": 500})
        own |= some(0.25, skills=[1]) | {load: [rng.randint(0, 4) for _ in range(dimensions)]}
        return {"id": number, "location_index": rng.randrange(size), **own}

    profiles = {"car": matrices(), "bike": matrices()}
    crew, jobs = range(rng.randint(1, 3)), range(rng.randint(1, 6))
    return {"vehicles": [*map(vehicle, crew)], "jobs": [*map(job, jobs)], "matrices": profiles}


@given(seeds)
def test_vroom_never_beats_a_proven_plan_and_agrees_on_what_routes_cost(tmp_path_factory, seed):
    vroom = pytest.importorskip("vroom", reason="pyvroom, of the bench extra, is not installed")

    def by_vroom(request):
        (path := tmp_path_factory.getbasetemp() / "request.json").write_text(json.dumps(request))
        return vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).to_dict()

    day = read_request(request := random_request(seed))
    plan = trptw.solve(day, workers=1)
    ours, theirs = solution.document(plan), by_vroom(request)
    rounding = 2 * len(request["vehicles"])  # VROOM rounds each route's time, and then its costs

    def rank(solved, slack=0):
        return -solved["summary"]["priority"], solved["summary"]["unassigned"], solved["summary"]["cost"] + slack

    assert plan.status == "optimal" and rank(ours) <= rank(theirs, rounding)
    their_plan = trptw.read_plan(theirs, day)
    assert not trptw.check(day, their_plan)
    retold = solution.document(their_plan)["summary"]
    for key in ("cost", "setup", "service", "duration", "priority", "delivery", "pickup"):
        assert retold[key] == pytest.approx(theirs["summary"][key], abs=rounding), key
    for route in ours["routes"]:
        assert_keeps_vrooms_rules(route, request)


def assert_keeps_vrooms_rules(route, request):
    """To within a second, since times are rounded."""
    vehicle, steps = request["vehicles"][int(route["description"])], route["steps"]
    matrices, kind = request["matrices"][vehicle.get("profile", "car")], vehicle.get("type")
    jobs = [request["jobs"][step["id"]] for step in steps if step["type"] == "job"]
    rows = [vehicle.get("start_index"), *(job["location_index"] for job in jobs), vehicle.get("end_index")]
    totals = {key: sum(m[a][b] for a, b in pairwise(rows) if None not in (a, b)) for key, m in matrices.items()}
    driving = totals["durations"] * round(1 / vehicle.get("speed_factor", 1) + 1e-9, 2)
    assert route["vehicle"] == vehicle["id"] and len(jobs) <= vehicle.get("max_tasks", 99)
    assert route["duration"] == pytest.approx(driving, abs=1) and driving <= vehicle.get("max_travel_time", 1e9) + 1e-6
    assert route["distance"] == totals["distances"] <= vehicle.get("max_distance", 1e9)
    assert all(
        0 <= load <= room for step in steps for load, room in zip(step["load"], vehicle["capacity"], strict=True)
    )
    opens, closes = vehicle.get("time_window", ANY_TIME)
    assert opens <= steps[0]["arrival"] <= steps[-1]["arrival"] <= closes
    breaks = {pause["id"]: pause for pause in vehicle.get("breaks", [])}
    assert [step["id"] for step in steps if step["type"] == "break"] == list(breaks)
    row = rows[0]
    for step, following in pairwise(steps):
        task = request["jobs"][step["id"]] if step["type"] == "job" else breaks.get(step.get("id"), {})
        setup, service = (task.get(f"{key}_per_type", {}).get(kind, task.get(key, 0)) for key in ("setup", "service"))
        assert (step["setup"], step["service"]) == (setup * (task.get("location_index") != row), service)
        row, start = task.get("location_index", row), step["arrival"] + step["waiting_time"]
        drive = following["duration"] - step["duration"]
        assert drive >= 0 and following["arrival"] == pytest.approx(start + step["setup"] + service + drive, abs=1)
        assert step["waiting_time"] >= 0 and any(a <= start <= b for a, b in task.get("time_windows", [ANY_TIME]))
        assert set(task.get("skills", [])) <= set(vehicle.get("skills", []))
