import json

import pytest
from click.testing import CliRunner

import trptw_cp as trptw
from tests.public_data import DATA, SHARED, needs, needs_public_data, table
from trptw_cp.cli import main
from trptw_cp.formats.vroom import solution
from trptw_cp.vroom_requests import read_request, solve_request

DURATIONS = [[0, 100, 200, 300], [100, 0, 100, 200], [200, 100, 0, 100], [300, 200, 100, 0]]
KINDS = ("durations", "distances", "costs")
CASES = SHARED / "vroom_cases"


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
def test_the_command_reports_a_refusal_as_vroom_reports_errors():
    result = CliRunner().invoke(main, ["vroom", "-i", str(DATA / "vroom/example_1.json")])
    assert result.exit_code == json.loads(result.stdout)["code"] == 2
    assert "shipments" in json.loads(result.stdout)["error"]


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
        (problem({"max_distance": 9}), "max_distance.*needs a .distances"),
        (problem({"costs": {"per_km": 9}}), "per_km"),
        (problem({"max_distance": 9}, matrices={"car": dict.fromkeys(KINDS, DURATIONS)}), 'max_distance.*"costs"'),
        (problem({"capacity": [2], "breaks": [{"id": 1, "max_load": [0]}]}, [{"delivery": [1]}]), "max_load"),
        (problem({"capacity": [1]}, [{"delivery": [1]}, {"pickup": [1]}]), "pickups and deliveries"),
        (problem(vehicles=[{"id": 1, "start_index": 0, "speed_factor": 1 / n} for n in range(1, 67)]), "66 pairs"),
        (two_vehicles(profile="bike"), 'profile "bike"'),
        (problem({"steps": [{"type": "job", "id": 9}]}), "vehicle 7.*no job 9"),
        (problem({"steps": [{"type": "job", "id": 1}] * 2}), "steps twice"),
        (problem({"steps": [{"type": "pickup", "id": 1}]}), "shipment"),
        (problem({"steps": [{"id": 1}]}), "steps"),
        ({"vehicles": [{"id": 1, "start": [500, 0]}]}, "vehicle 1.*outside -180"),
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


@needs(CASES)
@pytest.mark.parametrize("row", table(CASES / "expected.csv"), ids=lambda row: row["case"])
def test_each_reported_kind_of_request_has_its_known_cost(row):
    summary = answer(trptw.read(CASES / f"{row['case']}.json"))["summary"]
    assert (summary["cost"], summary["unassigned"]) == (pytest.approx(int(row["cost"]), abs=1), int(row["unassigned"]))


def test_a_height_after_the_coordinates_and_an_empty_profile_are_passed_over():
    vehicle = {"start": [2, 48, 35.5], "profile": "", "time_window": [0, 900, 1]}
    (route,) = solve_request(problem(vehicle, [{"location": [2, 48.1, None]}]), workers=1)["routes"]
    assert [step.get("location") for step in route["steps"]] == [[2, 48], [2, 48.1], None]


def test_an_unknown_key_at_any_depth_is_named_once_and_ignored():
    vehicle = {"costs": {"fixed": 5, "per_mile": 9}, "breaks": [{"id": 1, "paid": True}]}
    matrices = {"car": {"durations": DURATIONS, "sources": [{}]}}
    with pytest.warns(UserWarning) as said:
        solved = solve_request(problem(vehicle, [{"colour": 1}, {"colour": 2}], matrices=matrices), workers=1)
    assert solved["summary"]["cost"] == 405
    assert [str(warning.message).split('"')[1] for warning in said] == ["per_mile", "paid", "colour", "sources"]


def test_steps_are_the_plan_to_start_from():
    steps = [{"type": "start"}, *({"type": "job", "id": job} for job in (3, 1, 2)), {"type": "end"}]
    seen = []
    solved = solve_request(problem({"steps": steps}, [{}] * 3), workers=1, progress=seen.append)
    assert (seen[0].cost, solved["summary"]["cost"]) == (800, 600)


