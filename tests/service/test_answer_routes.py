import gzip
import io
import json
import socket
import zipfile
from importlib.resources import files

import jsonschema
import pytest

import trptw_cp as trptw
from tests.service.days import CALL, DAY, ENDLESS, PLAN, SMALL
from tests.service.serving import until

CREW = "id,x,y,shift_start,shift_end\nAnn,0,0,08:00,12:00\n"
VROOM = {
    "vehicles": [{"id": 1, "start_index": 0, "end_index": 0}],
    "jobs": [{"id": 7, "location_index": 1}],
    "matrices": {"car": {"durations": [[0, 30], [40, 0]]}},
}


def tables(jobs, name="jobs.csv"):
    return {"technicians": ("crew.csv", CREW), "jobs": (name, jobs)}


def test_a_solve_gives_a_plan_that_the_library_reads_and_accepts(server):
    plan = trptw.read_plan(server.client.post("/v1/solve?time_limit=60&seed=1", json=DAY).json(), SMALL)
    assert (plan.cost, plan.status, trptw.check(SMALL, plan)) == (60, "optimal", [])


def test_a_monitor_may_ask_for_the_head_of_health(server):
    assert server.client.head("/health").status_code == 200


def test_a_body_may_be_packed_and_need_not_say_that_it_is_json(server):
    packed = gzip.compress(json.dumps(DAY).encode())
    assert server.client.post("/v1/solve", content=packed, headers={"Content-Encoding": "gzip"}).json()["cost"] == 60


def test_a_bad_day_has_the_faults_of_the_command_line(server):
    day = DAY | {"jobs": [CALL | {"duration": -1}]}
    with pytest.raises(trptw.InputError) as raised:
        trptw.read(day)
    answer = server.client.post("/v1/solve", json=day)
    assert answer.status_code == 422
    assert answer.json()["faults"] == [vars(fault.at("the day")) for fault in raised.value.faults]


@pytest.mark.parametrize("route", ["/v1/solve", "/v1/plans"])
@pytest.mark.parametrize(
    "query", ["time_limit=601", "work_limit=601", "time_limit=inf", "timelimit=1", "osrm=x", "places=x", "method=best"]
)
def test_a_wrong_option_is_refused_by_name(server, route, query):
    answer = server.client.post(f"{route}?{query}", json=DAY)
    assert (answer.status_code, query.partition("=")[0] in answer.json()["error"]) == (422, True)


def test_no_body_is_taken_for_the_name_of_a_file(server, tmp_path):
    trptw.write(SMALL, path := tmp_path / "day.json")
    bodies = [{"content": str(path)}, {"json": str(path)}, {"files": {"file": (None, str(path))}}]
    assert [server.client.post("/v1/solve", **body).status_code for body in bodies] == [422] * 3
    assert server.client.post("/v1/check", json={"day": str(path), "plan": PLAN}).status_code == 422


def test_uploaded_tables_take_a_column_map(server):
    upload = tables("id,x,y,zq,penalty\nboiler,3,4,60,100\n")
    assert server.client.post("/v1/solve", files=upload, data={"column": "zq=duration"}).json()["cost"] == 10


def test_a_fault_names_the_uploaded_file_and_no_folder(server):
    upload = tables("id,x,y,duration\nboiler,3,4,soon\n", "../monday/jobs.csv")
    assert server.client.post("/v1/solve", files=upload).json()["error"].startswith("jobs.csv, row 2")


def test_two_files_are_told_apart_as_in_a_folder(server):
    sample = files("trptw_cp.formats.sheets") / "sample"
    upload = [("file", (name, (sample / name).read_bytes())) for name in ("jobs.csv", "technicians.csv")]
    plan = server.client.post("/v1/solve?time_limit=0.1", files=upload).json()
    day = trptw.read(str(sample))
    assert trptw.check(day, trptw.read_plan(plan, day)) == []


def test_warnings_reach_the_caller(server):
    crew = [DAY["technicians"][0] | {"skills": ["gas"]}]
    answer = server.client.post("/v1/solve", json={"technicians": crew, "jobs": [CALL | {"skills": ["Gas"]}]})
    assert json.loads(answer.headers["Trptw-Warnings"]) == ['the day: nobody has the skill "Gas". Does it mean "gas"?']


