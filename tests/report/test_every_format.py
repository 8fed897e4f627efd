"""Every method's plan, on days that mix the rules, is written in every format and read back."""

import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.image import imread

import trptw_cp as trptw
from tests.rich_days import rich_day, without
from tests.test_engines import plain_week
from trptw_cp.problem.compilation import compile_problem
from trptw_cp.registry import METHOD_NAMES, method_module
from trptw_cp.report.writing import _WRITERS


def on_the_plane(day):
    """With coordinates beside the matrices, so that there is a map to draw."""
    text = json.dumps(day)
    for index in range(6):
        text = text.replace(f'{{"index": {index}}}', f'{{"index": {index}, "lat": 48.{index}, "lon": 2.{index**2}}}')
    return json.loads(text)


def hardest_day(method, seed):
    """The one with the most rules among those that the method takes. Its costs are no whole thousandths."""
    linked, unlinked = rich_day(seed, links=True, share=0.6), rich_day(seed, share=0.6)
    for day in linked, without(linked, "setup", "setups", "breaks"), unlinked, plain_week(seed):
        day["technicians"] = [own | {"cost_per_driving_hour": 45.5} for own in day["technicians"]]
        instance = trptw.read(on_the_plane(day))
        try:
            method_module(method).RULES.require(compile_problem(instance), method)
        except trptw.InputError:
            continue
        return instance
    raise AssertionError(f"{method} takes none of the days")


def solved(method, seed):
    return trptw.solve(hardest_day(method.split(":")[0], seed), method, work_limit=0.05, workers=1)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", [*METHOD_NAMES, "cg:pricer=labelling", "vnd:starts=2"])
def test_a_plan_comes_back_from_json_with_all_its_figures(method, seed):
    plan = solved(method, seed)
    back = trptw.Plan.from_json(plan.to_json(), plan.instance)
    assert (back, back.stats) == (plan, plan.stats)
    assert trptw.check(plan.instance, back) == []


@pytest.mark.parametrize("seed, method", [*enumerate(METHOD_NAMES)])
def test_a_plan_is_written_in_every_format_or_refused_in_words(seed, method, tmp_path):
    plan, path = solved(method, seed), {extension: tmp_path / f"plan{extension}" for extension in _WRITERS[trptw.Plan]}
    for extension in path.keys() - {".vroom.json"}:
        trptw.write(plan, path[extension])
    with pytest.raises(trptw.InputError, match="only be written for a VROOM problem"):
        trptw.write(plan, path[".vroom.json"])

    jobs = {job.id for job in plan.instance.jobs}
    assert trptw.read_plan(path[".json"], plan.instance) == plan
    orders = [[stop.job for stop in route.stops] for route in trptw.read_plan(path[".sol"], plan.instance).routes]
    assert orders == [[stop.job for stop in route.stops] for route in plan.routes]
    with path[".csv"].open(encoding="utf-8-sig", newline="") as file:
        assert {row["job"] for row in csv.DictReader(file)} - {""} == jobs
    assert jobs <= {cell for sheet in openpyxl.load_workbook(path[".xlsx"]) for row in sheet.values for cell in row}
    features = json.loads(path[".geojson"].read_text(encoding="utf-8"))["features"]
    assert jobs <= {feature["properties"].get("job") for feature in features}
    assert all(job in path[".html"].read_text(encoding="utf-8") for job in jobs)
    assert ElementTree.parse(path[".svg"]).getroot().tag.endswith("svg")
    assert imread(path[".png"]).std() > 0