def test_a_request_is_never_read_as_another_format():
    with pytest.raises(trptw.InputError, match='the request.*"vehicles"'):
        solve_request({"technicians": [], "jobs": []})


def test_a_break_is_paid_as_a_task():
    vehicle = {"costs": {"per_task_hour": 7200}, "breaks": [{"id": 1, "service": 30}]}
    assert answer(read_request(problem(vehicle, [{"service": 5}])))["summary"]["cost"] == 200 + 2 * (30 + 5)


def test_planar_locations_come_back_beside_a_matrix():
    solved = answer(read_request(problem({"start": [3, 4]}, [{"location": [5000.5, -200]}])))
    assert [step.get("location") for step in solved["routes"][0]["steps"]] == [[3, 4], [5000.5, -200], None]


def test_legs_may_cost_billions():
    costs = [[0, 1_999_999_999], [1_000_000_001, 0]]
    day = read_request(problem(jobs=[{}], matrices={"car": {"durations": [[0, 5], [5, 0]], "costs": costs}}))
    assert answer(day)["summary"]["cost"] == 3_000_000_000


def test_odd_prices_and_speeds_leave_room_for_billions():
    vehicles = [
        {"id": 1, "start_index": 0, "speed_factor": 0.7, "costs": {"per_hour": 3607, "fixed": 900_000_000}},
        {"id": 2, "start_index": 0, "speed_factor": 1.1, "costs": {"per_hour": 3593, "fixed": 900_000_001}},
    ]
    day = read_request(problem(jobs=[{"priority": 97}, {"priority": 60}, {}], vehicles=vehicles))
    assert answer(day)["summary"]["cost"] == 900_000_001 + round(300 * 0.91 * 3593 / 3600)


def test_every_level_of_priority_fits_beside_a_fixed_cost_of_billions():
    jobs = [{"location_index": 1, "priority": priority} for priority in range(101)]
    day = read_request(problem({"max_tasks": 2, "costs": {"fixed": 1_500_000_000}}, jobs))
    assert served(answer(day)) == {100, 101}


def test_a_ranking_that_cannot_be_exact_says_how_far_it_holds():
    jobs = [{"location_index": 1, "priority": number % 101} for number in range(400)]
    with pytest.warns(UserWarning, match="1 of priority outranks up to 25 jobs"):
        day = read_request(problem({"costs": {"fixed": 1_500_000_000}}, jobs))
    least, next_least = map(day.penalty, day.jobs[:2])
    assert least > 1_500_000_000 and next_least > 25 * least


@pytest.mark.parametrize(("first", "second"), [("delivery", "pickup"), ("pickup", "delivery")])
def test_a_load_that_moves_only_one_way_is_no_obstacle(first, second):
    jobs = [{first: [2], second: [1]}, {first: [1], second: [1]}, {first: [3]}]
    assert served(answer(read_request(problem({"capacity": [3]}, jobs)))) == {1, 2}


def test_the_last_vehicle_of_a_month_keeps_its_whole_window():
    vehicles = [{"id": 1, "start_index": 0, "time_window": [at, at + 30_000]} for at in (0, 1_990_000)]
    day = read_request(
        problem(vehicles=vehicles, jobs=[{"service": 25_000, "time_windows": [[0, 100]]}, {"service": 25_000}])
    )
    assert [route["vehicle"] for route in answer(day)["routes"]] == [1, 1]


def test_a_solution_refuses_what_it_cannot_say():
    late = {"windows": [[0, 5]], "late": {"cost_per_hour": 1}}
    for rule, keys in (("late", late), ("people", {"people": 2})):
        job = trptw.Job("1", (1, 0), 5, **keys)
        with pytest.raises(trptw.InputError, match=rule):
            solution.require_vroom_problem(trptw.Instance([], [job], time_unit="second"))