def test_too_many_jobs_and_too_large_a_workbook_are_413(server):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(33 * 2**20))
    assert server.client.post("/v1/plans", files={"file": ("day.xlsx", packed.getvalue())}).status_code == 413
    assert server.client.post("/v1/plans", json=DAY | {"jobs": [{}] * 5001}).status_code == 413


def test_a_caller_who_hangs_up_frees_the_only_worker(server):
    body, url = ENDLESS.to_json().encode(), server.client.base_url
    with socket.create_connection((url.host, url.port)) as line:
        line.sendall(b"POST /v1/solve?time_limit=600 HTTP/1.1\r\nHost: localhost\r\n")
        line.sendall(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        until(lambda: server.health()["solving"])
        assert server.client.post("/v1/check", json={"day": DAY, "plan": PLAN}).json()["valid"]
    assert server.client.post("/v1/solve", json=DAY).json()["cost"] == 60


def test_check_lists_what_is_broken(server):
    both = {"routes": [{"technician": "Ann", "stops": ["boiler", "meter"]}]}
    good, bad = (server.client.post("/v1/check", json={"day": DAY, "plan": plan}).json() for plan in (PLAN, both))
    assert (good["violations"], good["cost"]) == ([], 60)
    assert (bad["valid"], len(bad["violations"]), bad["cost"]) == (False, 1, 20)


def test_slots_leave_out_a_window_with_no_room(server):
    """The call is at the boiler's address, so it adds nothing. The afternoon is after Ann's shift."""
    asked = {"day": DAY, "plan": PLAN, "job": CALL, "windows": [[800, 900], [600, 660]]}
    slots = server.client.post("/v1/slots", json=asked).json()["slots"]
    assert slots == [{"window": [600, 660], "technician": "Ann", "start": 600, "added_cost": 0}]


def test_each_remedy_comes_with_a_valid_plan(server):
    """Both jobs and 30 minutes of driving are 50 minutes more than the shift."""
    remedies = server.client.post("/v1/remedies", json={"day": DAY, "plan": PLAN, "job": "meter"}).json()["remedies"]
    assert [(remedy["kind"], remedy["minutes"]) for remedy in remedies] == [("overtime", 50), ("swap", None)]
    for remedy in remedies:
        day = trptw.read(remedy["day"])
        assert trptw.check(day, trptw.read_plan(remedy["plan"], day)) == []


def test_the_root_answers_as_vroom_express(server):
    answer = server.client.post("/", json=VROOM | {"options": {"g": True, "t": 1, "x": 5, "l": 60}})
    assert (answer.json()["code"], answer.json()["summary"]["cost"]) == (0, 70)
    assert "geometry" in answer.headers["Trptw-Warnings"]


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ("{", 400, 2),
        (json.dumps(DAY), 400, 2),
        (json.dumps({"vehicles": VROOM["vehicles"]}), 400, 2),
        (json.dumps(VROOM | {"options": {"c": True}}), 400, 2),
        (json.dumps(VROOM | {"jobs": [{}] * 5001}), 413, 4),
    ],
    ids=["not JSON", "not VROOM's", "no jobs", "plan mode", "too large"],
)
def test_the_root_refuses_as_vroom_express(server, body, status, code):
    answer = server.client.post("/", content=body)
    assert (answer.status_code, answer.json()["code"], set(answer.json())) == (status, code, {"code", "error"})


def test_each_example_of_the_description_is_answered_as_described(server):
    description, tried = server.client.get("/openapi.json").json(), []
    for path, operations in description["paths"].items():
        body = operations.get("post", {}).get("requestBody", {}).get("content", {}).get("application/json", {})
        if "example" in body:
            answer = server.client.post(path, json=body["example"])
            promised = operations["post"]["responses"][str(answer.status_code)]["content"]["application/json"]
            for document, schema in ((body["example"], body["schema"]), (answer.json(), promised["schema"])):
                jsonschema.Draft202012Validator(schema | {"components": description["components"]}).validate(document)
            tried.append(path)
    assert sorted(tried) == ["/", "/v1/check", "/v1/plans", "/v1/remedies", "/v1/slots", "/v1/solve"]
