"""Route sheets, GeoJSON, pictures and data frames."""

import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.figure import Figure

import trptw_cp as trptw
from tests.report.plans import AWKWARD_NAMES, SHOWN_NAMES, awkward, odd_plans, on_the_globe, tuesday, with_warnings


@pytest.fixture
def written(tmp_path):
    def write(plan, extension):
        trptw.write(plan, path := tmp_path / f"plan.{extension}")
        return path

    return write


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def sheet_rows(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def features(path):
    return json.loads(path.read_text(encoding="utf-8"))["features"]


def test_csv_holds_the_whole_day_in_clock_times(written):
    columns = ("technician", "activity", "job", "arrival", "start", "end", "address", "reason")
    assert [[row[name] for name in columns] for row in csv_rows(written(tuesday(), "csv"))] == [
        ["T1", "leave", "", "", "08:30", "", "", ""],
        ["T1", "job", "A", "09:00", "09:00", "10:00", "1 Mill Lane", ""],
        ["T1", "break", "", "", "12:00", "12:30", "", ""],
        ["T1", "job", "B", "10:40", "13:00", "13:30", "2 Kiln Road", ""],
        ["T1", "finish", "", "14:20", "", "", "", ""],
        ["T2", "leave", "", "", "08:40", "", "", ""],
        ["T2", "job", "C", "09:00", "09:00", "09:45", "", ""],
        ["T2", "finish", "", "09:45", "", "", "", ""],
        ["", "outsourced", "D", "", "", "", "4 Quay Side", "skills"],
    ]


def test_workbook_has_routes_outsourced_jobs_crew_and_summary(written):
    book = openpyxl.load_workbook(written(tuesday(), "xlsx"))
    first_job = sheet_rows(book["Routes"])[1]
    assert (first_job["job"], first_job["start"], first_job["phone"]) == ("A", "09:00", "007")
    assert [page.id for page in book["Routes"].row_breaks.brk] == [6]  # after the header and T1's five rows
    assert [(row["job"], row["penalty"]) for row in sheet_rows(book["Outsourced"])] == [("D", 500)]
    crew = [(row["technician"], row["jobs"], row["wait_minutes"], row["van"]) for row in sheet_rows(book["Crew"])]
    assert crew == [("T1", 2, 110, "V1"), ("T2", 1, 0, None), ("T3", 0, None, None)]
    assert dict(book["Summary"].values)["Cost"] == 640


def test_workbook_lists_the_warnings_from_reading(written):
    assert "Warnings" not in openpyxl.load_workbook(written(tuesday(), "xlsx"))
    sheet = openpyxl.load_workbook(written(with_warnings(tuesday(), *AWKWARD_NAMES), "xlsx"))["Warnings"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(name, "s") for name in SHOWN_NAMES]


def test_users_column_named_like_ours_loses_nothing(written):
    plan = tuesday()
    extra = {"start": "a", "Start": "b", "start (input)": "c", "kind": "d", "kind (input)": "e"}
    jobs = [replace(plan.instance.jobs[0], extra=extra), *plan.instance.jobs[1:]]
    plan = replace(plan, instance=replace(plan.instance, jobs=jobs))
    for row in (
        csv_rows(written(plan, "csv"))[1],
        sheet_rows(openpyxl.load_workbook(written(plan, "xlsx"))["Routes"])[1],
        features(written(plan, "geojson"))[2]["properties"],
        plan.to_frame().iloc[0].to_dict(),
    ):
        assert (row["start"], row["Start (input)"], row["start (input)"]) == ("09:00", "b", "c")
        assert set("abcde") <= set(row.values())


def test_names_stay_text_in_csv(written):
    rows = csv_rows(written(awkward(), "csv"))
    expected = ["'=1+1", *SHOWN_NAMES[1:]]
    assert [row["job"] for row in rows if row["activity"] == "job"] == expected
    assert list(rows[0])[-len(expected) :] == expected


def test_names_stay_text_in_the_workbook(written):
    book = openpyxl.load_workbook(written(awkward(), "xlsx"))
    assert [row["job"] for row in sheet_rows(book["Routes"]) if row["job"]] == SHOWN_NAMES
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value} == {"s", "n"}


def test_names_stay_exact_in_geojson_and_data_frames(written):
    stops = [one["properties"] for one in features(written(awkward(), "geojson")) if "stop" in one["properties"]]
    assert [stop["job"] for stop in stops] == list(awkward().to_frame()["job"]) == AWKWARD_NAMES


def test_names_stay_text_in_pictures(written):
    figure = awkward().plot()
    names = figure.axes[2].get_yticklabels()
    assert [name.get_text() for name in names][:-1] == SHOWN_NAMES[:-1]
    assert not any(text.get_parse_math() for text in [*names, figure.axes[0].texts[0]])
    assert ElementTree.parse(written(awkward(), "svg")).getroot().tag.endswith("svg")


def test_geojson_puts_longitude_first(written):
    route, stop = features(written(on_the_globe(), "geojson"))
    assert route["geometry"]["type"] == "LineString" and route["geometry"]["coordinates"][0] == [7.42, 43.73]
    assert stop["geometry"]["coordinates"] == pytest.approx([7.44, 43.75])


def test_geojson_invents_no_position(written):
    found = features(written(odd_plans()["index_only"], "geojson"))
    assert [(one["properties"]["kind"], one["geometry"]) for one in found] == [
        (kind, None) for kind in ("route", "stop", "stop", "outsourced")
    ]


def test_odd_plans_are_written_as_tables(written):
    for plan in odd_plans().values():
        jobs = {job.id for job in plan.instance.jobs}
        assert {row["job"] for row in csv_rows(written(plan, "csv"))} - {""} == jobs
        assert {one["properties"].get("job") for one in features(written(plan, "geojson"))} - {None} == jobs
        assert (
            dict(openpyxl.load_workbook(written(plan, "xlsx"))["Summary"].values)["Cost"]
            == plan.cost - plan.stand_in_cost
        )


@pytest.mark.parametrize("name", ["nothing", "no_routes", "one_point", "partly_located"])
def test_odd_plans_are_pictured(written, name):
    assert written(odd_plans()[name], "png").read_bytes().startswith(b"\x89PNG")


def test_plot_shows_itself_in_a_notebook_or_fills_a_given_figure():
    assert tuesday().plot()._repr_png_().startswith(b"\x89PNG")
    figure = Figure()
    assert tuesday().plot(figure) is figure and len(figure.axes) == 3


def test_data_frames():
    plan = tuesday()
    assert plan.to_frame()[["job", "drive_minutes"]].values.tolist() == [["A", 30], ["B", 40], ["C", 20]]
    assert plan.to_frame("routes")["distance"].sum() == plan.travel_cost
    assert list(plan.to_frame("outsourced")["address"]) == ["4 Quay Side"]
    with pytest.raises(trptw.InputError, match='nearest is "routes"'):
        plan.to_frame("route")
