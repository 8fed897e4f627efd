import json
import os
from dataclasses import replace
from importlib.resources import files

import jsonschema
import pytest
from hypothesis import given

import trptw_cp as trptw
from tests.days import random_day, seeds
from tests.formats.files import PINNED, refusal, saved
from tests.public_data import CASES, needs
from trptw_cp import Break, Instance, Job, Outsourced, Place, Plan, Route, Stop, Technician, Travel
from trptw_cp.checking.planning import build_plan
from trptw_cp.formats import instance_json, plan_json
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.problem.insertion import fill


def validator(name):
    schema = json.loads((files("trptw_cp.formats") / "schemas" / f"{name}.schema.json").read_text())
    return jsonschema.Draft202012Validator(schema)


DAY_SCHEMA, PLAN_SCHEMA = validator("instance"), validator("plan")


def pinned(name):
    return json.loads((PINNED / name).read_bytes())


def test_format_1_of_a_day_is_pinned():
    first = Technician(
        "T1", Place(0, 0), ("08:00", "17:00"), "last_job", ["fibre"], Break((720, 780), 30), 8, 10, 50, {"van": "blue"}
    )
    crew = [first, Technician("T2", Place(9, 0), ("22:00", "30:00"), Place(9, 9))]
    jobs = [
        Job("A", Place(3, 4), 45.5, [(540, 600), (840, 900)], ["fibre"], ["T1"], 2, 200, {"notes": "café"}),
        Job("B", Place(1, 1), 30, skills=["gas"], penalty=1000),
    ]
    day = Instance(crew, jobs, Travel(speed=60, detour=1.5, rounding="whole"), "pinned", extra={"region": "north"})
    assert trptw.read(PINNED / "day.json") == day
    assert json.loads(instance_json.dumps(day)) == pinned("day.json")


def test_format_1_of_a_plan_is_pinned():
    route = Route("T1", (Stop("A", 540, 540, 585.5),), 535, 585.5, 720, 750, 5)
    left_out = Outsourced("B", "skills", "no technician has the skill 'gas'")
    plan = Plan("optimal", 1055, 5, 50, 1000, 1055, (route,), (left_out,), 1, 0, {"method": "auto", "seconds": 0.02})
    assert trptw.read_plan(PINNED / "plan.json") == plan
    assert json.loads(plan_json.dumps(plan)) == pinned("plan.json")
    assert trptw.check(trptw.read(PINNED / "day.json"), plan) == []


@given(seed=seeds)
def test_any_day_and_its_plan_come_back_whole_and_fit_the_schemas(tmp_path, seed):
    day = replace(random_day(seed), time_unit=("minute", "second")[seed % 2])
    problem = compile_problem(day)
    plan = build_plan(day, problem, fill(problem, problem.no_routes()), 0, {"history": [[0.1, 5, None]]})
    for subject, dumps, read, schema in (
        (day, instance_json.dumps, trptw.read, DAY_SCHEMA),
        (plan, plan_json.dumps, trptw.read_plan, PLAN_SCHEMA),
    ):
        again = read(saved(tmp_path, dumps(subject)))
        assert again == subject
        assert dumps(again) == dumps(subject)
        schema.validate(json.loads(dumps(subject)))


def test_the_schemas_are_schemas_and_accept_the_pinned_files():
    for schema, name in ((DAY_SCHEMA, "day.json"), (PLAN_SCHEMA, "plan.json")):
        schema.check_schema(schema.schema)
        assert schema.is_valid(pinned(name))


@needs(CASES)
def test_the_schema_accepts_every_case():
    assert all(DAY_SCHEMA.is_valid(json.loads(path.read_text())) for path in CASES.glob("*.json"))


@pytest.mark.parametrize(
    ("table", "key", "value", "words"),
    [
        ("jobs", "duraton", 5, 'job "A": unknown key "duraton". The nearest is "duration"'),
        ("jobs", "duration", -5, 'job "A", field "duration": -5 is negative'),
        ("jobs", "duration", "long", 'job "A", field "duration": "long" is not a number'),
        ("jobs", "penalty", 1e300, 'job "A", field "penalty": the number is too large'),
        ("jobs", "windows", [540, 600], 'job "A", field "windows"'),
        ("jobs", "id", 7, "jobs[0]"),
        ("jobs", "place", {"x": 1}, 'job "A", field "place": a coordinate is missing'),
        ("technicians", "end", "home", 'technician "T1", field "end"'),
        ("technicians", "break_", None, 'unknown key "break_". The nearest is "break"'),
        ("technicians", "shift", ["?", "17:00"], '"?" is not a time'),
    ],
)
def test_reader_and_schema_refuse_the_same_values(tmp_path, table, key, value, words):
    day = pinned("day.json")
    day[table][0][key] = value
    assert words in refusal(saved(tmp_path, day))
    assert not DAY_SCHEMA.is_valid(day)


