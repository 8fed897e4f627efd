import json
import random
from itertools import pairwise

import pytest
from click.testing import CliRunner
from hypothesis import given

import trptw_cp as trptw
from tests.days import seeds
from tests.public_data import DATA, needs_public_data
from trptw_cp.cli import main
from trptw_cp.formats.vroom import solution

DURATIONS = [[0, 100, 200, 300], [100, 0, 100, 200], [200, 100, 0, 100], [300, 200, 100, 0]]


def problem(vehicle=(), jobs=({}, {}), **top):
    """Places on a line, 100 seconds apart. The vehicle makes a round trip from the first."""
    return {
        "vehicles": [{"id": 7, "start_index": 0, "end_index": 0} | dict(vehicle)],
        "jobs": [{"id": number, "location_index": number} | job for number, job in enumerate(jobs, start=1)],
        "matrices": {"car": {"durations": DURATIONS}},
    } | top


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(document, **options):
        path = tmp_path_factory.getbasetemp() / "problem.json"
        path.write_text(json.dumps(document))
        return trptw.read(path, **options)

    return read


def answer(instance):
    plan = trptw.solve(instance, workers=1)
    assert plan.status == "optimal"
    return json.loads(solution.dumps(plan))


def served(solved):
    return {step["id"] for route in solved["routes"] for step in route["steps"] if step["type"] == "job"}


@needs_public_data
def test_the_command_gives_vrooms_documented_answer():
    result = CliRunner().invoke(main, ["vroom", "-i", str(DATA / "vroom/example_2.json"), "-x", "5", "-l", "1"])
    ours = json.loads(result.stdout)
    del ours["summary"]["computing_times"]
    assert ours == json.loads((DATA / "vroom/example_2_sol.json").read_text())


@needs_public_data
@pytest.mark.parametrize(("name", "refused"), [("example_1", "shipments"), ("example_3", "steps")])
def test_the_command_reports_a_refusal_as_vroom_reports_errors(name, refused):
    result = CliRunner().invoke(main, ["vroom", "-i", str(DATA / f"vroom/{name}.json")])
    assert result.exit_code == json.loads(result.stdout)["code"] == 2
    assert refused in json.loads(result.stdout)["error"]


def test_a_written_solution_checks_against_its_problem(read, tmp_path):
    day = read(problem(matrices={"car": {"durations": DURATIONS, "distances": DURATIONS}}))
    trptw.write(trptw.solve(day), tmp_path / "out.vroom.json")
    plan = trptw.read_plan(tmp_path / "out.vroom.json", day)
    assert (plan.cost, trptw.check(day, plan)) == (400, [])
    trptw.write(day, tmp_path / "day.json")
    assert trptw.read(tmp_path / "day.json").jobs == day.jobs


def test_one_priority_point_outranks_any_number_of_jobs(read):
    jobs = [{"delivery": [1]}, {"delivery": [1]}, {"delivery": [2], "priority": 1}]
    assert served(answer(read(problem({"capacity": [2]}, jobs)))) == {3}


def test_one_more_job_outranks_any_cost(read):
    jobs = [{"delivery": [2], "priority": 2}, {"delivery": [1], "priority": 1}, {"delivery": [1], "priority": 1}]
    assert served(answer(read(problem({"capacity": [2]}, jobs)))) == {2, 3}


def test_a_vehicle_with_no_time_window_reaches_a_timestamp(read):
    solved = answer(read(problem(jobs=[{"time_windows": [[1_600_000_000, 1_600_000_000]]}])))
    assert [step["arrival"] - 1_600_000_000 for step in solved["routes"][0]["steps"]] == [-100, 0, 100]


def test_a_dimension_that_cannot_bind_is_no_obstacle(read):
    jobs = [{"delivery": [1, 1]}, {"delivery": [1, 0], "pickup": [0, 1]}]
    assert answer(read(problem({"capacity": [1, 9]}, jobs)))["summary"]["unassigned"] == 1


def test_coordinates_alone_mean_great_circles_and_a_warning(read):
    """A tenth of a degree north is 11,120 m, which takes 1,112 s at 36 km/h."""
    document = {"vehicles": [{"id": 1, "start": [2, 48]}], "jobs": [{"id": 1, "location": [2, 48.1]}]}
    with pytest.warns(UserWarning, match="great-circle.*--osrm"):
        solved = answer(read(document, speed=36, detour=1))
    assert (solved["summary"]["cost"], solved["summary"]["distance"]) == (1112, 11120)
    assert solved["routes"][0]["steps"][1]["location"] == [2, 48.1]
    assert "location_index" not in solved["routes"][0]["steps"][1]


def test_a_misspelt_key_is_named(read):
    with pytest.warns(UserWarning, match='"time_window".*nearest is "time_windows"'):
        read(problem(jobs=[{"time_window": [0, 5]}]))


def two_vehicles(**second):
    return problem(vehicles=[{"id": 1, "start_index": 0}, {"id": 2, "start_index": 0} | second])


