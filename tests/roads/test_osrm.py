"""Against a real `osrm-routed`."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from click.testing import CliRunner

import trptw_cp as trptw
from tests.roads.town import ISLAND, SIDE, Server, corner, day_at
from trptw_cp.cli import main
from trptw_cp.roads.matrices import distance_unit, spots_of, with_matrices

CROSSINGS = list(product(range(1, SIDE), range(SIDE)))  # 132, clear of the one-way street
BIG_DAY = day_at(*(corner(*crossing) for crossing in CROSSINGS[1:]), home=corner(*CROSSINGS[0]))


def on_roads(day, server, **options):
    return trptw.with_roads(day, trptw.Osrm(server.url, **options))


def assert_follows_the_grid(day):
    blocks = np.abs(np.array(CROSSINGS)[:, None] - np.array(CROSSINGS))
    kilometres = blocks @ [0.2212, 0.2193]
    assert day.travel.distances == pytest.approx(kilometres, rel=0.01)
    assert day.travel.durations == pytest.approx(kilometres * 60 / 36, rel=0.01)


def test_rows_are_origins(server):
    """One block east along the one-way street, and three blocks round to get back."""
    travel = on_roads(day_at(corner(0, 1)), server).travel
    assert travel.distances == pytest.approx(np.array([[0, 0.219], [0.662, 0]]), rel=0.01)


def test_road_distances_are_labelled_as_kilometres_but_a_users_matrix_is_not(server):
    day = on_roads(day_at(corner(0, 1)), server)
    assert distance_unit(day) == "km"
    assert distance_unit(with_matrices(day, day.travel, dict.fromkeys(spots_of(day), 0))) == ""


def test_more_places_than_one_table_holds(server):
    reports = []
    assert_follows_the_grid(on_roads(BIG_DAY, server, progress=lambda *report: reports.append(report)))
    assert reports[:5] == [(done, 132**2) for done in (0, 10_000, 13_200, 16_400, 132**2)]


def test_a_server_with_a_lower_limit_gets_smaller_tiles(town):
    with Server(town, "--max-table-size", "40") as small:
        assert_follows_the_grid(on_roads(BIG_DAY, small))


def test_a_server_that_dies_midway_loses_only_what_it_had_not_sent(town, tmp_path):
    with Server(town) as dying, pytest.raises(trptw.InputError, match=f"{dying.url}: no answer in 4 tries"):
        on_roads(BIG_DAY, dying, progress=lambda done, _: done == 13_200 and dying.kill())
    assert len(list((tmp_path / "roads").iterdir())) == 2
    with dying:
        assert_follows_the_grid(on_roads(BIG_DAY, dying))
    assert_follows_the_grid(on_roads(BIG_DAY, dying))
    with pytest.raises(trptw.InputError, match="no answer"):
        on_roads(BIG_DAY, dying, refresh=True)


def test_a_damaged_cache_is_fetched_again(server, tmp_path):
    first = on_roads(day_at(corner(3, 3)), server)
    for path in (tmp_path / "roads").iterdir():
        path.write_bytes(path.read_bytes()[:-9])
    assert on_roads(day_at(corner(3, 3)), server) == first


def test_a_job_on_an_island_costs_only_that_job(server):
    plan = trptw.solve(on_roads(day_at(corner(3, 3), ISLAND), server))
    assert [(entry.job, entry.reason) for entry in plan.outsourced] == [("J1", "no_road")]


def test_a_point_far_from_a_road_is_named_and_served(server):
    with pytest.warns(UserWarning, match='job "J0".* 1.1 km from any road, and is moved'):
        day = on_roads(day_at(corner(SIDE + 4, 3)), server)
    assert np.isfinite(day.travel.distances).all()


def test_a_job_beyond_the_servers_radius_costs_only_that_job(town):
    day = day_at(corner(3, 3), corner(SIDE + 4, 3), trptw.Place(lat=20.004, lon=10.004), corner(5, 5))
    with Server(town, "--default-radius", "300") as strict, pytest.warns(UserWarning) as said:
        plan = trptw.solve(on_roads(day, strict))
    assert [(entry.job, entry.reason) for entry in plan.outsourced] == [("J1", "no_road"), ("J2", "no_road")]
    assert [("J1" in str(one.message), "swapped" in str(one.message)) for one in said] == [(True, False), (False, True)]


def test_a_swapped_point_is_named_and_not_served_for_free(server):
    with pytest.warns(UserWarning, match='job "J1".*unreachable.*look swapped'):
        day = on_roads(day_at(corner(3, 3), trptw.Place(lat=20.004, lon=10.004)), server)
    assert [(entry.job, entry.reason) for entry in trptw.solve(day).outsourced] == [("J1", "no_road")]


@pytest.mark.parametrize(("lat", "lon", "hint"), [(20.004, 10.004, "look swapped"), (48, 2, "map of this region")])
def test_a_day_that_is_wholly_off_the_map_is_refused(server, lat, lon, hint):
    with pytest.raises(trptw.InputError, match=hint):
        on_roads(day_at(place := trptw.Place(lat=lat, lon=lon), home=place), server)


def test_a_vroom_problem_costs_its_road_seconds(server, tmp_path):
    """Five blocks north are 1,106 m, at 10 m a second."""
    problem = {"vehicles": [{"id": 1, "start": [20, 10]}], "jobs": [{"id": 1, "location": [20, 10.01]}]}
    (path := tmp_path / "problem.json").write_text(json.dumps(problem))
    port = server.url.rpartition(":")[2]
    result = CliRunner().invoke(main, ["vroom", "-i", str(path), "-a", "car:127.0.0.1", "-p", f"car:{port}"])
    summary = json.loads(result.stdout)["summary"]
    assert (summary["cost"], summary["distance"]) == pytest.approx((111, 1106), abs=1)


def test_every_command_takes_the_same_roads(server, tmp_path, monkeypatch):
    def run(*arguments):
        return CliRunner().invoke(main, arguments).exit_code

    monkeypatch.chdir(tmp_path)
    roads, day = ("--osrm", server.url), day_at(corner(3, 3), corner(8, 1))
    trptw.write(day, "day.json")
    trptw.write(replace(day, jobs=[*day.jobs, trptw.Job("new", corner(5, 9), 20)]), "later.json")
    assert run("solve", "day.json", *roads, "-o", "plan.json") == 0
    assert (run("check", "day.json", "plan.json", *roads), run("check", "day.json", "plan.json")) == (0, 1)
    assert run("report", "day.json", "plan.json", *roads, "-o", "plan.geojson") == 0
    assert run("replan", "later.json", "plan.json", "--now", "08:20", *roads, "-o", "noon.json") == 0
    assert run("check", "later.json", "noon.json", *roads) == 0
    assert run("convert", "day.json", *roads, "-o", "roads.json") == 0
    assert run("check", "roads.json", "plan.json") == 0


def test_a_new_job_costs_only_its_own_legs_whatever_the_order(server):
    places, reports = [corner(*crossing) for crossing in CROSSINGS], []
    on_roads(day_at(*places[:1:-1], home=places[0]), server)
    assert_follows_the_grid(on_roads(BIG_DAY, server, progress=lambda *report: reports.append(report)))
    assert [done - 131**2 for done, _ in reports] == [0, 100, 132, 232, 263]