def test_all_faults_are_listed_in_one_go(tmp_path):
    text = """{"nmae": "x", "time_unit": "hour", "travel": {"distances": [[0, 1], [1]], "durations": [[0, Infinity], [1, 0]]},
      "technicians": [{"id": "T1", "start": {"index": 0}, "shift": [0, 60], "break": {"window": [50, 55], "duration": 30}}],
      "jobs": [{"id": "A", "place": {"index": 1}, "duration": NaN, "load": 1, "load": 2},
               {"id": "A", "place": {"index": 1}, "technicians": ["T9"]}, 5]}"""  # noqa: E501
    lines = refusal(saved(tmp_path, text)).splitlines()
    expected = [
        'id "A", field "load": duplicate key',
        'unknown key "nmae"',
        'field "distances": row 1 has 1 entries',
        'field "durations": row 0, column 1',
        'technician "T1", field "break"',
        'job "A", field "duration": NaN',
        'job "A", field "duration": it is missing',
        "jobs[2], job: 5 is not an object",
        'field "time_unit"',
        "duplicate id",
        'unknown technician "T9"',
    ]
    assert len(lines) == len(expected)
    assert all(words in line and line.startswith(str(tmp_path)) for words, line in zip(expected, lines, strict=True))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "the file is empty"),
        ('{"technicians": [\n{"id": "T1"', "line 2: not valid JSON"),
        ('// today\n{"technicians": []}', "line 1: not valid JSON"),
        ("[1, 2]", "a day is a JSON object"),
        ("[" * 100_000, "nested too deeply"),
        ('{"format": 2, "crew": []}', "format 2 is newer"),
        ('{"format": "1", "technicians": [], "jobs": []}', '"1" is no format'),
        ('{"jobs": ' + "9" * 5000 + "}", "would overflow"),
        ('{"routes": []}', "this is a plan, not a day"),
        ('{"technicians": {}}', 'field "jobs": it is missing'),
        ('{"technicians": [], "jobs": [' + "0," * 12_000 + "0]}", "12,001 jobs, and the limit is 12,000"),
        ("Dear all,", "no day that trptw can read"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "not plain text"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_wrong_file_is_named_with_its_cause(tmp_path, content, words):
    message = refusal(saved(tmp_path, content))
    assert words in message
    assert message.startswith(str(tmp_path / "day"))


def test_a_skill_that_differs_only_in_case_is_pointed_out(tmp_path):
    day = pinned("day.json")
    day["jobs"][0]["skills"] = ["Fibre "]
    with pytest.warns(UserWarning, match='nobody has the skill "Fibre ". Does it mean "fibre"'):
        trptw.read(saved(tmp_path, day))


def test_a_plan_that_gives_only_the_order_gets_its_times_totals_and_reasons(tmp_path):
    path = saved(tmp_path, {"routes": [{"technician": "T1", "stops": ["A"]}, {"technician": "T2", "stops": []}]})
    plan, whole = trptw.read_plan(path, trptw.read(PINNED / "day.json")), trptw.read_plan(PINNED / "plan.json")
    assert (plan.cost, plan.status, plan.routes, plan.outsourced) == (1055, "feasible", whole.routes, whole.outsourced)


def test_what_a_plan_states_wrongly_is_left_for_the_checker(tmp_path):
    day = trptw.read(PINNED / "day.json")
    stated = {"cost": 1, "routes": [{"technician": "T1", "stops": [{"job": "A", "start": "11:00"}]}], "outsourced": []}
    violations = trptw.check(day, trptw.read_plan(saved(tmp_path, stated), day))
    assert [violation.rule for violation in violations] == ["once", "window", "cost"]


def test_a_plan_s_faults_are_listed_with_their_places(tmp_path):
    plan = {"cost": float("nan"), "routes": [{"stops": [{"job": "A", "strat": 5}]}], "outsourced": [3]}
    lines = refusal(saved(tmp_path, plan), read=trptw.read_plan).splitlines()
    places = ['field "cost"', 'routes[0], field "technician"', "routes[0].stops[0]: unknown key", "outsourced[0]"]
    assert all(place in line for place, line in zip(places, lines, strict=True))


def test_a_failed_write_leaves_the_old_file_and_no_scratch(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = saved(tmp_path, "yesterday", "day.json")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space left" in refusal(random_day(1), path, read=trptw.write)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("day.json", "yesterday")]


def test_writing_keeps_a_link_and_the_permissions(tmp_path):
    target, link = saved(tmp_path, "yesterday", "real.json"), tmp_path / "link.json"
    target.chmod(0o600)
    link.symlink_to(target)
    trptw.write(random_day(1), link)
    assert link.is_symlink()
    assert (trptw.read(target), target.stat().st_mode & 0o777) == (random_day(1), 0o600)