@pytest.mark.parametrize(
    ("document", "named"),
    [
        (problem(shipments=[{}]), "shipments"),
        (problem({"max_travel_time": 9}), "max_travel_time"),
        (problem({"max_distance": 9}), "max_distance"),
        (problem({"costs": {"per_task_hour": 9}}), "per_task_hour"),
        (problem({"costs": {"per_km": 9}}), "per_km"),
        (problem({"breaks": [{"id": 1}, {"id": 2}]}), "several breaks"),
        (problem({"breaks": [{"id": 1, "max_load": [1]}]}), "max_load"),
        (problem({"breaks": [{"id": 1, "time_windows": [[0, 1], [5, 6]]}]}), "time_windows"),
        (problem({"capacity": [1, 1]}, [{"delivery": [1, 1]}] * 2), "several dimensions"),
        (problem({"capacity": [1]}, [{"delivery": [1]}, {"pickup": [1]}]), "pickups and deliveries"),
        (problem(jobs=[{"setup": 5}, {"location_index": 1}]), "setup"),
        (two_vehicles(speed_factor=2), "speed_factor"),
        (two_vehicles(profile="bike"), "profile"),
        (two_vehicles(costs={"per_hour": 1}), "per_hour"),
        (
            two_vehicles(type="slow") | {"jobs": [{"id": 1, "location_index": 1, "service_per_type": {"slow": 9}}]},
            "type",
        ),
        (problem(jobs=[{"delivery": [1]}]), "job 1, field .delivery"),
        (problem(jobs=[{"location_index": 4}]), "job 1, field .location_index"),
        (problem(jobs=[{"priority": 101, "service": -1}]), "service.*\n.*priority"),
        (problem(jobs=[{}, {"id": 1}]), "duplicate id"),
        (problem(matrices={"car": {"durations": [[0, 1], [1]]}}), "row 1"),
        (problem(vehicles=[{"id": 1}]), "neither a start nor an end"),
    ],
)
def test_what_is_not_modelled_or_is_wrong_is_refused_by_name(read, document, named):
    with pytest.raises(trptw.InputError, match=f"problem.json.*{named}"):
        read(document)


def random_problem(seed):
    rng = random.Random(seed)
    size, dawn, load = rng.randint(3, 7), rng.choice([0, 1_600_000_000]), rng.choice(["delivery", "pickup", "amount"])
    kinds = ["durations", *(kind for kind in ("distances", "costs") if rng.random() < 0.3)]
    cells = range(size)
    matrices = {kind: [[rng.randint(0, 900) * (a != b) for a in cells] for b in cells] for kind in kinds}
    prices = {} if "costs" in kinds else {"per_hour": rng.choice([3600, 3600, 1000]), "per_km": 70 * len(kinds[1:])}
    speed = rng.choice([1, 1, 0.7, 1.6])

    def some(**keys):
        return {key: value for key, value in keys.items() if rng.random() < 0.5}

    def window(earliest, latest, width):
        return [opens := dawn + rng.randint(earliest, latest), opens + rng.randint(width // 3, width)]

    def vehicle(number):
        ends = some(start_index=rng.randrange(size), end_index=rng.randrange(size)) or {"start_index": 0}
        pause = {"id": 9, "service": rng.randint(0, 400), **some(time_windows=[window(300, 900, 900)])}
        own = some(time_window=window(0, 300, 5000), skills=[1], max_tasks=rng.randint(1, 4), breaks=[pause])
        costs = prices | some(fixed=rng.randint(0, 500))
        return {"id": number, "capacity": [rng.randint(3, 9)], "speed_factor": speed, "costs": costs, **ends, **own}

    def job(number):
        windows = [window(0, 1500, 900), window(2500, 3500, 900)][: rng.randint(1, 2)]
        own = some(service=rng.randint(0, 600), priority=rng.randint(0, 3), time_windows=windows, **some(skills=[1]))
        return {"id": number, "location_index": rng.randrange(size), load: [rng.randint(0, 4)], **own}

    crew, jobs = range(rng.randint(1, 3)), range(rng.randint(1, 6))
    return {"vehicles": [*map(vehicle, crew)], "jobs": [*map(job, jobs)], "matrices": {"car": matrices}}


@given(seeds)
def test_vroom_never_beats_a_proven_plan_by_its_own_objective(read, tmp_path_factory, seed):
    vroom = pytest.importorskip("vroom", reason="pyvroom, of the bench extra, is not installed")
    day = read(document := random_problem(seed))
    path = tmp_path_factory.getbasetemp() / "problem.json"
    theirs, ours = vroom.Input.from_json(path).solve(exploration_level=5, nb_threads=1).to_dict(), answer(day)
    rounding = len(document["vehicles"])  # VROOM rounds each route's cost

    def rank(solved, slack=0):
        return -solved["summary"]["priority"], solved["summary"]["unassigned"], solved["summary"]["cost"] + slack

    assert rank(ours) <= rank(theirs, rounding)
    path.write_text(json.dumps(theirs))
    their_plan = trptw.read_plan(path, day)
    assert not trptw.check(day, their_plan)
    assert their_plan.travel_cost + their_plan.fixed_cost == pytest.approx(theirs["summary"]["cost"], abs=rounding)
    for route in ours["routes"]:
        assert_times_add_up(route, document)


def assert_times_add_up(route, document):
    """To within a second, since times are rounded."""
    vehicle = document["vehicles"][route["vehicle"]]
    opens, closes = vehicle.get("time_window", [0, 2**32])
    assert opens <= route["steps"][0]["arrival"] <= route["steps"][-1]["arrival"] <= closes
    assert sum(step["type"] == "break" for step in route["steps"]) == len(vehicle.get("breaks", []))
    for step, following in pairwise(route["steps"]):
        start = step["arrival"] + step["waiting_time"]
        drive = following["duration"] - step["duration"]
        assert following["arrival"] == pytest.approx(start + step["service"] + drive, abs=1)
        task = {"job": lambda step: document["jobs"][step["id"]], "break": lambda _: vehicle["breaks"][0]}
        windows = task[step["type"]](step).get("time_windows") if step["type"] in task else None
        assert step["waiting_time"] >= 0 and any(a <= start <= b for a, b in windows or [(0, 2**32)])
