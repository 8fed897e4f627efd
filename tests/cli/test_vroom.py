"""`trptw vroom` as VROOM's callers use it."""

import json

import pytest
from click.testing import CliRunner

from tests.roads.test_client import answering
from trptw_cp import InputError, __version__
from trptw_cp.cli import main
from trptw_cp.cli.vroom import server_url

TABLE = json.dumps({"distances": [[0, 9]] * 2, "durations": [[0, 7]] * 2, "destinations": [{}] * 2})
BY_BIKE = json.dumps(
    {"vehicles": [{"id": 1, "start": [20, 10], "profile": "bike"}], "jobs": [{"id": 1, "location": [20, 10.01]}]}
)
WITH_MATRIX = json.dumps(
    {"vehicles": [{"id": 1, "start_index": 0}], "jobs": [{"id": 1, "location_index": 1}], "matrix": [[0, 5], [5, 0]]}
)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("trptw_cp.roads.cache.folder", lambda: tmp_path / "roads")


def vroom(*arguments, given=""):
    return CliRunner().invoke(main, ["vroom", *map(str, arguments)], input=given, catch_exceptions=False)


def flags(profile, url):
    host, port = url.split(":")
    return "-a", f"{profile}:{host}", "-p", f"{profile}:{port}"


@pytest.mark.parametrize("arguments", [(), ("-i", "/dev/stdin"), ("-r", "valhalla"), (WITH_MATRIX,)])
def test_the_problem_comes_on_standard_input_or_inline(arguments):
    result = vroom(*arguments, given="" if WITH_MATRIX in arguments else WITH_MATRIX)
    assert json.loads(result.stdout)["summary"]["cost"] == 5


def test_only_the_server_of_the_vehicles_profile_is_asked():
    with answering((200, TABLE, {})) as (bike, _), answering((200, TABLE, {})) as (car, asked):
        result = vroom("-r", "osrm", *flags("bike", bike), *flags("car", car), given=BY_BIKE)
        refused = vroom(*flags("car", car), given=BY_BIKE)
    assert (json.loads(result.stdout)["summary"]["cost"], asked) == (7, [])
    assert refused.exit_code == 2 and "-a bike:HOST" in refused.stderr


def test_each_profile_gets_what_it_lacks_from_its_own_server():
    """The car has durations of its own, but needs the roads' 9 m to be kept within its 8."""
    request = json.loads(BY_BIKE) | {"matrices": {"car": {"durations": [[0, 1], [1, 0]]}}}
    request["vehicles"][0]["start_index"], request["jobs"][0]["location_index"] = 1, 0
    request["vehicles"].append({"id": 2, "start": [20, 10], "start_index": 1, "max_distance": 8})
    with answering((200, TABLE, {})) as (bike, by_bike), answering((200, TABLE, {})) as (car, by_car):
        result = vroom(*flags("bike", bike), *flags("car", car), given=json.dumps(request))
    (route,) = json.loads(result.stdout)["routes"]
    assert (route["vehicle"], route["cost"], route["distance"], len(by_bike), len(by_car)) == (1, 7, 9, 1, 1)


@pytest.mark.parametrize(
    ("hosts", "ports", "url"),
    [
        ([], [], None),
        (["roads.example/osrm/"], ["car:443"], "https://roads.example:443/osrm/"),
        (["car:a.example", "bike:b.example"], ["bike:443"], "http://a.example:5000"),
        ([], ["5001"], "http://localhost:5001"),
    ],
)
def test_the_address_that_the_flags_make(hosts, ports, url):
    assert server_url("car", hosts, ports) == url


def test_a_whole_address_is_no_host():
    with pytest.raises(InputError, match="is not a host"):
        server_url("car", ["car:http://roads.example"], [])


def test_a_routing_failure_is_code_3_and_goes_to_the_output_file(tmp_path):
    with answering((404, "", {})) as (url, _):
        result = vroom(*flags("bike", url), "-o", tmp_path / "out.json", given=BY_BIKE)
    assert (result.exit_code, result.stdout, json.loads((tmp_path / "out.json").read_text())["code"]) == (3, "", 3)


@pytest.mark.parametrize(("arguments", "given"), [((), "{"), ((), "[]"), (("-r", "ors"), BY_BIKE), (("day.json",), "")])
def test_bad_input_is_code_2(arguments, given):
    result = vroom(*arguments, given=given)
    assert result.exit_code == json.loads(result.stdout)["code"] == 2


def test_an_error_never_replaces_the_input(tmp_path):
    (path := tmp_path / "in.json").write_text("{")
    assert (vroom("-i", path, "-o", path).exit_code, path.read_text()) == (2, "{")


def test_a_caller_that_asks_for_geometry_gets_its_solution_and_a_warning():
    result = vroom("-g", given=WITH_MATRIX)
    assert (result.exit_code, json.loads(result.stdout)["summary"]["cost"]) == (0, 5)
    assert "no route geometry" in result.stderr


def test_the_version_is_printed_as_by_vroom():
    assert ((result := vroom("-v")).exit_code, result.stdout) == (0, f"trptw {__version__}\n")


@pytest.mark.parametrize("arguments", [("-c",), ("-t", "many"), ("--colour",), ("-l",)])
def test_a_wrong_flag_is_an_error_in_json(arguments):
    result = vroom(*arguments, given=WITH_MATRIX)
    assert result.exit_code == json.loads(result.stdout)["code"] == 2
