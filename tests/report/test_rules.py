"""Every report on days and weeks that use the rules beyond the paper's."""

import csv
import io
import json
from dataclasses import replace

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

import trptw_cp as trptw
from tests.report.plans import rich_plan
from trptw_cp.cli import check
from trptw_cp.report import csv_sheet, geojson, headline, layout, page, workbook
from trptw_cp.report.agenda import Agenda
from trptw_cp.report.summary import summary


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.booleans())
def test_tables_and_words_agree_with_the_plan(seed, links):
    plan = rich_plan(seed, links)
    agenda, day = Agenda(plan), plan.instance
    served = {stop.job for route in plan.routes for stop in route.stops}
    people = {route.technician for route in plan.routes}
    jobs, crew, distance, _ = headline.figures(agenda)
    assert (jobs.value, crew.value) == (f"{len(served)} of 4", f"{len(people)} of {len(day.technicians)}")
    assert float(distance.value) == sum(route.distance for route in plan.routes)
    assert sum(headline.cost_parts(agenda).values()) == pytest.approx(plan.cost, abs=0.002)
    assert f"Served       {len(served)} of 4 jobs, by {len(people)} of" in summary(day, plan)

    paid = {
        "hours": sum(own.working * own.technician.cost_per_hour for own in agenda.workdays),
        "overtime": sum(w.overtime * w.technician.overtime.cost_per_hour for w in agenda.workdays if w.overtime),
        "lateness": sum(
            visit.late * visit.job.late.cost_per_hour
            for (_, visit), *_ in agenda.partners.at_job.values()
            if visit.late
        ),
    }
    assert {name: amount / 60 for name, amount in paid.items()} == pytest.approx(
        {name: plan.other_costs.get(name, 0) for name in paid}, abs=1e-5
    )
    for workday in agenda.workdays:
        assert all(one.end <= other.start for one, other in zip(workday.spans, workday.spans[1:], strict=False))
        assert workday.time_spent("drive") == sum(visit.drive for visit in workday.visits) + workday.last_drive

    rows = list(csv.DictReader(io.StringIO(csv_sheet.dumps(plan).decode("utf-8-sig"))))
    assert sorted((r["technician"], r["job"], r["start"]) for r in rows if r["activity"] == "job") == sorted(
        (route.technician, stop.job, f"{stop.start % 1440 // 60:02.0f}:{stop.start % 60:02.0f}")
        for route in plan.routes
        for stop in route.stops
    )
    assert sum(row["activity"] == "break" for row in rows) == sum(len(own.pauses) for own in agenda.workdays)
    kinds = [feature["properties"]["kind"] for feature in json.loads(geojson.dumps(plan))["features"]]
    assert kinds.count("route") == len(plan.routes) == len(page.chart_data(agenda, layout.Atlas(day), None)["routes"])


@pytest.mark.parametrize("seed", [0, 2, 3, 9])
def test_every_file_is_written(seed, tmp_path):
    plan = rich_plan(seed, links=seed % 2, share=0.6)
    plan = replace(plan, instance=replace(plan.instance, extra={"date": "2027-03-01"}))
    assert workbook.dumps(plan).startswith(b"PK") and "Route sheets" in page.dumps(plan)
    assert len(plan.plot().axes) == 3
    assert len(trptw.handouts(plan)) == 3 * len(plan.instance.technicians)
    assert len(plan.to_frame()) == sum(len(route.stops) for route in plan.routes)
    trptw.write(plan.instance, tmp_path / "day.json")
    trptw.write(plan, tmp_path / "plan.json")
    result = CliRunner().invoke(check.command, [str(tmp_path / "day.json"), str(tmp_path / "plan.json")])
    assert result.exit_code == 0 and all(f" + {name} " in result.stdout for name in plan.other_costs)
